"""Closed forms: the elimination over rational functions, and again in short named steps.

Over FLINT's rational functions the elimination gives each quantity as one fraction in lowest terms,
which may be pages long. Over SymPy's symbols, with nothing expanded and each intermediate result
given a name, it gives the same formula in parts that a reader can follow.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly_ctx

from relkit.errors import InputError, located
from relkit.model.evaluation import Evaluation
from relkit.model.expression import Node
from relkit.model.measures import Quantity
from relkit.solve.chain import FAILED, class_root
from relkit.solve.elimination import Number, Rates, balance
from relkit.solve.long_run import LongRun
from relkit.solve.network import Network, cannot_change_alone
from relkit.solve.symbolic.rational import Ratio

MAX_STATES = 60
MAX_STEPS = 1_000
#: A formula of at most this many operations needs no named parts.
SHORT = 30
#: A rate of at most this many operations needs no name.
TINY = 3
#: SymPy takes too long to factor a derivative of more operations than this.
WORTH_FACTORING = 200


def symbol(name: str) -> sympy.Symbol:
    """The symbol of a parameter, or of a named part."""
    return sympy.Symbol(name, positive=True)


class Derivation:
    """The derivation of one model's formulas. Its measures share the work.

    Parameters
    ----------
    network : Network
    free : list of str, optional
        The parameters that stay symbols. By default, all that follow no others.
    fixed : mapping, optional
        Values for some of the other parameters, in place of the model's own.
    """

    def __init__(
        self,
        network: Network,
        free: list[str] | None = None,
        fixed: Mapping[str, Fraction] | None = None,
    ) -> None:
        self.network, self.spec, self.fixed = network, network.spec, dict(fixed or {})
        independent = [name for name, entry in self.spec.parameters.items() if not entry.follows]
        self.free = independent if free is None else free
        self.values = self._environment({x: symbol(x) for x in self.free}, sympy.Rational)
        self.ring = fmpq_mpoly_ctx.get(("x", max(1, len(self.free))))
        self._quantities: dict[Quantity, sympy.Expr] = {}

    def at(self, point: Mapping[str, Fraction]) -> Derivation:
        """The derivation for the chain that is left when some free parameters take these values."""
        given = {name: point[name] for name in self.free if name in point}
        free = [name for name in self.free if name not in given]
        return Derivation(self.network, free, self.fixed | given)

    def generator(self) -> sympy.Matrix:
        """The matrix of rates, whose rows sum to zero."""
        size = len(self.network.index)
        matrix = sympy.zeros(size)
        for (source, target), rate in self.network.rates(self.amounts).items():
            matrix[source, target] = rate
            matrix[source, source] -= rate
        for state in range(size):
            matrix[state, state] = _tidy(matrix[state, state])
        return matrix

    def in_parts(self, measure: str) -> tuple[dict[str, sympy.Expr], sympy.Expr]:
        """A long-run measure's named parts, and its formula in them. A short one has no parts."""
        self._require_few_states()
        steps = _InSteps(self, measure)
        result = steps.of([measure])[measure]
        if result.has(sympy.nan, sympy.zoo):
            raise InputError(f"measures.{measure} has no value whatever the parameters are")
        parts = steps.used_by(result)
        if sum(map(sympy.count_ops, [result, *parts.values()])) <= 2 * SHORT:
            with suppress(InputError):
                if sympy.count_ops(whole := self.in_full(measure)) <= SHORT:
                    parts, result = {}, whole
        return parts, result

    def in_full(self, measure: str) -> sympy.Expr:
        """A measure in the parameters alone."""
        return _InFull(self).of([measure])[measure]

    def finite(self, measure: str) -> sympy.Expr:
        """A measure in the parameters alone, which must have a finite value."""
        self._require_few_states()
        formula = self.in_full(measure)
        if formula.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            raise InputError(f"{measure} has no finite value at these parameters")
        return formula

    def require_free_to_change(self, parameter: str) -> None:
        """Refuse a parameter whose change would move some probabilities' sum away from 1."""
        for texts in self.network.branches:
            whole = sum(self.amounts.get(text, sympy.S.Zero) for text in texts)
            if sympy.cancel(sympy.diff(whole, symbol(parameter))):
                raise cannot_change_alone(parameter, texts)

    def quantity(self, quantity: Quantity) -> sympy.Expr:
        """A long-run quantity as a fraction in lowest terms, in factors."""
        if quantity not in self._quantities:
            ratio = self._run.quantity(quantity)
            self._quantities[quantity] = (
                self._factored(ratio.top, 1) * self._factored(ratio.bottom, -1)
                if isinstance(ratio, Ratio)
                else sympy.oo
            )
        return self._quantities[quantity]

    @cached_property
    def _ratios(self) -> dict[str, Ratio]:
        """The network's expressions that are not zero for all values."""
        one = self.ring.constant(1)
        given = {name: Ratio(self.ring.gen(i), one) for i, name in enumerate(self.free)}
        values = self._environment(given, self._constant)
        expressions = self.network.expressions
        found = {text: each.evaluate(values, self._constant) for text, each in expressions.items()}
        return {text: ratio for text, ratio in found.items() if ratio}

    @cached_property
    def amounts(self) -> dict[str, sympy.Expr]:
        """The same expressions in symbols."""
        expressions = self.network.expressions
        return {x: expressions[x].evaluate(self.values, sympy.Rational) for x in self._ratios}

    @cached_property
    def _run(self) -> LongRun:
        balancing = partial(_balance, one=self._constant(Fraction(1)))
        return LongRun(self.network, self._ratios, balancing, self._constant)

    def _environment(self, free: dict[str, Any], number: Callable) -> dict[str, Any]:
        fixed = {name: number(value) for name, value in self.fixed.items()}
        return self.spec.environment(fixed | free, number)

    def _require_few_states(self) -> None:
        if len(self.network.index) > MAX_STATES:
            raise InputError(
                f"closed forms are limited to {MAX_STATES} states, "
                f"and this model has {len(self.network.index):,}"
            )

    def _constant(self, value: Fraction) -> Ratio:
        return Ratio(self.ring.constant(fmpq(*value.as_integer_ratio())), self.ring.constant(1))

    def _factored(self, polynomial: Any, sign: int) -> sympy.Expr:
        content, factors = polynomial.factor()
        scale, powers = sympy.Rational(int(content.p), int(content.q)), []
        for factor, power in factors:
            if 2 * sum(value < 0 for value in factor.coeffs()) >= len(factor) > 1:
                factor, scale = -factor, scale * (-1) ** int(power)
            powers.append(self._expanded(factor) ** (sign * int(power)))
        return sympy.Mul(scale**sign, *powers)

    def _expanded(self, polynomial: Any) -> sympy.Expr:
        symbols = [symbol(name) for name in self.free]
        return sympy.Add(
            *(
                sympy.Mul(
                    sympy.Rational(int(value.p), int(value.q)),
                    *(x ** int(power) for x, power in zip(symbols, powers, strict=False) if power),
                )
                for powers, value in polynomial.terms()
            )
        )


