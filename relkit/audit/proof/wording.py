"""A proof's argument and counter-example, in Markdown."""

from __future__ import annotations

from collections.abc import Sequence

from relkit.audit.proof.conditions import ClaimPart, Quotient
from relkit.audit.proof.examples import Example
from relkit.audit.proof.notation import Notation, exact, listed, rounded
from relkit.audit.proof.region import Case, Interval
from relkit.audit.proof.rulings import Ruling, by_part
from relkit.audit.proof.signs import variables

#: An argument names at most this many fixed values, and shows at most this many formulas.
MOST_SETTINGS = 4
MOST_FORMULAS = 2
#: A counter-example with more values than this leaves out those that every case shares.
MOST_IN_EXAMPLE = 8

SIGNS = {1: "positive", 0: "zero", -1: "negative"}


def argument(rulings: Sequence[Ruling], notation: Notation, with_scope: bool) -> str:
    """Why the rulings are so: where they were made, what sign each gap has, and how it is known."""
    if all(ruling.outcome == "fails" and not ruling.part.names for ruling in rulings):
        return "The values are compared as exact fractions."  # the counter-example gives them
    by_scope: dict[str, list[Ruling]] = {}
    for own in by_part(rulings):
        scope = _scope([ruling.case for ruling in own], notation) if with_scope else ""
        by_scope.setdefault(scope, []).extend(own)
    return " ".join(
        _capital(f"{scope}{_signs(group, notation)}. {_method(group, notation)}").strip()
        for scope, group in by_scope.items()
    )


def counter_example(
    ruling: Ruling, example: Example, cases: Sequence[Case], notation: Notation
) -> str:
    """The counter-example as a sentence. `cases` are all those of the ruling's part."""
    part, values = ruling.part, rounded(example.values)
    at = _place(ruling, example, cases, notation)
    if part.along and example.step:
        low, high = map(exact, example.step)
        before, after = example.values
        change = f"{'rises' if after > before else 'falls'} from {values[0]} to {values[1]}"
        if before == after:
            change = f"stays at {values[0]}"
        label = part.labels[0] if part.labels else "the measure"
        step = f"as ${notation.symbol(part.along)}$ goes from {low} to {high}"
        return _capital(f"{at}{label} {change} {step}.")
    if part.labels:
        sides = [f"{label} is {value}" for label, value in zip(part.labels, values, strict=True)]
        if _is_about_a_sign(part):
            del sides[0]
        return _capital(f"{at}{listed(sides)}.")
    claimed = "equal" if part.kind == "equal" else "in rising order"
    return _capital(f"{at}the values that should be {claimed} are {listed(values)}.")


def _place(ruling: Ruling, example: Example, cases: Sequence[Case], notation: Notation) -> str:
    """The opening of a sentence that says where a counter-example lies."""
    point = {name: value for name, value in example.point.items() if name != ruling.part.along}
    namesakes = [case for case in cases if case.name == ruling.case.name]
    own = {
        name: value
        for name, value in point.items()
        if any(case.fixed.get(name) != value for case in namesakes)
    }
    if ruling.case.name:
        at = f" at {listed(notation.settings(own))}" if own else ""
        return f"in {ruling.case.name}{at}, "
    if len(point) > max(MOST_IN_EXAMPLE, len(own)):
        others = "the other parameters at their stated values"
        return f"with {listed([*notation.settings(own), others])}, "
    return f"at {listed(notation.settings(point))}, " if point else ""


def _is_about_a_sign(part: ClaimPart) -> bool:
    """Whether a part compares one expression with zero, which then needs no mention."""
    return len(part.sides) == 2 and part.sides[0].top.is_zero()


def _capital(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]


