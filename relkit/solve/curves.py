"""Measures as curves over many times, in arrays of floats.

`Batch` is what all work in arrays shares: it gathers the quantities that the measures use, and has
the chain followed once for them all. `Curves` adds what needs a model at one setting of its
parameters: general times, derivatives and quadrature. Its values are estimates, with their errors.
"""

from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from relkit import progress
from relkit.model.evaluation import Evaluation
from relkit.model.expression import Node
from relkit.model.measures import MEAN_TIMES, SURVIVAL, TIME, Quantity
from relkit.model.spec import Spec
from relkit.solve import accuracy, differences, dual, quadrature, single
from relkit.solve.accuracy import Estimate
from relkit.solve.columns import as_float
from relkit.solve.graph import TooLarge
from relkit.solve.network import Amounts, Network
from relkit.solve.over_time import floats
from relkit.threads import one_blas_thread

#: The relative error allowed in a panel of the quadrature, with exponential and general times.
QUADRATURE_ERROR = 1e-12
GENERAL_QUADRATURE_ERROR = 1e-8
#: From this many states on, BLAS would spread a product over several threads.
THREADED_STATES = 16

_UP, _DOWN = Quantity("availability"), Quantity("unavailability")
_SURVIVING, _FAILED = Quantity("reliability"), Quantity("unreliability")
_OPPOSITES = {_UP: _DOWN, _SURVIVING: _FAILED}


class Batch(Evaluation):
    """Measures at many points. A subclass supplies the long run, and the amounts.

    Parameters
    ----------
    network : Network
    values : mapping
        Each parameter that the measures use, as a float or an array, and the times if any.
    quantities : collection of Quantity
        All that will be asked for.
    """

    amounts: Amounts

    def __init__(
        self, network: Network, values: Mapping[str, Any], quantities: Collection[Quantity]
    ) -> None:
        super().__init__(network.spec.all_measures, values, as_float)
        self.network, self.quantities = network, quantities
        self._curves: dict[tuple[bool, bool], dict[Quantity, Any]] = {}

    def quantity(self, quantity: Quantity) -> Any:
        """A quantity at each time or, if there are none, in the long run."""
        if TIME in self.values and quantity.name not in MEAN_TIMES:
            return self._curve(quantity, averaged=False)
        return self.in_long_run(quantity)

    def average_of(self, quantity: Quantity) -> Any:
        """The mean of a quantity up to each time."""
        return self._curve(quantity, averaged=True)

    @abstractmethod
    def in_long_run(self, quantity: Quantity) -> Any:
        """The long-run value of a quantity."""

    def follow(self, quantities: Sequence[Quantity], absorbing: bool, averaged: bool) -> list[Any]:
        """The curve of each quantity. The first two are the chances of being up and down."""
        network, times = self.network, self.values[TIME]
        terms = [network.terms(quantity, self.amounts) for quantity in quantities]
        groups = [states for each in terms for states, _ in each]
        rates = network.rates(self.amounts, absorbing)
        if len(network.index) < THREADED_STATES:
            found = floats.chances(rates, network.start, groups, times, averaged)
        else:
            with one_blas_thread(rows=len(network.index)):
                found = floats.chances(rates, network.start, groups, times, averaged)
        rows = iter(found)
        return [
            sum((next(rows) * (1 if rate is None else rate) for _, rate in each), 0 * times)
            for each in terms
        ]

    def _curve(self, quantity: Quantity, averaged: bool) -> Any:
        absorbing = quantity.name in SURVIVAL
        if (absorbing, averaged) not in self._curves:
            tallies = sorted(each for each in self.quantities if each.arguments)
            together = [_SURVIVING, _FAILED] if absorbing else [_UP, _DOWN, *tallies]
            with np.errstate(divide="raise", invalid="raise"):
                curves = self.follow(together, absorbing, averaged)
            self._curves[absorbing, averaged] = dict(zip(together, curves, strict=True))
        return self._curves[absorbing, averaged][quantity]


