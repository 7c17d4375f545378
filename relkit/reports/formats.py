"""The formats in which a report can be written. A file's suffix chooses one."""

from collections.abc import Callable, Iterable
from pathlib import Path

from relkit.reports.page import html_page
from relkit.reports.report import Report


def _pdf(report: Report) -> bytes:
    from relkit.reports.pdf.report import report_pdf  # few runs need it

    return report_pdf(report)


WRITERS: dict[str, Callable[[Report], str | bytes]] = {
    ".html": html_page,
    ".htm": html_page,
    ".pdf": _pdf,
}


def report_files(report: Report, paths: Iterable[Path]) -> dict[Path, str | bytes]:
    """Return the content of each of these files, ready for `relkit.files.write_files`.

    Examples
    --------
    >>> write_files(report_files(check_report(audit), [Path("report.html")]))  # doctest: +SKIP
    """
    return {path: WRITERS[path.suffix.lower()](report) for path in paths}
