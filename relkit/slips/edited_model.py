"""A model and its variants as a source of values, under any pair of edits.

Trials of a small Markov model are solved in batches. General times, large models and the measures
that a batch cannot give go through the ordinary solver, one trial at a time.

An edit is known by its words. So a slip that can be made in several variants is one edit, made in
all of them, and it leaves any other variant as it is.
"""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from relkit.errors import InputError
from relkit.model.measures import TIME
from relkit.slips.batch import EditedChains, TrialBatch
from relkit.slips.clock import Clock
from relkit.slips.flat_table import Array, Inputs, Question
from relkit.slips.model_edits import ModelEdit
from relkit.slips.slip import Slip
from relkit.slips.trials import EMPTY, Trials
from relkit.solve.model import Model

MAX_BATCHED_STATES = 120
#: A batch holds about this many entries of matrices, and no fewer trials than this.
ENTRIES_AT_ONCE, SMALLEST_BATCH = 250_000, 16

# The nominal microseconds of one trial, fitted to timings. In a batch they are a polynomial in the
# number of states, whose coefficients rise from the constant.
BATCHED_LONG_RUN = (1, 0, 1 / 150, 1 / 1500)
BATCHED_AT_A_TIME = (15, 0, 1 / 6, 1 / 400)
SOLVER_START, SOLVER_PER_GENERAL_STATE, SOLVER_PER_TRANSITION = 1000, 200, 20
#: How many times longer the solver takes for a value at a time.
SOLVER_AT_A_TIME = 20
#: A solve that takes this many times its nominal work, and this many seconds, is counted as timed.
FAR_SLOWER, SLOW_SOLVE = 5, 0.1


