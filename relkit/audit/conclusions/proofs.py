"""A conclusion's verdict throughout the range that the paper's points span.

Each case is proved apart, from closed forms in only the names that vary in it. So is each trend
along a step, which covers the step from end to end. That keeps each proof to a few variables, and
quick enough for a reader's values.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from relkit.audit.conclusions.check import Settings
from relkit.audit.conclusions.points import Subject, at_settings
from relkit.audit.conclusions.wording import Tex, measure_name, settings_text
from relkit.audit.proof import Proof, Statement, falls, ordered, rises
from relkit.audit.proof.boundary import REGIONS
from relkit.errors import Unsupported
from relkit.solve.partial_forms import closed_form_in
from relkit.solve.symbolic.closed_form import ClosedForm
from relkit.solve.symbolic.derive import symbol

#: Decides statements over a region, for a model. `on_range` says that they hold some values.
Prover = Callable[..., Proof]


def on_range(subject: Subject, prove: Prover, tex: Tex) -> Proof:
    """Decide a conclusion at the model's values, throughout the paper's range.

    Raises
    ------
    InputError, Unsupported
        If there is no closed form, or the prover cannot decide.
    """
    return _in_every_case(subject, lambda case: _on_range(subject, case, prove), tex)


def for_all_values(subject: Subject, prove: Prover, tex: Tex) -> Proof:
    """Decide a conclusion for all positive values of the parameters that it does not set."""
    subject = replace(subject, check=replace(subject.check, backgrounds=({},)))

    def in_case(case: Settings) -> Iterator[Proof]:
        check = subject.check
        statements = [
            _order(subject, [case | side for side in order], measure, free=None)
            for order in check.orders
            for measure in check.measures
        ]
        for name, rising in check.trends:
            statements += _trends(subject, case, name, rising, free=None)
        yield prove(statements, None, subject.model(case))

    return _in_every_case(subject, in_case, tex)


def _on_range(subject: Subject, case: Settings, prove: Prover) -> Iterator[Proof]:
    check = subject.check
    region: dict[str, Any] = dict(check.ranges)
    orders = [[subject.side(own, case) for own in order] for order in check.orders]
    statements = [
        _order(subject, [lower, higher], measure, free=list(region))
        for order in orders
        for lower, higher in pairwise(order)
        if not subject.same(lower, higher)
        for measure in check.measures
    ]
    for name, rising in check.trends:
        if name in region:
            statements += _trends(subject, case, name, rising, free=list(region))
            continue
        now = at_settings(subject.model(case), case).values[name]
        span: Any = now
        if name in check.steps:
            span = tuple(sorted((now, float(f"{float(subject.after_step(name, case)):.10g}"))))
        trends = _trends(subject, case, name, rising, free=[*region, name])
        yield prove(trends, region | {name: span}, subject.model(case), on_range=True)
    if statements:
        yield prove(statements, region, subject.model(case), on_range=True)


def _formula(
    subject: Subject, settings: Settings, measure: str, free: Sequence[str] | None
) -> ClosedForm:
    """The measure in the `free` names: by default, in all that the settings leave open."""
    model = at_settings(subject.model(settings), settings)
    if free is None:
        free = [n for n, each in model.parameters.items() if not (each.follows or n in settings)]
    return closed_form_in(model, measure, free)


def _order(
    subject: Subject, sides: Sequence[Settings], measure: str, free: Sequence[str] | None
) -> Statement:
    return ordered(*(_formula(subject, side, measure, free) for side in sides))


def _trends(
    subject: Subject, case: Settings, name: str, rising: bool, free: Sequence[str] | None
) -> list[Statement]:
    trend = rises if rising else falls
    return [
        trend(_formula(subject, case, each, free), symbol(name), label=f"the {measure_name(each)}")
        for each in subject.check.measures
    ]


def _in_every_case(
    subject: Subject, in_case: Callable[[Settings], Iterator[Proof]], tex: Tex
) -> Proof:
    """One proof from those of the cases. Within a case, all its proofs must hold together."""
    if subject.check.timed:
        raise Unsupported("a measure at a time has no closed form")
    proofs, verdicts = [], set()
    for case in subject.cases:
        own = list(in_case(case))
        if not own:
            continue
        found = {each.verdict for each in own}
        verdicts.add("fails" if "fails" in found else "partly" if "partly" in found else "holds")
        label = settings_text(case, tex) if case else "the base values"
        proofs += [_labelled(each, label) if len(subject.cases) > 1 else each for each in own]
    if not proofs:
        raise Unsupported("there is nothing to compare")
    verdict: Any = verdicts.pop() if len(verdicts) == 1 else "partly"
    refuted = next((each for each in proofs if each.counter_example), proofs[0])
    boundaries = [each.boundary for each in proofs if each.boundary]
    can_be_joined = len(boundaries) < 2 or not any(each.startswith(REGIONS) for each in boundaries)
    has_boundary = verdict == "partly" and len(subject.cases) == 1 and can_be_joined
    return replace(
        refuted,
        verdict=verdict,
        basis="proved" if all(each.basis == "proved" for each in proofs) else "proved-on-range",
        argument="\n\n".join(dict.fromkeys(each.argument for each in proofs)),
        boundary=" and ".join(boundaries) if has_boundary else "",
    )


def _labelled(proof: Proof, case: str) -> Proof:
    example = proof.counter_example and f"Take {case}. {proof.counter_example}"
    return replace(proof, argument=f"Take {case}. {proof.argument}", counter_example=example)
