"""The verdicts on formulas, as rows of HTML."""

from collections.abc import Mapping

from relkit.audit.formulas import JudgedFormula, PrintedFormulas, read
from relkit.errors import InputError
from relkit.show import markup
from relkit.show.maths import maths
from relkit.show.tex import name_tex, tree_pieces, tree_tex

#: Each verdict's label, and the tone of its badge.
LABELS = {
    "right": ("✓ Right", "good"),
    "wrong": ("✗ Wrong", "bad"),
    "uncertain": ("? Wrong as scanned", "doubt"),
    "unreadable": ("– Unreadable", "plain"),
    "holds": ("✓ Holds", "good"),
    "partly": ("◐ Holds in part", "doubt"),
    "fails": ("✗ Fails", "bad"),
    "not-applicable": ("– Does not apply", "plain"),
}
EFFECT_DIGITS = 7


def verdict_badge(verdict: str) -> str:
    """The badge for one of `LABELS`."""
    return markup.badge(*LABELS[verdict])


def formula_row(
    anchor: str, judged: JudgedFormula, symbols: Mapping[str, str], findings: Mapping[str, str]
) -> str:
    """A formula as printed and its verdict, with its correction and effect if it is wrong."""
    formula = judged.formula
    parts = [f"<p>{verdict_badge(judged.counted_as)} <b>{markup.phrase(formula.name)}</b></p>"]
    if formula.printed:
        parts.append(_as_printed(formula.left, formula.printed, symbols))
    if judged.effect:
        printed, model = (markup.number(each, EFFECT_DIGITS) for each in judged.effect)
        place = "at the base case"
        if judged.at:
            place += f" with {markup.settings(dict(judged.at), symbols)}"
        effect = f"{printed} as printed and {model} corrected, {place}."
        parts.append(markup.pairs({"Correction": _correction(judged, symbols), "Effect": effect}))
    if notes := markup.phrase(" ".join((formula.unreadable, formula.note, judged.note))):
        parts.append(f"<p>{notes}</p>")
    parts.append(finding_links(findings))
    return f'<div class="rk-row" id="{anchor}">{"".join(parts)}</div>'


def formula_list(rows: Mapping[str, list[str]]) -> str:
    """Rows by verdict. The formulas that are firmly wrong stay in view, and the rest are folded."""
    html = "".join(rows.get("wrong", []))
    for verdict in ("uncertain", "unreadable", "right"):
        if verdict in rows:
            summary = f"{verdict_badge(verdict)} {markup.count(len(rows[verdict]), 'formula')}"
            html += markup.fold(summary, "".join(rows[verdict]))
    return f'<div class="rk-rows">{html}</div>'


def abbreviations(printed: PrintedFormulas) -> str:
    """The abbreviations that a paper's formulas use, folded."""
    lines = (
        _as_printed(name_tex(name, printed.symbols), part, printed.symbols)
        for name, part in printed.parts.items()
    )
    return markup.fold("The paper's abbreviations", "".join(lines))


def _correction(judged: JudgedFormula, symbols: Mapping[str, str]) -> str:
    """The edits, where each is an expression by itself, and otherwise the whole formula."""
    try:
        edits = [
            " → ".join(maths(tree_tex(read(side).tree, symbols)) for side in edit)
            for edit in judged.edits
        ]
    except InputError:
        edits = []
    return "<br>".join(edits) or _as_printed(judged.formula.left, judged.corrected, symbols)


def _as_printed(left: str, expression: str, symbols: Mapping[str, str]) -> str:
    return markup.equation(left, tree_pieces(read(expression).tree, symbols))


def finding_links(titles: Mapping[str, str]) -> str:
    """A line that links to some findings, from their titles by id."""
    links = "; ".join(markup.link(id, markup.text(title)) for id, title in titles.items())
    return markup.note(f"Finding: {links}") if links else ""
