"""The build's check that each number in a chapter's prose is the run's.

The results that go with a Markdown cell are those of the code on either side of it, up to the next
Markdown: what that code shows, the constants in it, and what it gives to ``chapter.numbers``.
`relkit.chapter.prose` has the rule. The notebook itself has checked the words in its paper's files.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile
from typing import Any

from nbformat import NotebookNode

from relkit.chapter import prose
from relkit.errors import RunError

REMEDY = "show the result in a cell next to it, or give it to chapter.numbers there"


def require_true_numbers(key: str, executed: NotebookNode, record: Mapping[str, Any]) -> None:
    """Fail, naming each place, if the prose states a number that the run does not give."""
    problems = [f"{key}: {problem}" for problem in record.get("problems", ())]
    if (inputs := record.get("inputs")) is not None:
        cells = [
            c for c in executed.cells if "injected-parameters" not in c.metadata.get("tags", ())
        ]
        for at, cell in enumerate(cells):
            if cell.cell_type == "markdown":
                results = [*_results(cells[:at][::-1]), *_results(cells[at + 1 :])]
                if strays := prose.unaccounted(cell.source, results, inputs):
                    problems.append(
                        f"{key}.ipynb, cell {at + 1}: {prose.complaint(strays, REMEDY)}"
                    )
    if problems:
        raise RunError("\n".join(problems))


def _results(cells: Sequence[NotebookNode]) -> Iterator[Any]:
    """What the first run of code among some cells holds and shows."""
    first = next((at for at, cell in enumerate(cells) if cell.cell_type == "code"), len(cells))
    for cell in takewhile(lambda cell: cell.cell_type == "code", cells[first:]):
        yield cell.source
        for output in cell.outputs:
            ours = output.get("metadata", {}).get("relkit", {})
            yield [each for each in ours.get("numbers", ()) if not isinstance(each, str)]
            yield output.get("data", {}).get("text/plain") or output.get("text", "")
