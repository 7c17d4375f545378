"""Solve a model at a single point: its own parameters, and one time or the long run.

A single point can afford better numbers than floats. `estimates` works in long decimals, or in
floats if the states are many, and rounds once at the end. `exact` works in fractions. Both take a
derivative with dual numbers if the times are exponential, and else by differences.
"""

import decimal
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from relkit.errors import InputError, located
from relkit.model.evaluation import Evaluation
from relkit.model.expression import Node
from relkit.model.measures import MEAN_TIMES, SURVIVAL, TIME, Quantity
from relkit.model.spec import Spec
from relkit.solve import accuracy, differences, dual
from relkit.solve.accuracy import Estimate
from relkit.solve.elimination import Number, Rates, balance, balance_floats, total
from relkit.solve.graph import TooLarge
from relkit.solve.long_run import LongRun, Regenerative
from relkit.solve.network import Amounts, Network, cannot_change_alone

#: Up to this many states, decimals cost too little to be worth trying floats first.
FEW_STATES = 50
MAX_EXACT_STATES = 1000
#: The most that steps, times the cost of a step on numbers as long as the answer, may come to.
MAX_EXACT_COST = 2e10
#: A step on fractions of n bits costs about this much, plus n to the power below.
_EXACT_STEP_OVERHEAD = 5000
_EXACT_STEP_GROWTH = 1.4
#: The most steps of an elimination in dual decimals. Past it, differences take over.
MAX_DUAL_STEPS = 300_000
#: The most points of one job that are solved one at a time, at a millisecond or more each.
MAX_SINGLE_POINTS = 200_000
#: The significant digits of an exact value at a time.
DIGITS_AT_A_TIME = 40

# These decimals cannot overflow or underflow, and divide by zero as floats do.
_WIDE = decimal.Context(prec=57, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])
#: Slopes are subtracted. With this many digits, what cancels is below the smallest float.
_DIGITS_FOR_SLOPES = 400

#: The measures by name, and the long-run probability of each state.
Answer = tuple[dict[str, Number], dict[str, Number]]
Found = TypeVar("Found")


class NeedsQuadrature(InputError):
    """An average is not linear in the quantities, so one point is not enough to find it."""


@dataclass(frozen=True)
class Arithmetic:
    """The numbers of a solution: one type for the elimination, one for the measures' formulas.

    Attributes
    ----------
    for_chain, for_formulas
        Turn a fraction into each type.
    from_chain
        Turns the first type into the second.
    balance
        The elimination.
    error
        The relative error of what the elimination gives.
    """

    for_chain: Callable[[Fraction], Number]
    for_formulas: Callable[[Fraction], Number]
    from_chain: Callable[[Number], Number]
    balance: Callable[[Rates, int], dict[int, Number]]
    error: float = 0.0


class Point(Evaluation):
    """The measures at a single point.

    Parameters
    ----------
    network : Network
    arithmetic : Arithmetic
    given : mapping
        The time, if there is one, and the parameters that are dual numbers.
    """

    def __init__(
        self, network: Network, arithmetic: Arithmetic, given: Mapping[str, Number] | None = None
    ) -> None:
        self.network, self.arithmetic, self.given = network, arithmetic, dict(given or {})
        spec, number = network.spec, arithmetic.for_formulas
        self.exact_values = spec.environment(given) if given else spec.values
        values = {name: dual.converted(x, number) for name, x in self.exact_values.items()}
        super().__init__(spec.all_measures, values, number)
        self._chances: dict[bool, Any] = {}

    @cached_property
    def amounts(self) -> Amounts:
        """The rates and probabilities, in fractions or dual fractions."""
        return self.network.amounts_at(self.exact_values) if self.given else self.network.amounts

    @cached_property
    def long_run(self) -> LongRun:
        """The long run, in the elimination's numbers."""
        number = self.arithmetic.for_chain
        amounts = {text: dual.converted(x, number) for text, x in self.amounts.items()}
        kind = LongRun if self.network.spec.exponential else Regenerative
        return kind(self.network, amounts, self.arithmetic.balance, number)

    def quantity(self, quantity: Quantity) -> Number:
        """A quantity at the time or, if there is none, in the long run."""
        if TIME in self.given and quantity.name not in MEAN_TIMES:
            return self._at_time(quantity, averaged=False)
        return dual.converted(self.long_run.quantity(quantity), self.arithmetic.from_chain)

    def average_of(self, quantity: Quantity) -> Number:
        """The mean of a quantity up to the time."""
        return self._at_time(quantity, averaged=True)

    def average_by_quadrature(self, node: Node) -> Number:
        """Raise `NeedsQuadrature`, for the caller to turn to `relkit.solve.curves`."""
        raise NeedsQuadrature("only a sum of measures times constants can be integrated exactly")

    def derivative(self, node: Node, parameter: str) -> Number:
        """The slope of an expression."""
        return self.slope(node, parameter).value

    def slope(self, node: Node, parameter: str) -> Estimate:
        """A slope and its error: by dual numbers where they can go, or else by differences."""
        if self.arithmetic is FRACTIONS:
            return Estimate(self._by_duals(node, parameter, FRACTIONS))
        if self.network.spec.exponential:
            try:
                with decimal.localcontext(_WIDE, prec=_DIGITS_FOR_SLOPES):
                    return Estimate(self._by_duals(node, parameter, _DUAL_DECIMALS))
            except TooLarge:
                if self.given:
                    raise

        def measure(spec: Spec) -> Decimal:
            return Point(Network(spec), self.arithmetic).value(node)

        found = differences.slope_in_parameter(self.network.spec, parameter, measure)
        return Estimate(Decimal(float(found.value)), float(found.error))

    def _by_duals(self, node: Node, parameter: str, arithmetic: Arithmetic) -> Number:
        level = 1 + max(map(dual.level_of, self.given.values()), default=-1)
        seed = dual.Dual(self.exact_values[parameter], Fraction(1), level)
        moved = Point(self.network, arithmetic, self.given | {parameter: seed})
        for texts in self.network.branches:
            chances = total(moved.amounts.get(text, 0) for text in texts)
            if dual.level_of(chances) == level and chances.slope:
                raise cannot_change_alone(parameter, texts)
        found = moved.value(node)
        value = dual.plain(found)
        # A rate that rises from zero may open a way that changes the long run at a stroke.
        opens_a_way = moved.amounts.keys() != self.amounts.keys()
        if not _is_finite(value) or (
            opens_a_way and not math.isclose(value, dual.plain(self.value(node)))
        ):
            return math.nan if arithmetic is FRACTIONS else Decimal("nan")
        return found.slope if dual.level_of(found) == level else self.number(Fraction(0))

    def _at_time(self, quantity: Quantity, averaged: bool) -> Number:
        from relkit.solve.over_time.precise import PreciseChances

        absorbing = quantity.name in SURVIVAL
        if absorbing not in self._chances:
            rates = self.network.rates(self.amounts, absorbing)
            self._chances[absorbing] = PreciseChances(rates, self.network.start, self.given[TIME])
        value = Fraction(0)
        for states, rate in self.network.terms(quantity, self.amounts):
            chance = self._chances[absorbing].of(states, averaged)
            value += chance if rate is None else chance * rate
        return dual.converted(value, self.number)


