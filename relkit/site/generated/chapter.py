"""Arrange an executed notebook as the chapter that is read on the site.

The notebook stays in running order, and is offered as a download. On its page:

- The parameters cell moves, folded, under "Your scenario", below the explorer.
- The cell that installs relkit and outputs that only Jupyter needs are dropped.
- Downloads become files.
- A chapter with authors of its own names them under its title.
- Each item's slot gets its "Cite" button.
- Neighbouring ``hide-input`` cells with nothing shown between them share one toggle.
- A Markdown cell tagged ``fold`` folds the section of the heading with which it begins.
"""

import json
import re
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from urllib.parse import quote

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from relkit.chapter.record import RECORD
from relkit.errors import RunError
from relkit.show import markup
from relkit.show.alternatives import without_fallbacks
from relkit.site import explorer
from relkit.site.generated.excerpts import links_to_pages
from relkit.site.generated.parts import Parts, literal, raw
from relkit.site.results import Item

SCENARIO_HEADING = "## Your scenario"
JUPYTER_ONLY = "style", "quotes", "rerun"  # roles of outputs
FOLD = "```{fold}\n```"  # see relkit.site.sphinx.folds

_TITLE = re.compile("^# .*", re.MULTILINE)
# The heading, and the paragraph under it if there is one.
_SCENARIO_OPENING = re.compile(rf"^{SCENARIO_HEADING} *\n*(?:(?!#)(?:.+\n?)+)?", re.MULTILINE)
_PARAMETER_PROMPTS = {
    "code_prompt_show": "Show the parameters",
    "code_prompt_hide": "Hide the parameters",
}
_FIRST_FORMAT_WITH_CELL_IDS = 5


def arrange(key: str, executed: NotebookNode, parts: Parts) -> NotebookNode:
    """Return a chapter's notebook as Sphinx gets it.

    Each cell keeps its number in the source as ``metadata.source_cell``, for messages.

    Parameters
    ----------
    key
        The chapter's name.
    executed
        The notebook with its outputs. It is not changed.
    parts
        What is generated from the run.
    """
    notebook = deepcopy(executed)
    notebook.metadata.pop("papermill", None)
    replacements = _replacements(key, parts)
    for number, cell in enumerate(notebook.cells, start=1):
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        cell.metadata["source_cell"] = number
        if cell.cell_type == "markdown":
            cell.source = cell.source.replace("](../book/", "](../")
            if _tagged(cell, "fold"):
                cell.source = _folded(cell.source, f"{key}.ipynb, cell {number}")
        elif cell.cell_type == "code":
            cell.outputs = list(filter(_is_shown, cell.outputs))
            for data in (output.get("data", {}) for output in cell.outputs):
                if "text/html" in data:
                    html = _replaced(without_fallbacks(data["text/html"]), replacements)
                    data.clear()
                    data["text/html"] = links_to_pages(html, parts.book)
    notebook.cells = [cell for cell in notebook.cells if not _tagged(cell, "install")]
    if byline := parts.book.byline(key):
        _sign(notebook.cells, byline)
    notebook.cells = _hidden_code_joined(_with_scenario(key, notebook.cells, parts))
    for number, cell in enumerate(notebook.cells):
        cell["id"] = f"cell-{number}"
    notebook.nbformat_minor = max(notebook.nbformat_minor, _FIRST_FORMAT_WITH_CELL_IDS)
    return notebook


def for_download(source: Path, repository: str) -> bytes:
    """Return a notebook's file, with the book's repository in the cell that installs relkit."""
    assignment = json.dumps(f"REPOSITORY = {json.dumps(repository)}")[1:-1]
    return source.read_bytes().replace(rb"REPOSITORY = \"\"", assignment.encode(), 1)


def downloads(key: str, record: Item) -> dict[str, str]:
    """Return the text of each file that a chapter offers, by its address on the site."""
    return {_download(key, name): text for name, text in record.get("downloads", {}).items()}


