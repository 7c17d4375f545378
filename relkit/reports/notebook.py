"""An executed notebook as plain HTML.

Each of relkit's outputs names its *role* in its metadata, and that decides what becomes of it. The
stylesheet and the list of quoted values are dropped. Code tagged ``hide-input`` is folded, and so
is the whole section under a heading whose cell is tagged ``fold``.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

from bs4 import BeautifulSoup, PageElement, Tag
from nbformat import NotebookNode

from relkit.reports.myst import myst_html
from relkit.show import markup
from relkit.show.alternatives import without_fallbacks

SCENARIO_ANCHOR = "your-scenario"
#: The outputs that are only for a reader in Jupyter.
DROPPED_ROLES = ("style", "quotes")
#: The tags of cells whose code is not shown.
DROPPED_CODE = {"parameters", "injected-parameters", "install", "remove-input", "remove-cell"}
HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")


@dataclass(frozen=True)
class SplitNotebook:
    """The HTML of a notebook's part on the reader's scenario, and of the rest, one level down."""

    scenario: str
    chapter: str


def notebook_html(notebook: NotebookNode) -> BeautifulSoup:
    """Return a whole notebook as HTML, in which every heading has an id.

    A folded section is a ``<details class="report-fold">`` with its heading as the summary. Code
    has the class ``report-code``. Each of relkit's outputs has its role as ``data-role``.
    """
    page = BeautifulSoup("", "html.parser")
    folded: list[Tag] = []
    for cell in notebook.cells:
        pieces = _code_cell(cell) if cell.cell_type == "code" else _markdown_cell(cell)
        part = BeautifulSoup("\n".join(pieces), "html.parser")
        if "fold" in cell.metadata.get("tags", []):
            folded += part.find_all(HEADINGS, recursive=False, limit=1)
        page.extend(list(part.contents))
    for style in page.select("style.rk-style"):  # an object that displays itself brings its own
        style.decompose()
    _name_headings(page)
    for heading in reversed(folded):
        _fold(page, heading)
    return page


def split_notebook(notebook: NotebookNode) -> SplitNotebook:
    """Set the scenario apart. Links that lead to other pages of the book become plain text."""
    page = notebook_html(notebook)
    _unlink_other_pages(page)
    scenario = _take_scenario(page)
    for title in page.find_all("h1"):
        title.decompose()
    for heading in page.find_all(HEADINGS[:-1]):
        heading.name = HEADINGS[_level(heading)]
    return SplitNotebook(scenario=scenario, chapter=str(page))


def _markdown_cell(cell: NotebookNode) -> Iterator[str]:
    if cell.cell_type == "markdown":
        yield myst_html(cell.source)


def _code_cell(cell: NotebookNode) -> Iterator[str]:
    tags = set(cell.metadata.get("tags", []))
    code = f"<code>{escape(cell.source)}</code>"
    if not tags & DROPPED_CODE:
        if "hide-input" in tags:
            summary = "<summary>Show the code</summary>"
            yield f'<details class="report-code">{summary}<pre>{code}</pre></details>'
        else:
            yield f'<pre class="report-code">{code}</pre>'
    for output in cell.outputs:
        role = output.get("metadata", {}).get("relkit", {}).get("role")
        if role is None:
            yield _output(output)
        elif role not in DROPPED_ROLES:
            yield f'<div data-role="{escape(role)}">{_output(output)}</div>'


def _output(output: NotebookNode) -> str:
    data = output.get("data", {})
    if "text/html" in data:
        return without_fallbacks(str(data["text/html"]))
    if "text/markdown" in data:
        return markup.prose(data["text/markdown"])
    if "text/latex" in data:
        return markup.equation("", [data["text/latex"].strip().strip("$")])
    if "image/png" in data:
        return f'<img alt="A plot" src="data:image/png;base64,{escape(data["image/png"])}">'
    text = data.get("text/plain") or output.get("text")
    return f"<pre>{escape(text)}</pre>" if text else ""


def _level(heading: Tag) -> int:
    return HEADINGS.index(heading.name) + 1


def _name_headings(page: BeautifulSoup) -> None:
    """Give each heading that has no id the one that it has on the site."""
    taken = {tag["id"] for tag in page.find_all(id=True)}
    for heading in page.find_all(HEADINGS, id=False):
        slug = re.sub(r"[^\w-]", "", heading.get_text().lower().replace(" ", "-"))
        anchor, copies = slug, 0
        while anchor in taken:
            copies += 1
            anchor = f"{slug}-{copies}"
        heading["id"] = anchor
        taken.add(anchor)


def _heading_of(node: PageElement) -> Tag | None:
    """The node if it is a heading, or its heading if it is a folded section."""
    if not isinstance(node, Tag):
        return None
    if "report-fold" in node.get_attribute_list("class"):
        return node.select_one(", ".join(HEADINGS))
    return node if node.name in HEADINGS else None


def _section_under(heading: Tag) -> list[PageElement]:
    """What follows a heading, up to the next one of its level or higher."""
    section = []
    for node in heading.next_siblings:
        if (other := _heading_of(node)) and _level(other) <= _level(heading):
            break
        section.append(node)
    return section


def _fold(page: BeautifulSoup, heading: Tag) -> None:
    section = _section_under(heading)
    summary = heading.wrap(page.new_tag("summary"))
    summary.wrap(page.new_tag("details", attrs={"class": "report-fold"})).extend(section)


def _unlink_other_pages(page: BeautifulSoup) -> None:
    here = {f"#{tag['id']}" for tag in page.find_all(id=True)}
    for link in page.find_all("a", href=True):
        address = str(link["href"])
        if not (address in here or address.startswith(("data:", "https://"))):
            link.unwrap()


def _take_scenario(page: BeautifulSoup) -> str:
    """Cut out what sums the scenario up, and drop the section that tells how to run one."""
    parts = [each.extract() for each in page.select("[data-role=rerun], [data-role=scenario]")]
    for fold in (
        fold for part in parts for fold in part.select(".rk-rerun > details, .rk > details")
    ):
        fold["open"] = ""
    heading = page.find("h2", id=SCENARIO_ANCHOR, recursive=False)
    if isinstance(heading, Tag):
        opening = heading.find_next_sibling(True)
        if isinstance(opening, Tag) and opening.name == "p":
            opening.decompose()
        if any(isinstance(each, Tag) for each in _section_under(heading)):
            heading["id"] = f"{SCENARIO_ANCHOR}-in-detail"
        else:
            heading.decompose()
    return "".join(map(str, parts))