class Curves(Batch):
    """Measures at many times, at the model's own parameters."""

    def __init__(
        self, network: Network, times: np.ndarray, quantities: Collection[Quantity]
    ) -> None:
        values = {name: np.float64(value) for name, value in network.spec.values.items()}
        super().__init__(network, values | {TIME: times}, quantities)
        self.spec, self.times = network.spec, times
        self.amounts = {text: float(value) for text, value in network.amounts.items()}

    def in_long_run(self, quantity: Quantity) -> Any:
        """A mean time, which is the same at every time."""
        return single.estimates(self.network, [quantity.name])[0][quantity.name]

    def follow(self, quantities: Sequence[Quantity], absorbing: bool, averaged: bool) -> list[Any]:
        """The curve of each quantity, for any distribution and any time."""
        if not self.spec.exponential:
            return self._follow_general(quantities, absorbing, averaged)
        with suppress(FloatingPointError):
            curves = super().follow(quantities, absorbing, averaged)
            return [Estimate.of(curve, accuracy.IN_FLOATS_AT_A_TIME) for curve in curves]
        points = [
            single.Point(self.network, single.FRACTIONS, {TIME: Fraction(time)})
            for time in self.times
        ]
        ask = single.Point.average_of if averaged else single.Point.quantity
        curves = [np.array([float(ask(point, each)) for point in points]) for each in quantities]
        return [Estimate.of(curve, accuracy.IN_FLOATS) for curve in curves]

    def derivative(self, node: Node, parameter: str) -> Any:
        """The slope at each time: exact where the model allows, or else by differences."""
        slope = Node("call", ("derivative", node, Node("name", (parameter,))))
        if not self.measures.basis_of(slope).depends_on_time:
            return single.estimate_of(self.network, slope)
        if self.spec.exponential:
            with suppress(TooLarge, single.NeedsQuadrature):
                single.check_count(len(self.times))
                times = progress.track(self.times.tolist(), "Differentiating")
                found = [single.estimate_of(self.network, slope, t) for t in times]
                return Estimate(*np.transpose([(each.value, each.error) for each in found]))
        return _Slopes(self, parameter, self.measures.basis_of(node).quantities).of_expression(node)

    def average_by_quadrature(self, node: Node) -> Any:
        """The mean up to each time of an expression that is not linear in the quantities."""
        error = QUADRATURE_ERROR if self.spec.exponential else GENERAL_QUADRATURE_ERROR
        quantities = self.measures.basis_of(node).quantities

        def curve(times: np.ndarray) -> Estimate:
            return Estimate.of(Curves(self.network, times, quantities).value(node))

        return quadrature.averages(curve, self.times, error)

    def _follow_general(
        self, quantities: Sequence[Quantity], absorbing: bool, averaged: bool
    ) -> list[Any]:
        from relkit.solve.general import transient

        network, names = self.network, list(self.spec.states)
        rewards = [
            (
                frozenset(names[state] for state in network.held_by(quantity)),
                frozenset(network.counted_by(quantity)),
            )
            for quantity in quantities
        ]
        relative = absorbing and _FAILED in self.quantities
        with np.errstate(divide="ignore", invalid="ignore"):
            found = transient.at_times(
                self.spec, self.times, rewards, absorbing, averaged, relative=relative
            )
        return list(map(Estimate, found.value.T, found.error.T))


class _Slopes(Evaluation):
    """The slope of curves in one parameter or in t, where it cannot be had exactly.

    Only the quantities are differenced. The measure's formula is then worked through in dual
    numbers, so that a large constant in it, such as an income, drowns no digits.
    """

    def __init__(self, curves: Curves, parameter: str, quantities: Collection[Quantity]) -> None:
        self.spec, self.times, self.parameter = curves.spec, curves.times, parameter
        self.network = curves.network
        self.quantities = {*quantities, *(_OPPOSITES.get(each, each) for each in quantities)}
        self._nearby: dict[tuple[Fraction | None, bytes], Curves] = {}
        if parameter == TIME:
            values = dict(curves.values) | {TIME: dual.Dual(self.times, 1.0)}
        else:
            seed = dual.Dual(curves.values[parameter], 1.0)
            values = self.spec.environment({parameter: seed}, as_float) | {TIME: self.times}
        super().__init__(curves.measures, values, as_float)

    def of_expression(self, node: Node) -> Any:
        found = self.value(node)
        return found.slope if isinstance(found, dual.Dual) else np.float64(0)

    def quantity(self, quantity: Quantity) -> dual.Dual:
        return self._through_smaller_side(Curves.quantity, quantity)

    def average_of(self, quantity: Quantity) -> dual.Dual:
        return self._through_smaller_side(Curves.average_of, quantity)

    def derivative(self, node: Node, parameter: str) -> dual.Dual:
        return self._differenced(lambda curves: curves.derivative(node, parameter))

    def average_by_quadrature(self, node: Node) -> dual.Dual:
        return self._differenced(lambda curves: curves.average_by_quadrature(node))

    def _through_smaller_side(self, ask: Callable, quantity: Quantity) -> dual.Dual:
        """A chance near 1 has lost the digits that change. Its complement still has them."""
        if quantity not in _OPPOSITES:
            return self._differenced(lambda curves: ask(curves, quantity))
        chance = ask(self._at(self.spec, self.times), quantity)

        def less_a_constant(curves: Curves) -> Estimate:
            itself, opposite = ask(curves, quantity), ask(curves, _OPPOSITES[quantity])
            return Estimate(
                np.where(chance.value > 1 / 2, -opposite.value, itself.value),
                np.where(chance.value > 1 / 2, opposite.error, itself.error),
            )

        return dual.Dual(chance, self._differenced(less_a_constant).slope)

    def _differenced(self, ask: Callable[[Curves], Any]) -> dual.Dual:
        def curve(spec: Spec = self.spec, times: np.ndarray = self.times) -> Estimate:
            found = Estimate.of(ask(self._at(spec, times)))
            return Estimate(*np.broadcast_arrays(found.value, found.error, times)[:2])

        if self.parameter != TIME:
            slope = differences.slope_in_parameter(self.spec, self.parameter, curve)
        else:
            fastest = float(max([1, *self.network.amounts.values()]))
            slope = differences.slope_in_time(self.times, 1 / fastest, lambda t: curve(times=t))
        return dual.Dual(curve(), slope)

    def _at(self, spec: Spec, times: np.ndarray) -> Curves:
        """The curves a step away, which all the quantities share."""
        key = spec.values.get(self.parameter), times.tobytes()
        if key not in self._nearby:
            self._nearby[key] = Curves(Network(spec), times, self.quantities)
        return self._nearby[key]


def at_times(network: Network, names: Sequence[str], times: np.ndarray) -> dict[str, Estimate]:
    """Each measure at each time. It is nan where its own formula is 0/0."""
    if not names:
        return {}
    curves = Curves(network, times, network.spec.all_measures.quantities(names))
    with np.errstate(all="ignore"):
        return {name: Estimate.of(found) for name, found in curves.of(names).items()}
