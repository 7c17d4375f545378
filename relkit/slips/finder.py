"""Pick the trials to run, alone and in pairs, within the budget.

Trials pass three sieves, each dearer than the last: the *probe*, a wrong cell with many digits;
a few *witnesses*, other wrong cells that the same slip should give; and the whole table.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from relkit.slips import fitting
from relkit.slips.budget import WORK_OF_A_CALL, Budget
from relkit.slips.columns import Swap
from relkit.slips.evaluator import Evaluator
from relkit.slips.flat_table import WINDOW, Array, FlatTable, same_values
from relkit.slips.reassigned import Reassignment
from relkit.slips.scoring import Candidate, Origin, Scorer
from relkit.slips.trials import EMPTY, Trials

#: How many witnesses a probe has, for one fitted number and for two.
WITNESSES, WITNESSES_OF_A_PAIR = 4, 5
#: Up to this many trials go straight from the probe to the whole table.
FEW_TRIALS = 10
#: The most trials that are run on the whole table, from one probe.
MAX_FINALISTS = 200
#: The most roots, and the most pairs of numbers, that are rounded to short decimals.
MAX_ROOTS, MAX_PAIRS = 30, 8
#: Two numbers need three cells, or else they fit whatever is printed.
CELLS_FOR_A_PAIR = 3
#: A slip that moves a cell by less than this share has not touched it.
UNMOVED = 1e-12
#: Probes are ranked on this many decimals, so that noise breaks no tie.
RANKED_DECIMALS = 3

# Multiples of an input's usual size: where to look for a root, whether the input matters at all,
# and where to start a fit of two.
FINE_SCAN, COARSE_SCAN = np.geomspace(1e-5, 1e5, 61), np.geomspace(1e-3, 1e3, 10)
NUDGES = np.array([0.7, 1.3])
PAIR_STARTS = np.array([(1, 1), (0.3, 0.3), (3, 3), (0.3, 3), (3, 0.3)])
#: The fine scan is made only if it takes less than this share of the work that is left.
FINE_SCAN_SHARE = 0.1
#: Of the starts of a fit of two, this many and this share go on after the first steps.
STARTS_KEPT, SHARE_OF_STARTS_KEPT = 20, 0.1
#: The share of the work that exchanges of parameters may take, and that plain settings may.
SHARE_FOR_REASSIGNING = 0.3
#: Fitted numbers that can be listed, for a swapped table, in the time of one call.
LISTED_PER_CALL = 20


@dataclass(frozen=True)
class Price:
    """What a step asks of the budget: so many trials for each hypothesis, in so many calls."""

    trials: float
    calls: int = 1

    def work(self, hypotheses: float, work_of_a_trial: float) -> float:
        """The nominal microseconds of the step."""
        return self.trials * hypotheses * work_of_a_trial + self.calls * WORK_OF_A_CALL


ONE_TRIAL_EACH = Price(trials=1)
NUDGING = Price(trials=len(NUDGES))
FINE_ROOTS = Price(trials=len(FINE_SCAN) + 12, calls=10)
COARSE_ROOTS = Price(trials=len(COARSE_SCAN) + 12, calls=10)
ROOTS_UNDER_AN_EDIT = Price(trials=15, calls=10)
ROUNDING = Price(trials=60, calls=3)
FITTING_TWO = Price(trials=400, calls=70)
WHOLE_TABLE = Price(trials=1, calls=3)


def probes(table: FlatTable, unexplained: Array, per_column: int) -> list[int]:
    """The unexplained cells that are furthest out: each column's first, then its second, ..."""
    error = np.nan_to_num(np.abs(table.excess(table.recomputed)), nan=np.inf)
    clarity = np.fmin(error, np.abs(table.printed) / table.unit)
    cells = np.flatnonzero(unexplained & table.differs)
    cells = cells[np.argsort(-clarity[cells].round(RANKED_DECIMALS), kind="stable")]
    columns = table.column[cells]
    rank = np.zeros(len(cells), dtype=int)
    for column in np.unique(columns):
        rank[columns == column] = np.arange((columns == column).sum())
    return [int(at) for place in range(per_column) for at in cells[rank == place]]


