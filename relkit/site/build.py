"""Build the book: run the notebooks that changed, generate the pages, and publish the site.

Each step keeps its product in the *workspace*, ``<out>/.relkit``, under a fingerprint of all that
went into it, and is skipped while that fingerprint holds:

1. Papermill runs each notebook.
2. The results, the errata and the chapters' pages are generated from the executed notebooks.
3. Jupyter Book renders the pages that changed, while Typst sets the PDFs that changed.
4. The whole site is checked, and only then put in place.

The code of the first two steps is imported only if they are needed, since loading it takes as long
as rendering an edited page.
"""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from rich.console import Console

from relkit import progress
from relkit.errors import InputError
from relkit.reports.pdf import HOW_TO_INSTALL, has_typst
from relkit.site import fingerprints, reading
from relkit.site.contents import Book, read_book
from relkit.site.destination import Destination
from relkit.site.pdfs import Pdfs
from relkit.site.sphinx.run import render
from relkit.site.stage import Generated, Stage
from relkit.sources import Sources, find_sources

WORKSPACE = ".relkit"


def build(out: Path, sources: Sources | None = None) -> Path:
    """Build the site, with progress on standard error.

    A failure or Ctrl-C leaves the previous site as it was.

    Parameters
    ----------
    out
        The site goes into ``out/html``, and what later builds reuse into ``out/.relkit``.
    sources
        The book to build. By default, the current one.

    Returns
    -------
    Path
        The ``html`` folder.

    Raises
    ------
    InputError
        If the settings cannot be read, or the site would replace files that no build wrote.
    RunError
        If a cell fails, a link is dead, Sphinx warns, a PDF cannot be typeset, or a file of the
        previous site cannot be replaced.
    """
    console = Console(stderr=True, highlight=False, markup=False, soft_wrap=True)
    book = read_book(sources or find_sources())
    destination = Destination(out.resolve() / "html")
    destination.check(["index.html", "results.json"])
    console.print(f"Building {book.title}, version {book.version}")
    for key in book.sources.keys():  # noqa: SIM118
        if key not in book.chapters:
            console.print(f"Left out: notebooks/{key}.ipynb, which _toc.yml does not list")
    if not has_typst():
        console.print(f"The site will have no PDFs. To get them, {HOW_TO_INSTALL}")
    with _workspace(out.resolve(), book, console) as workspace:
        executed = _run_notebooks(book, workspace / "executed", console)
        run = fingerprints.of_run(book.sources, executed.values())
        whole = fingerprints.of_site(book.sources, run)
        if destination.holds(whole):
            console.print("The pages are up to date.")
            return destination.folder
        console.print("Building the pages")
        with progress.task("Building the pages"):
            generated = _generate(book, executed, workspace / "generated" / run)
            stage = Stage(book, generated, workspace / "stage")
            pdfs = Pdfs(book, executed, generated, stage.rendered, workspace / "pdfs")
            if pdfs.stale:
                console.print(f"Typesetting as PDF: {', '.join(pdfs.stale)}")
            with pdfs.typeset_meanwhile():
                site = render(stage, pdfs.files)
        destination.install(site, whole)
    return destination.folder


@contextmanager
def _workspace(out: Path, book: Book, console: Console) -> Iterator[Path]:
    """Make the workspace, and keep other builds out of it."""
    if out.is_relative_to(book.sources.pages.resolve()):
        raise InputError(f"{out} is among the book's own pages. Choose another folder with --out.")
    lock = FileLock(out / WORKSPACE / "lock")
    try:
        (out / WORKSPACE).mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except Timeout:
        console.print(f"Waiting for another build in {out}")
        lock.acquire()
    except OSError as error:
        raise InputError(f"cannot build in {out}: {error.strerror}.") from None
    try:
        yield out / WORKSPACE
    finally:
        lock.release()


def _run_notebooks(book: Book, store: Path, console: Console) -> dict[str, Path]:
    """Run each chapter unless `store` holds a run of the same notebook, data and relkit."""
    sources = {key: book.sources.notebook(key) for key in book.chapters}
    digests = fingerprints.of_notebooks(book.sources, book.chapters)
    executed = {key: store / key / digests[key] / path.name for key, path in sources.items()}
    stale = [key for key in executed if not reading.is_current(executed[key], book.sources.root)]
    if unchanged := [key for key in executed if key not in stale]:
        console.print(f"Unchanged: {', '.join(unchanged)}")
    if stale:
        from relkit.runner.execute import Job, execute_all

        console.print(f"Running: {', '.join(stale)}")
        # Longest first keeps the cores busy to the end, and size is a fair guess at length.
        stale.sort(key=lambda key: -sources[key].stat().st_size)
        for key in stale:
            executed[key].unlink(missing_ok=True)
        start = reading.start_of_kernel(book.sources.root.resolve())
        execute_all([Job(key, sources[key], executed[key], start=start) for key in stale])
    for earlier in set(store.glob("*/*")) - {path.parent for path in executed.values()}:
        shutil.rmtree(earlier, ignore_errors=True)
    return executed


def _generate(book: Book, executed: Mapping[str, Path], folder: Path) -> Generated:
    """Write all that follows from the run into `folder`, unless it is there already."""
    generated = Generated(folder)
    if not generated.is_whole():
        from relkit.site.generated.files import generate

        shutil.rmtree(folder.parent, ignore_errors=True)
        generate(book, executed, generated)
    return generated
