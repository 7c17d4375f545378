"""The chapters that can be rerun, each with the model that its parameters belong to."""

import json
from dataclasses import dataclass
from pathlib import Path

from relkit.solve.model import Model, load_model
from relkit.sources import Sources, find_sources, packaged_sources


@dataclass(frozen=True)
class Runnable:
    """A chapter's notebook, and its model at the published values."""

    key: str
    notebook: Path
    model: Model

    @property
    def title(self) -> str:
        """The notebook's first heading."""
        cells = json.loads(self.notebook.read_text(encoding="utf-8"))["cells"]
        for cell in cells:
            if cell["cell_type"] == "markdown":
                for line in "".join(cell["source"]).splitlines():
                    if line.startswith("# "):
                        return line.removeprefix("# ").strip()
        return self.key


def chapter_keys() -> list[str]:
    """The name of every notebook that has a model, in the current book and then in relkit's own."""
    return list(_books())


def load_chapter(key: str) -> Runnable:
    """The chapter with one of the `chapter_keys`."""
    book = _books()[key]
    model = load_model(book.data_folders()[key] / "model.toml")
    return Runnable(key=key, notebook=book.notebook(key), model=model)


def _books() -> dict[str, Sources]:
    """The book of each chapter. Within a book, papers come before the other analyses."""
    books: dict[str, Sources] = {}
    for book in find_sources(), packaged_sources():
        folders = book.data_folders()
        for key in sorted(folders, key=lambda key: not (folders[key] / "paper.toml").is_file()):
            if book.notebook(key).is_file() and (folders[key] / "model.toml").is_file():
                books.setdefault(key, book)
    return books
