"""Slips in one cell: digits transposed, one digit wrong, the point moved, a neighbour copied.

The *chance* of a typo is the share of all errors of the same size that its kind could have made.
So a wrong digit in one of the last two places is never evidence. The typos of a table are reported
only if together they are too unlikely for luck, given how many cells were looked at.

A typo must give every printed digit. Only under a tolerance may the value that was mistyped be
other than the model's. Such a typo is found by undoing it in the print, and its chance grows with
the number of prints that lie within the tolerance.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relkit.audit.verdict import Cell, judge
from relkit.slips.flat_table import ROUNDED, Array, FlatTable
from relkit.slips.slip import Slip, penalty_of_subset

#: The greatest chance that one typo may have, however many others there are.
MAX_CHANCE = 0.02
#: The same for all the typos of a table together, as digits: odds of 80 to 1.
MARGIN = 1.9
#: In a column that is mostly wrong, the model's value is no guide to what was meant.
FAILING_COLUMN_MARGIN = 4.0
#: A column needs this many wrong cells to count as mostly wrong.
FAILING_COLUMN_CELLS = 3
#: How many places a decimal point may move. An exponent may be any other.
POINT_SHIFTS = (-3, -2, -1, 1, 2, 3)
#: A moved point must give this many significant digits, if so many are printed.
FEWEST_COMPARED = 7
#: A value must lie this far past the edge of a window, in units, to show how a table rounds.
CLEARLY = 1e-3
#: Allows for the rounding of floats, in evidence and in a value that is compared.
EVIDENCE_SLACK, VALUE_SLACK = 1e-9, 1e-13
#: What a table adds to a value before it cuts off the digits.
ROUNDS, TRUNCATES = Fraction(1, 2), Fraction(0)


@dataclass(frozen=True)
class Typo:
    """The slips that would each give one cell's print, likeliest first.

    Attributes
    ----------
    at : int
    slips : tuple of Slip
    digits : float
        The odds against the likeliest of them being luck, as digits.
    evidence : float
        That of all the typos that were found with it, together.
    """

    at: int
    slips: tuple[Slip, ...]
    digits: float
    evidence: float = 0.0


class PossibleTypo(NamedTuple):
    """One way to read a print as a typo: its chance, its words, and if it needs the tolerance."""

    chance: float
    words: str
    needs_tolerance: bool = False


def find_typos(table: FlatTable, meant: Array, unexplained: Array) -> list[Typo]:
    """The typos among the `unexplained` cells, if the values that were `meant` are these."""
    proofreader = _Proofreader(table, meant)
    wrong = unexplained & table.differs & ~proofreader.sound
    failing = [
        column
        for column in table.columns_mostly(wrong)
        if wrong[table.column == column].sum() >= FAILING_COLUMN_CELLS
    ]
    in_failing = wrong & np.isin(table.column, failing)
    found = []
    for pool, margin in ((wrong & ~in_failing, MARGIN), (in_failing, FAILING_COLUMN_MARGIN)):
        typos = [proofreader.typo(int(at)) for at in np.flatnonzero(pool)]
        found += _beyond_luck([typo for typo in typos if typo], len(typos), margin)
    return sorted(found, key=lambda typo: typo.at)


def _beyond_luck(typos: list[Typo], tried: int, margin: float) -> list[Typo]:
    """The largest set of typos that are together too unlikely for luck among `tried` cells."""
    typos = sorted(typos, key=lambda typo: -typo.digits)
    least_alone = margin - MARGIN - math.log10(MAX_CHANCE)
    for count in range(len(typos), 0, -1):
        evidence = sum(typo.digits for typo in typos[:count]) - penalty_of_subset(tried, count)
        # The weakest must also stand out among the cells that the others leave.
        weakest = typos[count - 1].digits - math.log10(tried - count + 1)
        if evidence > margin + EVIDENCE_SLACK and weakest >= least_alone:
            return [replace(typo, evidence=evidence) for typo in typos[:count]]
    return []


def _transpositions(figures: str) -> Iterator[tuple[str, str]]:
    for i in range(len(figures) - 1):
        a, b = figures[i], figures[i + 1]
        if a != b:
            yield f"{figures[:i]}{b}{a}{figures[i + 2 :]}", f"the digits {a} and {b} are transposed"


def _wrong_digits(figures: str) -> Iterator[tuple[str, str]]:
    for i, old in enumerate(figures):
        for new in "0123456789".replace(old, ""):
            yield f"{figures[:i]}{new}{figures[i + 1 :]}", f"one digit is wrong, {new} for {old}"


#: By kind, each way to mistype a string of digits, with its words. Each kind is its own inverse.
_MISTYPINGS: dict[str, Callable[[str], Iterator[tuple[str, str]]]] = {
    "digits-transposed": _transpositions,
    "digit-wrong": _wrong_digits,
}


@dataclass(frozen=True, eq=False)
class _Proofreader:
    """Compares the print with the values that were meant.

    A number in *units* is counted in 1s of its cell's last printed place.
    """

    table: FlatTable
    meant: Array

    @cached_property
    def sound(self) -> Array:
        """The cells that print what was meant."""
        return self.table.accepts(self.meant)

    @cached_property
    def habits(self) -> tuple[Fraction, ...]:
        """Whether the table rounds or truncates; both, if its sound cells do not settle that."""
        if self.table.tolerance > 0:
            return ROUNDS, TRUNCATES
        excess = self.table.excess(self.meant)[self.sound]
        rounds, truncates = (excess < -CLEARLY).any(), (excess > ROUNDED[1] + CLEARLY).any()
        if rounds == truncates:
            return ROUNDS, TRUNCATES
        return (ROUNDS,) if rounds else (TRUNCATES,)

    def typo(self, at: int) -> Typo | None:
        """The typos that would give the print of one cell, if any is unlikely to be luck."""
        cell = self.table.cells[at]
        if cell is None or not (math.isfinite(self.meant[at]) and math.isfinite(cell.value)):
            return None
        true = Fraction(self.meant[at])
        readings = {kind: self._mistyped(kind, cell, true) for kind in _MISTYPINGS}
        readings["cell-copied"] = _reading(cell, true, self._neighbours(at, cell))
        readings["decimal-point"] = self._point_moved(at, cell, true)
        likely = {kind: r for kind, r in readings.items() if r and r.chance <= MAX_CHANCE}
        exact = {kind: reading for kind, reading in likely.items() if not reading.needs_tolerance}
        ranked = sorted((exact or likely).items(), key=lambda item: item[1])
        if not ranked:
            return None
        slips = tuple(_slip(kind, reading, cell, true) for kind, reading in ranked)
        return Typo(at, slips, digits=-math.log10(min(reading.chance for _, reading in ranked)))

    def _mistyped(self, kind: str, cell: Cell, true: Fraction) -> PossibleTypo | None:
        """The print as a mistyping of the value that was meant, or of one within the tolerance."""
        place, sign = cell.number.place, -1 if true < 0 else 1

        def mistypings(rights: Iterable[int]) -> dict[int, str]:
            texts = (str(abs(units)).zfill(cell.number.decimals + 1) for units in rights)
            made = (each for text in texts for each in _MISTYPINGS[kind](text))
            return {sign * int(figures): words for figures, words in made}

        units = true / place
        if reading := _reading(cell, true, mistypings(int(abs(units) + h) for h in self.habits)):
            return reading
        right = round(units)
        undone = min(mistypings([_in_units(cell)]), key=lambda x: abs(x - right), default=None)
        if undone is None or not _tolerated(cell, undone * place, true):
            return None
        if reading := _reading(cell, undone * place, mistypings([undone])):
            chance = reading.chance * _tolerated_prints(cell, true)
            return PossibleTypo(chance, reading.words, needs_tolerance=True)
        return None

    def _neighbours(self, at: int, cell: Cell) -> dict[int, str]:
        """The sound cells of the same row or column, in units; of equal ones, the nearest."""
        table = self.table
        across, down = np.abs(table.column - table.column[at]), np.abs(table.row - table.row[at])
        in_line = np.flatnonzero(self.sound & (across * down == 0) & np.isfinite(table.printed))
        copies: dict[int, str] = {}
        for other in sorted(in_line, key=lambda other: (across[other] + down[other], other)):
            if neighbour := table.cells[other]:
                units = Fraction(neighbour.value) / cell.number.place
                if units.denominator == 1:
                    copies.setdefault(int(units), f"it is a copy of {neighbour.id}")
        return copies

    def _point_moved(self, at: int, cell: Cell, true: Fraction) -> PossibleTypo | None:
        """The right digits times a power of ten: a moved point, or a wrong exponent."""
        if true == 0 or cell.value == 0:
            return None
        ratio = abs(Fraction(cell.value) / true)
        shift = round(math.log10(ratio.numerator) - math.log10(ratio.denominator))
        if shift == 0 or (shift not in POINT_SHIFTS and cell.number.exponent is None):
            return None
        words, factor = _words_of_shift(cell, shift), Fraction(10) ** shift
        # Every digit counts here, also one that the verdict leaves out as too small to judge.
        digits = max(cell.number.compared, FEWEST_COMPARED)
        exactly = replace(cell.number, tolerance=Fraction(0), compared=digits)
        if judge(exactly, true * factor) == "match":
            return PossibleTypo(len(POINT_SHIFTS) / 10**cell.digits, words)
        # The point may have moved after the value was rounded to the column's usual decimals.
        usual = self._usual_last_place(at)
        units = round(true / Fraction(usual))
        if math.isclose(cell.value / factor, units * usual, rel_tol=VALUE_SLACK):
            return PossibleTypo(len(POINT_SHIFTS) / 10 ** len(str(abs(units))), words)
        if not _tolerated(cell, Fraction(cell.value), true * factor):
            return None
        # A number's leading digits are spread evenly over a decade, on a logarithmic scale.
        share_of_value = _tolerated_prints(cell, true * factor) / abs(_in_units(cell))
        chance = max(share_of_value / math.log(10), len(POINT_SHIFTS) / 10**cell.digits)
        return PossibleTypo(chance, words, needs_tolerance=True)

    def _usual_last_place(self, at: int) -> float:
        table = self.table
        places = table.last_place[(table.column == table.column[at]) & table.present]
        return float(Counter(places.tolist()).most_common(1)[0][0])


def _reading(cell: Cell, true: Fraction, made: dict[int, str]) -> PossibleTypo | None:
    """The print as one of the prints, in units, that a kind of typo could have `made`.

    Its chance is their share among all the prints whose error has as many digits as its own.
    """
    printed = _in_units(cell)
    if printed not in made:
        return None
    units = float(true / cell.number.place)

    def digits_of_error(number: int) -> int:
        return len(str(round(abs(number - units))))

    size = digits_of_error(printed)
    alike = sum(digits_of_error(number) == size for number in made)
    errors_of_that_size = min(10**size - 10 ** (size - 1), 10**cell.digits)
    return PossibleTypo(alike / (2 * errors_of_that_size), made[printed])  # an error has two signs


def _in_units(cell: Cell) -> int:
    return int(cell.value / cell.number.place)


def _tolerated(cell: Cell, value: Fraction, true: Fraction) -> bool:
    """Whether the table has a tolerance, and `value` lies within it."""
    return abs(value - true) < cell.number.tolerance * abs(true)


def _tolerated_prints(cell: Cell, true: Fraction) -> float:
    """About how many prints of this cell lie within the tolerance of `true`."""
    return max(float(2 * cell.number.tolerance * abs(true) / cell.number.place), 1)


def _words_of_shift(cell: Cell, shift: int) -> str:
    if cell.number.exponent is not None:
        return f"the exponent is {cell.number.exponent} in place of {cell.number.exponent - shift}"
    places = "1 place" if abs(shift) == 1 else f"{abs(shift)} places"
    return f"the decimal point is {places} too far {'right' if shift > 0 else 'left'}"


def _slip(kind: str, reading: PossibleTypo, cell: Cell, true: Fraction) -> Slip:
    right = cell.like(true)
    words = f"{cell.id} prints {cell.printed} for {right}: {reading.words}"
    if reading.needs_tolerance:
        words += ", in a value that is otherwise within the tolerance"
    return Slip(kind=kind, description=f"{words}.", before=right, after=cell.printed)
