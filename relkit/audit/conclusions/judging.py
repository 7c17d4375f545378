"""A conclusion's verdict: as published, and for a reader's model.

Both start from a test at the paper's points. The prover then decides the whole range, if the
measures have closed forms. A verdict is never called proved unless the points agree with it.
"""

from __future__ import annotations

import os
from dataclasses import dataclass, replace

from relkit.audit.claims import Judgement
from relkit.audit.conclusions import proofs, wording
from relkit.audit.conclusions.check import Check
from relkit.audit.conclusions.points import NOT_APPLICABLE, Subject, Tested, at_points
from relkit.audit.proof import Proof
from relkit.errors import InputError, Unsupported
from relkit.model.writer import same_structure
from relkit.solve.model import Model
from relkit.sources import PAPERS

ABOUT_THE_DIGITS = "It is about the paper's own numbers."


@dataclass(frozen=True)
class Judge:
    """Judges conclusions about the `published` model."""

    published: Model
    prove: proofs.Prover
    tex: wording.Tex

    def as_published(self, check: Check | None, proof: Proof | None = None) -> Judgement:
        """The book's verdict: from the notebook's own `proof`, if it has one, or from the check.

        Raises
        ------
        Unsupported
            If there is neither, or the paper's points give another verdict than the proof.
        """
        if check is None:
            if proof is None:
                raise Unsupported("give it a check, or pass its proof to `chapter.conclusions`")
            return Judgement.of(proof)
        subject = Subject(check, self.published, self.published)
        (tested,) = at_points(subject)
        if tested.verdict == NOT_APPLICABLE:
            raise Unsupported("its check compares nothing at the published values")
        if proof is None and check.always:
            proof = proofs.for_all_values(subject, self.prove, self.tex)
        proof = proof or self._on_range(subject)
        if proof and proof.verdict != tested.verdict:
            raise Unsupported(
                f"its proof gives {proof.verdict!r}, but its points give {tested.verdict!r}; "
                "mend the check, or add points on each side of the boundary"
            )
        return self._judgement(subject, tested, proof)

    def for_reader(self, check: Check | None, published: Judgement, yours: Model) -> Judgement:
        """The verdict for a reader's model. No model makes this fail."""
        if check is None:
            return Judgement(NOT_APPLICABLE, argument=ABOUT_THE_DIGITS)
        subject = Subject(check, self.published, yours)
        try:
            (tested,) = at_points(subject)
        except InputError as error:
            reason = str(error).replace("`", "'").replace(f"{PAPERS}{os.sep}", "")
            return Judgement(NOT_APPLICABLE, argument=f"Your model does not allow it: `{reason}`")
        if tested.verdict == NOT_APPLICABLE:
            reason = "At your values, the things that it compares are the same system."
            if tested.unknown:
                reason = "The solver cannot tell apart the values that it compares."
            return Judgement(NOT_APPLICABLE, argument=reason)
        if tested.verdict == published.verdict and self._is_covered(published, yours):
            return replace(self._judgement(subject, tested, None), basis="proved", argument="")
        proof = self._on_range(subject)
        # The points may lie all on one side of a boundary, but they cannot contradict a proof.
        agrees = proof and proof.verdict in (tested.verdict, "partly")
        return self._judgement(subject, tested, proof if agrees else None)

    def _is_covered(self, published: Judgement, yours: Model) -> bool:
        """Whether a proof for all positive values is one for the reader's model too."""
        return (
            published.basis == "proved"
            and yours.exponential
            and same_structure(self.published, yours)
            and all(
                each.value > 0
                and each.value != each.maximum
                and each.follows == self.published.parameters[name].follows
                for name, each in yours.parameters.items()
            )
        )

    def _on_range(self, subject: Subject) -> Proof | None:
        try:
            return proofs.on_range(subject, self.prove, self.tex)
        except (InputError, Unsupported):
            return None

    def _judgement(self, subject: Subject, tested: Tested, proof: Proof | None) -> Judgement:
        """The proof if there is one, with a counter-example from the points if they have one."""
        judgement = Judgement.of(proof) if proof else Judgement(tested.verdict, "tested")
        if not proof:
            judgement = replace(
                judgement, argument=wording.tested_text(subject.check, tested, self.tex)
            )
        if not tested.refutation:
            return judgement
        example = wording.counter_example(subject, tested.refutation, self.tex)
        return replace(judgement, counter_example=example)
