"""Tables as HTML and as CSV."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from html import escape
from itertools import groupby
from numbers import Number
from typing import TYPE_CHECKING, Any

from relkit.show import markup
from relkit.show.plain import plain_text

if TYPE_CHECKING:
    import pandas as pd

CSV_DIGITS = 12
NUMBER = re.compile(r"[-−+]?[\d.,e+-]+ ?%?")
_WORDS = '<td class="rk-words">'


def grid(
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    label: str,
    groups: Sequence[str] = (),
) -> str:
    """Make a table from pieces of HTML.

    Parameters
    ----------
    headings : list of str
    rows : list of list of str
        A piece that is not from `row_heading` or `words` becomes a plain cell.
    label : str
        Text that names the table for a screen reader.
    groups : list of str, optional
        One for each column. Equal neighbours share a heading above the `headings`.
    """
    cells = [[_as_cell(piece) for piece in row] for row in rows]
    first_row = cells[0] if cells else [""] * len(headings)
    head = "".join(_heading(*pair) for pair in zip(headings, first_row, strict=True))
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in cells)
    return (
        f'<div class="rk-scroll" tabindex="0" role="group" aria-label="{escape(label)}">'
        f'<table class="rk-table"><thead>{_group_row(groups)}<tr>{head}</tr>'
        f"</thead><tbody>{body}</tbody></table></div>"
    )


def _as_cell(piece: str) -> str:
    return piece if piece.startswith(("<td", "<th")) else f"<td>{piece}</td>"


def _heading(html: str, cell_below: str) -> str:
    """A column's heading, set to the same side as its cells."""
    if not html:
        return "<td></td>"
    side = ' class="rk-words"' if cell_below.startswith(("<th", _WORDS)) else ""
    return f'<th scope="col"{side}>{html}</th>'


def _group_row(groups: Sequence[str]) -> str:
    cells = ""
    for group, run in groupby(groups):
        span = f'colspan="{len(list(run))}"'
        if group:
            cells += f'<th scope="colgroup" class="rk-group" {span}>{group}</th>'
        else:
            cells += f"<td {span}></td>"
    return f"<tr>{cells}</tr>" if cells else ""


def row_heading(html: str) -> str:
    """A cell that names its row."""
    return f'<th scope="row">{html}</th>'


def words(html: str) -> str:
    """A cell of text, which unlike a number is set to the left and may wrap."""
    return f"{_WORDS}{html}</td>"


def captioned(body: str, name: str, caption: str, anchor: str = "", footer: str = "") -> str:
    """A table or figure with its caption. One with an anchor can be cited."""
    title = f"<strong>{markup.text(name)}.</strong> " if name else ""
    id = f' id="{escape(anchor)}"' if anchor else ""
    heading = f'<div class="rk-caption">{title}{caption}</div>' if title or caption else ""
    cite = markup.cite_slot(anchor) if anchor else ""
    return f'<div class="rk-exhibit"{id}>{cite}{heading}{body}{footer}</div>'


def beside(yours: Any, published: Any, digits: int = 6) -> str:
    """A reader's number in bold, above the published one."""
    before = f'<span class="rk-hidden">published </span>{markup.number(published, digits)}'
    return f'<b>{markup.number(yours, digits)}</b><br><small class="rk-before">{before}</small>'


def frame_table(
    frame: pd.DataFrame,
    digits: int = 6,
    label: str = "Table",
    published: pd.DataFrame | None = None,
) -> str:
    """A DataFrame whose headings and text cells are Markdown, perhaps beside a `published` one."""
    frame, named = _with_index(frame)

    def entry(value: Any, heading: bool) -> str:
        if heading:
            return row_heading(
                markup.phrase(value) if isinstance(value, str) else entry(value, False)
            )
        if value is None:
            return ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, Number):
            return markup.number(value, digits)
        html = markup.phrase(str(value))
        return html if NUMBER.fullmatch(html) else words(html)

    rows = [
        [entry(value, at < named) for at, value in enumerate(row)]
        for row in frame.itertuples(index=False)
    ]
    if published is not None:
        pairs = zip(frame.itertuples(index=False), published.itertuples(index=False), strict=True)
        for row, (now, before) in zip(rows, pairs, strict=True):
            for at, old in enumerate(before, named):
                if isinstance(old, float) and isinstance(now[at], float):
                    row[at] = beside(now[at], old, digits)
    levels = [c if isinstance(c, tuple) else ("", c) for c in frame.columns]
    levels = [(top, low) if low != "" else ("", top) for top, low in levels]
    groups = [markup.phrase(str(top)) for top, _ in levels]
    headings = [markup.phrase(str(low)) for _, low in levels]
    return grid(headings, rows, label, groups if any(groups) else ())


def frame_csv(frame: pd.DataFrame) -> str:
    """A DataFrame as CSV, with its Markdown as plain text and two levels of headings as one."""
    frame, _ = _with_index(frame)
    header = [" ".join(map(str, c)).strip() if isinstance(c, tuple) else c for c in frame.columns]
    rows = header, *frame.astype(object).where(frame.notna(), "").itertuples(index=False)
    text = to_csv(
        [plain_text(each) if isinstance(each, str) else each for each in row] for row in rows
    )
    # The byte-order mark tells spreadsheets that the Greek letters are UTF-8.
    return text if text.isascii() else f"\ufeff{text}"


def to_csv(rows: Iterable[Iterable[Any]]) -> str:
    """CSV in which no text can be taken for a spreadsheet formula."""
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows([map(_inert, row) for row in rows])
    return file.getvalue()


def _inert(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.{CSV_DIGITS}g}"
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky and not re.fullmatch(r"[-+][\d.]+([eE][-+]?\d+)?", value) else value


def _with_index(frame: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """The frame with a meaningful index as its first columns, and how many those are."""
    if frame.index.names == [None] and frame.index.dtype.kind == "i":
        return frame, 0
    names = [name or " " * (at + 1) for at, name in enumerate(frame.index.names)]
    return frame.reset_index(names=names), len(names)
