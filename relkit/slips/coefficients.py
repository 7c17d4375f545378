"""Recover cost coefficients that a paper does not state, and say which cannot be recovered.

A *coefficient* is a parameter that appears only in measures, or a plain number that multiplies a
measure. A profit is linear in them, so setting each to 1 in turn gives its slope at every cell, and
`polytope` does the rest. The fit is then recomputed, so a measure that is not linear gets no cause.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from relkit.model.expression import Node, from_tree
from relkit.model.measures import names_in
from relkit.model.parts import Parameter
from relkit.slips.budget import Budget
from relkit.slips.evaluator import Evaluator
from relkit.slips.fitted_numbers import penalty_of_number, written
from relkit.slips.flat_table import WINDOW, Array
from relkit.slips.model_edits import rate_names
from relkit.slips.polytope import DEPENDENT, Range, find_polytope, identifiable
from relkit.slips.scoring import RANKED_DECIMALS, Candidate, Scope, Scorer
from relkit.slips.slip import Slip
from relkit.slips.trials import Trials
from relkit.solve.model import Model

#: One coefficient alone is a parameter with another value, which `fitted_numbers` finds.
FEWEST_COEFFICIENTS, MOST_COEFFICIENTS = 2, 20
FEWEST_DIFFERING_CELLS = 3
#: Many trials are first screened on this many more cells than there are coefficients.
SPARE_CELLS = 6
#: How many of the screened trials are then fitted in full.
MOST_TRIALS_FITTED = 5
#: A coefficient's range is quoted if it is wider than this share of its value.
LOOSE = 0.05


class NamedCoefficients(NamedTuple):
    """Models whose plain coefficients have become parameters, and the words for each of those."""

    models: dict[str, Model]
    labels: dict[str, str]


def name_coefficients(models: Mapping[str, Model]) -> NamedCoefficients:
    """Make a parameter of each number that multiplies a measure, as in ``50*busy``."""
    names: dict[tuple[str, int], str] = {}  # variants with the same coefficient share its name

    def named(node: Node, parameters: dict[str, Parameter], met: list[str]) -> Node:
        args = [named(a, parameters, met) if isinstance(a, Node) else a for a in node.args]
        numbers = [i for i, arg in enumerate(args) if node.op == "*" and arg.op == "num"]
        if len(numbers) == 1:
            factors = tuple(arg for arg in node.args if arg.op != "num")
            rest = from_tree(Node("*", factors) if len(factors) > 1 else factors[0])
            if rest.calls or rest.names - parameters.keys():
                label, (at,) = f"coefficient[{rest}]", numbers
                name = names.setdefault((label, met.count(label)), f"coefficient__{len(names)}")
                met.append(label)
                parameters[name] = Parameter(Fraction(args[at].args[0]), minimum=None)
                args[at] = Node("name", (name,))
        return Node(node.op, tuple(args))

    renamed = {}
    for variant, model in models.items():
        parameters, met = dict(model.parameters), list[str]()
        trees = {name: named(each.tree, parameters, met) for name, each in model.measures.items()}
        measures = {name: from_tree(tree) for name, tree in trees.items()}
        renamed[variant] = replace(model, parameters=parameters, measures=measures)
    return NamedCoefficients(renamed, {name: label for (label, _), name in names.items()})


def coefficients_of(model: Model, measure: str) -> set[str]:
    """The parameters that a measure uses, and that no rate, time or other parameter does."""
    others = [each.follows for each in model.parameters.values()]
    others += [each for activity in model.activities.values() for each in activity.expressions]
    taken = {*rate_names(model), *(name for each in others if each for name in each.names)}
    free = {name for name, each in model.parameters.items() if not each.follows} - taken
    used = (names_in(model.measures[each]) for each in model.all_measures.used_by([measure]))
    return free & set().union(*used)


def fitted_coefficients(
    evaluator: Evaluator, trials: Trials, scorer: Scorer, budget: Budget, unexplained: Array
) -> Iterator[Candidate]:
    """The candidates that add other coefficients to one of the `trials`.

    Under a single trial they are sought in every scope, and under many only in the whole table.
    """
    seen = set()
    for scope in scorer.scopes if len(trials) == 1 else [scorer.whole_table]:
        fit = CoefficientFit.within(evaluator, scope)
        if fit is None or not (fit.scope.cells & unexplained).any():
            continue
        cells = fit.scope.cells.tobytes()
        if cells in seen or not budget.spend(fit.work(len(trials)), "fitted costs"):
            continue
        seen.add(cells)
        likely = trials if len(trials) == 1 else fit.plausible(trials)[:MOST_TRIALS_FITTED]
        for trial in map(likely.one, range(len(likely))):
            if found := fit.under(trial):
                yield from scorer.candidates((*evaluator.slips(trial), found.slip), found.values)


class Fitted(NamedTuple):
    """Other coefficients as a slip, and what they give at every cell."""

    slip: Slip
    values: Array


@dataclass(frozen=True)
class CoefficientFit:
    """The problem of finding the coefficients in one scope.

    Attributes
    ----------
    evaluator : Evaluator
    scope : Scope
        Only the cells that have coefficients.
    unknowns : list of int
        The coefficients that are the same throughout it, by index in the table's names.
    """

    evaluator: Evaluator
    scope: Scope
    unknowns: list[int]

    @classmethod
    def within(cls, evaluator: Evaluator, scope: Scope) -> "CoefficientFit | None":
        """The problem for the cells of `scope`, if they have several coefficients to find."""
        table = evaluator.table
        cells, names = np.zeros_like(scope.cells), set()
        for question, asking in table.questions.items():
            here = asking & scope.cells & np.isfinite(table.printed)
            own = coefficients_of(table.models[question.variant], question.measure)
            if own and here.any():
                cells |= here
                names |= own
        unknowns = [
            index
            for index, name in enumerate(table.names)
            if name in names and np.ptp(table.inputs[index, cells]) == 0
        ]
        if not FEWEST_COEFFICIENTS <= len(unknowns) <= MOST_COEFFICIENTS:
            return None
        if (cells & table.differs).sum() < FEWEST_DIFFERING_CELLS:
            return None
        return cls(evaluator, replace(scope, cells=cells), unknowns)

    def work(self, trials: int) -> float:
        """The nominal microseconds of screening so many trials, and fitting one."""
        count, cells = len(self.unknowns), np.flatnonzero(self.scope.cells)
        values = (count + 1) * (trials * (count + SPARE_CELLS) + len(cells))
        return values * self.evaluator.work(int(cells[0]))

    def plausible(self, trials: Trials) -> Trials:
        """The trials under which some coefficients fit a spread of the cells, best first."""
        cells = np.flatnonzero(self.scope.cells)
        spread = np.linspace(0, len(cells) - 1, len(self.unknowns) + SPARE_CELLS).astype(int)
        gaps, slopes = self._linear_system(trials, cells[np.unique(spread)])
        finite = np.isfinite(gaps).all(axis=1) & np.isfinite(slopes).all(axis=(1, 2))
        trials, gaps, slopes = trials[finite], gaps[finite, :, None], slopes[finite]
        residuals = gaps - slopes @ np.linalg.pinv(slopes, rcond=DEPENDENT) @ gaps
        worst = np.abs(residuals).max(axis=(1, 2))
        best_first = np.argsort(worst.round(RANKED_DECIMALS), kind="stable")
        return trials[best_first[: (worst < WINDOW).sum()]]

    def under(self, trial: Trials) -> Fitted | None:
        """The coefficients that regenerate the scope under one trial, if any do."""
        table, cells = self.evaluator.table, np.flatnonzero(self.scope.cells)
        gaps, slopes = (each[0] for each in self._linear_system(trial, cells))
        if not (np.isfinite(gaps).all() and np.isfinite(slopes).all()):
            return None
        free, sums = identifiable(slopes)
        if not 0 < len(free) < len(cells) - 1:
            return None
        if (polytope := find_polytope(gaps, slopes[:, free])) is None:
            return None
        stated = sums @ table.inputs[self.unknowns, cells[0]]
        ranges = [polytope.range(index) for index in range(len(free))]
        fitted = polytope.shortest(ranges, stated)
        if (fitted != stated).sum() < FEWEST_COEFFICIENTS:
            return None
        coefficients = np.zeros(len(self.unknowns))
        coefficients[free] = fitted
        values = self._with(coefficients).values(trial, table.every_cell)[0]
        return Fitted(self._slip(sums, stated, fitted, ranges), values)

    def _with(self, coefficients: Array) -> Evaluator:
        """The evaluator with these coefficients in the scope."""
        table = self.evaluator.table
        inputs = table.inputs.copy()
        inputs[np.ix_(np.array(self.unknowns, dtype=int), self.scope.cells)] = coefficients[:, None]
        return self.evaluator.with_inputs(inputs)

    def _linear_system(self, trials: Trials, cells: Array) -> tuple[Array, Array]:
        """For each trial, the misfit of `cells` with no coefficients, and its slope in each."""
        table, count = self.evaluator.table, len(self.unknowns)
        with_none = self._with(np.zeros(count)).values(trials, cells)
        with_one = (self._with(one).values(trials, cells) for one in np.eye(count))
        units = np.copysign(table.unit[cells], table.printed[cells])
        slopes = np.stack([(values - with_none) / units for values in with_one], axis=2)
        return table.excess(with_none, cells), slopes

    def _slip(self, sums: Array, stated: Array, fitted: Array, ranges: list[Range]) -> Slip:
        table, labels = self.evaluator.table, self.evaluator.labels
        names = [labels.get(table.names[i], table.names[i]) for i in self.unknowns]
        before, after, found = [], [], []
        for weights, old, new, (low, high) in zip(sums, stated, fitted, ranges, strict=True):
            side = _sum_of(weights, names)
            before.append(f"{side} = {written(old)}")
            after.append(f"{side} = {written(new)}")
            loose = f" (anything from {low:.3g} to {high:.3g} fits)"
            found.append(after[-1] + loose if high - low > LOOSE * abs(new) else after[-1])
        where = f" in {self.scope.words}" if self.scope.words else ""
        words = f"Other cost coefficients were used{where}. Fitted: {'; '.join(found)}."
        only_in_a_sum = sums[(sums != 0).sum(axis=1) > 1].any(axis=0)
        unseen = ~sums.any(axis=0)
        if lost := [names[i] for i in np.flatnonzero(only_in_a_sum | unseen)]:
            words += f" These cannot be identified singly from this table: {', '.join(lost)}."
        return Slip(
            kind="costs",
            description=words,
            before=", ".join(before),
            after=", ".join(after),
            penalty=self.scope.penalty + sum(map(penalty_of_number, fitted[fitted != stated])),
            choices=len(fitted),
            fitted=len(fitted),
        )


def _sum_of(weights: Array, names: list[str]) -> str:
    """A weighted sum as text, such as ``C_1 - 2*C_2``."""
    terms = (f"{weight:.6g}*{name}" for weight, name in zip(weights, names, strict=True) if weight)
    text = " + ".join(term.removeprefix("1*") for term in terms)
    return text.replace("+ -1*", "- ").replace("+ -", "- ")
