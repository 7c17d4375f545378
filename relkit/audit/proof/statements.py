"""What can be claimed about expressions in a model's parameters.

Every statement is strict: a measure that stays level does not rise, and a tie is not an order.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy

from relkit.errors import InputError, quote, unknown
from relkit.solve.symbolic.closed_form import Origin, origin_of

Kind = Literal["rises", "falls", "ordered", "equal"]

#: A float must be a decimal of at most this many digits, but for a relative error of `LAST_BITS`.
MOST_DIGITS = 10
LAST_BITS = 1e-15


@dataclass(frozen=True)
class Statement:
    """Something to prove. `rises`, `falls`, `ordered` and `equal` make one.

    Attributes
    ----------
    kind : {"rises", "falls", "ordered", "equal"}
    sides : tuple of sympy.Expr
        The expression that rises or falls, or those that are compared.
    labels : tuple of str
        What the proof calls each side, in Markdown. Empty if they have no names.
    along : tuple of str
        The parameters with each of which the expression rises or falls.
    literal_sides : tuple of sympy.Expr
        In `sides` each float is the short decimal that it seems to stand for. Here it has all its
        own digits. Empty if that makes no difference.
    origins : tuple
        For each side, the derivation that it came from, or None.
    """

    kind: Kind
    sides: tuple[sympy.Expr, ...]
    labels: tuple[str, ...] = ()
    along: tuple[str, ...] = ()
    literal_sides: tuple[sympy.Expr, ...] = field(default=(), repr=False)
    origins: tuple[Origin | None, ...] = field(default=(), repr=False, compare=False)

    @property
    def names(self) -> list[str]:
        """The parameters that the statement is about, in alphabetical order."""
        used = {each.name for side in self.sides for each in side.free_symbols}
        return sorted(used.union(self.along))


def rises(expression: Any, *names: str | sympy.Symbol, label: str = "") -> Statement:
    """The statement that an expression rises with each of some parameters.

    Parameters
    ----------
    expression : sympy.Expr or ClosedForm
    *names : str or sympy.Symbol
        The parameters. A name that the expression lacks is taken for a misspelling; give its
        symbol if it is meant.
    label : str, optional
        What the proof calls the expression, such as ``"the MTSF"``.

    Examples
    --------
    >>> lam, mu = sympy.symbols("lam mu", positive=True)
    >>> rises(mu / (lam + mu), "mu", label="availability").along
    ('mu',)
    """
    return _trend("rises", expression, names, label)


def falls(expression: Any, *names: str | sympy.Symbol, label: str = "") -> Statement:
    """The statement that an expression falls as each of some parameters rises.

    The arguments are those of `rises`.
    """
    return _trend("falls", expression, names, label)


def ordered(*sides: Any, labels: Sequence[str] = ()) -> Statement:
    """The statement that each expression is less than the next.

    Parameters
    ----------
    *sides : sympy.Expr, ClosedForm or number
        Two or more, from the least to the greatest.
    labels : sequence of str, optional
        What the proof calls each, such as ``["profit without PM", "profit with PM"]``.
    """
    if len(sides) < 2:
        raise InputError("ordered() needs at least two expressions")
    return _comparison("ordered", sides, labels)


def equal(left: Any, right: Any, labels: Sequence[str] = ()) -> Statement:
    """The statement that two expressions are equal. `labels` is as in `ordered`."""
    return _comparison("equal", (left, right), labels)


def _trend(kind: Kind, given: Any, names: Sequence[str | sympy.Symbol], label: str) -> Statement:
    expression = _expression(given)
    if not names:
        raise InputError(f"{kind}() needs the name of a parameter")
    known = sorted(each.name for each in expression.free_symbols)
    misspelt = [name for name in names if not isinstance(name, sympy.Symbol) and name not in known]
    if misspelt:
        raise unknown("parameter", misspelt[0], known)
    return _statement(kind, [given], (label,) if label else (), tuple(map(str, names)))


def _comparison(kind: Kind, sides: Sequence[Any], labels: Sequence[str]) -> Statement:
    if isinstance(labels, str) or len(labels) not in (0, len(sides)):
        raise InputError(f"{kind}() has {len(sides)} expressions, so it needs as many labels")
    return _statement(kind, sides, tuple(labels))


def _statement(
    kind: Kind, given: Sequence[Any], labels: tuple[str, ...], along: tuple[str, ...] = ()
) -> Statement:
    expressions = [_expression(each) for each in given]
    sides, literal = (
        tuple(x.xreplace({n: read(n) for n in x.atoms(sympy.Float)}) for x in expressions)
        for read in (_decimal, _literal)
    )
    origins = tuple(map(origin_of, given))
    return Statement(kind, sides, labels, along, literal if literal != sides else (), origins)


def _expression(given: Any) -> sympy.Expr:
    if not isinstance(given, sympy.Basic):
        given = getattr(given, "expr", given)
    try:
        expression = sympy.sympify(given, strict=True)
    except sympy.SympifyError:
        expression = None
    if not isinstance(expression, sympy.Expr):
        raise InputError(f"{quote(given)} is neither a number nor a SymPy expression")
    return expression


def _literal(number: sympy.Float) -> sympy.Rational:
    """A float with all its digits: those that Python prints, or more if it holds more."""
    if sympy.Rational(number) == sympy.Rational(float(number)):
        return sympy.Rational(repr(float(number)))
    return sympy.Rational(str(number))


def _decimal(number: sympy.Float) -> sympy.Rational:
    """The short decimal that a float stands for. A long one is the rounded result of some sum."""
    text = f"{float(number):.{MOST_DIGITS}g}"
    if not math.isclose(float(text), float(number), rel_tol=LAST_BITS):
        raise InputError(
            f"{number} was rounded before the proof: use exact numbers, such as fractions"
        )
    return sympy.Rational(text)
