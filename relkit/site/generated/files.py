"""Generate every file that follows from the executed notebooks and the book's settings."""

import json
from collections.abc import Mapping
from pathlib import Path

from relkit.runner.execute import read_notebook, read_record
from relkit.show import markup, maths, maths_font
from relkit.show.bibtex import paper_entry
from relkit.site import archive, explorer
from relkit.site.contents import CHAPTER_FOLDER, Book
from relkit.site.generated import numbers, settings
from relkit.site.generated.chapter import arrange, downloads, for_download
from relkit.site.generated.parts import Parts
from relkit.site.numbers_in_prose import require_true_numbers
from relkit.site.results import collect, published, result_files
from relkit.site.stage import FROM_THE_RUN, Generated, files_in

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
    for key, notebook in notebooks.items():
        require_true_numbers(key, notebook, records[key])
    results = collect(book, records)
    parts = Parts(book, records, results)
    sources: Files = {
        "_config.yml": settings.config(book),
        "_toc.yml": settings.toc(book),
        "papers.bib": "\n".join(paper_entry(each, undated="") for each in book.papers.values()),
        "_static/relkit.css": _stylesheet(),
        "_static/maths-font.css": maths_font.font_face(),
        FROM_THE_RUN: json.dumps(
            {
                "substitutions": parts.substitutions(),
                "findings": parts.search_entries(),
                "citation_tags": parts.citation_tags(),
            }
        ),
    }
    sources |= {f"_static/{name}": path.read_bytes() for name, path in files_in(STATIC).items()}
    finished: Files = {".nojekyll": "", numbers.INDEX: numbers.number_index(parts)}
    finished |= result_files(results)
    if book.has_own_data:
        finished[archive.ADDRESS] = archive.archive(book)
    finished |= {f"_static/explorer/{name}": content for name, content in explorer.assets().items()}
    for key, notebook in notebooks.items():
        name = f"{CHAPTER_FOLDER}{key}.ipynb"
        sources[name] = json.dumps(arrange(key, notebook, parts))
        finished[name] = for_download(book.sources.notebook(key), book.repository)
        finished |= downloads(key, records[key])
    sources |= {f"{settings.ERRATA}/{key}.md": parts.sheet(key) for key in book.papers}
    into.write(sources, finished, list(published(results).values()))


def _stylesheet() -> str:
    """The styles of the notebooks' outputs."""
    return "\n".join(path.read_text(encoding="utf-8") for path in (markup.STYLE, maths.STYLE))