@dataclass(frozen=True)
class Finder:
    """Finds the candidates that one evaluator can give."""

    evaluator: Evaluator
    scorer: Scorer
    budget: Budget

    def singles(self, probe: int) -> list[Candidate]:
        """The candidates with one slip that regenerate the probe."""
        return self._one_number(probe) + self._one_edit(probe)

    def pairs(self, probe: int) -> list[Candidate]:
        """The candidates with two slips that regenerate the probe."""
        edits, fitted = self._edits_that_move(probe), self._numbers_that_move(probe)
        return [
            *self._two_numbers(fitted, probe),
            *self._edit_and_number(edits, fitted, probe),
            *self._two_edits(edits, probe),
        ]

    def after_swap(self, swap: Swap, unexplained: Array) -> list[Candidate]:
        """The candidates that add one slip to an exchange of columns."""
        exchanged = unexplained & (swap.table.order != swap.table.every_cell)
        work = WORK_OF_A_CALL * (1 + len(self.evaluator.fitted_numbers) / LISTED_PER_CALL)
        if not exchanged.any() or not self.budget.spend(work, "a swap with another slip"):
            return []
        swapped = replace(self, evaluator=self.evaluator.after(swap.slip, swap.table))
        return swapped.singles(probes(self.scorer.table, exchanged, per_column=1)[0])

    def reassigned(
        self, ways: Iterable[Reassignment], cells: list[int], on: str
    ) -> list[Candidate]:
        """The candidates among other values of the parameters that regenerate any of `cells`."""
        table, found = self.scorer.table, []
        work = WORK_OF_A_CALL + sum(map(self.evaluator.work, cells))
        allowed = SHARE_FOR_REASSIGNING * self.budget.total
        for count, (slip, changed) in enumerate(ways):
            if count * work > allowed or not self.budget.spend(work, on):
                self.budget.skipped.append(on)
                break
            evaluator = replace(self.evaluator, table=changed)
            hits = table.accepts(evaluator.values(Trials.of(), cells)[0], np.array(cells))
            if hits.any() and self.budget.spend_on_finalists(self.evaluator.work_of_table):
                values = evaluator.values(Trials.of(), table.every_cell)[0]
                found += self.scorer.candidates((slip,), values)
        return found

    def _one_number(self, probe: int) -> list[Candidate]:
        trials = Trials.of(fitted=[self._numbers_that_move(probe)])
        fine_work = len(FINE_SCAN) * len(trials) * self.evaluator.work(probe)
        if fine_work < FINE_SCAN_SHARE * self.budget.left:
            scan, price = FINE_SCAN, FINE_ROOTS
        else:
            scan, price = COARSE_SCAN, COARSE_ROOTS
        if not self._spend(price, len(trials), probe, "other parameter values"):
            return []
        return self._rounded(fitting.roots(self.evaluator, trials, probe, scan, steps=8), probe)

    def _one_edit(self, probe: int) -> list[Candidate]:
        trials = Trials.of(edits=[self.evaluator.edits])
        if not self._spend(ONE_TRIAL_EACH, len(trials), probe, "single slips"):
            return []
        return self._on_whole_table(self.evaluator.regenerating(trials, probe), probe)

    def _two_edits(self, edits: Array, probe: int) -> list[Candidate]:
        pairs = len(edits) ** 2 / 2
        if len(edits) < 2 or not self._spend(ONE_TRIAL_EACH, pairs, probe, "pairs of slips"):
            return []
        touched = self.evaluator.source.touched[edits].astype(np.float32)
        first, second = np.nonzero(np.triu(touched @ touched.T == 0, 1))
        trials = Trials.of(edits=[edits[first], edits[second]])
        return self._on_whole_table(self.evaluator.regenerating(trials, probe), probe)

    def _edit_and_number(self, edits: Array, fitted: Array, probe: int) -> list[Candidate]:
        trials = Trials.of([np.repeat(edits, len(fitted))], [np.tile(fitted, len(edits))])
        if not self._spend(ROOTS_UNDER_AN_EDIT, len(trials), probe, "a slip with another value"):
            return []
        roots = fitting.roots(self.evaluator, trials, probe, COARSE_SCAN, steps=7)
        return self._rounded(roots, probe)

    def _two_numbers(self, fitted: Array, probe: int) -> list[Candidate]:
        """Fit two numbers together: to the probe's witnesses, and to cells from all over."""
        evaluator = self.evaluator
        if len(fitted) < 2:
            return []
        if not self._spend(FITTING_TWO, len(fitted) ** 2, probe, "pairs of values"):
            return []
        pairs = Trials.of(fitted=list(np.array(list(combinations(fitted, 2))).T))
        starts = pairs.repeated(len(PAIR_STARTS))
        for slot, factors in enumerate(PAIR_STARTS.T):
            numbers = fitting.guesses(evaluator, pairs, probe, factors, slot)
            starts = starts.with_numbers(numbers.ravel(), slot)
        differing = np.flatnonzero(self.scorer.table.differs)
        from_all_over = np.union1d(_spread(differing, WITNESSES_OF_A_PAIR), [probe])
        found = []
        for cells in (self._witnesses(probe), from_all_over):
            if len(cells) < CELLS_FOR_A_PAIR or len(fits := self._best_fits(starts, cells)) == 0:
                continue
            # Round one number, let the other make up for it, then round that one.
            trials = fitting.refined(evaluator, fitting.rounded(fits), cells, steps=3, slots=[1])
            trials = fitting.rounded(evaluator.regenerating(trials, probe), slot=1)
            trials = evaluator.regenerating(trials.distinct(), probe)
            found += self._on_whole_table(fitting.shortest_first(trials), probe)
        return found

    def _best_fits(self, starts: Trials, cells: Array) -> Trials:
        """The pairs of numbers that can be brought to the prints of all `cells`, each once."""
        evaluator = self.evaluator

        def worst_misfit(trials: Trials) -> Array:
            return np.abs(evaluator.misfit(trials, cells)).max(axis=1)

        fits = fitting.refined(evaluator, starts, cells, steps=4, slots=[0, 1])
        kept = STARTS_KEPT + int(SHARE_OF_STARTS_KEPT * len(fits))
        fits = fits[np.argsort(worst_misfit(fits), kind="stable")[:kept]]
        fits = fitting.refined(evaluator, fits, cells, steps=7, slots=[0, 1])
        fits = fits[worst_misfit(fits) < WINDOW]
        _, firsts = np.unique(fits.fitted, axis=0, return_index=True)
        return fits[np.sort(firsts)[:MAX_PAIRS]]

    def _rounded(self, roots: Trials, probe: int) -> list[Candidate]:
        """The candidates whose number is the shortest that does as well as a root."""
        evaluator, witnesses = self.evaluator, self._witnesses(probe)
        if len(roots) > MAX_ROOTS:  # keep those that are nearly right elsewhere too
            if not self._spend_on_finalists(ONE_TRIAL_EACH, len(roots) * len(witnesses), probe):
                return []
            gaps = np.sort(np.nan_to_num(np.abs(evaluator.misfit(roots, witnesses)), nan=np.inf))
            # One witness may hold a typo, so the worst is passed over if there are enough.
            gap = gaps[:, -2] if len(witnesses) > 2 else gaps[:, -1]
            roots = roots[np.argsort(gap, kind="stable")[:MAX_ROOTS]]
        if not self._spend_on_finalists(ROUNDING, len(roots), probe):
            return []
        steadier = fitting.refined(evaluator, roots, witnesses, steps=1, slots=[0])
        trials = fitting.rounded(roots.followed_by(steadier)).distinct()
        trials = fitting.shortest_first(evaluator.regenerating(trials, probe))
        return self._on_whole_table(trials, probe)

    def _on_whole_table(self, trials: Trials, probe: int) -> list[Candidate]:
        """The candidates among trials that regenerate the probe."""
        table, evaluator, witnesses = self.scorer.table, self.evaluator, self._witnesses(probe)
        looks = len(trials) * len(witnesses)
        if len(trials) > FEW_TRIALS and self._spend_on_finalists(ONE_TRIAL_EACH, looks, probe):
            hits = table.accepts(evaluator.values(trials, witnesses), witnesses).sum(axis=1)
            nearly_best = (hits >= hits.max() - 1).sum()
            trials = trials[np.argsort(-hits, kind="stable")[:nearly_best]]
        trials = trials[:MAX_FINALISTS]
        work = WHOLE_TABLE.work(len(trials), evaluator.work_of_table)
        if len(trials) == 0 or not self.budget.spend_on_finalists(work):
            return []
        found = []
        for row, values in enumerate(evaluator.values(trials, table.every_cell)):
            # Words are slow to make, so they wait until a trial is known to be a candidate.
            if unworded := self.scorer.candidates((), values):
                origin = Origin(evaluator, trials.one(row))
                slips = evaluator.slips(origin.trial)
                found += [replace(each, slips=slips, origin=origin) for each in unworded]
        return found

    def _numbers_that_move(self, probe: int) -> Array:
        evaluator = self.evaluator
        numbered = enumerate(evaluator.fitted_numbers, 1)
        fitted = np.array([which for which, each in numbered if each.reaches(probe)], dtype=int)
        if not self._spend(NUDGING, len(fitted), probe, "other parameter values"):
            return fitted[:0]
        trials = Trials.of(fitted=[fitted])
        nudged = trials.with_each_number(fitting.guesses(evaluator, trials, probe, NUDGES))
        low, high = evaluator.values(nudged, [probe]).reshape(-1, len(NUDGES)).T
        return fitted[~same_values(low, high, within=UNMOVED)]

    def _edits_that_move(self, probe: int) -> Array:
        edits = np.array([EMPTY, *self.evaluator.edits])
        if not self._spend(ONE_TRIAL_EACH, len(edits), probe, "pairs of slips"):
            return edits[:0]
        values = self.evaluator.values(Trials.of(edits=[edits]), [probe])[:, 0]
        return edits[~same_values(values, values[0], within=UNMOVED)]

    def _witnesses(self, probe: int) -> Array:
        """The probe and a few differing cells of its column, or of others if that has too few."""
        table = self.scorer.table
        cells = np.flatnonzero(table.differs)
        column = cells[table.column[cells] == table.column[probe]]
        line = column if len(column) > 2 else cells[: WITNESSES * table.width]
        return np.union1d(_spread(line, WITNESSES), [probe])

    def _spend(self, price: Price, hypotheses: float, probe: int, on: str) -> bool:
        """Whether there is anything to try, and room for it."""
        work = price.work(hypotheses, self.evaluator.work(probe))
        return hypotheses > 0 and self.budget.spend(work, on)

    def _spend_on_finalists(self, price: Price, hypotheses: float, probe: int) -> bool:
        work = price.work(hypotheses, self.evaluator.work(probe))
        return hypotheses > 0 and self.budget.spend_on_finalists(work)


def _spread(cells: Array, count: int) -> Array:
    """So many of the cells, evenly spaced from the first to the last."""
    return cells[np.linspace(0, len(cells) - 1, count).astype(int)]
