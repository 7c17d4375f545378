"""Adjustments to the theme: the buttons above a page, and which scripts and styles it loads."""

import re
from pathlib import Path, PurePosixPath
from typing import Any

from markupsafe import escape
from sphinx.application import Sphinx
from sphinx.config import Config

from relkit.reports.pdf import has_typst
from relkit.site import pdfs
from relkit.site.contents import CHAPTER_FOLDER

TEMPLATES = Path(__file__).with_name("templates")
# Jupyter Book loads these on every page. The book uses none, and Thebe's script throws an error.
UNUSED_ASSETS = "thebe", "togglebutton", "togglehint", "toggleopen", "design-tabs"
_CODE = re.compile(r"<pre>.*?</pre>", re.DOTALL)
# Names, punctuation and spaces in code have the plain colour. As elements they only slow a page.
_PLAIN_TOKEN = re.compile(r'<span class="[npw]">([^<]*)</span>')


def _use_our_templates(app: Sphinx, config: Config) -> None:
    config.templates_path = [str(TEMPLATES), *config.templates_path]


def _adjust_page(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    body = context.get("body", "")
    for kind in "script_files", "css_files":
        context[kind] = [asset for asset in context[kind] if _belongs(asset, page, body)]
    for title in {"docstitle", "pagetitle"} & context.keys():  # the theme writes these as HTML
        context[title] = escape(context[title])
    if body:  # docutils gives the items of its list of citations a withdrawn role
        body = body.replace('role="doc-biblioentry"', 'role="listitem"')
        context["body"] = _CODE.sub(lambda code: _PLAIN_TOKEN.sub(r"\1", code[0]), body)
    # The theme would offer the staged notebook, whose cells are not in running order.
    if context.get("page_source_suffix") == ".ipynb":
        download = {
            "type": "link",
            "url": f"{PurePosixPath(page).name}.ipynb",
            "tooltip": "Download this chapter's notebook",
            "icon": "fas fa-download",
            "label": "download-notebook-button",
        }
        context["header_buttons"].append(download)
    if has_typst():
        context["header_buttons"].append(_pdf_button(page, app.env.found_docs, context))
    context["header_buttons"].append(
        {
            "type": "javascript",
            "javascript": "window.print()",
            "tooltip": "Print this page",
            "icon": "fas fa-print",
            "label": "print-button",
        }
    )


def _pdf_button(page: str, pages: set[str], context: dict[str, Any]) -> dict[str, str]:
    """A link to a chapter's PDF from it or its errata sheet, and else to the whole book's."""
    folder, _, key = page.rpartition("/")
    is_chapter = f"{folder}/" == CHAPTER_FOLDER or (
        folder == "errata" and CHAPTER_FOLDER + key in pages
    )
    name = key if is_chapter else pdfs.WHOLE_BOOK
    return {
        "type": "link",
        "url": context["pathto"](pdfs.address(name), resource=True),
        "tooltip": "The chapter as a PDF" if is_chapter else "The book as a PDF",
        "icon": "fas fa-file-pdf",
        "label": "pdf-button",
    }


def _belongs(asset: Any, page: str, body: str) -> bool:
    """Tell whether a page should load a script or a stylesheet."""
    name = PurePosixPath(asset.filename or "").stem
    if name == "maths-font":
        return "<math" in body
    if name.startswith("only-"):  # only-PAGE.js, or only-PAGE.PART.js
        return name.partition(".")[0] == f"only-{PurePosixPath(page).name}"
    name_and_code = f"{name} {asset.attributes.get('body', '')}".lower()
    return not any(unused in name_and_code for unused in UNUSED_ASSETS)


def setup(app: Sphinx) -> None:
    """Register the adjustments."""
    app.connect("config-inited", _use_our_templates)
    app.connect("html-page-context", _adjust_page, priority=900)
