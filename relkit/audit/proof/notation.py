"""Exact numbers, ranges and short polynomials in TeX."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

import sympy

from relkit.audit.algebra import Polynomial
from relkit.audit.proof.conditions import Quotient
from relkit.audit.proof.region import Interval, Point
from relkit.audit.proof.roots import Root

#: Significant digits of a rounded number, unless it takes more to tell two apart.
DIGITS = 4
#: A formula is shown if its factors have at most this many terms, and no long coefficient.
MOST_TERMS = 12
LARGEST_COEFFICIENT = 10**5


def listed(items: Sequence[str], conjunction: str = "and") -> str:
    """Items as in a sentence: "a, b and c"."""
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def exact(value: Fraction) -> str:
    """A number without rounding: as a decimal if it has one, or else as a fraction."""
    for places in range(value.denominator.bit_length()):
        if 10**places % value.denominator == 0:
            return f"{Decimal(f'{value * 10**places}e-{places}'):f}"
    return f"{value.numerator}/{value.denominator}"


def rounded(values: Sequence[Fraction]) -> list[str]:
    """Numbers to a few digits, but to enough that those which differ look different."""
    digits = max(DIGITS, *(len(str(abs(math.trunc(value)))) for value in values))
    while True:
        with localcontext(prec=digits):
            shown = [Decimal(value.numerator) / value.denominator for value in values]
        if len(set(shown)) == len(set(values)):
            return [f"{each:f}" for each in shown]
        digits += 1


def root_texts(roots: Sequence[Root], within: Interval) -> list[str]:
    """Each root exactly if it is short, or else with digits that tell it from the range's ends."""
    if not roots:
        return []
    middles = [(root.low + root.high) / 2 for root in roots]
    ends = [end for end in (within.low, within.high) if end and end not in middles]
    texts = rounded([*middles, *ends])[: len(roots)]
    return [
        exact(root.low) if root.is_rational and len(exact(root.low)) <= len(text) else text
        for root, text in zip(roots, texts, strict=True)
    ]


@dataclass(frozen=True)
class Notation:
    """Writes TeX with the paper's symbols, which `symbol` gives for each name."""

    symbol: Callable[[str], str]

    def names(self, names: Sequence[str]) -> str:
        """A list of parameters, in Markdown."""
        return listed([f"${self.symbol(name)}$" for name in names])

    def settings(self, point: Point) -> list[str]:
        """Each of a point's values as an equation, in Markdown."""
        return [f"${self.symbol(name)} = {exact(value)}$" for name, value in point.items()]

    def interval(self, name: str, interval: Interval) -> str:
        """A parameter's range as an inequality, in Markdown."""
        symbol, low = self.symbol(name), exact(interval.low)
        if interval.high is None:
            relation = r"\ge" if interval.has_low else ">"
            return f"${symbol} {relation} {low}$"
        first, second = (r"\le" if has else "<" for has in (interval.has_low, interval.has_high))
        return f"${low} {first} {symbol} {second} {exact(interval.high)}$"

    def formula(self, quotient: Quotient) -> str | None:
        """A quotient in factors, or None if that is too long to take in at a glance."""
        (above, top), (below, bottom) = quotient.top.factor(), quotient.bottom.factor()
        factors = [factor for factor, _ in top + bottom]
        constant = above / below
        numbers = [constant, *(number for factor in factors for number in factor.coeffs())]
        if sum(len(factor) for factor in factors if len(factor) > 1) > MOST_TERMS:
            return None
        if any(max(abs(number.p), number.q) > LARGEST_COEFFICIENT for number in numbers):
            return None
        powers = top + [(factor, -power) for factor, power in bottom]
        product = sympy.Mul(
            sympy.Rational(int(constant.p), int(constant.q)),
            *(_as_sympy(factor) ** int(power) for factor, power in powers),
        )
        symbols = {each: self.symbol(each.name) for each in product.free_symbols}
        return str(sympy.latex(product, symbol_names=symbols))


def _as_sympy(polynomial: Polynomial) -> sympy.Expr:
    symbols = [sympy.Symbol(name) for name in polynomial.context().names()]
    terms = (
        sympy.Rational(int(coefficient.p), int(coefficient.q))
        * sympy.Mul(*(each ** int(power) for each, power in zip(symbols, powers, strict=True)))
        for powers, coefficient in polynomial.terms()
    )
    return sympy.Add(*terms)