def _download(key: str, name: str) -> str:
    plain_name = re.sub(r"[^\w.-]+", "-", name).lstrip(".")
    return f"downloads/{key}/{plain_name}"


def _replacements(key: str, parts: Parts) -> dict[str, str]:
    """What the site shows in place of each piece of HTML that was made for Jupyter."""
    replacements = {markup.style(): ""}
    for anchor in parts.citable(key):
        replacements[markup.cite_slot(anchor)] = parts.cite(key, anchor)
    for name, text in parts.records[key].get("downloads", {}).items():
        start_tag = markup.download(name, text, label="").removesuffix("</a>")
        address = quote(_download(key, name))
        replacements[start_tag] = f'<a class="rk-download" download href="../{address}">'
    return replacements


def _replaced(html: str, replacements: Mapping[str, str]) -> str:
    for old, new in replacements.items():
        html = html.replace(old, new)
    return html


def _tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def _is_shown(output: NotebookNode) -> bool:
    ours = output.get("metadata", {}).get("relkit", {})
    is_data = RECORD in output.get("data", {}) or "numbers" in ours
    return not (is_data or ours.get("role") in JUPYTER_ONLY or output.get("name") == "stderr")


def _folded(markdown: str, place: str) -> str:
    heading, _, rest = markdown.lstrip().partition("\n")
    if not heading.startswith("##"):
        raise RunError(f"{place}: a cell tagged 'fold' must begin with a heading below the title.")
    return f"{heading}\n\n{FOLD}\n{rest}"


def _sign(cells: list[NotebookNode], byline: str) -> None:
    for cell in cells:
        if cell.cell_type == "markdown" and (title := _TITLE.search(cell.source)):
            head, tail = cell.source[: title.end()], cell.source[title.end() :]
            cell.source = f"{head}\n\n{literal(byline)}\n{tail}"
            return


def _with_scenario(key: str, cells: list[NotebookNode], parts: Parts) -> list[NotebookNode]:
    """Put the explorer, then the folded parameters, under the opening of "Your scenario"."""
    blocks = [parts.rerun(key)]
    if paper := parts.book.papers.get(key):
        blocks.insert(0, raw(explorer.explorer_html(paper, claims=parts.records[key]["claims"])))
    parameters = [cell for cell in cells if _tagged(cell, "parameters")]
    others = [cell for cell in cells if not _tagged(cell, "parameters")]
    for cell in parameters:
        cell.metadata.update(tags=["hide-input", "parameters"], mystnb=_PARAMETER_PROMPTS)
    for index, cell in enumerate(others):
        if cell.cell_type == "markdown" and (opening := _SCENARIO_OPENING.search(cell.source)):
            head, tail = cell.source[: opening.end()], cell.source[opening.end() :]
            before = [new_markdown_cell(text, metadata=cell.metadata) for text in (head, *blocks)]
            after = [new_markdown_cell(tail, metadata=cell.metadata)] if tail.strip() else []
            return [*others[:index], *before, *parameters, *after, *others[index + 1 :]]
    raise RunError(
        f'{key}.ipynb has no heading "{SCENARIO_HEADING}". Add a Markdown cell with that line: '
        "the site puts the explorer and the parameters under it."
    )


def _hidden_code_joined(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Join each hidden cell to the one before, if that is hidden too and nothing lies between."""
    joined: list[NotebookNode] = []
    for cell in cells:
        previous = joined[-1] if joined else None
        if (
            previous
            and _is_hidden_code(previous)
            and _is_hidden_code(cell)
            and not previous.outputs
        ):
            cell.source = f"{previous.source}\n\n{cell.source}"
            joined.pop()
        joined.append(cell)
    return joined


def _is_hidden_code(cell: NotebookNode) -> bool:
    is_code = cell.cell_type == "code" and not _tagged(cell, "parameters")
    return is_code and _tagged(cell, "hide-input")
