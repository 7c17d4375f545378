"""Put the chosen candidates and the typos into words, simplest first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relkit.audit.explanation import Explanation
from relkit.audit.verdict import Cell
from relkit.slips import wording
from relkit.slips.flat_table import FLOAT_SLACK, Array, FlatTable
from relkit.slips.scoring import Candidate, Choice, Scored
from relkit.slips.trials import SLOTS
from relkit.slips.typos import Typo

#: A value on the very edge of its printed digits is moved inside them by this share.
NUDGE = 4 * FLOAT_SLACK
#: A typo on top of another slip is listed after every pair.
AFTER_THE_PAIRS = SLOTS + 1


class _Group(NamedTuple):
    """Explanations that are tied, and how many slips each rests on."""

    slips: int
    ties: list[Explanation]


def explanations(
    table: FlatTable, choices: Sequence[Choice], typos: Sequence[Typo], meant: Array
) -> Iterator[Explanation]:
    """Plain settings, single slips, then pairs; among each, what explains more cells first.

    `meant` is each cell's value after the chosen slips, in which the typos were found.
    """
    groups = []
    left = _not_matching(table)
    for best, ties in choices:
        if worded := [each for tie in ties if (each := _of_candidate(table, tie, left)).cells]:
            groups.append(_Group(0 if best.plain_setting else len(best.slips), worded))
        left &= ~_mended(table, best)
    groups += [_of_typo(table, typo, meant[typo.at]) for typo in typos]
    groups.sort(key=lambda group: (group.slips, -len(group.ties[0].cells)))
    for number, group in enumerate(groups, 1):
        for explanation in group.ties:
            tied, provisional = len(group.ties) > 1, bool(table.unread)
            yield replace(explanation, group=number, tied=tied, provisional=provisional)


def _not_matching(table: FlatTable) -> Array:
    return np.array([cell is not None and cell.verdict != "match" for cell in table.cells])


def _mended(table: FlatTable, candidate: Candidate) -> Array:
    """The cells that a candidate regenerates, and the bounds in its scope that it obeys."""
    mended = candidate.hits.copy()
    for at, cell in table.bounds.items():
        mended[at] = candidate.scope.cells[at] and cell.accepts(float(candidate.values[at]))
    return mended


def _of_candidate(table: FlatTable, scored: Scored, left: Array) -> Explanation:
    candidate = scored.candidate
    mended = _mended(table, candidate) & left
    # The search compares in floats. What it offers must pass the rule that gave the verdicts.
    values = {
        cell.id: value
        for at in np.flatnonzero(mended)
        if (cell := table.cells[at]) and cell.accepts(value := _inside(cell, candidate.values[at]))
    }
    choices = sum(slip.choices for slip in candidate.slips) + bool(candidate.scope.words)
    return Explanation(
        kind="+".join(slip.kind for slip in candidate.slips),
        description=_words(table, candidate, mended),
        cells=tuple(values),
        values=values,
        choices=choices,
        before="; ".join(slip.before for slip in candidate.slips),
        after="; ".join(slip.after for slip in candidate.slips),
        evidence=scored.evidence,
    )


def _words(table: FlatTable, candidate: Candidate, mended: Array) -> str:
    """A candidate as a fact, a possibility, a question, or the meaning of unread words."""
    slips, where, unread = candidate.slips, candidate.scope.words, table.unread
    fitted = sum(slip.fitted for slip in slips)
    # A value that is printed several times is evidence only once.
    too_few = len(set(table.printed[mended & table.differs])) <= max(fitted, 1)
    only = f" This affects only {where}." if where else ""
    caution = f" {wording.too_few_cells(fitted)}" if too_few else ""
    if not unread:
        return (wording.as_possibility if too_few else wording.as_fact)(slips) + only + caution
    if wording.is_setting(slips):
        still_wrong = int((_not_matching(table) & ~_mended(table, candidate)).sum())
        return wording.as_meaning(slips, unread, where, still_wrong) + (caution if fitted else "")
    return wording.as_question(slips, unread) + only + caution


def _of_typo(table: FlatTable, typo: Typo, meant: float) -> _Group:
    cell = table.cells[typo.at]
    assert cell is not None
    slips, note, unread = 1, "", table.unread
    if meant != cell.recomputed:
        slips = AFTER_THE_PAIRS
        other = "change" if unread else "slip"
        note = f" That is after the other {other}; the model gives {cell.like(cell.recomputed)}."
    ties = [
        Explanation(
            kind=slip.kind,
            description=(wording.as_question([slip], unread) if unread else slip.description)
            + note,
            cells=(cell.id,),
            values={cell.id: _inside(cell, float(cell.value))},
            before=slip.before,
            after=slip.after,
            evidence=typo.evidence,
        )
        for slip in typo.slips
    ]
    return _Group(slips, ties)


def _inside(cell: Cell, value: float) -> float:
    """`value`, moved by a rounding error if it lies on the very edge of the printed digits."""
    nearby = (float(value) * factor for factor in (1, 1 + NUDGE, 1 - NUDGE))
    return next(filter(cell.accepts, nearby), float(value))
