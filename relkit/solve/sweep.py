"""Solve a model at many points at once, by one elimination whose numbers are arrays.

Points go through in batches that fit the processor's cache. Points at which the same rates are
zero have the same chain, and go together. A batch in which anything is amiss (a bad value, an
overflow, an underflow) is halved until the points at fault are found. Those are solved singly,
which either succeeds in wider arithmetic or says what is wrong. So are the points at which a
measure's own formula has lost its digits, if they are few.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from relkit import progress
from relkit.errors import located
from relkit.model.expression import MAX_MAGNITUDE, Node, plain_number
from relkit.model.measures import TIME, Quantity
from relkit.model.validation import BRANCH_TOLERANCE
from relkit.solve import accuracy, curves, single
from relkit.solve.accuracy import Estimate
from relkit.solve.columns import ColumnArithmetic, Columns, as_float
from relkit.solve.elimination import balance
from relkit.solve.graph import TooLarge
from relkit.solve.long_run import LongRun
from relkit.solve.network import Amounts, Network

BATCH = 16_384
#: A batch this small is not halved further.
FEW = 4
#: The most floats that the elimination of one batch may create.
MAX_FLOATS = 2**23
#: Freeing one block of this many floats tells the C allocator to keep memory between batches.
#: Otherwise it returns the pages after each, and fetching them again costs more than the sums.
_ALLOCATOR_HINT = 3_000_000
#: The most points that are solved again for their lost digits, and those times the states squared.
MOST_REFINED, MOST_REFINING_WORK = 2500, 100_000
#: While points are solved, a measure's errors lie beside its values, under its name and this.
_ERROR = " error"


class _Together(curves.Batch):
    """Points of an exponential model that have the same chain."""

    def __init__(self, run: LongRun, values: Mapping[str, Any], names: Sequence[str]) -> None:
        super().__init__(run.network, values, run.spec.all_measures.quantities(names))
        self.run, self.amounts = run, run.amounts
        self.has_formulas = any(name in run.spec.measures for name in names)

    def quantity(self, quantity: Quantity) -> Any:
        return self._for_formulas(super().quantity(quantity))

    def average_of(self, quantity: Quantity) -> Any:
        return self._for_formulas(super().average_of(quantity))

    def _for_formulas(self, value: np.ndarray) -> Any:
        """A quantity keeps its digits, so only a formula that may lose them needs its error."""
        error = accuracy.IN_FLOATS_AT_A_TIME if TIME in self.values else accuracy.IN_FLOATS
        with np.errstate(under="ignore"):
            return Estimate.of(value, error) if self.has_formulas else value

    def in_long_run(self, quantity: Quantity) -> Any:
        with np.errstate(all="raise"):
            return np.asarray(self.run.quantity(quantity))

    def average_by_quadrature(self, node: Node) -> Any:
        raise single.NeedsQuadrature


def evaluate(
    network: Network, names: Sequence[str], columns: Columns, count: int
) -> dict[str, Estimate]:
    """Return each named measure at each of `count` points, with its error."""
    spec = network.spec
    arrays_will_do = spec.exponential and all(x in spec.parameters or x == TIME for x in columns)
    in_arrays: Columns = {}
    singly: Columns = {}
    for name in names:
        together = arrays_will_do and "derivative" not in spec.all_measures.basis(name).operators
        group = in_arrays if together else singly
        group[name] = np.empty(count)
        if name in spec.measures or not together:
            group[name + _ERROR] = np.empty(count)
    _singly(network, columns, singly)
    if in_arrays:
        _in_batches(network, columns, in_arrays, count)
    found = in_arrays | singly
    answers = {name: Estimate(found[name], found.get(name + _ERROR, 0.0)) for name in names}
    for name in answers.keys() & spec.measures.keys() if spec.exponential else ():
        _refine(network, name, columns, answers[name])
    return answers


def _refine(network: Network, name: str, columns: Columns, found: Estimate) -> None:
    """Solve again the points that have lost digits or, in a long sweep, those that lost all."""
    most = min(MOST_REFINED, max(1, MOST_REFINING_WORK // len(network.index) ** 2))
    lost = accuracy.ALL_DIGITS if len(found.value) <= most else accuracy.TOO_UNCERTAIN
    points = np.flatnonzero(found.error_above(lost))
    for i in points if len(points) <= most else ():
        settings = {key: column[i].item() for key, column in columns.items()}
        time = settings.pop(TIME, None)
        here = Network(network.spec.with_parameters(**settings)) if settings else network
        better = single.refined(here, name, Estimate(found.value[i], found.error[i]), time)
        found.value[i], found.error[i] = better.value, better.error


def _in_batches(network: Network, columns: Columns, found: Columns, count: int) -> None:
    size = min(BATCH, MAX_FLOATS // (len(network.arcs) + 1))
    worthwhile = True
    if len(network.index) > single.FEW_STATES:
        size = min(size, count)  # so that the work allowed for each point can be greater
        worthwhile = count > FEW
    if count > size:
        np.empty(_ALLOCATOR_HINT)
    done = 0
    with progress.task("Solving", total=count) as work:
        while worthwhile and done < count:
            part = slice(done, done + size)
            try:
                _halving(network, _take(columns, part), _take(found, part), MAX_FLOATS // size)
                done += size
                work.advance(size)
            except single.NeedsQuadrature:
                worthwhile = False
            except TooLarge:
                size //= 2
                worthwhile = size > 4 * FEW
    _singly(network, _take(columns, slice(done, None)), _take(found, slice(done, None)))


def _take(columns: Amounts, part: slice | np.ndarray) -> dict[str, Any]:
    return {name: x[part] if isinstance(x, np.ndarray) else x for name, x in columns.items()}


def _names(found: Columns) -> list[str]:
    return [name for name in found if not name.endswith(_ERROR)]


def _store(answers: Mapping[str, Any], found: Columns, part: Any) -> None:
    for name, answer in answers.items():
        estimate = Estimate.of(answer)
        found[name][part] = estimate.value
        if name + _ERROR in found:
            found[name + _ERROR][part] = estimate.error


def _count(found: Columns) -> int:
    return len(next(iter(found.values()), ()))


def _halving(network: Network, columns: Columns, found: Columns, limit: int) -> None:
    try:
        with np.errstate(all="raise"):
            _together(network, columns, found, limit)
    except ArithmeticError:
        if (count := _count(found)) <= FEW:
            return _singly(network, columns, found)
        for part in slice(count // 2), slice(count // 2, None):
            _halving(network, _take(columns, part), _take(found, part), limit)


def _together(network: Network, columns: Columns, found: Columns, limit: int) -> None:
    spec, names = network.spec, _names(found)
    arithmetic = ColumnArithmetic(spec, {name: x for name, x in columns.items() if name != TIME})
    amounts = _checked_amounts(network, arithmetic)
    used = spec.parameters if any(name in spec.measures for name in names) else ()
    values = {name: as_float(arithmetic.parameter(name)) for name in used}
    if TIME in columns:
        values[TIME] = columns[TIME]
    for part, nonzero in _alike(amounts):
        run = LongRun(network, nonzero, partial(balance, limit=limit), as_float)
        # A measure's own formula may divide by zero, which gives inf or nan at that point alone.
        with np.errstate(divide="ignore", invalid="ignore"):
            answers = _Together(run, _take(values, part), names).of(names)
        _store(answers, found, part)


def _checked_amounts(network: Network, values: ColumnArithmetic) -> dict[str, Any]:
    """Evaluate every rate and probability. Raise `ArithmeticError` if any point looks invalid."""
    for name, entry in network.spec.parameters.items():
        if name in values.given or entry.follows:
            column = values.parameter(name)
            low = -(10.0**MAX_MAGNITUDE) if entry.minimum is None else float(entry.minimum)
            high = 10.0**MAX_MAGNITUDE if entry.maximum is None else float(entry.maximum)
            if isinstance(column, np.ndarray) and not low <= column.min() <= column.max() <= high:
                raise ArithmeticError
    amounts = {text: as_float(values.of(each.tree)) for text, each in network.expressions.items()}
    for texts in network.branches:
        chances = sum(amounts[text] for text in texts)
        if isinstance(chances, np.ndarray) and abs(chances - 1).max() > float(BRANCH_TOLERANCE):
            raise ArithmeticError
    for activity in network.spec.activities.values():
        if any(np.min(values.of(each.tree)) <= 0 for each in activity.positive):
            raise ArithmeticError
        if any(np.min(values.of(each.tree)) < 0 for each in activity.not_negative):
            raise ArithmeticError
    return amounts


def _alike(amounts: dict[str, Any]) -> Iterator[tuple[slice | np.ndarray, dict[str, Any]]]:
    """Group the points by which amounts are zero. Yield each group and its other amounts."""
    lowest = {text: x.min() if isinstance(x, np.ndarray) else x for text, x in amounts.items()}
    if min(lowest.values(), default=0) < 0:
        raise ArithmeticError
    mixed = [amounts[text] > 0 for text, low in lowest.items() if not low and amounts[text].any()]
    if not mixed:
        yield slice(None), {text: x for text, x in amounts.items() if lowest[text]}
        return
    order = np.lexsort(mixed)
    changes = np.diff(np.array(mixed)[:, order], axis=1).any(axis=0)
    for part in np.split(order, np.flatnonzero(changes) + 1):
        yield part, {text: x for text, x in _take(amounts, part).items() if x.any()}


def _singly(network: Network, columns: Columns, found: Columns) -> None:
    """Solve each distinct setting of the parameters as a model of its own."""
    names = [name for name in columns if name != TIME]
    measures = network.spec.all_measures
    timed = [name for name in _names(found) if TIME in columns and measures.depends_on_time(name)]
    lasting = [name for name in _names(found) if name not in timed]
    rows: dict[tuple, list[int]] = {}
    for i in range(_count(found)):
        rows.setdefault(tuple(columns[name][i].item() for name in names), []).append(i)
        single.check_count(len(rows))
    for row, part in progress.track(rows.items(), "Solving"):
        settings = dict(zip(names, row, strict=True))
        with located(_place(settings)):
            here = Network(network.spec.with_parameters(**settings)) if settings else network
            if timed:  # first, since their limits are the tighter
                _store(curves.at_times(here, timed, columns[TIME][part]), found, part)
            _store(single.estimates(here, lasting)[0], found, part)


def _place(settings: dict[str, Any]) -> str:
    shown = (f"{k} = {x if isinstance(x, str) else plain_number(x)}" for k, x in settings.items())
    return f"at {', '.join(shown)}" if settings else ""
