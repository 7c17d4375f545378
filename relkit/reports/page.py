"""A report as one HTML file that holds its own styles and font, and asks for nothing else."""

from html import escape
from importlib.metadata import version
from pathlib import Path
from string import Template

from relkit.reports.report import Report
from relkit.show import markup

PAGE = Path(__file__).with_name("page.html")


def html_page(report: Report) -> str:
    """Return the report as a whole page. It carries the font for maths only if it has maths."""
    body, styles = report.body, [markup.style()]
    if "<math" in body:
        from relkit.show.maths_font import font_face

        styles.append(f"<style>{font_face()}</style>")
    return Template(PAGE.read_text(encoding="utf-8")).substitute(
        title=escape(report.title),
        style="\n".join(styles),
        body=body,
        version=version("relkit-book"),
    )
