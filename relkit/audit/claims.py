"""What a paper claims, and the verdict on each claim.

A claim *holds* if it is true throughout the range that its paper covers, *fails* if it is true
nowhere in it, and otherwise holds *partly*. The verdict's *basis* says how we know: ``proved`` for
all positive values of the parameters, ``proved-on-range`` throughout a stated range, or ``tested``
at points.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relkit.audit.proof import Proof
from relkit.errors import InputError, Unsupported, located, unknown
from relkit.model.toml_entries import build_from, read_toml

BASES = {
    "proved": "Proved for all values",
    "proved-on-range": "Proved on the stated range",
    "tested": "Tested at points",
}


@dataclass(frozen=True)
class ClaimText:
    """Our words on one claim, as in a paper's ``claims.toml``. All are Markdown.

    Attributes
    ----------
    statement : str
        A paraphrase that says what the paper's sentence says.
    source : str
        Where the sentence stands, such as ``"abstract"``.
    scope : str
        What the verdict covers: the range, the reading and whose model. It follows the statement
        wherever that is shown.
    reason : str
        Why the verdict is what it is, in words that an engineer would accept.
    note : str
        The reading that we chose, and what another would give.
    part_of : str
        The id of the entry that holds the paper's whole sentence, if this is one part of it.
    check : mapping, optional
        What it compares, as `relkit.audit.conclusions.check` reads it.
    boundary : str
        For a claim that holds in part: what follows "It holds only where".
    counter_example : str
        For a claim that is tested at points: one at which it is false.
    revised : str
        What an earlier version of the book said, if its verdict was another.
    """

    statement: str
    source: str
    scope: str = ""
    reason: str = ""
    part_of: str = ""
    check: Any = None
    note: str = ""
    boundary: str = ""
    counter_example: str = ""
    revised: str = ""


@dataclass(frozen=True)
class Judgement:
    """A verdict with its basis, and in Markdown the argument, boundary and counter-example."""

    verdict: str
    basis: str = ""
    argument: str = ""
    boundary: str = ""
    counter_example: str = ""

    @classmethod
    def of(cls, proof: Proof) -> Judgement:
        """What a proof shows."""
        return cls(
            proof.verdict, proof.basis, proof.argument, proof.boundary, proof.counter_example
        )


@dataclass(frozen=True)
class Claim:
    """Our words on a claim, with the verdict on it at the published values."""

    text: ClaimText
    judgement: Judgement

    @property
    def verdict(self) -> str:
        """holds, partly or fails."""
        return self.judgement.verdict


def tested(text: ClaimText, holds: ArrayLike) -> Claim:
    """Judge a claim from its truth at each of some points.

    Raises
    ------
    Unsupported
        If there are no points, or a claim that holds in part has no boundary.
    """
    truth = np.asarray(holds)
    if truth.size == 0:
        raise Unsupported(f"the claim {text.statement!r} was tested at no point")
    if truth.dtype != bool:
        raise Unsupported(f"the claim {text.statement!r} must be true or false at each point")
    if truth.all():
        verdict = "holds"
    elif truth.any():
        verdict = "partly"
    else:
        verdict = "fails"
    if (verdict == "partly") != bool(text.boundary):
        raise Unsupported(
            f"the claim {text.statement!r} held at {truth.sum()} of {truth.size} points; "
            "a boundary goes with a claim that holds in part, and with no other"
        )
    return Claim(text, Judgement(verdict, "tested", "", text.boundary, text.counter_example))


def read_claims(path: Path) -> dict[str, ClaimText]:
    """Read a paper's ``claims.toml``. A paper without one has no entries."""
    if not path.exists():
        return {}
    texts = {}
    with located(str(path)):
        for id, entry in read_toml(path)[0].items():
            with located(id):
                texts[id] = build_from(ClaimText, entry)
        for id, text in texts.items():
            with located(f"{id}: part_of"):
                if text.part_of and text.part_of not in texts:
                    raise unknown("claim", text.part_of, texts)
                if text.part_of and (texts[text.part_of].check or texts[text.part_of].part_of):
                    raise InputError("a sentence with parts has no check, and is no part itself")
    return texts
