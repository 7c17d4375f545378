"""A chapter's opening and its findings, as HTML."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from relkit.audit.evidence import Evidence
from relkit.audit.paper import Paper
from relkit.chapter.findings import CONFIDENCES, KINDS, SEVERITIES, Finding
from relkit.chapter.ledger import Ledger
from relkit.show import conclusions, markup, scenario, tables
from relkit.show.markup import badge, count, link, note, phrase, text

TONES = {"conclusion": "bad", "numbers": "doubt", "cosmetic": "plain"}
#: The words for each verdict in the opening's three tallies.
CELL_WORDS = {"match": "match", "close": "close", "differs": "differ"}
FORMULA_WORDS = {word: word for word in ("right", "wrong", "uncertain", "unreadable")}
CLAIM_WORDS = {"holds": "hold", "partly": "hold in part", "fails": "fail"}
#: Our values are shown to this many more digits than the print has.
SPARE_DIGITS = 2
#: Links with more letters than this are folded.
LINE_OF_LINKS = 100


def opening(paper: Paper, ledger: Ledger, claims: Sequence[conclusions.Line]) -> str:
    """The citation, what the paper claims, our verdict in words, the counts and the findings."""
    cited = f'<p class="rk-citation">{text(paper.citation)} {phrase(paper.note)}</p>'
    if not ledger.record.verdict:
        return cited + note("The claims and our verdict appear here once the last cell has run.")
    standing = [finding for finding in ledger.ranked() if not finding.withdrawn]
    findings = [
        (_severity(each), link(each.id, text(each.title)) + _size(each, ledger))
        for each in standing
    ]
    claimed = (
        f'<p class="rk-title">What the paper claims</p>{conclusions.index(claims)}'
        if claims
        else ""
    )
    return (
        f'{cited}{claimed}<div class="rk-verdict" id="verdict"><p class="rk-title">Our verdict</p>'
        f'{markup.prose(ledger.record.verdict)}<div class="rk-tiles">{_tiles(ledger)}</div>'
        f"{markup.fold(count(len(standing), 'finding'), _index(findings))}</div>"
    )


def finding_card(finding: Finding, ledger: Ledger, *, folded: bool, is_rerun: bool = False) -> str:
    """A finding in its chapter: a box, or one line that opens into the same."""
    cite = markup.cite_slot(finding.id)
    if finding.withdrawn:
        line = f"{badge('Withdrawn', 'plain')} <s>{text(finding.title)}</s>"
        why = finding_body(finding, ledger)
        return f'<div class="rk-row" id="{finding.id}">{cite}<p>{line}</p>{why}</div>'
    labels = [badge(KINDS[finding.kind], "plain")]
    if finding.confidence != "certain":
        tone = "doubt" if finding.confidence == "uncertain" else "plain"
        labels.append(badge(CONFIDENCES[finding.confidence], tone))
    if is_rerun:
        labels.append(badge(scenario.STAYS_PUBLISHED, "plain"))
    size = _size(finding, ledger)
    body = finding_body(finding, ledger) + _number_by_number(finding, ledger)
    if folded:
        return (
            f'<details class="rk-finding rk-folded" id="{finding.id}"><summary>'
            f'{_severity(finding)} <span class="rk-title">{text(finding.title)}</span>{size}'
            "</summary>"
            f'{cite}<p class="rk-badges">{" ".join(labels)}</p>{body}</details>'
        )
    return (
        f'<div class="rk-finding rk-{TONES[finding.severity]}" id="{finding.id}">{cite}'
        f'<p class="rk-title">{link(finding.id, text(finding.title))}</p>'
        f'<p class="rk-badges">{_severity(finding)}{size} {" ".join(labels)}</p>{body}</div>'
    )


def finding_body(finding: Finding, ledger: Ledger) -> str:
    """All that a reader needs of a finding away from its chapter."""
    if finding.withdrawn:
        return markup.revision(finding.withdrawn)
    parts = [markup.prose(finding.text)]
    if finding.slip:
        right, slipped = map(phrase, finding.slip)
        parts.append(markup.pairs({"Should be": right, "With the slip": slipped}))
    parts.append(finding.beside)
    remarks = [_weight(finding)] if finding.evidence else []
    names = ledger.names
    anchors = [*(ledger.anchor_of(each.audit) for each in finding.evidence), *finding.about]
    links = [link(each, phrase(names[each])) for each in dict.fromkeys(anchors) if each in names]
    see = f"See {'; '.join(links)}." if links else ""
    if sum(len(names.get(each, each)) for each in set(anchors)) > LINE_OF_LINKS:
        parts += [*map(note, remarks), markup.fold("What this concerns", note(see))]
    elif remarks or see:
        parts.append(note(" ".join([*remarks, see])))
    return "".join(parts)


def _weight(finding: Finding) -> str:
    """How much the slip accounts for, against how much was picked to make it fit."""
    numbers = count(finding.cell_count, "printed number")
    if not finding.explained:
        return f"We found no cause for {numbers}."
    if finding.cell_count == 1:
        return "This gives the printed digits, though a single number is weak evidence."
    fitted = "Nothing was adjusted to make it fit."
    if finding.choices:
        fitted = f"Fitting it took {count(finding.choices, 'choice')}, such as a value or a place."
    return f"This slip gives all the digits of {numbers}. {fitted}"


def _number_by_number(finding: Finding, ledger: Ledger) -> str:
    """For each table, a fold that sets the slip's values beside the printed ones."""
    by_table: dict[str, list[Evidence]] = {}
    for each in finding.evidence:
        if each.values:
            by_table.setdefault(ledger.anchor_of(each.audit), []).append(each)
    html = ""
    for anchor, evidence in by_table.items():
        rows = [
            [
                tables.row_heading(
                    link(f"{anchor}-{cell.id}", f"row {cell.row}, column {cell.column}")
                ),
                text(cell.printed),
                markup.number(each.values[cell.id], cell.digits + SPARE_DIGITS),
                markup.number(cell.recomputed, cell.digits + SPARE_DIGITS),
            ]
            for each in evidence
            for cell in each.cells
        ]
        summary = f"{ledger.names.get(anchor, 'The table')}, number by number"
        headings = ["Place", "Printed", "With the slip", "The model, as labelled"]
        html += markup.fold(text(summary), tables.grid(headings, rows, summary))
    return html


def _tiles(ledger: Ledger) -> str:
    counts = ledger.counts()
    tallies = (
        ("printed number", list(ledger.tables), CELL_WORDS),
        ("formula", list(ledger.formulas), FORMULA_WORDS),
        ("claim", list(ledger.claims), CLAIM_WORDS),
    )
    tiles = ""
    for noun, anchors, words in tallies:
        if anchors:
            total = count(sum(counts[verdict] for verdict in words), noun)
            shares = (f"{word}:&nbsp;{counts[v]}" for v, word in words.items() if counts[v])
            in_view = next((each for each in anchors if ledger.titles_about(each)), anchors[0])
            tiles += link(in_view, f"<b>{total}</b>{' · '.join(shares)}")
    return tiles


def _index(entries: Iterable[tuple[str, str]]) -> str:
    items = "".join(f"<li>{label} <span>{words}</span></li>" for label, words in entries)
    return f'<ul class="rk-index">{items}</ul>'


def _size(finding: Finding, ledger: Ledger) -> str:
    size = ledger.size_of(finding)
    return f' <span class="rk-size">({text(size)})</span>' if size else ""


def _severity(finding: Finding) -> str:
    return badge(SEVERITIES[finding.severity], TONES[finding.severity])
