"""The site's PDFs: one of each chapter, and one of the whole book.

Each is kept in the workspace under a fingerprint of what it holds, and is typeset again only when
that changes. Chapters are typeset while Sphinx, in a process of its own, renders the pages. What
needs those pages comes after: the whole book, and any chapter that cites from the bibliography.
`printed.py` puts their contents together, and is imported only if a PDF is out of date.
"""

import shutil
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from relkit.files import write_file
from relkit.reports.pdf import has_typst
from relkit.site import fingerprints
from relkit.site.contents import PICTURES, WHOLE_BOOK, Book
from relkit.site.stage import Generated


def address(name: str) -> str:
    """Return the address of a PDF, from the site's root."""
    return f"pdf/{name}.pdf"


@dataclass(frozen=True)
class Pdfs:
    """The PDFs of one run of the notebooks. Without Typst there are none.

    Attributes
    ----------
    book
        The settings and contents.
    executed
        The executed notebook of each chapter, in a folder named by its fingerprint.
    generated
        What was generated from them, likewise.
    rendered
        The folder into which Sphinx writes the pages.
    store
        The folder that keeps the PDFs from one build to the next.
    """

    book: Book
    executed: Mapping[str, Path]
    generated: Generated
    rendered: Path
    store: Path

    @property
    def files(self) -> dict[str, Path]:
        """Where each PDF is or will be, by its address on the site."""
        return {address(name): path for name, path in self._paths.items()}

    @property
    def stale(self) -> list[str]:
        """The names of the PDFs that have to be typeset."""
        return [name for name, path in self._paths.items() if not path.is_file()]

    @contextmanager
    def typeset_meanwhile(self) -> Iterator[None]:
        """Typeset the stale PDFs during and after a ``with`` block that renders the pages.

        Raises
        ------
        RunError
            If one cannot be typeset. An error in the block comes first.
        """
        for earlier in set(self.store.glob("*")) - {path.parent for path in self._paths.values()}:
            shutil.rmtree(earlier, ignore_errors=True)
        stale = self.stale
        if not stale:
            yield
            return
        from relkit.reports.pdf.document import typeset
        from relkit.site.printed import PdfContents

        printed = PdfContents(self.book, self.executed, self.rendered)

        def write(name: str) -> None:
            document = printed.chapter(name) if name in self.executed else printed.whole()
            write_file(self._paths[name], typeset(document))

        worker = ThreadPoolExecutor(max_workers=1)
        try:
            jobs = [worker.submit(write, name) for name in stale if not self._needs_pages(name)]
            yield
            for name in filter(self._needs_pages, stale):
                write(name)
            for job in jobs:
                job.result()
        finally:
            worker.shutdown(cancel_futures=True)

    def _needs_pages(self, name: str) -> bool:
        return name == WHOLE_BOOK or b"{cite" in self.book.sources.notebook(name).read_bytes()

    @cached_property
    def _paths(self) -> dict[str, Path]:
        if not has_typst():
            return {}
        sources = self.book.sources
        pictures = [
            each for each in fingerprints.files_under(sources.pages) if each.suffix in PICTURES
        ]
        shared: list[str | bytes] = [fingerprints.of_publisher(), sources.config.read_bytes()]
        shared += [path.read_bytes() for path in pictures]
        references: list[str | bytes] = [self.generated.sources["papers.bib"].read_bytes()]
        references += [path.read_bytes() for path in sorted(sources.pages.rglob("*.bib"))]
        digests = {}
        for key, path in self.executed.items():
            cited = references if self._needs_pages(key) else []
            digests[key] = fingerprints.digest([fingerprints.of_execution(path), *shared, *cited])
        texts = [self.book.source(name).read_bytes() for name in self.book.printed_files]
        digests[WHOLE_BOOK] = fingerprints.digest(
            [self.generated.folder.name, *texts, *shared, *references]
        )
        return {name: self.store / digest / f"{name}.pdf" for name, digest in digests.items()}
