"""A conclusion's points and counter-examples, in Markdown."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any

from relkit.audit.conclusions.check import VARIANT, Check, Settings
from relkit.audit.conclusions.points import Refutation, Subject, Tested
from relkit.model.measures import TIME

#: Gives the TeX of a name.
Tex = Callable[[str], str]

FEWEST_DIGITS, MOST_DIGITS = 6, 12


def measure_name(measure: str) -> str:
    """What a sentence calls a measure."""
    return "MTSF" if measure == "mtsf" else measure.replace("_", " ")


def number(value: float, digits: int = FEWEST_DIGITS) -> str:
    """A number as TeX."""
    if math.isinf(value):
        return r"\infty" if value > 0 else r"-\infty"
    mantissa, _, power = f"{value:.{digits}g}".partition("e")
    return rf"{mantissa}\times10^{{{int(power)}}}" if power else mantissa


def listed(parts: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *others, last = list(parts) or [""]
    return f"{', '.join(others)} and {last}" if others else last


def settings_text(settings: Settings, tex: Tex) -> str:
    """Such as "$\\lambda = 0.1$ and $t = 2$"."""

    def setting(name: str, value: Any) -> str:
        if name == VARIANT:
            return f"the variant `{value}`" if value else "the model itself"
        return f"${tex(name)} = {number(float(value))}$"

    return listed(setting(name, value) for name, value in settings.items())


def ranges_text(check: Check, tex: Tex) -> str:
    """Such as "$\\lambda$ from 0.1 to 0.9"; nothing if the check has no points."""
    return listed(
        f"${tex(name)}$ from ${number(low)}$ to ${number(high)}$"
        if low < high
        else f"${tex(name)} = {number(low)}$"
        for name, (low, high) in check.ranges.items()
    )


def tested_text(check: Check, tested: Tested, tex: Tex) -> str:
    """At how many points a conclusion was tested, and at how many it is true."""
    judged, ranges = tested.true + tested.false, ranges_text(check, tex)
    share = "all" if not tested.false else f"{tested.true} of the" if tested.true else "none of the"
    points = f"{share} {judged} points that we could judge"
    if not tested.unknown:
        points = f"{share} {judged} points"
    sentence = f"It is true at {points}"
    if judged == 1:
        sentence = (
            f"It is {'true' if tested.true else 'false'} at the one point that we could judge"
        )
    sentence += f", with {ranges}." if ranges else "."
    if tested.unknown:
        sentence += f" At {tested.unknown} more, the solver cannot tell the values apart."
    return sentence


def counter_example(subject: Subject, refutation: Refutation, tex: Tex) -> str:
    """A sentence that gives a false comparison with its two values."""
    comparison = refutation.comparison
    lower, higher = comparison.lower, comparison.higher
    measure = measure_name(comparison.measure)
    low, high = _told_apart(refutation.lower, refutation.higher)
    if lower.less is not None and higher.less is not None:
        case = {name: value for name, value in lower.settings.items() if name != TIME}
        times = [f"${number(each[TIME])}$" for each in (lower.settings, lower.less, higher.less)]
        return (
            f"{_start(case, tex)} {measure} differs by ${low}$ between the times {times[0]} and "
            f"{times[1]}. Levelling off would allow ${high}$, which is {higher.share:.0%} of its "
            f"fall up to the time {times[2]}."
        )
    names = [name for name in lower.settings | higher.settings if name != VARIANT]
    below, above = (
        {name: float(subject.value(name, side.settings)) for name in names}
        | {VARIANT: side.settings.get(VARIANT, subject.check.variant)}
        for side in (lower, higher)
    )
    differing = [name for name in below if below[name] != above[name]]
    shared = {
        name: below[name]
        for name in names
        if name not in differing
        and (name in subject.check.ranges or name == TIME or below[name] != subject.value(name, {}))
    }
    one, other = (settings_text({n: side[n] for n in differing}, tex) for side in (above, below))
    outcome = f"${high}$ with both" if low == high else f"${high}$ against ${low}$"
    return (
        f"{_start(shared, tex)} {measure} should be higher with {one} than with {other}, "
        f"but it is {outcome}."
    )


def _start(settings: Settings, tex: Tex) -> str:
    return f"At {settings_text(settings, tex)}, the" if settings else "The"


def _told_apart(one: float, other: float) -> tuple[str, str]:
    """Two values with digits enough to differ, unless only rounding parts them."""
    for digits in range(FEWEST_DIGITS, MOST_DIGITS):
        if number(one, digits) != number(other, digits):
            return number(one, digits), number(other, digits)
    return number(other), number(other)
