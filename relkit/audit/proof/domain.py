"""Where a closed form is the model's measure.

A formula is derived for a chain in which every rate is above zero. If some rates fall to zero, the
measures change continuously, and so still follow the formula, provided that the chain keeps its
*shape*:

- each closed class of states still holds exactly one closed class, and no other appears;
- for the MTSF, a failure can still be reached from every up state on the way to one.

We test that with every rate removed that may be zero somewhere in a case. Where it fails, or where
a case sets a parameter that the formula cannot follow, the proof is refused.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy

from relkit.audit.proof.conditions import parts_of
from relkit.audit.proof.region import (
    Box,
    Case,
    Interval,
    Over,
    middle_of,
    named_settings,
    read_cases,
    widest_case,
)
from relkit.audit.proof.rulings import rule
from relkit.audit.proof.statements import Statement, ordered
from relkit.errors import InputError, Unsupported
from relkit.model.expression import plain_number
from relkit.solve.graph import Arcs, classes, reachable, successors
from relkit.solve.symbolic.closed_form import Origin
from relkit.solve.symbolic.derive import Derivation, symbol

SOLVE_AGAIN = "take the closed form of a model without that transition, or compare `exact` values"


@dataclass(frozen=True)
class Domain:
    """What a proof about some formulas may say.

    Attributes
    ----------
    minima, maxima : dict
        The parameters' bounds, where they are above zero.
    everywhere : bool
        Whether the formulas hold for all values within those bounds.
    doubt : str
        Why only a verdict of "holds" can be trusted, if a case has points that the model refuses.
    """

    minima: dict[str, Fraction]
    maxima: dict[str, Fraction]
    everywhere: bool
    doubt: str


def domain_of(statements: Sequence[Statement], over: Over, origins: Iterable[Origin]) -> Domain:
    """Check that the formulas from some `origins` are their models' measures throughout `over`.

    Raises
    ------
    InputError
        If `over` gives a parameter a value that its model does not allow.
    Unsupported
        If a formula may not be its model's measure somewhere in `over`.
    """
    used = {name for each in statements for name in each.names}
    along = {name for each in statements for name in each.along}
    minima: dict[str, Fraction] = {}
    maxima: dict[str, Fraction] = {}
    everywhere, doubt = True, ""
    for origin in origins:
        derivation = origin.derivation
        admissible = _admissible(derivation)
        for name, interval in admissible.items():
            if interval.low:
                minima[name] = max(interval.low, minima.get(name, interval.low))
            if interval.high is not None:
                maxima[name] = min(interval.high, maxima.get(name, interval.high))
        signed = _signed(derivation, used)
        for _, settings in named_settings(over):
            _require_followed(derivation, settings, along)
            if open_ended := sorted(signed - settings.keys()):
                raise Unsupported(f"{open_ended[0]} may be negative, so give its range in `over`")
        cases = read_cases(over, admissible, along & admissible.keys())
        for case in cases:
            _require_within_bounds(derivation, case)
            vanishing, negative = _doubtful_rates(derivation, case)
            if vanishing and not _holds_without(origin, vanishing, case):
                raise Unsupported(
                    f"the formula is not the model's where {' or '.join(vanishing)} is zero; "
                    + SOLVE_AGAIN
                )
            if negative:
                doubt = f"{negative[0]} is negative in part of the range; narrow the range"
        widest = widest_case(cases, admissible)
        if signed or widest is None:
            everywhere = False
        elif vanishing := _doubtful_rates(derivation, widest)[0]:
            everywhere = everywhere and _holds_without(origin, vanishing, widest)
    return Domain(minima, maxima, everywhere, doubt)


def _admissible(derivation: Derivation) -> Box:
    box = {}
    for name in derivation.free:
        parameter = derivation.spec.parameters[name]
        low = max(parameter.minimum or Fraction(0), Fraction(0))
        high = parameter.maximum if (parameter.maximum or 0) > low else None
        box[name] = Interval(low, high, has_low=low > 0)
    return box


def _signed(derivation: Derivation, used: set[str]) -> set[str]:
    """The free parameters that may be negative, and that the statements or the rates depend on."""
    in_rates = {x.name for each in derivation.amounts.values() for x in each.free_symbols}
    bounds = {name: derivation.spec.parameters[name].minimum for name in derivation.free}
    return {name for name, low in bounds.items() if low is None or low < 0} & (used | in_rates)


def _require_followed(derivation: Derivation, settings: Mapping[str, Any], along: set[str]) -> None:
    """Refuse to set or vary a parameter that the formula has already replaced."""
    parameters = derivation.spec.parameters
    for name in (parameters.keys() - set(derivation.free)) & {*settings, *along}:
        value, follows = derivation.values[name], parameters[name].follows
        sources = {each.name for each in value.free_symbols}
        if name not in along and sources <= settings.keys():
            open_box = dict.fromkeys([name, *sources], Interval())
            points = [case.fixed for case in read_cases(settings, open_box) if not case.box]
            if points and all(_value_at(value, point) == point[name] for point in points):
                continue
            # A probability that is left at its own value can only go on following the others.
            is_branch = any(name in texts for texts in derivation.network.branches)
            if is_branch and settings[name] == parameters[name].value:
                continue
        reason = f"follows {follows}" if follows else f"is fixed at {value}"
        advice = f"set {' and '.join(sorted(sources))} instead" if sources else "solve again"
        raise Unsupported(f"the formula has no {name}, which {reason}; {advice}")


def _require_within_bounds(derivation: Derivation, case: Case) -> None:
    spans = {name: (x.low, x.high) for name, x in case.box.items()}
    for name, (low, high) in (spans | {name: (x, x) for name, x in case.fixed.items()}).items():
        parameter = derivation.spec.parameters[name]
        if parameter.minimum is not None and low < parameter.minimum:
            raise InputError(f"{name} must not be below {plain_number(parameter.minimum)}")
        if parameter.maximum is not None and (high is None or high > parameter.maximum):
            raise InputError(f"{name} must not be above {plain_number(parameter.maximum)}")


def _doubtful_rates(derivation: Derivation, case: Case) -> tuple[list[str], list[str]]:
    """The rates and probabilities that may be zero in a case, and those that may be negative."""
    vanishing, negative = [], []
    for text, amount in derivation.amounts.items():
        names = {each.name for each in amount.free_symbols}
        if amount.is_positive and all(_is_above_zero(name, case) for name in names):
            continue
        fixed = {name: value for name, value in case.fixed.items() if name in names}
        box = {name: interval for name, interval in case.box.items() if name in names}
        try:
            ruling = rule(parts_of(ordered(0, amount))[0], Case(fixed, box))
        except Unsupported:
            ruling = None
        if ruling is None or ruling.outcome != "holds":
            vanishing.append(text)
            if ruling is None or ruling.gaps[0].weak_sign not in (0, 1):
                negative.append(text)
    return vanishing, negative


def _is_above_zero(name: str, case: Case) -> bool:
    if name in case.fixed:
        return case.fixed[name] > 0
    return case.box[name].low >= 0 and Fraction(0) not in case.box[name]


def _holds_without(origin: Origin, vanishing: Sequence[str], case: Case) -> bool:
    """Whether the formula is still the measure when some rates are zero."""
    derivation, measure = origin.derivation, origin.measure
    network, amounts = derivation.network, derivation.amounts
    whole = tuple(arc for arc, text in network.arcs if text in amounts)
    left = tuple(arc for arc, text in network.arcs if text in amounts and text not in vanishing)
    measures = derivation.spec.all_measures
    quantities = {
        each.name for each in measures.quantities([measure] if measure else measures.long_run)
    }
    if "mtsf" in quantities and not _still_fails(whole, left, network.start, network.down):
        return False
    if quantities - {"mtsf"} and not _keeps_classes(whole, left, network.start):
        return False
    return not measure or _has_value_at_corner(derivation, measure, case)


def _keeps_classes(whole: Arcs, left: Arcs, start: int) -> bool:
    """Whether the arcs `left` make one closed class within each of those of the `whole` chain."""
    transient, closed = classes(whole, start)
    states = transient.union(*closed)
    outside = 1 + max((start, *map(max, whole)))  # a new state, which leads to every other
    from_anywhere = (*left, *((outside, state) for state in sorted(states)))
    return len(classes(from_anywhere, outside)[1]) == len(closed)


def _still_fails(whole: Arcs, left: Arcs, start: int, down: frozenset[int]) -> bool:
    on_the_way = reachable(successors(arc for arc in whole if arc[0] not in down), start)
    backwards = successors([*((j, i) for i, j in left), *((-1, state) for state in down)])
    return on_the_way <= reachable(backwards, -1)


def _has_value_at_corner(derivation: Derivation, measure: str, case: Case) -> bool:
    """Whether the measure exists where rates vanish. Its formula may have cancelled a 0/0."""
    lowest = {name: x.ends[0] for name, x in case.box.items() if x.ends}
    highest = {name: x.ends[-1] for name, x in case.box.items() if x.ends}
    try:
        for ends in lowest, highest:
            derivation.at(middle_of(case.box) | ends | case.fixed).finite(measure)
    except (InputError, ZeroDivisionError):
        return False
    return True


def _value_at(expression: sympy.Expr, point: Mapping[str, Fraction]) -> sympy.Expr:
    return expression.xreplace({symbol(name): sympy.Rational(x) for name, x in point.items()})
