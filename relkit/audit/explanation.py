"""What the slip search reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from relkit.audit.verdict import json_number


@dataclass(frozen=True)
class Explanation:
    """A slip, or a pair of slips, that regenerates printed digits which the model does not give.

    Attributes
    ----------
    kind : str
        The family of the slip, such as ``digits-transposed``. A pair joins two with ``+``.
    description : str
        The slip in a sentence or two of plain text. One that rests on no more cells than it has
        fitted numbers is worded as a possibility.
    cells : tuple of str
        Ids of the cells that do not match the model and whose digits the slip regenerates.
    values : mapping of str to float
        What the slip gives for each of those cells, in the printed units.
    choices : int
        How many free choices it took: one for each thing picked and each number fitted.
    before, after : str
        What is right and what was used instead, as plain text.
    evidence : float
        Digits explained, less the digits that trying so many hypotheses would explain by luck.
    group : int
        Explanations with the same number are tied: the table cannot tell them apart.
    tied : bool
        Whether another explanation has the same `group`.
    provisional : bool
        Whether some word of the table is unread, so that the table may be right after all. The
        description is then a question.
    """

    kind: str
    description: str
    cells: tuple[str, ...]
    values: Mapping[str, float] = field(hash=False)
    choices: int = 1
    before: str = ""
    after: str = ""
    evidence: float = 0.0
    group: int = 1
    tied: bool = False
    provisional: bool = False

    def to_json(self) -> dict[str, Any]:
        """The explanation as plain data."""
        return {
            "kind": self.kind,
            "description": self.description,
            "cells": list(self.cells),
            "values": {id: json_number(float(f"{v:.13g}")) for id, v in self.values.items()},
            "choices": self.choices,
            "before": self.before,
            "after": self.after,
            "evidence": round(self.evidence, 1),
            "group": self.group,
            "tied": self.tied,
            "provisional": self.provisional,
        }


@dataclass(frozen=True)
class Outcome:
    """What a search found, and the kinds of hypothesis that were too many to try."""

    explanations: tuple[Explanation, ...] = ()
    skipped: tuple[str, ...] = ()
