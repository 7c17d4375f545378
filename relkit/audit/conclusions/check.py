"""What a conclusion compares, as the table ``check`` of its entry in ``claims.toml`` says it.

*Settings* give some parameters a value. They may also give the time ``t``, or name a ``variant``.
A conclusion is made in one or more *cases*, and in each case at the same *points*. Whatever neither
sets has the model's value, and so follows the reader.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from relkit.audit.paper import Paper
from relkit.errors import InputError, located, quote, unknown
from relkit.model.expression import to_fraction
from relkit.model.measures import TIME
from relkit.model.toml_entries import as_entry, list_at, optional_at, table_at

VARIANT = "variant"
#: In a side of an order, the value of a parameter that takes the paper's step.
STEP = "step"

Settings = dict[str, Any]
RowsOf = Callable[[str], Sequence[Mapping[str, Any]]]


@dataclass(frozen=True)
class LevellingOff:
    """That a curve moves less among the points than a `share` of its fall up to the time `by`."""

    by: float
    share: float


@dataclass(frozen=True)
class Check:
    """What must be so for a conclusion to be true.

    Attributes
    ----------
    measures : tuple of str
        Each of these must behave as the rest says.
    rises, falls : tuple of str
        The parameters, or the time, with which the measure rises or falls.
    orders : tuple of tuple of settings
        Each order lists its sides from the lowest measure to the highest.
    levels_off : LevellingOff, optional
    cases : tuple of settings
        Cases that are part of the conclusion, such as with PM and without.
    backgrounds : tuple of settings
        The paper's sets of values, in each of which it is judged. A reader's change overrides them.
    points : tuple of settings
        The paper's points. A proof covers the whole range that they span.
    steps : mapping of str to float
        The value to which the paper moves a parameter from its base value.
    variant : str
        The variant of the model that the conclusion is judged on.
    always : bool
        Whether to prove it for all positive values of the other parameters.
    """

    measures: tuple[str, ...]
    rises: tuple[str, ...] = ()
    falls: tuple[str, ...] = ()
    orders: tuple[tuple[Settings, ...], ...] = ()
    levels_off: LevellingOff | None = None
    cases: tuple[Settings, ...] = ({},)
    backgrounds: tuple[Settings, ...] = ({},)
    points: tuple[Settings, ...] = ({},)
    steps: Mapping[str, float] = field(default_factory=dict)
    variant: str = ""
    always: bool = False

    @property
    def trends(self) -> list[tuple[str, bool]]:
        """Each name along which the measure moves, and whether it rises."""
        return [(name, True) for name in self.rises] + [(name, False) for name in self.falls]

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest value of each name among the points."""
        columns = {name: [point[name] for point in self.points] for name in self.points[0]}
        return {name: (min(values), max(values)) for name, values in columns.items()}

    @property
    def timed(self) -> bool:
        """Whether it is about a measure at some times, and not in the long run."""
        return any(TIME in settings for settings in self.all_settings())

    def all_settings(self) -> Iterator[Settings]:
        """Every mapping of settings that it holds."""
        yield from itertools.chain(*self.orders, self.cases, self.backgrounds, self.points)
        yield dict(self.steps)

    def to_json(self) -> dict[str, Any]:
        """The check as plain data."""
        return asdict(self)


def read_check(value: Any, paper: Paper, rows_of: RowsOf) -> Check:
    """Read a claim's ``check``.

    Its keys are the fields of `Check`, except that the points are given as ``rows``, the id of a
    printed table, or as ``over``, a list of values for each name, or as both. The name of one of
    the paper's cases may stand for settings. `rows_of` gives the rows of a printed table.
    """
    keys = [each.name for each in fields(Check) if each.name != "points"]
    entry = as_entry(value, [*keys, "rows", "over"], ["measures"])

    def settings_at(key: str) -> tuple[Settings, ...]:
        with located(key):
            return _each_settings(list_at(entry, key), paper) or ({},)

    with located("orders"):
        orders = tuple(_order(each, paper) for each in list_at(entry, "orders"))
    check = Check(
        measures=tuple(map(str, list_at(entry, "measures"))),
        rises=tuple(map(str, list_at(entry, "rises"))),
        falls=tuple(map(str, list_at(entry, "falls"))),
        orders=orders,
        levels_off=optional_at(entry, "levels_off", _levelling_off),
        cases=settings_at("cases"),
        backgrounds=settings_at("backgrounds"),
        points=_points(entry, rows_of),
        steps=_numbers(table_at(entry, "steps"), _number),
        variant=str(entry.get(VARIANT, "")),
        always=bool(entry.get("always")),
    )
    _require_sense(check, paper)
    return _with_implied_steps(check, paper)


