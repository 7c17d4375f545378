"""Where a claim that holds in part is true.

The boundary says, case by case, where all the claim's parts are true together. If their cases do
not correspond, it says where each part is true.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from relkit.audit.algebra import Polynomial
from relkit.audit.proof.conditions import Quotient
from relkit.audit.proof.notation import Notation, listed, root_texts
from relkit.audit.proof.region import Case, Interval
from relkit.audit.proof.roots import Root
from relkit.audit.proof.rulings import Factored, Ruling, TruthAlong, by_part, doubtful_names
from relkit.audit.proof.signs import sign_in, substitute, variables
from relkit.audit.proof.wording import subject_of

#: How a boundary begins that names a region, and is no condition on the parameters.
REGIONS = "a region that includes", "part of the range"
#: A boundary in several parameters that has no short formula is shown on this many lines.
MOST_LINES = 2
THROUGHOUT = "throughout"

#: The values between two roots. None stands for an end of the range.
Stretch = tuple[Root | None, Root | None]


@dataclass(frozen=True)
class Boundary:
    """Where something is true, in Markdown ("" for nowhere), and the roots that the text names."""

    text: str = ""
    roots: tuple[Root, ...] = ()


def boundary(rulings: Sequence[Ruling], notation: Notation) -> Boundary:
    """Where a claim with these rulings is true."""
    parts = by_part(rulings)
    limited = [own for own in parts if any(ruling.outcome != "holds" for ruling in own)]
    if _correspond(limited, notation) and (together := _in_each_case(limited, notation)).text:
        return together
    apart = [(subject_of([own[0].part], notation), _in_each_case([own], notation)) for own in parts]
    return Boundary(
        text="; ".join(f"{each.text}, for {name}" for name, each in apart if each.text),
        roots=tuple(root for _, each in apart for root in each.roots),
    )


def _labels(cases: Sequence[Case], notation: Notation) -> list[str]:
    """What tells each case from the others: its name, and the values in which they differ."""
    labels = []
    for case in cases:
        namesakes = [other for other in cases if other.name == case.name]
        own = {
            name: value
            for name, value in case.fixed.items()
            if any(other.fixed.get(name) != value for other in namesakes)
        }
        phrases = [f"in {case.name}"] if case.name else []
        if own:
            phrases.append(f"at {', '.join(notation.settings(own))}")
        labels.append(" ".join(phrases))
    return labels


def _correspond(parts: Sequence[Sequence[Ruling]], notation: Notation) -> bool:
    """Whether the parts were ruled on in the same cases."""
    labels = [_labels([ruling.case for ruling in own], notation) for own in parts]
    return all(each == labels[0] for each in labels)


def _in_each_case(parts: Sequence[Sequence[Ruling]], notation: Notation) -> Boundary:
    labels = _labels([ruling.case for ruling in parts[0]], notation)
    places: dict[str, list[str]] = {}
    roots: list[Root] = []
    for label, rulings in zip(labels, zip(*parts, strict=True), strict=True):
        where = _in_one_case(rulings, notation)
        if where.text:
            places.setdefault(where.text, []).append(label)
            roots += where.roots
    clauses = []
    for text, cases in places.items():
        if len(cases) == len(labels):
            clauses.append(text)
        else:
            clauses.append(f"{text} {' or '.join(cases) if all(cases) else 'in some of the cases'}")
    return Boundary("; ".join(clauses), tuple(roots))


def _in_one_case(rulings: Sequence[Ruling], notation: Notation) -> Boundary:
    if any(ruling.outcome == "fails" for ruling in rulings):
        return Boundary()
    stretches: dict[str, list[Stretch]] = {}
    ranges = {name: each for ruling in rulings for name, each in ruling.case.box.items()}
    pieces = []
    for ruling in rulings:
        if ruling.outcome == "holds":
            continue
        if len(doubtful_names(ruling.gaps)) > 1:
            pieces.append(Boundary(_in_several_parameters(ruling, notation)))
        elif ruling.part.kind == "equal":
            pieces.append(_on_line(ruling, ruling.lines[0], notation))
        else:
            line = ruling.lines[0]
            so_far = stretches.get(line.name, [(None, None)])
            stretches[line.name] = _overlaps(so_far, _true_stretches(line))
    pieces += [_written(name, each, ranges[name], notation) for name, each in stretches.items()]
    texts = list(dict.fromkeys(piece.text for piece in pieces))
    if not all(texts):
        return Boundary()
    if len(texts) > 1:
        texts = [f"({text})" if " or " in text else text for text in texts]
    return Boundary(listed(texts) or THROUGHOUT, tuple(r for each in pieces for r in each.roots))


def _true_stretches(line: TruthAlong) -> list[Stretch]:
    ends = zip([None, *line.roots], [*line.roots, None], line.truths, strict=True)
    return [(low, high) for low, high, truth in ends if truth]


def _overlaps(first: Sequence[Stretch], second: Sequence[Stretch]) -> list[Stretch]:
    overlaps = []
    for one in first:
        for other in second:
            low = max(filter(None, (one[0], other[0])), default=None)
            high = min(filter(None, (one[1], other[1])), default=None)
            if low is None or high is None or low.high < high.low:
                overlaps.append((low, high))
    return overlaps


def _written(
    name: str, stretches: Sequence[Stretch], within: Interval, notation: Notation
) -> Boundary:
    roots = sorted({root for stretch in stretches for root in stretch if root})
    symbol, shown = notation.symbol(name), dict(zip(roots, root_texts(roots, within), strict=True))
    texts = []
    for low, high in stretches:
        if low and high:
            texts.append(f"${shown[low]} < {symbol} < {shown[high]}$")
        elif low:
            texts.append(f"${symbol} > {shown[low]}$")
        elif high:
            texts.append(f"${symbol} < {shown[high]}$")
    return Boundary(listed(texts, "or"), tuple(roots))


def _on_line(ruling: Ruling, line: TruthAlong, notation: Notation) -> Boundary:
    """Where on a line a part is true."""
    within = ruling.case.box[line.name]
    if ruling.part.kind != "equal":
        return _written(line.name, _true_stretches(line), within, notation)
    roots = root_texts(line.roots, within)
    equations = [f"${notation.symbol(line.name)} = {root}$" for root in roots]
    return Boundary(listed(equations, "or"), tuple(line.roots))


def _in_several_parameters(ruling: Ruling, notation: Notation) -> str:
    """A formula if there is a short one, or else where the part is true on a few lines."""
    formulas = [_inequality(ruling, gap, notation) for gap in ruling.gaps if gap.doubtful]
    if all(formulas):
        return listed(formulas)
    lines = [line for line in ruling.lines if line.name == ruling.lines[0].name][:MOST_LINES]
    crossings = [
        f"{_on_line(ruling, line, notation).text} at {listed(notation.settings(line.through))}"
        for line in lines
    ]
    return f"{REGIONS[0]} {', and '.join(crossings)}" if lines else REGIONS[1]


def _inequality(ruling: Ruling, gap: Factored, notation: Notation) -> str:
    """Where a gap is as claimed, solved for a parameter if it can be; "" if that is long."""
    factors = [factor**power for factor, power, _ in gap.doubtful]
    product: Polynomial = gap.sign * math.prod(factors)
    for name in variables(product):
        slope = product.derivative(name)
        if name in variables(slope):
            continue
        sign = sign_in(slope, ruling.case.box, halve=False)
        limit = notation.formula(Quotient(-substitute(product, {name: Fraction(0)}), slope))
        if sign.value and sign.strict and limit:
            relation = {1: ">", -1: "<"}[sign.value] if ruling.part.kind != "equal" else "="
            return f"${notation.symbol(name)} {relation} {limit}$"
    formula = notation.formula(Quotient(product, product**0))
    return f"${formula} {'=' if ruling.part.kind == 'equal' else '>'} 0$" if formula else ""
