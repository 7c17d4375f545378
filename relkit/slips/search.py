"""The steps of the search: single slips first, and pairs only for what those leave unexplained.

Candidates are only ever added. After each step the choice is made afresh among all of them, so an
early candidate gives way to a better one that is found later.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from relkit import progress
from relkit.audit.cells import Audit, Formulas
from relkit.audit.explanation import Outcome
from relkit.model.expression import Node
from relkit.slips import budget, columns, reassigned
from relkit.slips.as_printed import FormulaAsPrinted
from relkit.slips.clock import Clock
from relkit.slips.coefficients import fitted_coefficients, name_coefficients
from relkit.slips.edited_formula import EditedFormula
from relkit.slips.edited_model import EditedModel
from relkit.slips.evaluator import Evaluator
from relkit.slips.explanations import explanations
from relkit.slips.finder import Finder, probes
from relkit.slips.fitted_numbers import find_fitted_numbers
from relkit.slips.flat_table import FlatTable, variant_of
from relkit.slips.model_edits import list_edits
from relkit.slips.read_formulas import read_formulas
from relkit.slips.scoring import Candidate, Scorer
from relkit.slips.trials import Trials
from relkit.slips.typos import Typo, find_typos
from relkit.threads import one_blas_thread

#: The model gets no more edits than this, nor than this share of the work can try on one probe.
MAX_EDITS, SHARE_FOR_EDITS = 20_000, 0.25
#: A column's first probe may hold a typo as well. So a second round takes up to this many from
#: each column, and in all this many more than there are columns.
LATER_PROBES_PER_COLUMN, SPARE_PROBES = 3, 4
#: Pairs are tried on this many probes at most, each of another measure.
PROBES_FOR_PAIRS = 3
#: Exchanges and plain settings are tried on this many probes of each column, as one may be a typo.
PROBES_FOR_REASSIGNING = 2


def search(audit: Audit, formula: Formulas = None) -> Outcome:
    """Look for the slips that regenerate the differing cells of a checked table.

    Parameters
    ----------
    audit : Audit
    formula : str or mapping of str to str, optional
        Formulas that the paper prints, to be searched for slips as well.

    Returns
    -------
    Outcome

    Raises
    ------
    InputError
        If a formula cannot be read, even where no cell differs.
    """
    measures = list(dict.fromkeys(column.measure for column in audit.columns))
    trees = read_formulas(formula, audit.model, measures)
    if not audit.differing:
        return Outcome()
    with (
        progress.task("Searching for slips", total=1) as task,
        one_blas_thread(rows=len(audit.model.states)),
        np.errstate(all="ignore"),  # most trials are absurd, and give NaN or infinity
    ):
        return _Search(audit, trees, task).run()


class _Search:
    """One search, with the candidates so far and the present choice among them.

    Attributes
    ----------
    choices : list of Choice
    meant : array of float
        Each cell's value after the chosen slips.
    typos : list of Typo
    unexplained : array of bool
        The differing cells that neither the choices nor the typos regenerate.
    """

    def __init__(self, audit: Audit, trees: Mapping[str, Node], task: progress.Task) -> None:
        as_written = {variant_of(column): column.model(audit.model) for column in audit.columns}
        models, labels = name_coefficients(as_written)
        self.table = table = FlatTable.of(audit, models)
        self.scorer = Scorer(table)

        clock = Clock()
        unedited = EditedModel(models, edits={}, clock=clock)
        asked = {table.question(at): at for at in np.flatnonzero(table.differs).tolist()}
        for question, at in asked.items():
            inputs = dict(zip(table.names, table.inputs[:, [at]], strict=True))
            unedited.time_a_trial(question, inputs)
        work = budget.BATCHED_WORK if all(map(unedited.batched, asked)) else budget.ONE_BY_ONE_WORK
        self.budget = budget.Budget(work, task, clock)
        affordable = SHARE_FOR_EDITS * work / min(map(unedited.work, asked), default=1)
        edits = {}
        for variant, model in as_written.items():
            edits[variant], skipped = list_edits(model, most=int(min(affordable, MAX_EDITS)))
            self.budget.skipped += skipped
        source = EditedModel(models, edits, clock)
        source.slow = unedited.slow

        self.evaluator = Evaluator(
            table=table,
            source=source,
            fitted_numbers=find_fitted_numbers(table, labels),
            labels=labels,
        )
        self.finder = Finder(self.evaluator, self.scorer, self.budget)
        self.formulas = [
            FormulaAsPrinted(EditedFormula(name, trees, source), self.scorer)
            for name in trees
            if name in table.measures
        ]
        self.candidates: list[Candidate] = []
        self._probed: set[int] = set()
        self._typos_by_state: dict[bytes, list[Typo]] = {}
        self._choose()

    def run(self) -> Outcome:
        """Take the steps, unless a plain setting or scattered typos explain everything."""
        if self.table.unread:
            self._add(self._reassigned(reassigned.plain_settings, "some plain settings"))
        mostly_wrong = self.table.columns_mostly(self.table.differs)
        if self.unexplained.any() or (mostly_wrong and not self.choices):
            swaps = list(columns.swaps(self.table, self.budget))
            self._try_single_slips(swaps)
            self._try_second_slips(swaps)
            if self.table.has_pattern:
                self._try_pairs()
        found = explanations(self.table, self.choices, self.typos, self.meant)
        if self.budget.clock.gave_up:
            self.budget.skipped.append("trials that were too slow to solve")
        skipped = self.budget.skipped if self.unexplained.any() else []
        return Outcome(tuple(found), tuple(dict.fromkeys(skipped)))

    def _reassigned(self, ways: reassigned.Ways, words: str) -> list[Candidate]:
        cells = probes(self.table, self.table.differs, per_column=PROBES_FOR_REASSIGNING)
        others = ways(self.table, self.evaluator.labels)
        return self.finder.reassigned(others, cells, words) if cells else []

    def _try_single_slips(self, swaps: list[columns.Swap]) -> None:
        table = self.table
        self.unexplained = table.differs  # what looks like typos may have one cause after all
        self.candidates += columns.rescaled(self.scorer)
        for swap in swaps:
            self.candidates += self.scorer.candidates((swap.slip,), swap.table.reordered)
        for formula in self.formulas:
            self.candidates += formula.candidates()
        self.candidates += self._reassigned(reassigned.exchanges, "some exchanges of parameters")
        self._probe(probes(table, self.unexplained, per_column=1))
        self._choose()
        self._try_coefficients(self.evaluator, Trials.of())
        later = probes(table, self.unexplained, per_column=LATER_PROBES_PER_COLUMN)
        self._probe(later[: table.width + SPARE_PROBES])

    def _try_second_slips(self, swaps: list[columns.Swap]) -> None:
        """Other coefficients on top of each chosen slip, and any slip on top of each swap."""
        for origin in [choice.best.origin for choice in self.choices]:
            if origin is not None:
                self._try_coefficients(origin.evaluator, origin.trial)
        for swap in swaps:
            self._add(self.finder.after_swap(swap, self.unexplained))

    def _try_pairs(self) -> None:
        table = self.table
        tried = np.zeros_like(self.unexplained)
        for attempt in range(PROBES_FOR_PAIRS):
            open_cells = probes(table, self.unexplained & ~tried, per_column=1)
            if self.unexplained.sum() <= 1 or not open_cells:
                return
            probe = min(open_cells, key=self.evaluator.work)
            for finder in reversed(self._finders(probe)):  # formulas first, as they are cheap
                if self.unexplained[probe]:
                    self._add(finder.pairs(probe))
            if attempt == 0:
                self._try_coefficients(self.evaluator, Trials.of(edits=[self.evaluator.edits]))
            # Another probe is worth trying only where other slips may be at work.
            tried |= table.measures == table.measures[probe]

    def _probe(self, cells: list[int]) -> None:
        """Try every single slip on each of these cells that is still unexplained."""
        for probe in cells:
            if probe not in self._probed and self.unexplained[probe]:
                self._probed.add(probe)
                self._add(each for finder in self._finders(probe) for each in finder.singles(probe))

    def _try_coefficients(self, evaluator: Evaluator, trials: Trials) -> None:
        self._add(
            fitted_coefficients(evaluator, trials, self.scorer, self.budget, self.unexplained)
        )

    def _finders(self, probe: int) -> list[Finder]:
        """That of the model, and of any printed formula in which a slip could give the probe."""
        finders = [self.finder]
        for printed in self.formulas:
            if printed.leaves_open(probe):
                own = replace(self.evaluator, source=printed.formula, source_slips=printed.slips)
                finders.append(replace(self.finder, evaluator=own))
        return finders

    def _add(self, candidates: Iterable[Candidate]) -> None:
        if found := list(candidates):
            self.candidates += found
            self._choose()

    def _choose(self) -> None:
        """Choose among the candidates so far, and look for typos in what they leave."""
        self.choices = self.scorer.choose(self.candidates)
        self.meant, left = self.table.recomputed.copy(), self.table.differs.copy()
        for best, _ in reversed(self.choices):
            changed = best.hits | best.misses
            self.meant[changed] = best.values[changed]
            left &= ~best.hits
        state = self.meant.tobytes() + left.tobytes()
        if state not in self._typos_by_state:
            self._typos_by_state[state] = find_typos(self.table, self.meant, left)
        self.typos = self._typos_by_state[state]
        left[[typo.at for typo in self.typos]] = False
        self.unexplained = left
