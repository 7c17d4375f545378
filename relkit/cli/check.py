"""``relkit check``: a printed table against a model, and the causes of what differs."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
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
WrittenTable = Annotated[
    Path | None,
    typer.Option(
        "--write-table",
        metavar="FILE",
        help="Write the reading as a CSV with explicit headings, to correct and check again.",
    ),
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
    write_table: WrittenTable = None,
) -> None:
    """Check a printed table, and look for the cause of errors.

    The exit status is 1 if a cell differs from the model.

    \b
    Examples:
      relkit check el-said 2
      relkit check pumps/model.toml pumps/table.csv --html report.html
      relkit check pumps/model.toml pumps/table.csv --tolerance 1%
      relkit check pumps/model.toml paper.docx --write-table reading.csv
      relkit check pumps/model.toml pumps/table.csv --formula 'mtsf = (2*lam + mu)/lam**2'
    """
    from relkit.audit.caution import other_warnings
    from relkit.audit.cells import advice_in_the_names_of
    from relkit.audit.cells import check as check_table
    from relkit.audit.write_table import explicit_csv
    from relkit.cli.verdicts import show_causes, show_caution, show_verdicts
    from relkit.slips.read_formulas import read_formulas

    reports = _reports(html, pdf, force)
    if write_table:
        _make_way_for_table(write_table, (source, table), force)
    model = model_of(source, variant, pairs(parameter))
    with advice_in_the_names_of(model):
        printed = _table(source, table, sheet)
    formulas = _formulas(formula or [])
    with _way_out_of_a_refusal(printed, write_table), progress.task("Checking the table"):
        audit = check_table(model, printed, formulas, measure=measure, tolerance=tolerance)
    # A bad formula is refused before any verdict is shown.
    read_formulas(formulas, audit.model, list(dict.fromkeys(x.measure for x in audit.cells)))
    if write_table:
        write_files({write_table: explicit_csv(audit)})
    if not as_json:
        show_caution(audit)
    warnings = audit.warnings if as_json else other_warnings(audit)
    warn([*_overridden(audit, pairs(parameter)), *warnings])
    if not as_json:
        show_verdicts(audit)
    with progress.task("Searching for causes"):
        explanations = audit.search()
    if as_json:
        show_json(audit.to_json())
    else:
        show_causes(audit, explanations)
    warn(audit.search_warnings())
    if write_table:
        typer.echo(f"Wrote {write_table}", err=True)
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


def _make_way_for_table(path: Path, inputs: Iterable[str], force: bool) -> None:
    """Refuse to write over the table or the model, even with ``--force``."""
    if path.exists() and any(os.path.exists(each) and path.samefile(each) for each in inputs):
        raise InputError(f"--write-table {path} would replace its own input; choose another name")
    if path.suffix.lower() != ".csv":
        raise InputError(f"the table {path} must end in .csv")
    make_way(path, force)


@contextmanager
def _way_out_of_a_refusal(table: Table, path: Path | None) -> Iterator[None]:
    """If the table is refused, write it to `path` as printed, or say that this can be done."""
    from relkit.audit.write_table import printed_csv

    try:
        yield
    except InputError as error:
        message = str(error).rstrip(".")
        if not message.startswith(table.source) or "past the limit" in message:
            raise
        if path:
            write_files({path: printed_csv(table)})
            raise InputError(f"{message}. Wrote {path} as printed, for you to correct.") from None
        if table.source.lower().endswith(".csv"):
            raise
        raise InputError(f"{message}. --write-table FILE gives a CSV to correct.") from None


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
