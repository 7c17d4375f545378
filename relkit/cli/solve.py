"""``relkit solve``: the measures at one set of parameters, in the long run and at given times."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from relkit import progress
from relkit.cli.options import AsJson, Settings, Source, Variant, idle_shapes, model_of, pairs
from relkit.cli.terminal import SIGNIFICANT_DIGITS, below_accuracy, show_json, show_table, warn
from relkit.errors import InputError, located
from relkit.model.expression import to_fraction
from relkit.model.measures import TIME

if TYPE_CHECKING:
    from relkit.solve.accuracy import Estimate
    from relkit.solve.model import Model

Measures = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="MEASURE",
        help="By default, the usual ones and the model's own. Others: mtbf, unreliability.",
    ),
]
Times = Annotated[
    list[str] | None,
    typer.Option("--time", "-t", metavar="T[,T...]", help="Also give the measures at these times."),
]


def solve(
    source: Source,
    measures: Measures = None,
    parameter: Settings = None,
    time: Times = None,
    variant: Variant = None,
    as_json: AsJson = False,
) -> None:
    """Print the MTSF, availability and other measures.

    The settings 'distribution' (exponential, deterministic, gamma, erlang, weibull, rayleigh,
    lognormal or uniform) and 'shape' change the time of every activity, and keep its mean.

    \b
    Examples:
      relkit solve el-said -p alpha_1=0.05 -p lam=1/2
      relkit solve abo-youssef-assed -t 1,5,10 --json
      relkit solve el-said mtbf unreliability -t 10
      relkit solve dabas-rathee-sheoran -p distribution=gamma -p shape=2
    """
    from relkit.chapter.rerun import settings_of
    from relkit.solve.accuracy import Estimate

    settings = pairs(parameter)
    texts = list(time or ())
    if TIME in settings:
        texts.append(settings.pop(TIME))
    with located(TIME):
        times = [float(to_fraction(each)) for text in texts for each in text.split(",")]
    published = model_of(source, variant, {})
    model = published.with_parameters(**settings)
    with progress.task("Solving"):
        if measures:
            long_run, curves, omissions = *_named(model, measures, times), []
        else:
            long_run, curves, omissions = _usual_values(model), *_usual_curves(model, times)
    rows = [
        {TIME: Estimate(t)} | {name: values[at] for name, values in curves.items()}
        for at, t in enumerate(times)
    ]
    shown = [pair for each in (long_run, *rows) for pair in each.items()]
    doubts = below_accuracy(name for name, each in shown if each.below_accuracy)
    warn([*model.warnings(), *idle_shapes(model, settings), *omissions, *doubts])
    if as_json:
        answer = {"parameters": settings_of(model, published), "measures": _known(long_run)}
        return show_json(answer | {"times": list(map(_known, rows))} if rows else answer)
    if long_run:
        show_table(
            [
                ["measure", "value"],
                *([name, x.written(SIGNIFICANT_DIGITS)] for name, x in long_run.items()),
            ]
        )
    if long_run and curves:
        typer.echo()
    if curves:
        show_table(
            [
                list(rows[0]),
                *([x.written(SIGNIFICANT_DIGITS) for x in row.values()] for row in rows),
            ]
        )


def _known(found: Mapping[str, Estimate]) -> dict[str, float]:
    return {name: float(each.known_digits()) for name, each in found.items()}


def _usual_values(model: Model) -> dict[str, Estimate]:
    from relkit.solve.accuracy import Estimate

    solved = model.solve()
    doubtful = [name for name in model.measures if name in solved and not abs(solved[name]) > 0]
    found = {name: x.each()[0] for name, x in model._estimates(doubtful, {}).items()}
    return {
        name: found[name] if name in found and found[name].below_accuracy else Estimate(value)
        for name, value in solved.items()
    }


def _named(
    model: Model, names: Sequence[str], times: list[float]
) -> tuple[dict[str, Estimate], dict[str, list[Estimate]]]:
    """The long-run value and the curve of each measure, as far as it has them."""
    measures = model.all_measures
    for name in names:
        measures.require(name, timed=bool(times))
    changing = [name for name in names if times and measures.depends_on_time(name)]
    curves = _curves(model, changing, times)  # first, since these may be refused as too large
    lasting = model._estimates([name for name in names if not measures.needs_time(name)], {})
    return {name: x.each()[0] for name, x in lasting.items()}, curves


def _usual_curves(model: Model, times: list[float]) -> tuple[dict[str, list[Estimate]], list[str]]:
    """The curve of each measure that has one, and a warning for each that is left out."""
    measures = model.all_measures
    if not times:
        timed = [name for name in model.measures if measures.needs_time(name)]
        return {}, [f"{name} needs a time; add one, as in -t 10" for name in timed]
    curves, omissions = _curves(model, measures.over_time, times), []
    for name in model.measures:
        if name not in curves and measures.depends_on_time(name):
            try:
                curves |= _curves(model, [name], times)
            except InputError as error:
                omissions.append(f"{name} is given for the long run only: {error}")
    return curves, omissions


def _curves(model: Model, names: Sequence[str], times: list[float]) -> dict[str, list[Estimate]]:
    return {name: x.each() for name, x in model._estimates(names, {TIME: times}).items()}