class _WithErrors(Evaluation):
    """The measures of a `Point` in long decimals, as estimates."""

    def __init__(self, point: Point) -> None:
        super().__init__(point.measures, point.values, point.number)
        self.point = point
        general = not point.network.spec.exponential
        self.error = accuracy.WITH_GENERAL_TIMES if general else point.arithmetic.error

    def quantity(self, quantity: Quantity) -> Estimate:
        return Estimate.of(self.point.quantity(quantity), self.error)

    def average_of(self, quantity: Quantity) -> Estimate:
        return Estimate.of(self.point.average_of(quantity), self.error)

    def average_by_quadrature(self, node: Node) -> Number:
        return self.point.average_by_quadrature(node)

    def derivative(self, node: Node, parameter: str) -> Estimate:
        return self.point.slope(node, parameter)

    def in_floats(self, node: Node) -> Estimate:
        found = Estimate.of(self.value(node))
        name = node.args[0] if node.op == "name" else "the measure"
        return Estimate(np.float64(_to_float(name, found.value)), np.float64(found.error))


def check_count(count: int) -> None:
    """Refuse a job of too many single points."""
    if count > MAX_SINGLE_POINTS:
        raise InputError(
            "with general times or a derivative each point is solved by itself, and the limit is "
            f"{MAX_SINGLE_POINTS:,} points"
        )


def estimates(
    network: Network, names: Sequence[str], states: Sequence[str] = ()
) -> tuple[dict[str, Estimate], dict[str, float]]:
    """The long-run measures as floats with their errors, and the probabilities of some states."""

    def answer(point: Point) -> tuple[dict[str, Estimate], dict[str, float]]:
        with_errors = _WithErrors(point)
        with_errors.of(names)
        measures = {name: with_errors.in_floats(Node("name", (name,))) for name in names}
        return measures, {x: float(point.quantity(Quantity("time_in", (x,)))) for x in states}

    return _in_enough_range(network, {}, answer)


def estimate_of(network: Network, node: Node, time: float | None = None) -> Estimate:
    """An expression in the long run or, if the model's times are exponential, at a time."""
    given = {} if time is None else {TIME: Fraction(str(time))}
    return _in_enough_range(network, given, lambda point: _WithErrors(point).in_floats(node))


def refined(network: Network, name: str, found: Estimate, time: float | None = None) -> Estimate:
    """A measure whose formula has lost digits, solved again exactly if the model allows that."""
    if not (network.spec.exponential and found.error_above(accuracy.ALL_DIGITS)):
        return found
    timed = time is not None and network.spec.all_measures.depends_on_time(name)
    with suppress(InputError, OverflowError):
        if not timed:
            return Estimate(np.float64(exact(network, [name])[0][name]))
        better = estimate_of(network, Node("name", (name,)), time)
        # Digits that cancel to the last of fifty are taken to be equal, as they are at t = 0.
        return better if better.value else Estimate(better.value)
    return found


