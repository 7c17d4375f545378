"""The ledger: every verdict on one paper, by its anchor on the page.

It holds the book's rule that whatever is wrong belongs to a finding, and writes the verdicts into
the record.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from relkit.audit.cells import Audit
from relkit.audit.claims import Claim
from relkit.audit.formulas import JudgedFormula
from relkit.audit.verdict import Cell
from relkit.chapter.findings import SEVERITIES, Finding, error_size
from relkit.chapter.record import Record
from relkit.errors import Unsupported, unknown

NEED_A_FINDING = ("wrong", "fails", "partly")


@dataclass
class Ledger:
    """A paper's judged tables, formulas and claims by anchor, and its findings by id."""

    record: Record
    tables: dict[str, Audit] = field(default_factory=dict)
    formulas: dict[str, JudgedFormula] = field(default_factory=dict)
    claims: dict[str, Claim] = field(default_factory=dict)
    findings: dict[str, Finding] = field(default_factory=dict)

    @property
    def names(self) -> dict[str, str]:
        """What a link calls each thing that has been shown."""
        names = {a: each["name"] for a, each in (self.record.tables | self.record.figures).items()}
        for anchor, judged in self.formulas.items():
            names[anchor] = judged.formula.name
        for anchor, claim in self.claims.items():
            names[anchor] = f"the claim “{claim.text.statement.strip().rstrip('.')}”"
        for id, finding in self.findings.items():
            names[id] = f"the finding “{finding.title}”"
        return names

    def anchor_of(self, audit: Audit) -> str:
        """The anchor of a table that the chapter has judged."""
        for anchor, each in self.tables.items():
            if each is audit:
                return anchor
        raise Unsupported(f"{audit.table.source}: evidence must come from `chapter.table`")

    def titles_about(self, anchor: str) -> dict[str, str]:
        """The title of each standing finding that concerns an anchor, by id."""
        about = (each for each in self.findings.values() if anchor in each.about)
        return {finding.id: finding.title for finding in about if not finding.withdrawn}

    def findings_of(self, audit: Audit, cell: Cell) -> list[str]:
        """The ids of the findings that a wrong cell belongs to."""
        if cell.verdict == "match":
            return []
        return [
            finding.id
            for finding in self.findings.values()
            if any(each.audit is audit and cell in each.cells for each in finding.evidence)
        ]

    def ranked(self) -> list[Finding]:
        """The findings, the most consequential first."""
        order = list(SEVERITIES)
        return sorted(self.findings.values(), key=lambda finding: order.index(finding.severity))

    def counts(self) -> Counter[str]:
        """How many cells, formulas and claims have each verdict."""
        counts: Counter[str] = Counter()
        counts.update(cell.verdict for audit in self.tables.values() for cell in audit.cells)
        counts.update(judged.counted_as for judged in self.formulas.values())
        counts.update(claim.verdict for claim in self.claims.values())
        return counts

    def totals(self) -> list[int]:
        """Every count that a verdict might state: by verdict, and of each kind of thing."""
        cells = [len(audit.cells) for audit in self.tables.values()]
        kinds = len(self.formulas), len(self.claims), len(self.findings)
        return [*self.counts().values(), *cells, sum(cells), *kinds]

    def numbers_of(self, finding: Finding) -> list[Any]:
        """The results that go with a finding: its cells' values and its formulas' effects."""
        cells = [cell for each in finding.evidence for cell in each.cells]
        return [
            [(cell.recomputed, cell.printed) for cell in cells],
            [(each.values, len(each.cells)) for each in finding.evidence],
            [finding.cell_count, self._effects(finding)],
        ]

    def size_of(self, finding: Finding) -> str:
        """How large a finding's effect is: in its own words, or from its cells or formulas."""
        if finding.size or finding.severity == "cosmetic" or finding.withdrawn:
            return finding.size
        cells = [cell for each in finding.evidence for cell in each.cells]
        wrong = [(float(c.value), c.recomputed) for c in cells if c.verdict != "match"]
        if wrong:
            return error_size(wrong)
        effects = self._effects(finding)
        return f"{error_size(effects)}, where we evaluated it" if effects else ""

    def _effects(self, finding: Finding) -> list[tuple[float, float]]:
        judged = (self.formulas.get(anchor) for anchor in finding.about)
        return [(each.effect.printed, each.effect.model) for each in judged if each and each.effect]

    def check(self, not_shown: Collection[str] = ()) -> None:
        """Fail unless every link leads somewhere, and whatever is wrong belongs to a finding.

        A link may lead to what the paper's folder holds and the notebook has `not_shown`.
        """
        names = [*self.names, *not_shown]
        links = [(each.id, anchor) for each in self.findings.values() for anchor in each.about]
        if dead := [(id, anchor) for id, anchor in links if anchor not in names]:
            id, anchor = dead[0]
            raise unknown(f"anchor in {id}:", anchor, names)
        verdicts = {anchor: each.verdict for anchor, each in (self.formulas | self.claims).items()}
        wrong = [anchor for anchor, verdict in verdicts.items() if verdict in NEED_A_FINDING]
        if alone := [anchor for anchor in wrong if not self.titles_about(anchor)]:
            raise Unsupported(f"{alone[0]} has the verdict {verdicts[alone[0]]!r}, but no finding")

    def cell_entries(self) -> list[dict[str, Any]]:
        """Every cell, as the record has it."""
        return [
            cell.to_json()
            | {
                "id": f"{self.record.key}.{anchor}.{cell.id}",
                "paper": self.record.key,
                "table": anchor,
                "anchor": f"{anchor}-{cell.id}",
                "findings": self.findings_of(audit, cell),
            }
            for anchor, audit in self.tables.items()
            for cell in audit.cells
        ]

    def formula_entry(self, anchor: str) -> dict[str, Any]:
        """A formula, as the record has it."""
        judged = self.formulas[anchor]
        effect = judged.effect
        return self.entry(anchor) | {
            "name": judged.formula.name,
            "printed": judged.formula.printed or None,
            "verdict": judged.verdict,
            "uncertain": judged.uncertain,
            "corrected": judged.corrected or None,
            "effect": {"printed": effect.printed, "correct": effect.model} if effect else None,
            "revised": judged.formula.revised or None,
        }

    def finding_entry(self, finding: Finding) -> dict[str, Any]:
        """A finding, as the record has it."""
        key = self.record.key
        searched = all(each.found_by_search for each in finding.evidence)
        return {
            "id": finding.id,
            "paper": key,
            "anchor": finding.id,
            "title": finding.title,
            "kind": finding.kind,
            "severity": finding.severity,
            "confidence": finding.confidence,
            "explained": finding.explained,
            "cells": [
                f"{key}.{self.anchor_of(each.audit)}.{cell.id}"
                for each in finding.evidence
                for cell in each.cells
                if cell.verdict != "match"
            ],
            "formulas": [f"{key}.{anchor}" for anchor in finding.about if anchor in self.formulas],
            "claims": [f"{key}.{anchor}" for anchor in finding.about if anchor in self.claims],
            "digits": finding.digits,
            "choices": finding.choices,
            "found_by_search": finding.explained and searched,
            "text": finding.text,
            "revised": finding.revised or None,
            "withdrawn": finding.withdrawn or None,
            "size": self.size_of(finding) or None,
        }

    def entry(self, anchor: str) -> dict[str, Any]:
        """What the record has of any formula or claim."""
        return {
            "id": f"{self.record.key}.{anchor}",
            "paper": self.record.key,
            "anchor": anchor,
            "findings": list(self.titles_about(anchor)),
        }