class _InFull(Evaluation):
    """Measures in the parameters alone."""

    method = "a closed form"

    def __init__(self, derivation: Derivation) -> None:
        super().__init__(derivation.spec.all_measures, derivation.values, sympy.Rational)
        self.derivation, self.spec = derivation, derivation.spec

    def quantity(self, quantity: Quantity) -> sympy.Expr:
        return self.derivation.quantity(quantity)

    def derivative(self, node: Node, parameter: str) -> sympy.Expr:
        if parameter not in self.derivation.free:
            return self._derivative_at_value(node, parameter)
        self.derivation.require_free_to_change(parameter)
        formula = _InFull(self.derivation).value(node)
        if formula.has(sympy.oo, -sympy.oo):
            return sympy.nan
        slope = formula.diff(symbol(parameter))
        return sympy.factor(slope) if sympy.count_ops(slope) <= WORTH_FACTORING else slope

    def _derivative_at_value(self, node: Node, parameter: str) -> sympy.Expr:
        """The slope in a parameter that is fixed: free it, differentiate, and fix it again."""
        if follows := self.spec.parameters[parameter].follows:
            raise InputError(f"a closed form has no {parameter}, which follows {follows}")
        here = self.derivation
        around = Derivation(here.network, [*here.free, parameter], here.fixed)
        if around.amounts.keys() != here.amounts.keys():
            raise InputError(
                f"a closed form has no slope in {parameter} where it makes a rate zero"
            )
        slope = _InFull(around).derivative(node, parameter)
        return slope.xreplace({symbol(parameter): self.values[parameter]})