def _scope(cases: Sequence[Case], notation: Notation) -> str:
    """The opening of a sentence that says which values the cases cover."""
    first = cases[0]
    if any(case.box != first.box for case in cases):
        return f"throughout each of the {len(cases)} cases, "
    limited = {name: each for name, each in first.box.items() if each != Interval()}
    ranges = [notation.interval(name, each) for name, each in limited.items()]
    if free := [name for name in first.box if name not in limited]:
        many = len(free) > MOST_SETTINGS and not first.fixed
        ranges.insert(0, f"all positive {'parameters' if many else notation.names(free)}")
    phrases = [f"for {listed(ranges)}"] if ranges else []
    if len(cases) > 1:
        phrases.append(f"in each of the {len(cases)} cases")
    elif first.name:
        phrases.append(f"in {first.name}")
    elif len(first.fixed) > MOST_SETTINGS:
        phrases.append("with the other parameters fixed" if ranges else "at the stated values")
    elif first.fixed:
        phrases.append(f"at {listed(notation.settings(first.fixed))}")
    return "".join(f"{phrase}, " for phrase in phrases)


def subject_of(parts: Sequence[ClaimPart], notation: Notation) -> str:
    """What the gaps of some trends, or of one comparison, are called."""
    first = parts[0]
    if first.along:
        labels = list(dict.fromkeys(label for part in parts for label in part.labels))
        names = list(dict.fromkeys(part.along for part in parts if part.along))
        of = f" of {listed(labels)}" if labels else ""
        return f"the slope{of} in {'each of ' if len(names) > 1 else ''}{notation.names(names)}"
    if len(first.gaps) > 1:
        order = f" from {' to '.join(first.labels)}" if first.labels else ""
        return f"each difference{order}"
    if not first.labels:
        return "the difference"
    less, greater = first.labels
    return greater if _is_about_a_sign(first) else f"{greater} minus {less}"


def _signs(rulings: Sequence[Ruling], notation: Notation) -> str:
    """What sign each part's gaps have. Trends of one expression with one sign share a clause."""
    groups: dict[tuple[object, str], list[ClaimPart]] = {}
    for own in by_part(rulings):
        part = own[0].part
        key = part.labels if part.along else id(part)
        predicate = _predicate(own, notation, show_formula=_shows_formulas(rulings, notation))
        groups.setdefault((key, predicate), []).append(part)
    clauses = [f"{subject_of(parts, notation)} {said}" for (_, said), parts in groups.items()]
    return "; ".join(dict.fromkeys(clauses))


def _as_stated(part: ClaimPart, gap: Quotient) -> Quotient:
    """The slope or difference that a gap stands for."""
    return -gap if part.kind == "falls" else gap


def _shows_formulas(rulings: Sequence[Ruling], notation: Notation) -> bool:
    gaps = [gap.gap for ruling in rulings for gap in ruling.gaps]
    one_each = len(gaps) == len(by_part(rulings)) <= MOST_FORMULAS
    return one_each and all(
        variables(gap.top * gap.bottom) and not gap.top.is_zero() and notation.formula(gap)
        for gap in gaps
    )


def _predicate(rulings: Sequence[Ruling], notation: Notation, show_formula: bool) -> str:
    said = [_sign_of(ruling) for ruling in rulings]
    if len(set(said)) > 1:
        names = [ruling.case.name for ruling in rulings]
        if all(names) and len(set(names)) == len(names):
            where: dict[str, list[str]] = {}
            for each, name in zip(said, names, strict=True):
                where.setdefault(each, []).append(name)
            return ", and ".join(f"{each} in {listed(cases)}" for each, cases in where.items())
        return listed([f"{each} in {said.count(each)} of them" for each in dict.fromkeys(said)])
    if show_formula:
        gap = _as_stated(rulings[0].part, rulings[0].gaps[0].gap)
        return f"is ${notation.formula(gap)}$, which {said[0]}"
    return said[0]


