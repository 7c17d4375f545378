"""A paper's conclusions as the explorer lists and judges them.

They come from the chapter's record, which holds the same checks that its notebook judged.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from markupsafe import Markup

from relkit.audit.conclusions.check import VARIANT
from relkit.model.measures import CHANCES
from relkit.show import markup
from relkit.show.verdicts import LABELS
from relkit.site.explorer.payload import can_solve, solvable
from relkit.solve.model import Model

Claim = Mapping[str, Any]


def checks_and_variants(model: Model, claims: Iterable[Claim]) -> dict[str, Any]:
    """The checks that the browser can judge, by anchor, and the variants that they need."""
    checks: dict[str, Any] = {}
    variants: dict[str, Any] = {}
    for claim in claims:
        if check := claim.get("check"):
            needed = {name: model.variant(name) if name else model for name in _variants_in(check)}
            if all(_can_judge(each, check["measures"]) for each in needed.values()):
                checks[claim["anchor"]] = check
                variants |= {name: solvable(each) for name, each in needed.items() if name}
    return {"checks": checks, "variants": variants}


def rows(claims: Iterable[Claim], symbols: Mapping[str, str]) -> list[dict[str, Any]]:
    """What the page shows of each conclusion. `symbols` gives each parameter's, as plain text."""
    return [
        {
            "anchor": claim["anchor"],
            "statement": Markup(markup.phrase(claim["statement"])),
            "scope": Markup(markup.phrase(claim.get("scope") or "")),
            "verdict": claim["verdict"],
            "label": LABELS[claim["verdict"]][0],
            "unjudged": "only a rerun can judge it" if claim.get("check") else _NO_CHECK,
            "turn": _turn(claim.get("nearest_change"), symbols),
        }
        for claim in claims
    ]


_NO_CHECK = "it is judged only as published"


def _turn(turn: Mapping[str, Any] | None, symbols: Mapping[str, str]) -> dict[str, Any] | None:
    if turn is None:
        return None
    name, value = turn["parameter"], f"{turn['value']:g}"
    return {"settings": [(name, value)], "label": f"{symbols[name]} = {value}"}


def _variants_in(check: Claim) -> set[str]:
    settings = [*check["cases"], *check["backgrounds"], *(x for o in check["orders"] for x in o)]
    return {check[VARIANT], *(each[VARIANT] for each in settings if VARIANT in each)}


def _can_judge(model: Model, measures: Iterable[str]) -> bool:
    return model.exponential and all(x in CHANCES or can_solve(model, x) for x in measures)
