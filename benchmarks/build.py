"""Time the build beside plain papermill and jupyter-book.

Everything runs on copies of the sources, so no checkout or ``_build`` is touched. The output is a
Markdown table.
"""

import os
import platform
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from relkit.site.build import WORKSPACE
from relkit.site.contents import read_book
from relkit.site.sphinx.run import JUPYTER_BOOK
from relkit.sources import PACKAGE, Sources, find_sources

SAMPLE_SECONDS = 0.1
COLD_TURNS = 3
# The file that gets one more line before each build.
EDITS = {
    "After editing one paper's notebook": "notebooks/el-said.ipynb",
    "After editing one page": "book/guide.md",
    "After editing the command line": "relkit/cli/__init__.py",
}
# As ``sitecustomize.py``, this hides Typst from every process of a build.
WITHOUT_TYPST = "import sys\nsys.modules['typst'] = None\n"
NEW_LINES = {".ipynb": "\n", ".md": "\nOne more sentence.\n", ".py": "# One more line.\n"}


@dataclass(frozen=True)
class Cost:
    """Wall time in seconds, and the peak memory of all processes together in bytes."""

    seconds: float = 0
    memory: int = 0

    def __add__(self, later: "Cost") -> "Cost":
        return Cost(self.seconds + later.seconds, max(self.memory, later.memory))


@dataclass(frozen=True)
class Copy:
    """A copy of relkit and the book."""

    folder: Path

    def run(self, *arguments: str) -> Cost:
        """Run Python with this copy of relkit, sampling its processes' resident memory."""
        environment = os.environ | {
            "PYTHONPATH": str(self.folder),
            "JUPYTER_PATH": str(Path(sys.prefix, "share", "jupyter")),
        }
        with tempfile.TemporaryFile("w+", encoding="utf-8") as log:
            start, peak = time.perf_counter(), 0
            process = psutil.Popen(
                [sys.executable, *arguments],
                cwd=self.folder,
                env=environment,
                stdout=log,
                stderr=log,
            )
            while process.poll() is None:
                with suppress(psutil.Error):  # a process may end while it is being read
                    family = process, *process.children(recursive=True)
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                time.sleep(SAMPLE_SECONDS)
            if process.returncode:
                log.seek(0)
                sys.exit(log.read())
        return Cost(time.perf_counter() - start, peak)

    def build(self, edited: str = "") -> Cost:
        """Run ``relkit build``, after adding a line to a file if one is named."""
        if edited:
            with (self.folder / edited).open("a", encoding="utf-8") as file:
                file.write(NEW_LINES[Path(edited).suffix])
        return self.run("-m", "relkit", "build")

    def build_from_nothing(self) -> Cost:
        """Run ``relkit build`` with nothing kept from an earlier build."""
        shutil.rmtree(self.folder / "_build", ignore_errors=True)
        return self.build()


def copy_of_today(folder: Path) -> Copy:
    """Copy this checkout's relkit and book into `folder`."""
    sources = find_sources()
    for tree in PACKAGE, sources.pages, sources.notebooks:
        shutil.copytree(tree, folder / tree.name)
    for file in sources.config, sources.toc:
        shutil.copy(file, folder)
    return Copy(folder)


def without_pdfs(folder: Path) -> Copy:
    """A copy of today's book that builds as if the ``pdf`` extra were not installed."""
    copy = copy_of_today(folder)
    (folder / "sitecustomize.py").write_text(WITHOUT_TYPST, encoding="utf-8")
    return copy


def quickest_cold_builds(*copies: Copy) -> list[Cost]:
    """Build the copies from nothing in turns, since a machine's speed drifts, and keep the best."""
    turns = [[copy.build_from_nothing() for copy in copies] for _ in range(COLD_TURNS)]
    return [min(costs, key=lambda cost: cost.seconds) for costs in zip(*turns, strict=True)]


def plain(today: Copy) -> Cost:
    """Run papermill on each notebook in turn, then jupyter-book on the sources of a built book."""
    book = read_book(Sources(today.folder))
    cost = Cost()
    for key in book.chapters:
        cost += today.run("-m", "papermill", str(book.sources.notebook(key)), f"{key}.ipynb")
    staged = today.folder / "_build" / WORKSPACE / "stage" / "sources"
    shutil.copytree(staged, today.folder / "plain")
    return cost + today.run("-c", JUPYTER_BOOK, "build", "plain")


def main() -> None:
    """Print the table."""
    with tempfile.TemporaryDirectory() as name:
        today = copy_of_today(Path(name).resolve() / "today")
        cold, bare = quickest_cold_builds(today, without_pdfs(Path(name).resolve() / "bare"))
        peer = plain(today)
        costs = {
            "Serial papermill, then jupyter-book": peer,
            "`relkit build`, cold": cold,
            "Cold, without the PDFs": bare,
        }
        for label, edited in {**EDITS, "With nothing changed": ""}.items():
            costs[label] = today.build(edited)
    print("| Build | Time | Ratio | Peak memory |\n|---|--:|--:|--:|")
    for label, cost in costs.items():
        ratio = cost.seconds / peer.seconds
        print(f"| {label} | {cost.seconds:.1f} s | {ratio:.2f} | {cost.memory / 1e6:,.0f} MB |")
    print(
        f"\nCold builds are the quickest of {COLD_TURNS} turns, and the rest are one run. "
        f"On {os.cpu_count()} cores ({platform.machine()}, Python "
        f"{platform.python_version()}). Memory is the sum of all processes' resident sets, sampled "
        "ten times a second. The first row renders the same pages, but is not charged for "
        "generating them, for checking their links or for the PDFs."
    )


if __name__ == "__main__":
    main()
