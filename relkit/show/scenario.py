"""A reader's scenario: what was changed, what moved, and a paper's tables at its values."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from relkit.audit.cells import Audit
from relkit.audit.conclusions.wording import listed, measure_name
from relkit.audit.paper import TableHeadings
from relkit.audit.rebuilt import YOUR_VALUES, RebuiltTable
from relkit.show import checked_table, markup, tables

#: A ratio past this is no change that a reader could weigh, and is left out.
LARGEST_CHANGE = 1e6
#: A change below this share is rounding.
SMALLEST_CHANGE = 1e-9
STAYS_PUBLISHED = "At the published values"
YOURS_IN_BOLD = "Your value is in bold, above ours at the published values."


def by_measure(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame whose index holds the names of measures, with those set as code."""
    return frame.rename(index="`{}`".format).rename_axis("Measure")


def change(published: float, yours: float) -> str:
    """A change in per cent, or nothing where there is none that a reader could weigh."""
    share = (yours - published) / abs(published) if published else math.nan
    if not SMALLEST_CHANGE < abs(share) < LARGEST_CHANGE:
        return ""
    return (f"{share:+.2%}" if abs(share) >= 1e-4 else f"{100 * share:+.1g}%").replace("-", "−")


def what_changed(
    before: Mapping[str, Any],
    changed: Mapping[str, Any],
    meanings: Mapping[str, str],
    edits: Sequence[str],
) -> str:
    """The changed settings beside the published ones, and then the edits to the model."""

    def written(value: Any) -> str:
        return markup.text(value) if isinstance(value, str) else markup.number(value, 10)

    rows = [
        [
            tables.row_heading(f"<code>{markup.text(name)}</code>"),
            tables.words(markup.text(meanings.get(name, ""))),
            written(before.get(name, "exponential" if name.endswith("distribution") else "–")),
            f"<b>{written(value)}</b>",
        ]
        for name, value in changed.items()
    ]
    headings = ["Setting", "Meaning", "Published", "Yours"]
    items = "".join(f"<li>{markup.text(each)}</li>" for each in edits)
    table = tables.grid(headings, rows, "What you changed") if rows else ""
    return table + (f"<ul>{items}</ul>" if items else "")


def what_moved(published: Mapping[str, float], yours: Mapping[str, float]) -> str:
    """Each long-run measure, as published and as the reader has it."""
    rows = []
    for name in {**published, **yours}:
        before, now = published.get(name, math.nan), yours.get(name, math.nan)
        heading = tables.row_heading(f"<code>{markup.text(name)}</code>")
        rows.append([heading, markup.number(before), markup.number(now), change(before, now)])
    return tables.grid(["Measure", "Published", "Yours", "Change"], rows, "Your scenario")


def panel(parts: Mapping[str, str], footer: str) -> str:
    """The box at the top of a rerun, from the HTML under each heading."""
    body = "".join(f'<p class="rk-title">{name}</p>{html}' for name, html in parts.items() if html)
    words = (
        "The tables, figures and conclusions below follow your scenario. The text, the verdicts on "
        "printed numbers and formulas, and the findings are about the published values."
    )
    return f'<div class="rk-rerun" id="your-rerun">{body}{markup.note(words)}{footer}</div>'


def stays_published() -> str:
    """The mark on something that does not follow the reader."""
    return f"<p>{markup.badge(STAYS_PUBLISHED, 'plain')}</p>"


def cannot_follow(name: str, error: Exception) -> str:
    """What stands in the place of a table or figure that the reader's model cannot give."""
    cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
    return (
        f'<p class="rk-cannot"><b>{markup.text(name)} cannot follow your model:</b> '
        f"{markup.text(cause.rstrip('.'))}.</p>"
    )


def what_it_measures(audit: Audit) -> str:
    """Such as "The MTSF against λ."."""
    measures = dict.fromkeys(
        measure_name(each.measure) + ("" if each.scale == 1 else f" divided by {each.scale}")
        for each in audit.columns
    )
    settings = listed(markup.name(each) for each in audit.row_values[0])
    return f"The {markup.text(listed(measures))}, against {settings}."


def rebuilt_table(rebuilt: RebuiltTable, printed: TableHeadings) -> tuple[str, str]:
    """A paper's table at the reader's values, as HTML and as CSV."""
    audit = rebuilt.audit
    added = rebuilt.added_columns(audit.columns)
    columns = [*audit.columns, *added]
    rows = list(zip(rebuilt.row_labels, rebuilt.numbers(columns), strict=True))
    is_published = rebuilt.model == audit.model
    before = {} if is_published else {(c.row, c.column): c.recomputed for c in audit.cells}

    def cell(value: float, place: tuple[int, int]) -> str:
        return tables.beside(value, before[place]) if place in before else markup.number(value)

    headings, groups = checked_table.column_headings(audit, printed)
    headings += [f"{YOUR_VALUES}: {markup.text(measure_name(each.measure))}" for each in added]
    if groups:
        groups += [""] * len(added)
    body = [
        [tables.row_heading(markup.text(each)) for each in labels]
        + [cell(value, (row, column)) for column, value in enumerate(numbers, 1)]
        for row, (labels, numbers) in enumerate(rows, 1)
    ]
    html = tables.grid(headings, body, f"{printed.name}, your scenario", groups)
    notes = []
    if before:
        notes.append(YOURS_IN_BOLD)
    if added or rebuilt.added_rows:
        notes.append("What the table itself sets keeps the paper's values.")
    if rebuilt.added_rows:
        notes.append(f"The last row has {YOUR_VALUES}.")
    if any(math.isnan(value) for _, numbers in rows for value in numbers):
        why = rebuilt.refusals[0] if rebuilt.refusals else "it is 0/0, or below our accuracy"
        notes.append(f"A dash has no value: {markup.text(str(why).rstrip('.'))}.")

    header = [*audit.settings, *(each.header for each in columns)]
    csv = tables.to_csv([header, *([*labels, *numbers] for labels, numbers in rows)])
    return html + (markup.note(" ".join(notes)) if notes else ""), csv
