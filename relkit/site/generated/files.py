"""Generate every file that follows from the executed notebooks and the book's settings."""

import json
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

import yaml

from relkit.runner.execute import read_notebook, read_record
from relkit.show import markup, maths, maths_font
from relkit.site import explorer
from relkit.site.citations import paper_bibtex
from relkit.site.contents import CHAPTER_FOLDER, Book, entries
from relkit.site.generated.chapter import arrange, downloads
from relkit.site.generated.parts import Parts
from relkit.site.results import collect, published, result_files
from relkit.site.stage import FROM_THE_RUN, Generated, files_in

ERRATA = "errata"
STATIC = Path(__file__).parents[1] / "static"  # the styles and scripts of every book

Files = dict[str, str | bytes]


def generate(book: Book, executed: Mapping[str, Path], into: Generated) -> None:
    """Write the sources for Jupyter Book, and the files that go on the site as they are.

    Parameters
    ----------
    book
        The settings and contents.
    executed
        The executed notebook of each chapter.
    into
        An empty folder.
    """
    notebooks = {key: read_notebook(path) for key, path in executed.items()}
    records = {key: read_record(path) for key, path in executed.items()}
    results = collect(book, records)
    parts = Parts(book, records, results)
    sources: Files = {
        "_config.yml": _yaml(_config(book)),
        "_toc.yml": _yaml(_toc(book)),
        "papers.bib": "\n".join(map(paper_bibtex, book.papers.values())),
        "_static/relkit.css": _stylesheet(),
        "_static/maths-font.css": maths_font.font_face(),
        FROM_THE_RUN: json.dumps(
            {"substitutions": parts.substitutions(), "findings": parts.search_entries()}
        ),
    }
    sources |= {f"_static/{name}": path.read_bytes() for name, path in files_in(STATIC).items()}
    finished: Files = {".nojekyll": ""}
    finished |= result_files(results)
    finished |= {f"_static/explorer/{path.name}": path.read_bytes() for path in explorer.assets()}
    for key, notebook in notebooks.items():
        name = f"{CHAPTER_FOLDER}{key}.ipynb"
        sources[name] = json.dumps(arrange(key, notebook, parts))
        finished[name] = book.sources.notebook(key).read_bytes()
        finished |= downloads(key, records[key])
    sources |= {f"{ERRATA}/{key}.md": parts.sheet(key) for key in book.papers}
    into.write(sources, finished, list(published(results).values()))


def _stylesheet() -> str:
    """The styles of the notebooks' outputs."""
    return "\n".join(path.read_text(encoding="utf-8") for path in (markup.STYLE, maths.STYLE))


def _config(book: Book) -> dict[str, Any]:
    """Offer links to the repository, Binder and Colab only if the repository has an address."""
    config = deepcopy(book.config)
    config["repository"] = config.get("repository", {}) | {"url": book.repository}
    if book.repository:
        config.setdefault("html", {})["use_repository_button"] = True
    else:
        config.pop("launch_buttons", None)
    return config


def _toc(book: Book) -> dict[str, Any]:
    """Name each paper's chapter by its authors, and list its sheet under the errata."""
    toc = deepcopy(book.toc)
    for entry in list(entries(toc)):
        if paper := book.papers.get(Path(entry["file"]).stem):
            entry.setdefault("title", paper.short)
        if entry["file"] == ERRATA and book.papers:
            entry["sections"] = [
                {"file": f"{ERRATA}/{key}", "title": paper.short}
                for key, paper in book.papers.items()
            ]
    return toc


def _yaml(content: dict[str, Any]) -> str:
    return yaml.safe_dump(content, sort_keys=False, allow_unicode=True)
