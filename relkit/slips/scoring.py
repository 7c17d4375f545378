"""Weigh the digits that a candidate explains against the number of candidates tried.

Everything is counted in decimal digits. A regenerated cell is worth the digits of it that could
not have been guessed from the model's value and from the cells before it. A candidate's evidence
is the worth of its cells, less the penalties of its slips, of its scope and of the cells that it
misses. Candidates are chosen greedily: the best, then the best for what it leaves.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relkit.slips.evaluator import Evaluator
from relkit.slips.flat_table import WINDOW, Array, FlatTable, same_values
from relkit.slips.slip import KIND_PENALTY, Slip, penalty_of_subset
from relkit.slips.trials import Trials

#: How many digits each slip must explain beyond its penalty: odds of 100 to 1 against luck.
MARGIN = 2.0
#: A candidate for the same cells is no longer a tie if its penalty is greater by this much.
TIE_RANGE = 3.0
#: The longest fitted number that counts as half of a pair, and in only part of a table.
FIGURES_IN_A_PAIR, FIGURES_IN_A_COLUMN = 3, 4
#: Candidates are ranked on this many decimals of evidence, so that noise breaks no tie.
RANKED_DECIMALS = 6
_DOWN, _ACROSS = 0, 1


@dataclass(frozen=True, eq=False)
class Scope:
    """The cells that a slip is taken to have touched.

    Attributes
    ----------
    cells : array of bool
    words : str
        Such as "the mtsf columns". The whole table has none.
    penalty : float
        For having picked these cells.
    """

    cells: Array
    words: str = ""
    penalty: float = 0.0


class Origin(NamedTuple):
    """The trial that gave a candidate, and the evaluator that ran it."""

    evaluator: Evaluator
    trial: Trials


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidate:
    """Slips that regenerate wrong cells, and break no right one in their scope.

    Attributes
    ----------
    slips : tuple of Slip
    values : array of float
        What they give at every cell.
    scope : Scope
    hits : array of bool
        The wrong cells that they regenerate.
    misses : array of bool
        The differing cells that they change, but not to the print.
    origin : Origin, optional
    """

    slips: tuple[Slip, ...]
    values: Array
    scope: Scope
    hits: Array
    misses: Array
    origin: Origin | None = None

    @property
    def penalty(self) -> float:
        """The penalties of the slips and of the scope together."""
        return sum(slip.penalty for slip in self.slips) + self.scope.penalty

    @property
    def plain_setting(self) -> bool:
        """Whether it is a likely meaning of unread words, which goes before any mistake."""
        return self.slips[0].plain_setting

    @property
    def contrived(self) -> bool:
        """Whether it needs a long fitted number, which can soak up an error of another kind."""
        figures = max(slip.figures for slip in self.slips)
        if len(self.slips) > 1:
            return figures > FIGURES_IN_A_PAIR
        return not self.scope.cells.all() and figures > FIGURES_IN_A_COLUMN


class Scored(NamedTuple):
    """A candidate with its evidence."""

    candidate: Candidate
    evidence: float

    @property
    def surplus(self) -> float:
        """The evidence beyond the margin. A plain setting accuses nobody, so it needs no margin."""
        if self.candidate.plain_setting:
            return self.evidence
        return self.evidence - MARGIN * len(self.candidate.slips)


class Choice(NamedTuple):
    """The best candidate for some cells, and all that tie with it, itself first."""

    best: Candidate
    ties: list[Scored]


@dataclass(frozen=True, eq=False)
class Scorer:
    """Makes, weighs and chooses the candidates for one table."""

    table: FlatTable

    @cached_property
    def worth(self) -> Array:
        """For each wrong cell, the digits that are explained by regenerating it."""
        table = self.table
        printed = table.printed.reshape(-1, table.width)
        model = table.recomputed.reshape(-1, table.width)
        guesses = [model, np.zeros_like(model), np.ones_like(model)]
        # A wrong formula errs smoothly, so its error in one cell foretells much of the next.
        for axis, depth in ((_DOWN, 2), (_ACROSS, 1)):
            guesses += _forecasts(printed, axis, 1)
            guesses += [model + error for error in _forecasts(printed - model, axis, depth)]
            guesses += [model * ratio for ratio in _forecasts(printed / model, axis, depth)]
        gap = np.fmin.reduce([np.abs(printed - guess) for guess in guesses]).ravel()
        digits = np.log10(1 + 2 * gap / (WINDOW * table.unit))
        return np.where(table.wrong & np.isfinite(digits), digits, 0)

    @cached_property
    def whole_table(self) -> Scope:
        """The scope of a slip that touched every cell."""
        return Scope(np.ones(len(self.table.cells), dtype=bool))

    @cached_property
    def scopes(self) -> list[Scope]:
        """The whole table, the columns of each measure and of each variant, and each column."""
        table = self.table
        measures, variants = (dict.fromkeys(a.tolist()) for a in (table.measures, table.variants))
        parts = [(table.measures == name, f"the {name} columns") for name in measures]
        parts += [(table.variants == name, _columns_of_variant(name)) for name in variants]
        parts = [(cells, words) for cells, words in parts if len(set(table.column[cells])) > 1]
        parts += [(table.column == i, f"column {table.heading(i)}") for i in range(table.width)]
        parts = [(cells, words) for cells, words in parts if not cells.all()]
        # Half of the odds go to the whole table, and the parts share the other half.
        narrow = [Scope(cells, words, math.log10(2 * len(parts))) for cells, words in parts]
        return [self.whole_table, *narrow]

    def candidates(self, slips: tuple[Slip, ...], values: Array) -> list[Candidate]:
        """The slips as a candidate, in each scope where they mostly hit and break nothing."""
        table = self.table
        fits = table.accepts(values)
        if not (fits & table.differs).any():
            return []
        broken = table.breaks(values)
        changed = ~same_values(values, table.recomputed)
        found = []
        for scope in [*self.scopes, *self._mended_columns(fits & table.differs, broken)]:
            hits = scope.cells & table.wrong & fits
            misses = scope.cells & table.differs & changed & ~fits
            if (hits & table.differs).sum() > misses.sum() and not (broken & scope.cells).any():
                found.append(
                    Candidate(slips=slips, values=values, scope=scope, hits=hits, misses=misses)
                )
        return found

    def evidence(self, candidate: Candidate, unexplained: Array) -> float:
        """The digits that a candidate explains among the `unexplained` cells, less penalties."""
        hits = candidate.hits & unexplained
        if candidate.contrived or not (hits & self.table.differs).any():
            return -math.inf
        missed = int((candidate.misses & unexplained).sum())
        leaving_out = penalty_of_subset(int(hits.sum()) + missed, missed)
        return float(self.worth[hits].sum()) - leaving_out - candidate.penalty

    def choose(self, candidates: Sequence[Candidate]) -> list[Choice]:
        """Take the best candidate with its ties, then the best for what is left, and so on."""
        unexplained = self.table.wrong.copy()
        choices: list[Choice] = []
        while True:
            scored = [Scored(each, self.evidence(each, unexplained)) for each in candidates]
            ranked = [each for each in scored if each.evidence > -math.inf]
            settings = [x for x in ranked if x.candidate.plain_setting and x.surplus > 0]
            ranked = settings or [each for each in ranked if not each.candidate.plain_setting]
            ranked.sort(key=lambda each: -round(each.surplus, RANKED_DECIMALS))
            if not ranked or ranked[0].surplus <= 0:
                return choices
            best = ranked[0].candidate
            choices.append(Choice(best, _ties(best, ranked, unexplained)))
            unexplained &= ~best.hits

    def _mended_columns(self, hits: Array, broken: Array) -> list[Scope]:
        """The columns that a slip mends, as a scope that is dear for being chosen afterwards."""
        table = self.table
        columns = [c for c in table.columns_mostly(hits) if not broken[table.column == c].any()]
        if not 1 < len(columns) < table.width:
            return []
        *others, last = (str(column + 1) for column in columns)
        words = f"columns {', '.join(others)} and {last}"
        any_set_of_columns = table.width * math.log10(2)
        return [Scope(np.isin(table.column, columns), words, any_set_of_columns + KIND_PENALTY)]


def _columns_of_variant(name: str) -> str:
    return f"the columns with {name}" if name else "the columns of the model itself"


def _ties(best: Candidate, ranked: list[Scored], unexplained: Array) -> list[Scored]:
    """The candidates that explain the same cells as `best`, about as simply."""
    ties: dict[frozenset[tuple[str, str]], Scored] = {}
    for scored in ranked:
        candidate = scored.candidate
        if (
            len(candidate.slips) <= len(best.slips)
            and candidate.penalty <= best.penalty + TIE_RANGE
            and np.array_equal(candidate.hits & unexplained, best.hits & unexplained)
        ):
            ties.setdefault(frozenset(map(_identity, candidate.slips)), scored)
    return list(ties.values())


def _identity(slip: Slip) -> tuple[str, str]:
    """What makes two slips the same, whatever numbers were fitted."""
    has_fitted_number = slip.choices > 1
    return slip.kind, slip.before if has_fitted_number else slip.before + slip.description


def _forecasts(series: Array, axis: int, depth: int) -> Iterator[Array]:
    """Each entry as foretold by the one, two, ... `depth` entries before it along `axis`."""
    forecast = np.zeros_like(series)
    for _ in range(depth):
        previous = np.roll(series, 1, axis)
        np.moveaxis(previous, axis, 0)[0] = np.nan
        forecast = forecast + previous
        series = series - previous
        yield forecast