class _InSteps(_InFull):
    """One elimination in SymPy that names each long intermediate result, and expands nothing.

    ``q_k`` is the total rate out of state k when it is eliminated, ``r_n`` a rate along paths
    through eliminated states, ``w_k`` the weight of state k and ``W`` the sum of the weights.
    A derivative has no such steps, and is written in full.
    """

    def __init__(self, derivation: Derivation, measure: str) -> None:
        super().__init__(derivation)
        self.measure = measure
        self.named: dict[sympy.Expr, sympy.Symbol] = {}
        self.paths = 0
        self.taken = {*self.spec.parameters, *self.measures.names}
        balancing: Callable = partial(_balance, one=sympy.Integer(1), name=self._step)
        self.run = LongRun(derivation.network, derivation.amounts, balancing, sympy.Rational)

    def quantity(self, quantity: Quantity) -> sympy.Expr:
        if quantity.name != "mtsf":
            self.run.whole = self._name("W", self.run.whole)
        return sympy.S(self.run.quantity(quantity))

    def keep(self, name: str, value: sympy.Expr) -> sympy.Expr:
        if name == self.measure or value.is_Atom:
            return value
        return self.named.setdefault(value, symbol(name))

    def used_by(self, result: sympy.Expr) -> dict[str, sympy.Expr]:
        """The parts that `result` rests on, in the order in which they were named."""
        needed = set(result.free_symbols)
        for value, name in reversed(self.named.items()):
            if name in needed:
                needed |= value.free_symbols
        return {str(name): value for value, name in self.named.items() if name in needed}

    def _step(self, letter: str, states: tuple[int, ...], value: sympy.Expr) -> sympy.Expr:
        value = value if letter == "w" else _tidy(value)
        if letter != "r":
            return self._name(f"{letter}_{self._subscript(states[0])}", value)
        if sympy.count_ops(value) <= TINY:
            return value
        self.paths += value not in self.named
        return self._name(f"r_{self.paths}", value)

    def _subscript(self, state: int) -> str:
        """A state's number: the one in its name if all have one, or else its place in the file."""
        if state < 0:
            return "F" if state == FAILED else f"C{self._subscript(class_root(state))}"
        digits = [name[1:] for name in self.spec.states]
        numbered = all(x.isdecimal() for x in digits) and len(set(digits)) == len(digits)
        return digits[state] if numbered else str(state)

    def _name(self, name: str, value: sympy.Expr) -> sympy.Expr:
        if value.is_Atom:
            return value
        if value not in self.named:
            while name in self.taken:
                name = name[0] + name
            self.taken.add(name)
            self.named[value] = symbol(name)
        return self.named[value]


def _balance(rates: Rates, keep: int, **options: Any) -> dict[int, Number]:
    with located("closed form"):
        return balance(rates, keep, limit=MAX_STEPS, **options)


def _tidy(value: sympy.Expr) -> sympy.Expr:
    """Multiply out a sum where that shortens it, as it does ``a*mu + (1 - a)*mu``."""
    if not value.is_Add or sympy.count_ops(value) > SHORT:
        return value
    return min(value, sympy.expand_mul(value), key=sympy.count_ops)
