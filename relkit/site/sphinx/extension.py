"""The Sphinx extension that ``_config.yml`` names. Each module of this folder adds one thing."""

from typing import Any

from sphinx.application import Sphinx

from relkit.site.sphinx import (
    folds,
    from_the_run,
    incremental,
    links,
    maths,
    references,
    scholar,
    search,
    theme,
)


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension."""
    modules = folds, from_the_run, incremental, links, maths, references, scholar, search, theme
    for module in modules:
        module.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
