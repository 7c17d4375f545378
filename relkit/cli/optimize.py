"""``relkit optimize``: the value of a parameter at which a measure is best."""

from typing import Annotated

import typer

from relkit import progress
from relkit.cli.options import AsJson, Settings, Source, Variant, idle_shapes, model_of, pairs
from relkit.cli.terminal import number, show_json, show_table, warn
from relkit.errors import InputError, quote
from relkit.model.measures import TIME

#: A peak is flat on top, so its place is known to about half as many digits as its height.
PLACE_DIGITS = 6

Measure = Annotated[str, typer.Argument(metavar="MEASURE", help="What to make highest.")]
Over = Annotated[
    list[str],
    typer.Option(
        "--over",
        "-x",
        metavar="NAME=LOW:HIGH",
        help="A parameter, or the time t, and the range to search. Repeat it for up to three.",
    ),
]
Minimize = Annotated[bool, typer.Option("--minimize", help="Seek the lowest value, as of a cost.")]
Time = Annotated[
    str | None,
    typer.Option("--time", "-t", metavar="T", help="Take the measure at this time."),
]


def optimize(
    source: Source,
    measure: Measure,
    over: Over,
    minimize: Minimize = False,
    parameter: Settings = None,
    time: Time = None,
    variant: Variant = None,
    as_json: AsJson = False,
) -> None:
    """Find where a measure is highest or lowest.

    The whole range is scanned before any peak is climbed. You are told if the best value lies at
    an end of the range.

    \b
    Examples:
      relkit optimize el-said availability --over lam=0:2
      relkit optimize pumps/model.toml profit --over T=1:50
      relkit optimize pumps/model.toml cost --over T=100:2000 --minimize --json
    """
    from relkit.chapter.rerun import settings_of

    settings = pairs(parameter)
    ranges = {name: _ends(name, text) for name, text in pairs(over).items()}
    if time is not None:
        settings = pairs([*(parameter or ()), f"{TIME}={time}"])
    if both := sorted(ranges.keys() & settings.keys()):
        raise InputError(f"{both[0]} is both set and varied with --over; drop one")
    at_time = {TIME: settings.pop(TIME)} if TIME in settings else {}
    published = model_of(source, variant, {})
    model = published.with_parameters(**settings)
    with progress.task("Searching"):
        best = model.optimize(measure, minimize, **ranges, **at_time)
    warn([*model.warnings(), *idle_shapes(model, settings | ranges)])
    if as_json:
        found = {name: value for name, value in best.parameters.items() if name != TIME}
        return show_json(
            {
                "measure": measure,
                "goal": "minimize" if minimize else "maximize",
                "best": best.parameters,
                "value": best.value,
                "at_end": best.at_end,
                "notes": best.notes,
                "parameters": settings_of(model.with_parameters(**found), published),
            }
        )
    places = [[name, f"{value:.{PLACE_DIGITS}g}"] for name, value in best.parameters.items()]
    show_table(
        [["lowest" if minimize else "highest", "value"], *places, [measure, number(best.value)]]
    )
    for note in best.notes:
        typer.echo(f"\n{note}")


def _ends(name: str, text: str) -> tuple[str, ...]:
    ends = tuple(end.strip() for end in text.split(":"))
    if len(ends) != 2 or not all(ends):
        raise InputError(f"--over {name}: {quote(text)} is not LOW:HIGH; write it like {name}=1:50")
    return ends
