"""The ``_config.yml`` and ``_toc.yml`` that Jupyter Book reads, made from the book's own."""

from copy import deepcopy
from html import escape
from pathlib import Path
from typing import Any

import yaml

from relkit.site.contents import CHAPTER_FOLDER, Book, entries, page_name

DEFAULTS = Path(__file__).parents[1] / "settings.yml"
ERRATA = "errata"


def config(book: Book) -> str:
    """Return the settings: those of any book, with this one's laid over them."""
    defaults = yaml.safe_load(DEFAULTS.read_text(encoding="utf-8"))
    defaults["html"]["extra_footer"] = escape(_footer(book))
    settings = _laid_over(defaults, book.config)
    settings |= {"title": book.title, "author": book.author, "copyright": book.year}
    settings["repository"] = settings.get("repository", {}) | {"url": book.repository}
    if book.repository:
        settings["html"]["use_repository_button"] = True
    else:  # Binder and Colab start from the repository
        settings.pop("launch_buttons", None)
    return _yaml(settings)


def toc(book: Book) -> str:
    """Return the contents, with each paper named by its authors, and its sheet under the errata."""
    contents = deepcopy(book.toc)
    for entry in list(entries(contents)):
        name = page_name(entry["file"])
        key = name.removeprefix(CHAPTER_FOLDER)
        if name.startswith(CHAPTER_FOLDER) and key in book.papers:
            entry.setdefault("title", book.papers[key].short)
        if name == ERRATA and book.papers:
            entry["sections"] = [
                {"file": f"{ERRATA}/{key}", "title": paper.short}
                for key, paper in book.papers.items()
            ]
    return _yaml(contents)


def _footer(book: Book) -> str:
    licence = f"Licence: {book.licence}. " if book.licence else ""
    return f"{licence}The papers belong to their authors. Built with relkit."


def _laid_over(under: Any, over: Any) -> Any:
    """Join mappings key by key, and lists end to end. Any other value of `over` wins."""
    if isinstance(under, dict) and isinstance(over, dict):
        given = {key: value for key, value in over.items() if value is not None}
        return under | {key: _laid_over(under.get(key), value) for key, value in given.items()}
    if isinstance(under, list) and isinstance(over, list):
        return under + [each for each in over if each not in under]
    return over


def _yaml(content: dict[str, Any]) -> str:
    return yaml.safe_dump(content, sort_keys=False, allow_unicode=True)
