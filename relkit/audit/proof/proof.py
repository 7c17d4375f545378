"""The verdict on a whole claim.

Each part is first tried for every admissible value of every parameter, and then in each case that
the claim is made for. The claim *holds* if every part is true throughout, *fails* if its parts are
nowhere true together, and otherwise holds *partly*.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal

import sympy

from relkit.audit.proof import wording
from relkit.audit.proof.boundary import Boundary, boundary
from relkit.audit.proof.conditions import conjunction, parts_of
from relkit.audit.proof.examples import Example, counter_example
from relkit.audit.proof.notation import Notation
from relkit.audit.proof.region import Box, Interval, Over, exact_number, read_cases, widest_case
from relkit.audit.proof.rulings import Outcome, Ruling, by_part, rule, rule_by_signs
from relkit.audit.proof.statements import Statement
from relkit.errors import InputError, Unsupported


@dataclass(frozen=True)
class Proof:
    """A verdict on a claim, shown in exact arithmetic.

    Attributes
    ----------
    verdict : {"holds", "partly", "fails"}
    basis : {"proved", "proved-on-range"}
        Whether the verdict was shown with every parameter free, or for the stated values.
    argument : str
        Why, in a line or two of Markdown. It names its range unless the basis is "proved".
    counter_example : str
        A sentence of Markdown; empty if the claim holds.
    boundary : str
        Where the claim is true, in Markdown; empty unless it holds in part.
    roots : tuple of float
        The roots in a boundary that depends on one parameter, case by case.
    example : Example or None
        The counter-example in exact numbers: its ``point``, the sides' ``values`` there and, for a
        trend, the ``step`` of the parameter.
    """

    verdict: Outcome
    basis: Literal["proved", "proved-on-range"]
    argument: str
    counter_example: str = ""
    boundary: str = ""
    roots: tuple[float, ...] = ()
    example: Example | None = None


def decide(
    statements: Statement | Iterable[Statement],
    over: Over = None,
    symbols: Callable[[str], str] | None = None,
    *,
    maxima: Mapping[str, Any] | None = None,
    minima: Mapping[str, Any] | None = None,
    on_range: bool = False,
) -> Proof:
    """Prove or refute a claim.

    Parameters
    ----------
    statements : Statement or iterable of Statement
        What the claim says.
    over : mapping, or list of mappings, optional
        Where it says so. A name maps to a value, a list of values, or a range ``(low, high)``,
        which includes its ends unless it starts at 0 or ends at infinity. A name that is left out
        takes every admissible value. A list of mappings is a list of cases, and a mapping of
        mappings names them. A trend at a single value of its own parameter is the sign of the
        slope there.
    symbols : callable, optional
        Gives the TeX of a name.
    maxima, minima : mapping, optional
        Limits of the admissible values, such as 1 for a probability. Without them, those are all
        the positive numbers.
    on_range : bool, optional
        Claim nothing beyond `over`. Use it where the expressions already have values put in.

    Returns
    -------
    Proof

    Raises
    ------
    Unsupported
        If no verdict can be shown. None is ever guessed.

    Examples
    --------
    >>> from relkit.audit.proof import rises
    >>> x = sympy.Symbol("x", positive=True)
    >>> proof = decide(rises(x / (2 + x**2), "x"), over={"x": (1, 3)})
    >>> proof.verdict, proof.boundary
    ('partly', '$x < 1.414$')
    """
    statements = [statements] if isinstance(statements, Statement) else list(statements)
    if not statements or not all(isinstance(each, Statement) for each in statements):
        raise InputError("a proof needs statements made by rises, falls, ordered or equal")
    lows, highs = (
        {name: exact_number(value) for name, value in (limits or {}).items()}
        for limits in (minima, maxima)
    )
    bounds = {
        name: Interval(lows.get(name, Fraction(0)), highs.get(name), has_low=name in lows)
        for statement in statements
        for name in statement.names
    }
    notation = Notation(symbols or (lambda name: sympy.latex(sympy.Symbol(name))))
    proof = _decide(statements, over, bounds, notation, on_range)
    if any(each.literal_sides for each in statements):
        literal = [replace(each, sides=each.literal_sides or each.sides) for each in statements]
        if _decide(literal, over, bounds, notation, on_range).verdict != proof.verdict:
            raise Unsupported(
                "the verdict depends on the last digits of a float; "
                "use exact numbers, such as fractions"
            )
    return proof


def _decide(
    statements: Sequence[Statement], over: Over, bounds: Box, notation: Notation, on_range: bool
) -> Proof:
    rulings: list[Ruling] = []
    stated_rulings: list[Ruling] = []
    everywhere = True
    for part in (part for statement in statements for part in parts_of(statement)):
        admissible = {name: bounds[name] for name in part.names}
        cases = read_cases(over, admissible, along=[part.along] if part.along else [])
        widest = widest_case(cases, admissible) if part.names and not on_range else None
        general = rule_by_signs(part, widest) if widest else None
        if general and general.outcome == "holds":
            rulings.append(general)
            continue
        # Even where a part fails for all values, its counter-example comes from the stated ones.
        stated = [rule(part, case) for case in cases]
        rulings += [general] if general else stated
        stated_rulings += stated
        everywhere = everywhere and (general is not None or cases == [widest])

    basis: Literal["proved", "proved-on-range"] = "proved" if everywhere else "proved-on-range"
    argument = wording.argument(rulings, notation, with_scope=not everywhere)
    refutations = [ruling for ruling in stated_rulings if ruling.outcome != "holds"]
    if not refutations:
        return Proof(verdict="holds", basis=basis, argument=argument)
    refuted, example = _first_counter_example(refutations)
    stated_cases = [ruling.case for ruling in stated_rulings if ruling.part is refuted.part]
    fails = _true_nowhere(rulings, over, bounds)
    if fails and any(ruling.outcome == "partly" for ruling in rulings):
        argument += " Its parts are never true together."
    where = Boundary() if fails else boundary(rulings, notation)
    return Proof(
        verdict="fails" if fails else "partly",
        basis=basis,
        argument=argument,
        counter_example=wording.counter_example(refuted, example, stated_cases, notation),
        boundary=where.text,
        roots=tuple(map(float, where.roots)),
        example=example,
    )


def _true_nowhere(rulings: Sequence[Ruling], over: Over, bounds: Box) -> bool:
    """Whether no point makes all the parts true at once."""
    limited = [own for own in by_part(rulings) if any(each.outcome != "holds" for each in own)]
    if any(all(each.outcome == "fails" for each in own) for own in limited):
        return True
    if len(limited) == 1:
        return False
    parts = [own[0].part for own in limited]
    if any(part.kind == "equal" for part in parts):
        raise Unsupported("an equality that holds in places cannot be joined to other conditions")
    whole = conjunction(parts)
    along = [part.along for part in parts if part.along]
    cases = read_cases(over, {name: bounds[name] for name in whole.names}, along)
    return all(rule(whole, case).outcome == "fails" for case in cases)


def _first_counter_example(refutations: Sequence[Ruling]) -> tuple[Ruling, Example]:
    for ruling in refutations:
        if example := counter_example(ruling):
            return ruling, example
    raise Unsupported("the claim is not true throughout, but no rational point shows it")
