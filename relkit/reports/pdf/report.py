"""A reader's own report as a PDF."""

from importlib.metadata import version

from bs4 import BeautifulSoup

from relkit.reports.pdf.document import Document, typeset
from relkit.reports.report import Report

FOLDED_CODE = "Folded code is not printed. It is in the report's HTML file and in its notebook."


def report_pdf(report: Report) -> bytes:
    """Return the report, with what its HTML page folds away in an appendix."""
    page = BeautifulSoup(report.body, "html.parser")
    has_folded_code = page.find("details", class_="report-code") is not None
    return typeset(
        Document(
            title=report.title,
            edition=f"A report by relkit {version('relkit-book')}",
            pages={"report": page},
            notes={"Code": FOLDED_CODE} if has_folded_code else {},
        )
    )
