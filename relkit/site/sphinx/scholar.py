"""The ``citation_*`` tags in the head of a chapter, which Google Scholar and Zotero read."""

from html import escape
from typing import Any

from sphinx.application import Sphinx

from relkit.site.sphinx.from_the_run import from_the_run


def _add_tags(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    tags = from_the_run(app.env)["citation_tags"].get(page)
    if tags is None:
        return
    for name, content in ("citation_title", app.env.titles[page].astext()), *tags:
        context["metatags"] += f'<meta name="{name}" content="{escape(content)}" />\n'


def setup(app: Sphinx) -> None:
    """Register the handler."""
    app.connect("html-page-context", _add_tags)
