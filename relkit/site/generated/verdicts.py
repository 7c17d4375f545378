"""The verdicts that the book counts, and the selections of them that its pages list.

Only what concerns a paper is counted: our own analyses are not, nor is a withdrawn finding. What
our copy of a paper could be to blame for is *uncertain*, and is counted apart from what is *firm*.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from relkit.chapter.findings import SEVERITIES
from relkit.site.results import LISTS, Item, anchor_of

# The basis of a claim whose record names none.
DEFAULT_BASIS = "tested"


@dataclass(frozen=True)
class Verdicts:
    """Selections from the content of ``results.json``. An empty `paper` means every paper."""

    results: Mapping[str, Any]

    def counted(self, name: str, paper: str = "") -> list[Item]:
        """Return the items of one of the results' lists that the book counts."""
        return [item for item in self._about(name, paper) if not item.get("withdrawn")]

    def judged(self, name: str, verdict: str, paper: str = "") -> list[Item]:
        """Return the cells, formulas or claims with one verdict, which may be ``uncertain``."""
        return [item for item in self.counted(name, paper) if _verdict(item) == verdict]

    def decided(self, basis: str, paper: str = "") -> list[Item]:
        """Return the claims whose verdicts have one basis."""
        claims = self.counted("claims", paper)
        return [claim for claim in claims if claim.get("basis", DEFAULT_BASIS) == basis]

    def sentences(self, paper: str) -> list[tuple[str, list[Item]]]:
        """Return each of a paper's sentences with its parts. A claim that is no part has none."""
        groups: dict[str, list[Item]] = {}
        for claim in self.counted("claims", paper):
            groups.setdefault(claim.get("part_of") or claim["id"], []).append(claim)
        return [(claims[0].get("part_of") or "", claims) for claims in groups.values()]

    def firm(self, paper: str = "") -> list[Item]:
        """Return the firm findings, gravest first."""
        return [each for each in self._by_severity(paper) if each["confidence"] != "uncertain"]

    def uncertain(self, paper: str = "") -> list[Item]:
        """Return the uncertain findings, gravest first."""
        return [each for each in self._by_severity(paper) if each["confidence"] == "uncertain"]

    def withdrawn(self, paper: str = "") -> list[Item]:
        """Return the findings that no longer stand."""
        return [finding for finding in self._about("findings", paper) if finding.get("withdrawn")]

    def revised(self, name: str, paper: str = "") -> list[Item]:
        """Return the items of one list on which an earlier version judged otherwise."""
        return [item for item in self.counted(name, paper) if item.get("revised")]

    def cells_of(self, table: Item) -> list[Item]:
        """Return a table's cells in reading order."""
        cells = self.counted("cells", table["paper"])
        return [cell for cell in cells if cell["table"] == anchor_of(table)]

    def has_cause(self, cell: Item) -> bool:
        """Tell whether a finding shows a slip that gives a cell's printed digits."""
        findings = (self.by_id[id] for id in cell["findings"])
        return any(each["explained"] and not each.get("withdrawn") for each in findings)

    @cached_property
    def by_id(self) -> dict[str, Item]:
        """Every item of the results, counted or not."""
        return {item["id"]: item for name in LISTS for item in self.results[name]}

    def _about(self, name: str, paper: str) -> list[Item]:
        if paper:
            return [item for item in self.results[name] if item["paper"] == paper]
        return [item for item in self.results[name] if item["paper"]]

    def _by_severity(self, paper: str) -> list[Item]:
        order = list(SEVERITIES)
        return sorted(self.counted("findings", paper), key=lambda f: order.index(f["severity"]))


def _verdict(item: Item) -> str:
    return "uncertain" if item.get("uncertain") else item["verdict"]
