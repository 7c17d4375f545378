"""A statement as quotients of polynomials that must be positive.

A *part* of a claim is one comparison, or one trend along one parameter. Its *gaps* are the
quotients that must all be positive for it to be true: the difference between each side and the one
before it, or the slope (negated, for a fall). For an equality, the one gap must be zero.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import flint

from relkit.audit.algebra import Polynomial, as_quotient, atoms, lowest_terms
from relkit.audit.proof.region import Point
from relkit.audit.proof.signs import evaluate, sign_at, substitute
from relkit.audit.proof.statements import Kind, Statement
from relkit.errors import Unsupported, quote


@dataclass(frozen=True)
class Quotient:
    """One polynomial over another."""

    top: Polynomial
    bottom: Polynomial

    def __neg__(self) -> Quotient:
        return Quotient(-self.top, self.bottom)

    def __sub__(self, other: Quotient) -> Quotient:
        top = self.top * other.bottom - other.top * self.bottom
        return Quotient(*lowest_terms(top, self.bottom * other.bottom))

    def slope(self, name: str) -> Quotient:
        """The derivative with respect to a parameter."""
        top = self.top.derivative(name) * self.bottom - self.top * self.bottom.derivative(name)
        return Quotient(*lowest_terms(top, self.bottom**2))

    def fix(self, point: Point) -> Quotient:
        """The quotient with some parameters at fixed values."""
        return Quotient(substitute(self.top, point), substitute(self.bottom, point))

    def at(self, point: Point) -> Fraction:
        """The value at a point."""
        return evaluate(self.top, point) / evaluate(self.bottom, point)

    def sign_at(self, point: Point) -> int:
        """1, 0 or -1, as the value at a point is positive, zero or negative."""
        return sign_at(self.top, point) * sign_at(self.bottom, point)


@dataclass(frozen=True)
class ClaimPart:
    """One comparison, or one trend along one parameter.

    Attributes
    ----------
    kind, labels
        As in `Statement`.
    names : list of str
        The parameters that it is about.
    sides, gaps : tuple of Quotient
    along : str or None
        The parameter of a trend.
    """

    kind: Kind
    labels: tuple[str, ...]
    names: list[str]
    sides: tuple[Quotient, ...]
    gaps: tuple[Quotient, ...]
    along: str | None


def parts_of(statement: Statement) -> list[ClaimPart]:
    """The parts of a statement: one for a comparison, and one for each parameter of a trend."""
    sides = _quotients(statement)
    gaps: dict[str | None, tuple[Quotient, ...]]
    if statement.along:
        rising = sides[0] if statement.kind == "rises" else -sides[0]
        gaps = {name: (rising.slope(name),) for name in statement.along}
    else:
        gaps = {None: tuple(greater - less for less, greater in pairwise(sides))}
    return [
        ClaimPart(
            kind=statement.kind,
            labels=statement.labels,
            names=statement.names,
            sides=sides,
            gaps=gaps[along],
            along=along,
        )
        for along in gaps
    ]


def conjunction(parts: Sequence[ClaimPart]) -> ClaimPart:
    """One comparison that has the gaps of all these parts, none of which is an equality."""
    names = sorted({name for part in parts for name in part.names})
    ring = flint.fmpq_mpoly_ctx.get(tuple(names) or ("unused",))

    def moved(each: Quotient) -> Quotient:
        return Quotient(each.top.project_to_context(ring), each.bottom.project_to_context(ring))

    sides = tuple(moved(side) for part in parts for side in part.sides)
    gaps = tuple(moved(gap) for part in parts for gap in part.gaps)
    return ClaimPart("ordered", (), names, sides, gaps, along=None)


def _quotients(statement: Statement) -> tuple[Quotient, ...]:
    found = set().union(*map(atoms, statement.sides))
    if others := sorted(str(atom) for atom in found if not atom.is_Symbol):
        raise Unsupported(
            f"only quotients of polynomials can be proved, and this has {quote(others[0])}; "
            "test the claim at points instead"
        )
    ring = flint.fmpq_mpoly_ctx.get(tuple(statement.names) or ("unused",))
    variables = {atom: ring.gen(ring.variable_to_index(atom.name)) for atom in found}
    try:
        return tuple(Quotient(*as_quotient(side, variables, ring)) for side in statement.sides)
    except ZeroDivisionError:
        raise Unsupported("an expression divides by zero for all values") from None
