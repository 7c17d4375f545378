"""The report of ``relkit check``: unread words, the reading, the verdict, causes and the model."""

from collections.abc import Sequence
from pathlib import Path

from relkit.audit.caution import other_warnings
from relkit.audit.cells import Audit
from relkit.audit.explanation import Explanation
from relkit.audit.verdict import CLOSE_SHARE, CLOSE_UNITS, Cell
from relkit.errors import InputError
from relkit.reports.causes import causes, cell_list, unexplained
from relkit.reports.report import Report, Section
from relkit.show import checked_table, markup, tables
from relkit.show.objects import to_html
from relkit.show.reading import reading_table, unread_card

ANCHOR = "table"
#: Our values are shown to this many more digits than were printed.
EXTRA_DIGITS = 2
NAMING = "A cell such as r3c2 is in the third row and the second column of results."


def check_report(audit: Audit) -> Report:
    """Report an audit. Each marked cell links to its cause, and each cause to its cells."""
    explanations = audit.search()
    ties, left = causes(explanations), unexplained(audit, explanations)
    return Report(
        title=f"{Path(audit.table.source).name}, checked",
        sections=[
            Section("Unread words", unread_card(audit)),
            Section("How the table was read", reading_table(audit)),
            Section("Warnings", _bullets([*other_warnings(audit), *audit.search_warnings()])),
            Section("The verdict", _verdict(audit, left) + _table(audit, ties)),
            Section("Questions" if audit.unread else "Likely causes", _causes(audit, ties, left)),
            Section("The model", _model(audit)),
        ],
    )


def _verdict(audit: Audit, left: Sequence[str]) -> str:
    differing, total = audit.counts["differs"], markup.count(len(audit.cells), "printed result")
    verb = "differs" if differing == 1 else "differ"
    headline = f"{differing} of {total} {verb} from the model."
    if audit.unread:
        headline = f"{differing} of {total} {verb} from the model, as the table was read."
    if not differing:
        headline, detail = f"No cell differs from the model, in {total}.", ""
    elif len(left) == differing:
        detail = "The search found no cause with enough evidence."
    elif audit.unread:
        detail = f"The search has a question to ask about {differing - len(left)} of them."
    else:
        detail = f"The search found a likely cause for {differing - len(left)} of them."
    return (
        f'<div class="rk-verdict"><p><strong>{headline}</strong> {detail}</p>'
        f'<p class="rk-note">Model: {markup.text(audit.model.title)}</p></div>'
    )


def _bullets(texts: Sequence[str]) -> str:
    items = "".join(f"<li>{markup.text(each)}</li>" for each in texts)
    return f"<ul>{items}</ul>" if items else ""


def _causes(audit: Audit, ties: Sequence[Sequence[Explanation]], left: Sequence[str]) -> str:
    cards = [_cause(audit, number, tie) for number, tie in enumerate(ties, 1)]
    if left:
        cards.append(_unexplained(audit, left))
    return f'<p class="rk-note">{NAMING}</p>{"".join(cards)}' if cards else ""


def _table(audit: Audit, ties: Sequence[Sequence[Explanation]]) -> str:
    def target(cell: Cell) -> str:
        for number, tie in enumerate(ties, 1):
            if any(cell.id in each.cells for each in tie):
                return f"cause-{number}"
        return "unexplained" if cell.verdict == "differs" else ""

    link = markup.download(
        "recomputed.csv", checked_table.recomputed_csv(audit), "Download our values (CSV)"
    )
    footer = (
        f'<p class="rk-note">{checked_table.key(audit)}. {link}</p>'
        '<p class="rk-note">A cell matches if our value rounds or truncates to its digits. '
        f"It is close if it is within {CLOSE_UNITS} units of its last place and within "
        f"{float(CLOSE_SHARE):.1%} of the value.</p>"
    )
    body = checked_table.marked(audit, anchor=ANCHOR, target=target)
    return tables.captioned(body, name="", caption=markup.text(audit.table.title), footer=footer)


def _cause(audit: Audit, number: int, tie: Sequence[Explanation]) -> str:
    name, tone = ("Question", "rk-doubt") if audit.unread else ("Cause", "rk-bad")
    title = f"{name} {number}: {tie[0].kind.replace('-', ' ').replace('+', ' and ')}"
    if len(tie) > 1:
        title = f"{name} {number} is a tie: the table cannot tell these {len(tie)} apart"
    rows = "".join(f'<div class="rk-row">{_explanation(audit, each)}</div>' for each in tie)
    return _card(f"cause-{number}", title, tone=tone, body=rows)


def _explanation(audit: Audit, explanation: Explanation) -> str:
    cells = [audit[id] for id in explanation.cells]
    pairs = "".join(
        f"<dt>{name}</dt><dd><code>{markup.text(text)}</code></dd>"
        for name, text in (("Should be", explanation.before), ("As used", explanation.after))
        if text and not explanation.provisional
    )
    rows = [
        [
            tables.row_heading(markup.link(f"{ANCHOR}-{cell.id}", cell.id)),
            markup.text(cell.printed),
            markup.number(explanation.values[cell.id], cell.digits + EXTRA_DIGITS),
            markup.number(cell.recomputed, cell.digits + EXTRA_DIGITS),
        ]
        for cell in cells
    ]
    summary = (
        f"Regenerates {markup.count(sum(cell.digits for cell in cells), 'printed digit')} in "
        f"{markup.count(len(cells), 'cell')}, "
        f"with {markup.count(explanation.choices, 'free choice')}"
    )
    supposed = "If so" if explanation.provisional else "With the slip"
    table = tables.grid(["Cell", "Printed", supposed, "The model"], rows, summary)
    parts = [f"<p>{markup.text(explanation.description)}</p>"]
    if pairs:
        parts.append(f'<dl class="rk-pairs">{pairs}</dl>')
    parts.append(f"<details><summary>{summary}</summary>{table}</details>")
    return "".join(parts)


def _unexplained(audit: Audit, left: Sequence[str]) -> str:
    body = (
        f"<p>No slip that was tried regenerates {cell_list(audit, left)} with enough evidence. "
        "Before you report an error, confirm that the model file is the model of the paper.</p>"
    )
    return _card("unexplained", "No explanation found", tone="rk-doubt", body=body)


def _card(id: str, title: str, *, tone: str, body: str) -> str:
    heading = f'<p class="rk-title">{markup.text(title)}</p>'
    return f'<div class="rk-finding {tone}" id="{id}">{heading}{body}</div>'


def _model(audit: Audit) -> str:
    try:
        return to_html(audit.model)
    except InputError as error:  # such as a model too large to draw
        return f"<p>{markup.text(error)}</p>"
