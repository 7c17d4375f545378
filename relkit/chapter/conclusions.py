"""A paper's conclusions in its chapter: as published, and for the reader's model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, field
from typing import Any

from relkit.audit.claims import Claim, ClaimText, Judgement
from relkit.audit.conclusions.check import Check, RowsOf, read_check
from relkit.audit.conclusions.judging import Judge
from relkit.audit.conclusions.nearest import Turn, nearest_turn
from relkit.audit.conclusions.points import NOT_APPLICABLE
from relkit.audit.paper import Paper
from relkit.audit.proof import Proof
from relkit.chapter.following import once_for_each
from relkit.chapter.rerun import Rerun
from relkit.errors import about, located, unknown
from relkit.show.conclusions import Line

NOT_JUDGED = Judgement(NOT_APPLICABLE, argument="This notebook judges it only as published.")


@dataclass
class Conclusions:
    """The entries of a paper's ``claims.toml``, and what is known so far of each, by its id."""

    paper: Paper
    texts: Mapping[str, ClaimText]
    judge: Judge
    rows_of: RowsOf
    published: dict[str, Claim] = field(default_factory=dict)
    checks: dict[str, Check | None] = field(default_factory=dict)
    turns: dict[str, Turn | None] = field(default_factory=dict)
    _yours: dict[str, Callable[[Rerun], Judgement]] = field(default_factory=dict)

    @property
    def ids(self) -> list[str]:
        """Those that get a verdict. A sentence with parts has only theirs."""
        sentences = {text.part_of for text in self.texts.values()}
        return [id for id in self.texts if id not in sentences]

    def parts_of(self, id: str) -> list[str]:
        """The parts of a sentence, or else the claim itself."""
        with self._about(""):
            if id not in self.texts:
                raise unknown("claim", id, self.texts)
        return [part for part, text in self.texts.items() if text.part_of == id] or [id]

    def decide(self, id: str, text: ClaimText, proof: Proof | None) -> None:
        """Judge a conclusion at the published values."""
        with self._about(id):
            with located("check"):
                check = read_check(text.check, self.paper, self.rows_of) if text.check else None
            judgement = self.judge.as_published(check, proof)
        self.checks[id], self.published[id] = check, Claim(text, judgement)
        self._yours[id] = once_for_each(
            lambda at: self.judge.for_reader(check, judgement, at.yours)
        )

    def yours(self, id: str, rerun: Rerun) -> Judgement:
        """The verdict on a conclusion for the reader's model."""
        if rerun.is_published:
            return self.published[id].judgement
        return self._yours[id](rerun) if id in self._yours else NOT_JUDGED

    def find_turns(self) -> None:
        """Seek the nearest change that turns each conclusion not proved for all values."""
        for id, check in self.checks.items():
            judgement = self.published[id].judgement
            if check and judgement.basis != "proved" and id not in self.turns:
                self.turns[id] = nearest_turn(check, self.paper.model, judgement.verdict)

    def lines(self, ids: list[str], rerun: Rerun) -> list[Line]:
        """Those of some conclusions that are judged, each sentence with its parts under it."""
        lines: list[Line] = []
        for id in (id for id in ids if id in self.published):
            claim = self.published[id]
            line = Line(
                anchor=f"claim-{id}",
                text=claim.text,
                published=claim.judgement,
                yours=None if rerun.is_published else self.yours(id, rerun),
                turn=self.turns.get(id),
                searched=id in self.turns,
                check=self.checks.get(id),
            )
            sentence = claim.text.part_of
            if not sentence:
                lines.append(line)
                continue
            anchor = f"claim-{sentence}"
            if anchor not in (each.anchor for each in lines):
                lines.append(Line(anchor, self.texts[sentence]))
            next(each for each in lines if each.anchor == anchor).parts.append(line)
        return lines

    def entry(self, id: str) -> dict[str, Any]:
        """A conclusion's fields in the record."""
        text, judgement = self.published[id].text, self.published[id].judgement
        check, turn = self.checks.get(id), self.turns.get(id)
        return {
            "statement": text.statement,
            "source": text.source,
            "verdict": judgement.verdict,
            "boundary": judgement.boundary or text.boundary or None,
            "basis": judgement.basis,
            "proof": (judgement.basis != "tested" and judgement.argument) or None,
            "counter_example": judgement.counter_example or None,
            "revised": text.revised or None,
            "scope": text.scope,
            "reason": text.reason or None,
            "part_of": self.texts[text.part_of].statement if text.part_of else None,
            "nearest_change": asdict(turn) if turn else None,
            "check": check.to_json() if check else None,
        }

    def scenario_entries(self, rerun: Rerun) -> list[dict[str, str]]:
        """Each conclusion as published and for the reader, in the order of the paper's file."""
        yours = {id: self.yours(id, rerun) for id in self.ids if id in self.published}
        return [
            {
                "id": f"{self.paper.key}.claim-{id}",
                "statement": self.published[id].text.statement,
                "published": self.published[id].verdict,
                "yours": judgement.verdict,
                "basis": judgement.basis,
                "counter_example": judgement.counter_example,
            }
            for id, judgement in yours.items()
        ]

    def _about(self, id: str) -> AbstractContextManager[None]:
        return about(": ".join(filter(None, [str(self.paper.folder / "claims.toml"), id])))
