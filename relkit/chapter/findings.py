"""Findings: the things that are wrong in a paper.

A finding has a *kind* (what is wrong), a *severity* (what follows for a reader who trusts the
print) and a *confidence*. One about a table's cells is *explained* only if its slip, applied, gives
their printed digits back. The book's page on the method has the rules.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from relkit.audit.evidence import Evidence
from relkit.audit.ids import checked_id
from relkit.errors import Unsupported, located, unknown
from relkit.model.toml_entries import build_from, read_toml
from relkit.show import markup, tables

KINDS = {
    "typo": "Typing or copying",
    "labelling": "Labelling",
    "calculation": "Calculation",
    "formula": "Formula",
    "modelling": "Modelling",
    "conclusion": "Conclusion",
    "text": "Text",
    "unexplained": "Unexplained",
}
SEVERITIES = {
    "conclusion": "Changes a conclusion",
    "numbers": "Changes numbers",
    "cosmetic": "Cosmetic",
}
CONFIDENCES = {
    "certain": "Certain",
    "consistent": "Consistent with the digits",
    "uncertain": "Uncertain: may be our copy",
}


@dataclass(frozen=True)
class FindingText:
    """Our words on one finding, as in a paper's ``findings.toml``.

    `Chapter.finding` describes most fields. `size` says in plain text how large the effect is,
    where its cells or formulas do not. `revised` says what an earlier version of the book said,
    and `withdrawn` why the finding no longer stands.
    """

    title: str
    kind: str
    severity: str
    text: str = ""
    confidence: str = "certain"
    slip: tuple[str, str] | None = None
    choices: int | None = None
    about: tuple[str, ...] = ()
    size: str = ""
    revised: str = ""
    withdrawn: str = ""

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise unknown("kind", self.kind, KINDS)
        if self.severity not in SEVERITIES:
            raise unknown("severity", self.severity, SEVERITIES)
        if self.confidence not in CONFIDENCES:
            raise unknown("confidence", self.confidence, CONFIDENCES)


@dataclass(frozen=True, kw_only=True)
class Finding(FindingText):
    """A finding with its id, its evidence, and the HTML of a table to show beside it."""

    id: str
    evidence: tuple[Evidence, ...] = ()
    beside: str = ""

    @classmethod
    def of(
        cls, words: FindingText, id: str, evidence: Sequence[Evidence], beside: pd.DataFrame | None
    ) -> Finding:
        """A finding from its words. Where they lack the slip or the choices, the search's serve."""
        found = [each.found for each in evidence if each.found]
        if found and len(found) == len(evidence):
            sides = {(markup.literal(each.before), markup.literal(each.after)) for each in found}
            only_slip = sides.pop() if len(sides) == 1 else None
            choices = (
                sum(each.choices for each in found) if words.choices is None else words.choices
            )
            words = replace(words, slip=words.slip or only_slip, choices=choices)
        table = "" if beside is None else tables.frame_table(beside, label=words.title)
        return cls(**vars(words), id=id, evidence=tuple(evidence), beside=table)

    def __post_init__(self) -> None:
        super().__post_init__()
        checked_id(self.id)
        if not self.explained:
            return
        if self.slip is None:
            raise Unsupported('show the slip. Add: slip = ["what is right", "what was used"]')
        if self.choices is None:
            raise Unsupported("count the details that you picked to fit it. Add, say: choices = 1")
        if self.cell_count == 1 and self.confidence == "certain":
            raise Unsupported(
                'one cell can only be consistent with a cause. Add: confidence = "consistent"'
            )
        if self.kind == "unexplained":
            raise Unsupported(
                'its cells are regenerated, so it is not unexplained. Write, say: kind = "typo"'
            )

    @property
    def explained(self) -> bool:
        """Whether it has table cells, and its slip regenerates all of them."""
        return bool(self.evidence) and all(each.values for each in self.evidence)

    @property
    def cell_count(self) -> int:
        """How many cells its evidence holds."""
        return sum(len(each.cells) for each in self.evidence)

    @property
    def digits(self) -> int:
        """How many printed digits its slip gives that the right values do not have."""
        return sum(each.digits for each in self.evidence)


@dataclass(frozen=True)
class FindingTexts:
    """A paper's ``findings.toml``: the chapter's verdict, and each finding's words by id."""

    verdict: str = ""
    findings: dict[str, FindingText] = field(default_factory=dict)


def error_size(pairs: Sequence[tuple[float, float]]) -> str:
    """The largest error among some printed values, each beside the right one.

    Examples
    --------
    >>> error_size([(33.46, 30.46)]), error_size([(2.6, 1), (11.7, 1)])
    ('off by 9.8%', 'off by a factor of up to 12')
    """
    up_to = "up to " if len(pairs) > 1 else ""
    if not all(
        0 < abs(right) < math.inf and 0 < printed / right < math.inf for printed, right in pairs
    ):
        gap = max(abs(printed - right) for printed, right in pairs)
        return f"off by {up_to}{_two_digits(gap)}" if math.isfinite(gap) else "off without bound"
    ratios = [printed / right for printed, right in pairs]
    if (factor := max(max(ratio, 1 / ratio) for ratio in ratios)) >= 2:
        return f"off by a factor of {up_to}{_two_digits(factor)}"
    return f"off by {up_to}{_two_digits(100 * max(abs(ratio - 1) for ratio in ratios))}%"


def _two_digits(value: float) -> str:
    return np.format_float_positional(value, 2, fractional=False, trim="-")


def read_findings(path: Path) -> FindingTexts:
    """Read a paper's ``findings.toml``. A paper without one has no entries."""
    if not path.exists():
        return FindingTexts()
    with located(str(path)):
        document = read_toml(path)[0]
        findings = {}
        for id, entry in document.get("findings", {}).items():
            with located(f"findings.{id}"):
                findings[id] = build_from(FindingText, entry)
        return build_from(FindingTexts, document | {"findings": findings})