def exact(network: Network, names: Sequence[str], states: Sequence[str] = ()) -> Answer:
    """Solve an exponential model in fractions. A formula that meets an infinity gives a float."""
    _check_exact_size(network)
    point = Point(network, FRACTIONS)

    def measure(name: str) -> Fraction | float:
        try:
            return point.of([name])[name]
        except (ZeroDivisionError, OverflowError):
            return _at_an_infinity(network, name)

    shares = {state: point.quantity(Quantity("time_in", (state,))) for state in states}
    return {name: measure(name) for name in names}, shares


def exact_at(network: Network, name: str, time: Fraction) -> Fraction | float:
    """A measure of an exponential model at a time, to `DIGITS_AT_A_TIME` digits.

    Raises
    ------
    NeedsQuadrature
        If the measure has an average that is not linear.
    """
    try:
        value = Point(network, FRACTIONS, {TIME: time}).of([name])[name]
    except (ZeroDivisionError, OverflowError):
        return _at_an_infinity(network, name, float(time))
    if isinstance(value, float):
        return value
    with decimal.localcontext(_WIDE, prec=DIGITS_AT_A_TIME):
        return Fraction(_decimal(value))


def _at_an_infinity(network: Network, name: str, time: float | None = None) -> float:
    """A measure whose formula divides by zero. It is nan if decimals miss that zero by rounding."""
    found = estimate_of(network, Node("name", (name,)), time)
    return (
        math.nan
        if found.value and math.isfinite(found.value) and found.below_accuracy
        else float(found.value)
    )


def _in_enough_range(
    network: Network, given: Mapping[str, Number], ask: Callable[[Point], Found]
) -> Found:
    """Ask in long decimals or, for many states, in the first kind of float with enough range."""
    with decimal.localcontext(_WIDE):
        if len(network.index) > FEW_STATES:
            for kind in float, np.longdouble:
                with suppress(ArithmeticError, TooLarge), np.errstate(under="ignore"):
                    return ask(Point(network, _floats(kind), given))
        try:
            return ask(Point(network, DECIMALS, given))
        except TooLarge as error:
            if given:
                raise
            raise InputError(
                "the state probabilities span more than floats can hold, "
                f"and without floats {error}"
            ) from None


def _check_exact_size(network: Network) -> None:
    if len(network.index) > MAX_EXACT_STATES:
        raise InputError(
            f"exact arithmetic is limited to {MAX_EXACT_STATES:,} states, "
            f"and this model has {len(network.index):,}"
        )


def _is_finite(value: Fraction | Decimal | float) -> bool:
    if isinstance(value, Decimal):
        return value.is_finite()
    return isinstance(value, Fraction) or math.isfinite(value)


def _to_float(name: str, value: Decimal) -> float:
    if value.is_finite() and math.isinf(value):
        raise InputError(f"{name} is finite, but at {value:.3e} too large for a float")
    return float(value) + 0.0  # never -0.0


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


def _to_flint(value: Fraction) -> Number:
    from flint import fmpq

    return fmpq(value.numerator, value.denominator)


def _from_flint(value: Number) -> Fraction | float:
    return value if isinstance(value, float) else Fraction(int(value.p), int(value.q))


def _balance_exactly(rates: Rates, keep: int) -> dict[int, Number]:
    """Balance in fractions, allowing the fewer steps the longer the numbers will grow."""
    longest: dict[int, int] = {}
    denominators: dict[int, set[int]] = {}
    for (source, _), rate in rates.items():
        longest[source] = max(longest.get(source, 0), dual.plain(rate).p.bit_length())
        denominators.setdefault(source, set()).add(int(dual.plain(rate).q))
    bits = sum(longest.values()) + sum(math.lcm(*q).bit_length() for q in denominators.values())
    step_cost = _EXACT_STEP_OVERHEAD + bits**_EXACT_STEP_GROWTH
    limit = 2 ** int(math.log2(MAX_EXACT_COST / step_cost))
    with located("the model is too large for exact arithmetic"):
        return balance(rates, keep, _to_flint(Fraction(1)), limit)


def _floats(kind: type) -> Arithmetic:
    return Arithmetic(
        for_chain=lambda value: kind(float(value)),
        for_formulas=_decimal,
        from_chain=lambda value: Decimal(str(value)),
        balance=partial(balance_floats, kind=kind),
        error=accuracy.IN_FLOATS,
    )


def _decimals(**options: int) -> Arithmetic:
    return Arithmetic(
        for_chain=_decimal,
        for_formulas=_decimal,
        from_chain=Decimal,
        balance=partial(balance, one=Decimal(1), **options),  # type: ignore[arg-type]
        error=accuracy.IN_DECIMALS,
    )


DECIMALS = _decimals()
_DUAL_DECIMALS = _decimals(limit=MAX_DUAL_STEPS)
FRACTIONS = Arithmetic(
    for_chain=_to_flint, for_formulas=Fraction, from_chain=_from_flint, balance=_balance_exactly
)
