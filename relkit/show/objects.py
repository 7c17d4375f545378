"""How each of relkit's objects looks, in Jupyter and in reports."""

from __future__ import annotations

from functools import singledispatch

from relkit.audit.cells import Audit, Table
from relkit.audit.paper import Paper
from relkit.show import checked_table, markup, tables
from relkit.show.alternatives import bundle
from relkit.show.diagram import parameter_table, state_diagram
from relkit.show.reading import reading_table, unread_card
from relkit.show.tex import name_tex, sympy_pieces
from relkit.solve.model import Model, Solution
from relkit.solve.symbolic.closed_form import ClosedForm


def standalone(thing: object) -> str:
    """The object's HTML with the styles that it needs."""
    return f'<div class="rk">{markup.style()}{to_html(thing)}</div>'


def every_form(thing: object) -> dict[str, str]:
    """The object's HTML, with the other forms that a notebook keeps beside it."""
    html = _model_html(thing, with_image=True) if isinstance(thing, Model) else to_html(thing)
    return bundle(markup.style() + html)


@singledispatch
def to_html(thing: object) -> str:
    """An object as HTML, in the way that is registered below for its class."""
    return f"<pre>{markup.text(repr(thing))}</pre>"


@to_html.register
def _model_html(model: Model, *, with_image: bool = False) -> str:
    parameters = parameter_table(model) if model.parameters else ""
    return tables.captioned(
        state_diagram(model, with_image=with_image) + parameters, model.title, ""
    )


@to_html.register
def _(paper: Paper) -> str:
    return f'<p class="rk-citation">{markup.text(paper.citation)}</p>{to_html(paper.model)}'


@to_html.register
def _(solution: Solution) -> str:
    rows = [
        [tables.row_heading(f"<code>{markup.text(name)}</code>"), markup.number(value, 10)]
        for name, value in solution.items()
    ]
    return tables.grid(["Measure", "Value"], rows, "Measures")


@to_html.register
def _(form: ClosedForm) -> str:
    lines = [(name_tex(form.measure), form.result)]
    lines += [(name_tex(str(name)), part) for name, part in form.parts.items()]
    return "".join(markup.equation(left, sympy_pieces(right)) for left, right in lines)


@to_html.register
def _(table: Table) -> str:
    rows = [[markup.text(cell) for cell in row] for row in table.rows]
    return tables.grid([markup.text(each) for each in table.header], rows, "The printed table")


@to_html.register
def _(audit: Audit) -> str:
    return (
        unread_card(audit)
        + reading_table(audit)
        + checked_table.marked(audit)
        + markup.note(f"{checked_table.key(audit)}.")
    )
