"""The only places where relkit loads code from a later folder.

Imports run one way, from the tools down to the model. Two released methods need more than their
own folder has: an object's picture in Jupyter, and ``Audit.search``. Each goes through a *door*,
which loads the later folder when it is called and not before.
"""

from importlib import import_module
from typing import Any


class Displayed:
    """An object that Jupyter displays as `relkit.show.objects` draws it."""

    def _repr_html_(self) -> str:
        return str(import_module("relkit.show.objects").standalone(self))

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return dict(import_module("relkit.show.objects").every_form(self))


def search_for_slips(audit: Any, formula: Any) -> Any:
    """Run `relkit.slips.search.search` on an audit and its printed formulas."""
    return import_module("relkit.slips.search").search(audit, formula)
