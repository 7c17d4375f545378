"""``relkit simulate``: every measure estimated by simulation, with its interval."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Any

import typer

from relkit.cli.options import AsJson, Settings, Source, Variant, idle_shapes, model_of, pairs
from relkit.cli.terminal import number, show_json, show_table, warn
from relkit.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from relkit.solve.model import Model

Times = Annotated[
    list[str] | None,
    typer.Option(
        "--time", "-t", metavar="T[,T...]", help="Also estimate the measures at these times."
    ),
]
Measures = Annotated[
    list[str] | None,
    typer.Option(
        "--measure", "-m", metavar="NAME", help="Estimate only this measure. Repeat it for more."
    ),
]
Seed = Annotated[
    int, typer.Option("--seed", metavar="N", help="The same seed gives the same estimates.")
]
Events = Annotated[
    float,
    typer.Option(
        "--events",
        metavar="N",
        show_default="1e6",
        help="About how many events to simulate. A hundred times more gives one more digit.",
    ),
]

#: The digits of the standard error that are shown. They decide the last place of the estimate.
ERROR_DIGITS = 2
#: Numbers with more decimals, or more digits, than this are shown with an exponent.
MOST_PLAIN_DIGITS = 12


def simulate(
    source: Source,
    parameter: Settings = None,
    time: Times = None,
    variant: Variant = None,
    measure: Measures = None,
    seed: Seed = 0,
    events: Events = 1e6,
    as_json: AsJson = False,
) -> None:
    """Estimate the measures by simulation, with 95% intervals.

    It takes every model, also one whose clocks start at different moments, which 'solve' refuses.

    \b
    Examples:
      relkit simulate el-said -p lam=0.5
      relkit simulate pumps/model.toml -t 1,5,10 --seed 7 --json
      relkit simulate pumps/model.toml -m availability --events 1e8
    """
    from relkit.chapter.rerun import settings_of

    settings = pairs(parameter)
    texts = [*(time or ()), *([settings.pop("t")] if "t" in settings else ())]
    times = [each for text in texts for each in text.split(",")]
    model = model_of(source, variant, settings)
    warnings = [*model.warnings(), *idle_shapes(model, settings)]
    options: dict[str, Any] = {"seed": seed, "times": times, "events": events}
    try:
        if measure:
            table = model.simulate(measures=measure, **options)
        else:
            table, left_out = _all_that_can_be_seen(model, options)
            warnings += left_out
    except InputError as error:
        raise InputError(_for_the_command_line(str(error))) from None
    if table.standard_error.isna().any():
        warnings.append("where there is no interval, every simulated history gave the same value")
    warn(warnings)
    if as_json:
        answer = {"parameters": settings_of(model), "seed": seed, "events": int(events)}
        return show_json(answer | _as_json(table))
    rows = [[str(name), *_shown(*row)] for name, *row in table.itertuples()]
    show_table([["measure", "estimate", "standard error", "95% from", "to"], *rows])


def _all_that_can_be_seen(model: Model, options: dict[str, Any]) -> tuple[pd.DataFrame, list[str]]:
    """Simulate every measure that can be. Return the estimates, and what was left out and why."""
    from relkit.solve.simulate.estimates import RareFailures, can_simulate

    known = model.all_measures
    listed = [*model.measure_names, *(model.measures if options["times"] else ())]
    names = [name for name in dict.fromkeys(listed) if can_simulate(model, name)]
    notes = [
        f"{name} is left out: a derivative cannot be simulated"
        for name in dict.fromkeys(listed)
        if name not in names
    ]
    if not options["times"]:
        notes += [f"{x} needs a time: give one with -t" for x in model.measures if x not in listed]
    try:
        table = model.simulate(measures=names, **options)
    except RareFailures:
        rare = [name for name in names if known.basis(name).quantities & RareFailures.QUANTITIES]
        notes.append(f"failures are too rare to simulate {', '.join(rare)}; raise --events")
        names = [name for name in names if name not in rare]
        table = model.simulate(measures=names, **options)
    notes += [
        f"{name} is left out at the times: a simulation cannot show the rate of an activity's ends "
        "at one instant (ask for its total), nor integrate what is not linear"
        for name in names
        if options["times"] and known.depends_on_time(name)
        if not table.index.str.startswith(f"{name}[").any()
    ]
    return table, notes


def _for_the_command_line(message: str) -> str:
    return message.replace("`events`", "--events").replace("`measures`", "measures (-m)")


def _as_json(table: pd.DataFrame) -> dict[str, Any]:
    """The long-run ``measures`` and the ``times``, laid out as ``relkit solve --json`` does."""
    measures: dict[str, Any] = {}
    times: dict[float, dict[str, Any]] = {}
    for label, row in table.iterrows():
        fields = {str(key): None if math.isnan(x) else float(x) for key, x in row.items()}
        name, _, time = str(label).removesuffix("]").partition("[t=")
        if time:
            times.setdefault(float(time), {"t": float(time)})[name] = fields
        else:
            measures[name] = fields
    return (
        {"measures": measures, "times": list(times.values())} if times else {"measures": measures}
    )


def _shown(estimate: float, error: float, low: float, high: float) -> list[str]:
    """A row's numbers, each to the last place that the standard error shows."""
    if math.isnan(error):
        return [number(estimate), "-", "-", "-"]
    if not error:
        return [number(estimate), "0", number(low), number(high)]
    last = math.floor(math.log10(error)) - ERROR_DIGITS + 1
    values = (estimate, error, low, high)
    if last >= -MOST_PLAIN_DIGITS and high < 10**MOST_PLAIN_DIGITS:
        return [f"{round(value, -last):.{max(0, -last)}f}" for value in values]
    digits = (math.floor(math.log10(abs(value) or error)) - last for value in values)
    return [f"{value:.{max(0, count)}e}" for value, count in zip(values, digits, strict=True)]
