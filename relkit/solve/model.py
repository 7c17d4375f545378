"""The model that users hold: a definition, and every question that can be asked of it.

`Model` checks each question and hands it on: to `single` for one point, to `sweep` for many, to
`optimize` for the best, to `symbolic` for a formula and to `simulate` for an independent estimate.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from relkit.doors import Displayed
from relkit.errors import InputError, located, quote
from relkit.model.expression import plain_number, to_fraction
from relkit.model.measures import CHANCES, TIME
from relkit.model.prism import to_prism
from relkit.model.spec import Spec, read_spec
from relkit.solve import single, sweep
from relkit.solve.accuracy import Estimate
from relkit.solve.columns import Columns, grid, paired
from relkit.solve.network import Network
from relkit.solve.optimize import Optimum, optimize
from relkit.solve.symbolic.closed_form import ClosedForm

if TYPE_CHECKING:
    import pandas as pd
    import sympy

    from relkit.solve.symbolic.derive import Derivation


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Mapping[str, Any], Displayed):
    """The long-run measures of a model, by name.

    ``solution["mtbf"]`` is worked out on request, and is not among the keys.

    Attributes
    ----------
    model : Model
    measures : dict
        The same names and values as the solution itself, as a plain dict.
    parameters : dict
        The value of each parameter.
    probabilities : dict
        The long-run share of time in each state.
    """

    model: Model
    measures: dict[str, Any]
    parameters: dict[str, Any]
    probabilities: dict[str, Any]

    def __getitem__(self, measure: str) -> Any:
        if measure == "mtbf" and measure in self.model.all_measures.standard:
            return self._mtbf
        return self.measures[measure]

    def __contains__(self, measure: object) -> bool:
        return measure in self.measures

    @cached_property
    def _mtbf(self) -> Fraction | float:
        if isinstance(self.measures["availability"], Fraction):
            return self.model.exact("mtbf")
        return float(single.estimates(self.model._network, ["mtbf"])[0]["mtbf"].value)

    def __iter__(self) -> Iterator[str]:
        return iter(self.measures)

    def __len__(self) -> int:
        return len(self.measures)

    def __repr__(self) -> str:
        return f"Solution({self.measures})"


@dataclass(frozen=True, repr=False)
class Model(Spec, Displayed):
    """A repairable system that can be solved. Get one from `load_model` or from a paper.

    A model never changes: `with_parameters` and `variant` return another. Every method raises
    `InputError` for a name or value that cannot be used, and for a model past its limits.
    """

    def solve(self, exact: bool = False) -> Solution:
        """Every long-run measure at the model's parameters.

        Parameters
        ----------
        exact : bool
            Give fractions, not floats. With times that are not exponential they stay floats.

        Returns
        -------
        Solution
            A mapping from measure to value. The MTSF is ``math.inf`` if failure may never come.
            A measure of your own is nan if it is below the solver's accuracy.
        """
        network, names, states = self._network, self.measure_names, list(self.states)
        if exact and self.exponential:
            measures, shares = single.exact(network, names, states)
            self._defined(measures)
        else:
            found, shares = single.estimates(network, names, states)
            found = {name: single.refined(network, name, each) for name, each in found.items()}
            self._defined({name: x.value for name, x in found.items() if not x.unknown})
            measures = {name: float(each.known_digits()) for name, each in found.items()}
        values = {name: x if exact else float(x) for name, x in self.values.items()}
        return Solution(model=self, measures=measures, parameters=values, probabilities=shares)

    def exact(self, measure: str, t: object = None) -> Fraction | float:
        """One measure, free of rounding.

        Parameters
        ----------
        measure : str
        t : number, optional
            The time. Without it, the measure is that of the long run.

        Returns
        -------
        Fraction or float
            The exact value; at a time, its first 40 digits. It is a float if it is infinite, if
            some time is not exponential, or if it integrates a product of things that change.

        Raises
        ------
        InputError
            If it is a float, and is below the solver's accuracy.

        Examples
        --------
        >>> model.exact("unreliability", t=10)  # doctest: +SKIP
        """
        self.all_measures.require(measure, timed=t is not None)
        if t is not None:
            with located(TIME):
                if (time := to_fraction(t)) < 0:
                    raise InputError(f"must not be negative, but is {plain_number(time)}")
        timed = t is not None and self.all_measures.depends_on_time(measure)
        if self.exponential and not timed:
            return self._defined(single.exact(self._network, [measure])[0])[measure]
        if self.exponential:
            with suppress(single.NeedsQuadrature):
                value = single.exact_at(self._network, measure, time)
                return self._defined({measure: value})[measure]
        found = self._estimate(measure, float(time) if timed else None)
        if found.unknown:
            raise found.refusal(f"{measure} at t = {plain_number(time)}" if timed else measure)
        return self._defined({measure: float(found.rounded())})[measure]

    def evaluate(self, measures: str | Iterable[str], points: Mapping[str, Any]) -> Columns:
        """Measures at paired points, as plain arrays.

        Parameters
        ----------
        measures : str or iterable of str
        points : mapping
            Equally many values for each parameter that varies, and for the time ``t`` if there is
            one. A single value stands for every point.

        Returns
        -------
        dict of str to numpy.ndarray
            Each measure at each point. A value with fewer than ten known digits is rounded to
            those, so a tiny R(t) with general times is 0. It is nan where hardly a digit is
            known, as for a ratio of such values, and where the measure's own formula is 0/0.
        """
        found = self._estimates([measures] if isinstance(measures, str) else measures, points)
        return {name: each.known_digits() for name, each in found.items()}

    def at(self, points: Mapping[str, Any] | pd.DataFrame, /, *measures: str) -> pd.DataFrame:
        """Measures at paired points, as a table.

        Parameters
        ----------
        points : mapping or pandas.DataFrame
            As for `evaluate`.
        *measures : str
            By default every long-run measure. If there is a ``t``: availability, unavailability,
            reliability, and those of the model's own measures that need a time.

        Returns
        -------
        pandas.DataFrame
            The points' columns, then the measures.
        """
        columns, _ = paired(self, {str(name): values for name, values in points.items()})
        index = None if isinstance(points, Mapping) else points.index
        return self._table({name: x.copy() for name, x in columns.items()}, measures, index)

    def sweep(self, /, *measures: str, **axes: Any) -> pd.DataFrame:
        """Measures at every combination of the given values.

        Parameters
        ----------
        *measures : str
            As for `at`.
        **axes
            The values of each parameter that varies, and of the time ``t`` if there is one.

        Returns
        -------
        pandas.DataFrame
            One row for each combination, with the last axis changing fastest.

        Examples
        --------
        >>> model.sweep("mtsf", lam=[0.1, 0.2], mu=[1, 2, 4])  # doctest: +SKIP
        """
        return self._table(grid(self, axes), measures)

    def optimize(self, measure: str, /, minimize: bool = False, **ranges: Any) -> Optimum:
        """The values of some parameters at which a measure is highest, or lowest.

        The whole range is scanned before any peak is climbed, so a lower peak does not mislead it.

        Parameters
        ----------
        measure : str
        minimize : bool
            Seek the lowest value, as for a cost.
        **ranges
            ``(low, high)`` for each of one to three parameters, or for the time ``t``. A single
            value holds a parameter or the time fixed.

        Returns
        -------
        Optimum
            Its ``parameters`` and ``value``. Its ``at_end`` names any parameter whose best value
            is at an end of the range, and it says so when printed.

        Examples
        --------
        >>> best = model.optimize("profit", T=(1, 50))  # doctest: +SKIP
        >>> best["T"], best.value, best.at_end  # doctest: +SKIP
        """
        if isinstance(minimize, tuple | list):  # the model has a parameter of this name
            ranges, minimize = ranges | {"minimize": minimize}, False
        return optimize(self._network, measure, ranges, bool(minimize))

    def closed_form(self, measure: str) -> ClosedForm:
        """A long-run measure as a formula in all the parameters, whatever their values are now.

        A parameter that follows others is replaced by what it follows.
        """
        measures = self.all_measures
        measures.require(measure, timed=True)
        if measures.needs_time(measure):
            way = "its expansion" if measure in measures.standard else "its value at a time t"
            raise InputError(f"{measure} depends on time, so it has no closed form; ask for {way}")
        self.require_exponential("a closed form")
        parts, result = self._derivation.in_parts(measure)
        return ClosedForm(measure, parts, result, _derivation=self._derivation)

    def expansion(self, measure: str) -> sympy.Expr:
        """Availability, reliability or the complement of either, as a sum of exponentials in t.

        The coefficients are numbers. Complex poles give cosines and sines, and repeated poles
        give powers of t.
        """
        from relkit.solve.over_time.expansion import expansion

        self.all_measures.require(measure, timed=True)
        possible = [name for name in CHANCES if name in self.all_measures.standard]
        if measure not in possible:
            raise InputError(
                f"{measure} has no sum of exponentials here; only {', '.join(possible)} have"
            )
        self.require_exponential("a sum of exponentials")
        return expansion(self._network, measure)

    def generator(self) -> sympy.Matrix:
        """The matrix of rates in symbols: row i, column j is from the i-th state to the j-th."""
        self.require_exponential("a generator")
        return self._derivation.generator()

    @property
    def symbols(self) -> dict[str, sympy.Symbol]:
        """The SymPy symbol of each parameter."""
        from relkit.solve.symbolic.derive import symbol

        return {name: symbol(name) for name in self.parameters}

    def simulate(self, seed: int = 0, **options: Any) -> pd.DataFrame:
        """Estimate the measures by discrete-event simulation, which shares no code with `solve`.

        Parameters
        ----------
        seed : int
            The same seed gives the same estimates.
        **options
            ``measures``, if not all are wanted, or to have others such as ``mtbf``; ``times``, at
            which to estimate A(t), R(t), the measures that need a time and any that are named;
            and ``events``, about how many to simulate (a million by default).

        Returns
        -------
        pandas.DataFrame
            For each measure its estimate, standard error and confidence interval.
        """
        from relkit.solve.simulate.estimates import simulate

        return simulate(self, seed=seed, **options)

    def transform(self, activity: str, s: object) -> float:
        """The Laplace transform ``E[exp(-s T)]`` of an activity's time, apart from the solver."""
        from relkit.solve.general.transform import transform

        return transform(self, activity, s)

    def to_prism(self) -> str:
        """The model in the PRISM language, with the query for each measure in a comment."""
        self.require_exponential("an export to PRISM")
        return to_prism(self)

    @cached_property
    def _network(self) -> Network:
        return Network(self)

    @cached_property
    def _derivation(self) -> Derivation:
        from relkit.solve.symbolic.derive import Derivation

        return Derivation(self._network)

    def __getstate__(self) -> dict[str, Any]:
        # FLINT's polynomials cannot be pickled or copied.
        return {name: value for name, value in vars(self).items() if name != "_derivation"}

    def _table(self, columns: Columns, measures: Iterable[str], index: Any = None) -> pd.DataFrame:
        import pandas as pd

        usual = self.all_measures.over_time if TIME in columns else self.measure_names
        found = self.evaluate(measures or usual, columns)
        return pd.DataFrame(columns | found, index=index, copy=False)

    def _estimates(self, measures: Iterable[str], points: Mapping[str, Any]) -> dict[str, Estimate]:
        """As `evaluate`, but with each value as it was found, and its error."""
        names = list(measures)
        for name in names:
            self.all_measures.require(name, timed=TIME in points)
        return sweep.evaluate(self._network, names, *paired(self, points))

    def _estimate(self, measure: str, time: float | None) -> Estimate:
        found = self._estimates([measure], {} if time is None else {TIME: time})[measure]
        return Estimate(found.value.item(), float(np.max(found.error)))

    def _defined(self, measures: dict[str, Any]) -> dict[str, Any]:
        for name, value in measures.items():
            if isinstance(value, float) and math.isnan(value):
                raise InputError(
                    f"measure {name} = {quote(self.measures[name])} has no value at these "
                    "parameters, like 0/0"
                )
        return measures


def load_model(path: str | Path | Mapping[str, Any]) -> Model:
    """Read a model file, or a mapping with the keys of one.

    Raises
    ------
    InputError
        If the file cannot be read or is not a valid model. The message names the entry.
    """
    return Model.of(read_spec(path))
