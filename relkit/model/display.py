"""The hook through which objects of any layer display in Jupyter."""

from importlib import import_module


class Displayed:
    """Displays as `relkit.show.render` draws it. That layer loads only when Jupyter asks."""

    def _repr_html_(self) -> str:
        return str(import_module("relkit.show.render").standalone(self))