class EditedModel:
    """The values of a model and of its variants under edits.

    Parameters
    ----------
    models : mapping of str to Model
        By the name of the variant.
    edits : mapping of str to sequence of ModelEdit
        The edits of each. A variant that is left out has none.
    clock : Clock, optional
        Stops the ordinary solver when it takes too long.
    """

    def __init__(
        self,
        models: Mapping[str, Model],
        edits: Mapping[str, Sequence[ModelEdit]],
        clock: Clock | None = None,
    ) -> None:
        self.models, self._clock = models, clock or Clock()
        #: The microseconds of one trial, for each question that is far slower than nominal.
        self.slow: dict[Question, float] = {}
        self._edits = {variant: edits.get(variant, ()) for variant in models}
        self._chains = {name: EditedChains(models[name], self._edits[name]) for name in models}
        self._batched: dict[Question, bool] = {}
        self._slips: dict[tuple[str, int], Slip] = {}
        numbered: dict[str, dict[tuple[str, int], int]] = {variant: {} for variant in models}
        for variant, own in self._edits.items():
            seen: Counter[str] = Counter()  # parallel arcs give edits with the same words
            for number, edit in enumerate(own, 1):
                seen[edit.slip.description] += 1
                key = edit.slip.description, seen[edit.slip.description]
                self._slips.setdefault(key, edit.slip)
                numbered[variant][key] = number
        self._keys = list(self._slips)
        #: For each variant, its own number for each edit.
        self._own_numbers = {
            variant: np.array([EMPTY, *(numbers.get(key, EMPTY) for key in self._keys)])
            for variant, numbers in numbered.items()
        }

    @cached_property
    def touched(self) -> Array:
        """For no edit and then for each, the transitions that it changes, in every variant."""
        parts = []
        for variant, edits in self._edits.items():
            arcs = np.zeros((len(edits) + 1, len(self.models[variant].transitions)), dtype=bool)
            for row, edit in enumerate(edits, 1):
                arcs[row, [*edit.rates, *edit.targets]] = True
            parts.append(arcs[self._own_numbers[variant]])
        return np.hstack(parts)

    def slip(self, edit: int) -> Slip:
        """An edit in words."""
        return self._slips[self._keys[edit - 1]]

    def batched(self, question: Question) -> bool:
        """Whether the trials of a question can be solved together."""
        if question not in self._batched:
            self._batched[question] = self._try_a_batch(question)
        return self._batched[question]

    def work(self, question: Question) -> float:
        """The nominal microseconds that one trial takes."""
        if question in self.slow:
            return self.slow[question]
        model = self.models[question.variant]
        states = len(model.states)
        if self.batched(question):
            polynomial = BATCHED_AT_A_TIME if question.timed else BATCHED_LONG_RUN
            return sum(factor * states**power for power, factor in enumerate(polynomial))
        if model.exponential:
            work = max(SOLVER_START, SOLVER_PER_TRANSITION * len(model.transitions))
        else:
            work = (SOLVER_START + SOLVER_PER_GENERAL_STATE * states) * _most_racing(model)
        return work * SOLVER_AT_A_TIME if question.timed else work

    def time_a_trial(self, question: Question, inputs: Inputs) -> None:
        """Solve once, and count the time taken as the work of a trial if it is far more."""
        if self.batched(question):
            return
        start = time.process_time()
        self.values(question, inputs, Trials.of().edits)
        seconds = time.process_time() - start
        if seconds > max(SLOW_SOLVE, FAR_SLOWER * self.work(question) / 1e6):
            self.slow[question] = seconds * 1e6

    def values(self, question: Question, inputs: Inputs, edits: Array) -> Array:
        """The answer in each trial, or NaN where there is none."""
        edits = self._own_numbers[question.variant][edits]
        if not self.batched(question):
            rows = ({name: float(x[at]) for name, x in inputs.items()} for at in range(len(edits)))
            trials = zip(rows, edits, strict=True)
            solves = (partial(self._solve, question, row, pair) for row, pair in trials)
            return np.array([self._clock.in_time(solve) for solve in solves])
        states = len(self.models[question.variant].states)
        step = max(SMALLEST_BATCH, ENTRIES_AT_ONCE // states**2)
        parts = [slice(start, start + step) for start in range(0, len(edits), step)]
        return np.concatenate(
            [
                self._batch(question, {name: x[part] for name, x in inputs.items()}, edits[part])
                for part in parts
            ]
        )

    def _batch(self, question: Question, inputs: Inputs, edits: Array) -> Array:
        chains = self._chains[question.variant]
        return TrialBatch(chains, inputs, edits, question.timed).measure(question.measure)

    def _try_a_batch(self, question: Question) -> bool:
        """A batch refuses a measure that it cannot give, whatever the numbers are."""
        model = self.models[question.variant]
        if not model.exponential or len(model.states) > MAX_BATCHED_STATES:
            return False
        if not all(activity.arithmetic for activity in model.activities.values()):
            return False  # its rates would not follow the parameters
        ones = dict.fromkeys([*model.parameters, TIME], np.ones(1))
        try:
            with np.errstate(all="ignore"):
                self._batch(question, ones, Trials.of().edits)
        except InputError:
            return False
        return True

    def _solve(self, question: Question, inputs: dict[str, float], edits: Array) -> float:
        """One trial through the ordinary solver."""
        model, measure = self.models[question.variant], question.measure
        known = {name: x for name, x in inputs.items() if not np.isnan(x)}
        settings = {name: known[name] for name in model.setting_names if name in known}
        point = {TIME: [inputs[TIME]]} if question.timed else {}
        try:
            model = model.with_parameters(**settings)
            for edit in edits[edits != EMPTY]:
                model = self._edits[question.variant][edit - 1].made_in(model)
            return float(np.ravel(model.evaluate([measure], point)[measure])[0])
        except InputError:
            return np.nan


def _most_racing(model: Model) -> int:
    """The most activities that run in one state, and at least 1."""
    running = {(move.source, move.activity) for move in model.transitions if move.activity}
    return max(Counter(state for state, _ in running).values(), default=1)