def _with_implied_steps(check: Check, paper: Paper) -> Check:
    """Make a step of a value that one side of an order sets, and another leaves to the reader.

    "The base case is below quick repair" would otherwise judge a slower repair, for a reader whose
    repair is quicker still. A zero needs no step, since no rate can pass it.
    """
    fixed = {name for each in (*check.cases, *check.backgrounds, *check.points) for name in each}
    fixed |= {*check.steps, *dict(check.trends)}
    sides, steps = list(itertools.chain(*check.orders)), {}
    for name in paper.model.parameters.keys() - fixed:
        values = {side[name] for side in sides if name in side}
        is_left_open = any(len({name in side for side in order}) > 1 for order in check.orders)
        if is_left_open and len(values) == 1 and not values & {0, float(paper.model.values[name])}:
            (steps[name],) = values
    orders = tuple(
        tuple(side | dict.fromkeys(side.keys() & steps.keys(), STEP) for side in order)
        for order in check.orders
    )
    return replace(check, orders=orders, steps={**check.steps, **dict(sorted(steps.items()))})


def _number(value: Any) -> float:
    return float(to_fraction(value))


def _numbers(given: Mapping[str, Any], read: Callable[[Any], Any]) -> Settings:
    settings = {}
    for name, value in given.items():
        with located(name):
            settings[name] = value if name == VARIANT else read(value)
    return settings


def _each_settings(items: Sequence[Any], paper: Paper) -> tuple[Settings, ...]:
    found = []
    for item in items:
        if isinstance(item, str) and item not in paper.cases:
            raise unknown("case", item, paper.cases)
        given = paper.cases[item] if isinstance(item, str) else item
        if not isinstance(given, Mapping):
            raise InputError(f"expected a case's name or {{ name = value }}, not {quote(item)}")
        found.append(_numbers(given, lambda value: value if value == STEP else _number(value)))
    return tuple(found)


def _order(sides: Any, paper: Paper) -> tuple[Settings, ...]:
    if not isinstance(sides, list) or len(sides) < 2:
        raise InputError("each order is a list of two sides or more, as in [[{ lam = 0 }, {}]]")
    return _each_settings(sides, paper)


def _levelling_off(value: Any) -> LevellingOff:
    keys = ["by", "share"]
    return LevellingOff(**_numbers(as_entry(value, keys, keys), _number))


def _points(entry: Mapping[str, Any], rows_of: RowsOf) -> tuple[Settings, ...]:
    rows: list[Settings] = [{}]
    if "rows" in entry:
        with located("rows"):
            rows = [_numbers(row, float) for row in rows_of(str(entry["rows"]))]
    over = table_at(dict(entry), "over")
    with located("over"):
        axes = {name: [_number(each) for each in list_at(over, name)] for name in over}
        if empty := [name for name, values in axes.items() if not values]:
            raise InputError(f"{empty[0]} has no values; list them, as in [0.1, 0.2]")
    grid = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    return tuple(row | point for row in rows for point in grid)


def _require_sense(check: Check, paper: Paper) -> None:
    if not (check.measures and (check.trends or check.orders or check.levels_off)):
        raise InputError('say what it compares, as in measures = ["mtsf"] and falls = ["lam"]')
    if TIME not in check.ranges and (check.levels_off or TIME in dict(check.trends)):
        raise InputError("give the times at which to compare, as in over = { t = [1, 2, 5] }")
    model = paper.model.variant(check.variant) if check.variant else paper.model
    for measure in check.measures:
        model.all_measures.require(measure, timed=check.timed)
    for settings in (*check.all_settings(), dict(check.trends)):
        own = paper.model.variant(settings[VARIANT]) if VARIANT in settings else model
        for name, value in settings.items():
            if name not in (*own.parameters, TIME, VARIANT):
                raise unknown("parameter", name, own.parameters)
            if value == STEP and name not in check.steps:
                raise InputError(f"give the paper's step, as in steps = {{ {name} = 2 }}")
