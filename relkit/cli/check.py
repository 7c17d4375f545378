"""``relkit check``: a printed table against a model, and the causes of what differs."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from relkit import progress
from relkit.cli.options import (
    AsJson,
    Force,
    Settings,
    Source,
    Variant,
    make_way,
    model_of,
    pairs,
    paper_of,
)
from relkit.cli.terminal import show_json, warn
from relkit.errors import InputError, located
from relkit.files import write_files

if TYPE_CHECKING:
    from relkit.audit.cells import Audit, Table

TableFile = Annotated[
    str,
    typer.Argument(
        metavar="TABLE",
        help="A CSV, text, Markdown, LaTeX, HTML, xlsx or docx file; - for pasted text; "
        "or the number of a paper's table.",
    ),
]
Formula = Annotated[
    list[str] | None,
    typer.Option(
        "--formula",
        metavar="'MEASURE = ...'",
        help="A formula as the paper prints it, to be searched for slips too. One per measure.",
    ),
]
Sheet = Annotated[
    str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of an xlsx file.")
]
Report = Annotated[
    Path | None,
    typer.Option("--html", metavar="FILE", help="Also write a report that needs no other file."),
]
Pdf = Annotated[
    Path | None, typer.Option("--pdf", metavar="FILE", help="Also write the report as a PDF.")
]
Measure = Annotated[
    str | None,
    typer.Option(
        "--measure",
        metavar="NAME",
        help="What the table shows, if its headings hold only settings.",
    ),
]
Tolerance = Annotated[
    str | None,
    typer.Option(
        "--tolerance",
        metavar="PERCENT",
        help="Let a cell match within, say, 1% of the model: for a plot or a simulation.",
    ),
]


def check(
    source: Source,
    table: TableFile,
    parameter: Settings = None,
    variant: Variant = None,
    formula: Formula = None,
    sheet: Sheet = None,
    measure: Measure = None,
    tolerance: Tolerance = None,
    html: Report = None,
    pdf: Pdf = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Check a printed table, and look for the cause of errors.

    The exit status is 1 if a cell differs from the model.

    \b
    Examples:
      relkit check el-said 2
      relkit check pumps/model.toml pumps/table.csv --html report.html
      relkit check pumps/model.toml pumps/table.csv --tolerance 1%
      relkit check pumps/model.toml pumps/table.csv --formula 'mtsf = (2*lam + mu)/lam**2'
    """
    from relkit.audit.cells import advice_in_the_names_of
    from relkit.audit.cells import check as check_table
    from relkit.cli.verdicts import show_audit

    reports = _reports(html, pdf, force)
    model = model_of(source, variant, pairs(parameter))
    with advice_in_the_names_of(model):
        printed = _table(source, table, sheet)
    formulas = _formulas(formula or [])
    with progress.task("Checking the table"):
        audit = check_table(model, printed, formulas, measure=measure, tolerance=tolerance)
        explanations = audit.search()
    warn([*_overridden(audit, pairs(parameter)), *audit.warnings, *audit.search_warnings()])
    if as_json:
        show_json(audit.to_json())
    else:
        show_audit(audit, explanations)
    if reports:
        from relkit.reports.check import check_report
        from relkit.reports.formats import report_files

        write_files(report_files(check_report(audit), reports))
        for report in reports:
            typer.echo(f"Wrote {report}", err=True)
    raise typer.Exit(1 if audit.differing else 0)


def _reports(html: Path | None, pdf: Path | None, force: bool) -> list[Path]:
    """The reports that were asked for. One that could not be written is refused before any work."""
    from relkit.reports.pdf import require_typst

    if html and html.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"the report {html} must end in .html")
    if pdf:
        if pdf.suffix.lower() != ".pdf":
            raise InputError(f"the report {pdf} must end in .pdf")
        require_typst()
    reports = [path for path in (html, pdf) if path]
    for report in reports:
        make_way(report, force)
    return reports


def _table(source: str, name: str, sheet: str | None) -> Table:
    from relkit.audit.cells import decode_table, read_table
    from relkit.tables.grid import MAX_BYTES

    if name == "-":
        if len(data := sys.stdin.buffer.read(MAX_BYTES + 1)) > MAX_BYTES:
            raise InputError(f"standard input: is larger than the limit of {MAX_BYTES / 1e6:g} MB")
        return decode_table(data, "table", sheet)
    if (
        re.fullmatch(r"\d[\d.-]*", name)
        and not os.path.isfile(name)
        and (paper := paper_of(source))
    ):
        return paper.table(name.replace(".", "-"))
    return read_table(name, sheet)


def _formulas(texts: list[str]) -> str | dict[str, str] | None:
    if len(texts) > 1:
        with located("--formula"):
            return pairs(texts)
    return texts[0] if texts else None


def _overridden(audit: Audit, given: Iterable[str]) -> list[str]:
    """A warning for each ``-p`` that the table itself sets in every cell."""
    return [
        f"-p {name} changes nothing, because the table sets {name} for every cell"
        for name in given
        if all(name in cell.parameters for cell in audit.cells)
    ]