def _sign_of(ruling: Ruling) -> str:
    if len(ruling.gaps) > 1:
        return {
            "holds": "is positive",
            "partly": "is positive only in places",
            "fails": "is nowhere positive together with the others",
        }[ruling.outcome]
    (gap,) = ruling.gaps
    if gap.weak_sign is None:
        signs = _signs_seen(ruling)
        if {1, -1} <= signs:
            return "changes sign"
        if ruling.outcome == "partly":
            return "is zero in places"
        rising = (ruling.outcome == "holds") != (ruling.part.kind == "falls")
        return f"is never {'negative' if rising else 'positive'}"
    sign = -gap.weak_sign if ruling.part.kind == "falls" else gap.weak_sign
    return f"is {SIGNS[sign]}{' or zero' if gap.doubtful else ''}"


def _signs_seen(ruling: Ruling) -> set[int]:
    points = ruling.false_at + [point for line in ruling.lines for point in line.points]
    return {ruling.gaps[0].gap.sign_at(point) for point in points}


def _method(rulings: Sequence[Ruling], notation: Notation) -> str:
    """How the signs are known, where a formula does not show it."""
    gaps = [gap for ruling in rulings for gap in ruling.gaps]
    methods = {method for gap in gaps for method in gap.methods}
    methods |= {sign.method for gap in gaps for *_, sign in gap.doubtful}
    subject = "It is" if len(gaps) == 1 else "Each is"
    if all(gap.sign == 0 for gap in gaps):
        return "Over a common denominator, every term cancels."
    if not any(ruling.case.box for ruling in rulings):
        return _exact_values(rulings)
    if _shows_formulas(rulings, notation) and (
        methods <= {"coefficients"} or any(gap.doubtful for gap in gaps)
    ):
        return ""
    if methods <= {"coefficients"}:
        return f"{subject} a fraction {_one_sign(rulings)}."
    chances = [name for name, each in rulings[0].case.box.items() if each.high == 1]
    if chances and methods <= {"coefficients", "probabilities"}:
        both = [f"${notation.symbol(name)}$ and $1 - {notation.symbol(name)}$" for name in chances]
        return (
            f"Written in {', '.join(both)}, {subject.lower()} a fraction whose factors each have "
            "terms of only one sign."
        )
    if methods <= {"coefficients", "roots"}:
        places = f"The places where {'it' if len(gaps) == 1 else 'each'} could change sign"
        if any(gap.doubtful for gap in gaps):
            return f"{places} are roots of a polynomial, which we isolated exactly."
        return f"{places} are roots of polynomials, and an exact count finds none in the range."
    if any(ruling.outcome == "partly" for ruling in rulings):
        return f"{subject} a ratio of polynomials, whose roots were isolated exactly."
    return (
        f"{subject} a ratio of polynomials, and exact bounds (Bernstein coefficients) show "
        "that none of their factors changes sign in the range."
    )


def _exact_values(rulings: Sequence[Ruling]) -> str:
    """The sides of the first few comparisons between plain numbers."""
    if len(rulings) > MOST_SETTINGS or any(ruling.part.along for ruling in rulings):
        return "The values were computed as exact fractions."
    sides = ([side.at(each.case.fixed) for side in each.part.sides] for each in rulings)
    shown = "; ".join(listed(rounded(values)) for values in sides)
    return f"The values, compared as exact fractions, are {shown}."


def _one_sign(rulings: Sequence[Ruling]) -> str:
    """What the signs of the terms show, of gaps that were settled by their coefficients."""
    stated = [_as_stated(ruling.part, gap.gap) for ruling in rulings for gap in ruling.gaps]
    polynomials = [each for gap in stated for each in (gap.top, gap.bottom)]
    signs = [{number > 0 for number in each.coeffs()} for each in polynomials]
    if any(len(each) > 1 for each in signs):
        return "whose factors each have terms of only one sign"
    most = max(len(gap.top) + len(gap.bottom) for gap in stated)
    count = f"{most:,} terms" if len(stated) == 1 else f"terms ({most:,} at most)"
    if all(each == {True} for each in signs):
        return f"whose {count} are all positive"
    return f"whose {count} have one sign in the numerator and one in the denominator"
