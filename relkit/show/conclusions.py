"""A paper's conclusions with their verdicts, as HTML."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from relkit.audit.claims import BASES, ClaimText, Judgement
from relkit.audit.conclusions import wording
from relkit.audit.conclusions.check import Check
from relkit.audit.conclusions.nearest import FACTORS, Turn
from relkit.audit.conclusions.points import NOT_APPLICABLE
from relkit.audit.proof.boundary import REGIONS
from relkit.show import markup
from relkit.show.markup import link, note, phrase, prose
from relkit.show.verdicts import LABELS, finding_links, verdict_badge

_VERBS = {"holds": "Proved", "partly": "Decided exactly", "fails": "Disproved"}
_WOULD = {"holds": "holds", "partly": "holds only in part", "fails": "fails"}


@dataclass(frozen=True)
class Line:
    """One sentence of a paper with its verdicts, or with `parts` that have them.

    `yours` is None if the reader has changed nothing. If we have `searched`, `turn` is the nearest
    change that turns it.
    """

    anchor: str
    text: ClaimText
    published: Judgement | None = None
    yours: Judgement | None = None
    turn: Turn | None = None
    searched: bool = False
    check: Check | None = None
    parts: list[Line] = field(default_factory=list)

    @property
    def has_turned(self) -> bool:
        """Whether the reader's verdict is another than the published one."""
        before, now = self.verdicts
        return now not in ("", before, NOT_APPLICABLE)

    @property
    def verdicts(self) -> tuple[str, str]:
        """The published verdict and the reader's. A sentence holds in part if its parts differ."""
        if self.published:
            return self.published.verdict, self.yours.verdict if self.yours else ""
        before, now = ({each.verdicts[at] for each in self.parts} for at in (0, 1))
        now = now - {NOT_APPLICABLE} or now
        return (before.pop() if len(before) == 1 else "partly"), (
            now.pop() if len(now) == 1 else "partly"
        )


def each_claim(lines: Sequence[Line]) -> Iterator[Line]:
    """The lines that have a verdict of their own."""
    for line in lines:
        yield from line.parts or [line]


def index(lines: Sequence[Line]) -> str:
    """A list of the lines, each with its marks and its scope, and linked to its row."""
    items = "".join(
        f"<li>{_marks(line)} <span>{link(line.anchor, phrase(line.text.statement))}"
        f"{_scope(line)}</span></li>"
        + (f'<li class="rk-parts">{index(line.parts)}</li>' if line.parts else "")
        for line in lines
    )
    return f'<ul class="rk-index">{items}</ul>'


def turned(lines: Sequence[Line], total: int) -> str:
    """For the top of a rerun: which of a paper's `total` conclusions have another verdict."""
    claims = list(each_claim(lines))
    changed = [each for each in claims if each.has_turned]
    apart = [each for each in claims if each.verdicts[1] == NOT_APPLICABLE]
    words = (
        f"{len(changed) or 'None'} of the {len(claims) - len(apart)} that we could judge turned."
    )
    if apart:
        words += f" {len(apart)} cannot be judged for your scenario."
    if len(claims) < total:
        waiting = f"{total - len(claims)} will be judged when the cells below have run."
        words = f"{words} {waiting}" if claims else "They are judged when the cells below have run."
    listed = [replace(each, text=replace(each.text, scope="")) for each in changed + apart]
    return f"<p>{words}</p>{index(listed)}" if total else ""


def row(line: Line, tex: wording.Tex, findings_about: Callable[[str], Mapping[str, str]]) -> str:
    """A conclusion with its verdict, the reason for it and how we know."""
    text = line.text
    heading = (
        f"<p>{_marks(line)} <b>{phrase(text.statement)}</b>{_scope(line)} "
        f'<span class="rk-source">({phrase(text.source)})</span></p>'
    )
    body = prose(text.reason)
    if line.published:
        body += _evidence(line.published, text) + prose(text.note) + _fragility(line, tex)
        body += finding_links(findings_about(line.anchor))
    else:
        parts = "".join(row(each, tex, findings_about) for each in line.parts)
        body += f'{prose(text.note)}<div class="rk-parts">{parts}</div>'
    if line.yours:
        body = _for_reader(line, tex) + markup.fold("At the published values", body)
    cite = markup.cite_slot(line.anchor) if line.published else ""
    return f'<div class="rk-row" id="{line.anchor}">{cite}{heading}{body}</div>'


def _marks(line: Line) -> str:
    published, yours = line.verdicts
    if not yours:
        return verdict_badge(published)
    label, tone = LABELS[yours]
    before = markup.badge(f"Published: {LABELS[published][0]}", "plain")
    return f'<span class="rk-marks">{before} {markup.badge(f"Yours: {label}", tone)}</span>'


def _scope(line: Line) -> str:
    """The scope belongs to the published verdict, so beside a reader's it says so."""
    if not line.text.scope:
        return ""
    lead = "As published: " if line.verdicts[1] else ""
    return f' <span class="rk-scope">{lead}{phrase(line.text.scope)}</span>'


def _evidence(judgement: Judgement, text: ClaimText) -> str:
    """How we know, with the machine's certificate folded."""
    sentences = _refutation(judgement, text.boundary)
    if judgement.basis == "tested":
        return prose(f"*{_basis(judgement)}.* {judgement.argument} {sentences}")
    certificate = markup.fold(f"{_basis(judgement)}: the certificate", prose(judgement.argument))
    return prose(sentences) + certificate


def _refutation(judgement: Judgement, boundary: str = "") -> str:
    sentences = []
    if boundary := (boundary or judgement.boundary).strip().rstrip("."):
        preposition = "in" if boundary.startswith(REGIONS) else "where"
        sentences.append(f"It holds only {preposition} {boundary}.")
    if judgement.counter_example:
        sentences.append(f"*Counter-example.* {judgement.counter_example}")
    return " ".join(sentences)


def _for_reader(line: Line, tex: wording.Tex) -> str:
    yours = line.yours
    assert yours
    if yours.verdict == NOT_APPLICABLE:
        return prose(f"*This does not apply to your scenario.* {yours.argument}")
    if yours.basis == "tested":
        how = f"*Tested with your scenario at the paper's points.* {yours.argument}"
    elif yours.basis == "proved":
        how = f"*{_VERBS[yours.verdict]} for all positive values,* so for yours too."
    else:
        ranges = wording.ranges_text(line.check, tex) if line.check else ""
        throughout = f", for {ranges} as in the paper" if ranges else ""
        how = f"*{_VERBS[yours.verdict]} at your values{throughout}.*"
    return prose(f"{how} {_refutation(yours)}")


def _fragility(line: Line, tex: wording.Tex) -> str:
    if not line.searched:
        return ""
    if turn := line.turn:
        words = (
            f"With ${tex(turn.parameter)} = {wording.number(turn.value)}$, which is "
            f"{turn.factor:.3g} times its base value, it {_WOULD[turn.verdict]}. We found no "
            "smaller change of one parameter that alters the verdict."
        )
    else:
        words = (
            f"We made each parameter in turn up to {FACTORS[-1]:g} times larger and smaller. At "
            "the values that the paper tabulates, the verdict stayed the same."
        )
    return note(phrase(f"*How firm is it?* {words}"))


def _basis(judgement: Judgement) -> str:
    """How we know, in words that do not seem to call a false claim proved."""
    return BASES[judgement.basis].replace("Proved", _VERBS[judgement.verdict])
