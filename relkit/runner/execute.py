"""Running notebooks through papermill, and reading what they recorded.

A chapter's last cell emits its *record*: one JSON output with everything that the site and the
reports need to know about the run. Its quotes fill the ``{{placeholders}}`` of the Markdown cells.
An executed notebook is written only if every cell succeeded.
"""

import logging
import os
import sys
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat import NotebookNode

from relkit import progress
from relkit.chapter.quotes import fill
from relkit.chapter.record import RECORD
from relkit.errors import InputError, RunError
from relkit.files import write_file
from relkit.runner.kernels import Kernels, last_words

KERNEL_START_SECONDS = 300
#: The most characters of an error's cause, and of a cell's first line, that a message repeats.
LONGEST_CAUSE, LONGEST_CODE = 600, 60

# Whatever papermill would log reaches the user once, as a RunError.
logging.getLogger("papermill").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Job:
    """One notebook to run.

    Attributes
    ----------
    label : str
        What progress and errors call it.
    notebook : Path
        The source.
    out : Path
        The executed notebook to write. The kernel works in its folder.
    parameters : mapping
        The values that papermill sets after the parameters cell.
    start : str
        Code for the kernel to run as it starts.
    """

    label: str
    notebook: Path
    out: Path
    parameters: Mapping[str, Any] = field(default_factory=dict)
    start: str = ""


def execute(notebook: Path, out: Path, parameters: Mapping[str, Any] | None = None) -> NotebookNode:
    """Run one notebook in the folder of `out`, write it to `out`, and return it.

    Raises
    ------
    RunError
        If a cell fails. Nothing is written then.
    """
    job = Job(label=notebook.stem, notebook=notebook, out=out, parameters=parameters or {})
    with progress.task(f"Running {job.label}", total=1) as running:
        return _run(job, Kernels(), running)


def execute_all(jobs: Sequence[Job]) -> None:
    """Run notebooks in parallel, one on each core.

    The first failure, or Ctrl-C, ends the kernels that are still running. Notebooks that had
    finished stay written. Where standard error is a log, it gets a line for each of them.

    Raises
    ------
    RunError
        If a cell fails.
    """
    kernels, logged = Kernels(), not sys.stderr.isatty()
    with (
        progress.task("Running notebooks", total=len(jobs)) as running,
        ThreadPoolExecutor(_cores()) as pool,
    ):
        try:
            futures = {pool.submit(_run, job, kernels, running): job for job in jobs}
            for number, future in enumerate(as_completed(futures), start=1):
                future.result()
                if logged:
                    print(
                        f"[{number}/{len(jobs)}] ran {_one_line(futures[future].label)}",
                        file=sys.stderr,
                    )
        except BaseException:
            kernels.stop()
            pool.shutdown(cancel_futures=True)
            raise


def read_record(executed: Path | NotebookNode) -> dict[str, Any]:
    """Return the record that ``chapter.close()`` left in an executed notebook.

    Raises
    ------
    RunError
        If there is none.
    """
    record = _record_in(read_notebook(executed) if isinstance(executed, Path) else executed)
    if record is None:
        name = executed.name if isinstance(executed, Path) else "the notebook"
        raise RunError(f"{name} left no record: its last cell must call chapter.close().")
    return record


def read_notebook(path: Path) -> NotebookNode:
    """Read a notebook.

    Raises
    ------
    RunError
        If it cannot be read. The message names the file.
    """
    try:
        return nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)
    except (OSError, ValueError, AttributeError, nbformat.ValidationError) as error:
        raise RunError(f"{path}: not a readable notebook. {_one_line(str(error))}") from None


def _record_in(notebook: NotebookNode) -> dict[str, Any] | None:
    for cell in reversed(notebook.cells):
        for output in cell.get("outputs", []):
            if RECORD in output.get("data", {}):
                return dict(output["data"][RECORD])
    return None


def _run(job: Job, kernels: Kernels, running: progress.Task) -> NotebookNode:
    source = read_notebook(job.notebook)
    job.out.parent.mkdir(parents=True, exist_ok=True)
    executed = _run_cells(source, job, kernels, running)
    _join_printed_text(executed)
    _fill_placeholders(executed, job)
    executed.metadata.papermill.update(input_path=job.notebook.name, output_path=job.out.name)
    write_file(job.out, nbformat.writes(executed) + "\n")
    return executed


def _join_printed_text(executed: NotebookNode) -> None:
    """Undo the kernel's splits of printed text, which fall by the clock and so differ between runs.

    nbclient's own option for this would also move text past the displays that stand between.
    """
    for cell in (cell for cell in executed.cells if cell.cell_type == "code"):
        joined: list[NotebookNode] = []
        for output in cell.outputs:
            if output.output_type == "stream" and joined and joined[-1].get("name") == output.name:
                joined[-1].text += output.text
            else:
                joined.append(output)
        cell.outputs = joined


def _fill_placeholders(executed: NotebookNode, job: Job) -> None:
    quotes = (_record_in(executed) or {}).get("quotes")
    if not quotes:  # such a notebook may hold doubled braces for reasons of its own
        return
    for at, cell in enumerate(executed.cells):
        if cell.cell_type == "markdown":
            try:
                cell.source = fill(cell.source, quotes)
            except InputError as error:
                raise RunError(f"{_place(job, executed.cells[: at + 1])}\n{error}") from None


def _run_cells(
    source: NotebookNode, job: Job, kernels: Kernels, running: progress.Task
) -> NotebookNode:
    started: list[NotebookNode] = []

    def starting(cell: NotebookNode, cell_index: int) -> None:
        if kernels.stopped.is_set():
            raise RunError(f"{job.notebook.name} was stopped.")
        started.append(cell)
        running.advance(1 / len(source.cells))

    # Windows cannot delete a file that a dying kernel still holds open.
    with tempfile.TemporaryDirectory(prefix="relkit-", ignore_cleanup_errors=True) as scratch:
        try:
            return papermill.execute_notebook(
                source,
                output_path=None,
                parameters=dict(job.parameters),
                kernel_name="python3",
                language="python",
                progress_bar=False,
                start_timeout=KERNEL_START_SECONDS,
                kernel_manager_class=kernels.manager_class(
                    Path(scratch), job.notebook.parent, job.start
                ),
                resources={"metadata": {"path": str(job.out.parent)}},
                on_cell_start=starting,
            )
        except papermill.PapermillExecutionError as error:
            cause = error.evalue
            if error.ename != "InputError":
                cause = f"{error.ename}: {cause}"
        except RuntimeError:  # how jupyter_client and nbclient report a dead kernel
            cause = f"The kernel died. {last_words(Path(scratch))}"
    raise RunError(f"{_place(job, started)}\n{_one_line(cause)}")


def _place(job: Job, started: list[NotebookNode]) -> str:
    """Name the last cell started, counting cells from 1 as they lie in the source."""
    name = job.notebook.name
    if job.label != job.notebook.stem:
        name += f" ({job.label})"
    if not started:
        return f"{name} failed:"
    written = [
        cell for cell in started if "injected-parameters" not in cell.metadata.get("tags", [])
    ]
    first_line = started[-1].source.strip().partition("\n")[0]
    return f"{name} failed in cell {len(written)} ({_one_line(first_line, LONGEST_CODE)}):"


def _one_line(text: str, limit: int = LONGEST_CAUSE) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    line = " ".join(printable.split())
    return line if len(line) <= limit else line[: limit - 1] + "…"


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
