"""``relkit sweep``: measures over a grid of values, as CSV or as a plot."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from relkit import progress
from relkit.cli.options import (
    Force,
    Settings,
    Source,
    Variant,
    idle_shapes,
    make_way,
    model_of,
    pairs,
)
from relkit.cli.terminal import warn
from relkit.errors import InputError, located, quote
from relkit.files import written_aside
from relkit.model.expression import to_fraction
from relkit.model.measures import TIME

if TYPE_CHECKING:
    import pandas as pd

    from relkit.solve.model import Model

#: The values in a range that gives no count.
POINTS = 51
ROWS_AT_ONCE = 50_000
#: A curve of at most this many points gets a marker at each.
FEW_POINTS = 12
#: In inches: a panel, and the room around them all.
PANEL_WIDTH, PANEL_HEIGHT = 4.8, 3.4
MARGIN_WIDTH, MARGIN_HEIGHT = 1.5, 0.6
DOTS_PER_INCH = 150
PICTURES = (".png", ".svg", ".pdf")

Measures = Annotated[
    list[str] | None, typer.Argument(metavar="MEASURE", help="By default, the usual ones.")
]
Over = Annotated[
    list[str],
    typer.Option(
        "--over",
        "-x",
        metavar="NAME=VALUES",
        help=f"A parameter, or the time t, and its values: a list such as 1,2,5, or "
        f"START:STOP[:COUNT][:log] with both ends included ({POINTS} values by default). "
        "Repeat it for a grid.",
    ),
]
Out = Annotated[
    Path | None,
    typer.Option("--out", "-o", metavar="FILE", help="Write a .csv, .png, .svg or .pdf file."),
]


def sweep(
    source: Source,
    over: Over,
    measures: Measures = None,
    parameter: Settings = None,
    variant: Variant = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Vary parameters or time, and give CSV or a plot.

    Without --out the CSV is printed. A plot has the first --over along its axis, a curve for each
    combination of the others, and a panel for each measure.

    \b
    Examples:
      relkit sweep el-said mtsf --over alpha_1=0.01:0.1:10
      relkit sweep el-said reliability --over t=0:100 --over lam=0,0.3,0.7 --out r.png
      relkit sweep gayathri --over alpha_1=1e-4:1:41:log --out sweep.csv
    """
    from relkit.solve.columns import check_count

    settings, ranges = pairs(parameter), pairs(over)
    if TIME in settings and TIME not in ranges:
        ranges[TIME] = settings.pop(TIME)
    if both := sorted(ranges.keys() & settings.keys()):
        raise InputError(f"{both[0]} is both set with -p and varied with --over; drop one")
    if out and out.suffix.lower() not in (".csv", *PICTURES):
        raise InputError(f"{out} must end in .csv, {', '.join(PICTURES)}")
    if out:
        make_way(out, force)
    model = model_of(source, variant, settings)
    with progress.task("Sweeping"):
        axes = {name: _values(name, text) for name, text in ranges.items()}
        check_count(math.prod(map(len, axes.values())))
        table = model.sweep(*(measures or ()), **axes)
    warn([*model.warnings(), *idle_shapes(model, settings | ranges)])
    solved = table.drop(columns=list(axes))
    is_doubtful = solved.isna() if model.exponential else solved.isna() | (solved == 0)
    if TIME in axes:
        is_doubtful = is_doubtful[table[TIME] > 0]
    for name in solved.columns[is_doubtful.any()]:
        warn([f"where {name} is 0 or blank, it may be undefined or below the solver's accuracy"])
    if out is None:
        table.to_csv(sys.stdout, index=False, lineterminator="\n")
        return
    if out.suffix.lower() in PICTURES:
        _plot(table, model, ranges, out)
    else:
        _write_csv(table, out)
    typer.echo(f"Wrote {out}", err=True)


def _values(name: str, text: str) -> Collection[Any]:
    import numpy as np

    from relkit.solve.columns import check_count

    if ":" not in text:
        return [each.strip() for each in text.split(",")]
    with located(f"--over {name}"):
        parts = re.fullmatch(r"([^:]+):([^:]+)(?::(\d{1,20}))?(:log)?", text)
        if not parts or (count := int(parts[3] or POINTS)) < 2:
            raise InputError(
                f"{quote(text)} is not START:STOP:COUNT with a whole COUNT of 2 or more"
            )
        check_count(count)
        ends = float(to_fraction(parts[1])), float(to_fraction(parts[2]))
        if parts[4] and min(ends) <= 0:
            raise InputError("a log range must stay above zero")
    spaced: Any = np.geomspace if parts[4] else np.linspace
    tidy = (float(f"{value:.15g}") for value in spaced(*ends, count))  # 0.3, not 0.30…04
    return np.fromiter(tidy, float, count)


def _write_csv(table: pd.DataFrame, out: Path) -> None:
    with written_aside(out) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        for first in progress.track(range(0, len(table), ROWS_AT_ONCE), f"Writing {out.name}"):
            rows = table.iloc[first : first + ROWS_AT_ONCE]
            rows.to_csv(file, header=first == 0, index=False, lineterminator="\n")


def _plot(table: pd.DataFrame, model: Model, ranges: Mapping[str, str], out: Path) -> None:
    from matplotlib.figure import Figure

    from relkit.show.plots import COLOURS, DASHES, house_style

    x, *others = ranges
    measures = [name for name in table.columns if name not in ranges]
    curves = list(table.groupby(others, sort=False)) if others else [((), table)]
    if len(curves) > len(COLOURS):
        raise InputError(
            f"a plot holds up to {len(COLOURS)} curves, and this has {len(curves)}. "
            "Give the later --over fewer values, or write a .csv file."
        )
    across = min(len(measures), 2) if len(measures) <= 4 else 3
    down = math.ceil(len(measures) / across)
    meanings = {name: each.meaning for name, each in model.parameters.items()} | {TIME: "time"}
    meaning = meanings.get(x)
    size = MARGIN_WIDTH + PANEL_WIDTH * across, MARGIN_HEIGHT + PANEL_HEIGHT * down
    with progress.task("Drawing"), house_style(), written_aside(out) as draft:
        figure = Figure(figsize=size)
        for at, measure in enumerate(measures, 1):
            axes = figure.add_subplot(down, across, at)
            for (values, rows), dashes in zip(curves, DASHES, strict=False):
                label = ", ".join(
                    f"{name} = {value}" for name, value in zip(others, values, strict=True)
                )
                marker = "o" if len(rows) <= FEW_POINTS else ""
                axes.plot(rows[x], rows[measure], dashes=dashes, marker=marker, label=label)
            axes.set_xlabel(f"{x}, {meaning}" if meaning else x, parse_math=False)
            axes.set_ylabel(measure)
            if ranges[x].endswith(":log"):
                axes.set_xscale("log")
            if others and at == 1:
                axes.legend()
        figure.suptitle(model.title, parse_math=False, fontsize="medium", wrap=True)
        figure.savefig(draft, dpi=DOTS_PER_INCH)
    if gaps := [name for name in measures if not table[name].abs().lt(math.inf).all()]:
        warn([f"not drawn where infinite or undefined: {', '.join(gaps)}"])
