"""Where a book's sources and its papers are.

A *relkit book* is a folder with ``_toc.yml``, ``notebooks/`` and ``papers/``. The *current book* is
the one around the working folder: the nearest ``_toc.yml`` at or above it decides. Outside any, it
is the book that came with relkit, whose papers are also available in every other book.
"""

import os
from dataclasses import dataclass
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
PAPERS = PACKAGE / "papers"
#: Names the folder from which to look for the book, in a kernel that works somewhere else.
BOOK_VARIABLE = "RELKIT_BOOK"


@dataclass(frozen=True)
class Sources:
    """The folder that holds ``_config.yml``, ``_toc.yml``, ``book/`` and ``notebooks/``."""

    root: Path

    @property
    def config(self) -> Path:
        """The book's settings."""
        return self.root / "_config.yml"

    @property
    def toc(self) -> Path:
        """The table of contents, which decides what is built."""
        return self.root / "_toc.yml"

    @property
    def pages(self) -> Path:
        """The folder of Markdown pages around the chapters."""
        return self.root / "book"

    @property
    def notebooks(self) -> Path:
        """The folder of chapters."""
        return self.root / "notebooks"

    @property
    def papers(self) -> Path:
        """The folder of papers' data. The book that comes with relkit has it in the package."""
        if self == packaged_sources():
            return PAPERS
        in_a_clone = self.root / "relkit" / "papers"
        return in_a_clone if in_a_clone.is_dir() else self.root / "papers"

    def notebook(self, key: str) -> Path:
        """Return the path of one chapter."""
        return self.notebooks / f"{key}.ipynb"

    def keys(self) -> list[str]:
        """Return the names of all chapters, papers or not, in alphabetical order."""
        return sorted(path.stem for path in self.notebooks.glob("*.ipynb"))

    def data_folders(self) -> dict[str, Path]:
        """Return each folder of data by its key: the book's own, then the rest of relkit's."""
        folders: dict[str, Path] = {}
        for path in *sorted(self.papers.glob("[!.]*")), *sorted(PAPERS.glob("[!.]*")):
            if path.is_dir():
                folders.setdefault(path.name, path)
        return folders

    def why_no_book(self) -> str:
        """Return a sentence on why this folder is not a relkit book, or nothing if it is one."""
        lacking = [f"{each.name}/" for each in (self.notebooks, self.papers) if not each.is_dir()]
        if not lacking:
            return ""
        return (
            f"{self.toc} does not belong to a relkit book: there is no {' or '.join(lacking)} "
            "beside it. 'relkit new NAME --book' starts one."
        )


def packaged_sources() -> Sources:
    """Return the book that came with relkit: beside the package, or inside it in a wheel."""
    packaged = PACKAGE / "_book"
    return Sources(packaged if packaged.is_dir() else PACKAGE.parent)


def nearest_sources() -> Sources | None:
    """Return the nearest folder with a ``_toc.yml``, which need not be a relkit book."""
    try:
        start = Path(os.environ.get(BOOK_VARIABLE, "")).resolve()
    except OSError:  # the working folder has been deleted
        return None
    candidates = map(Sources, (start, *start.parents))
    return next((each for each in candidates if os.path.isfile(each.toc)), None)


def find_sources() -> Sources:
    """Return the current book."""
    nearest = nearest_sources()
    return nearest if nearest and not nearest.why_no_book() else packaged_sources()


def passed_over() -> str:
    """Return why the nearest ``_toc.yml`` is not the current book's, or nothing if it is."""
    nearest = nearest_sources()
    return nearest.why_no_book() if nearest else ""
