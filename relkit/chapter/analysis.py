"""A notebook that becomes a page of the book: its values, equations, tables and figures."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import pandas as pd
import sympy
from matplotlib.figure import Figure

from relkit.audit.algebra import exactly, value_at
from relkit.audit.proof import Over, Proof, Statement
from relkit.audit.simulation import solved_and_simulated
from relkit.audit.substitution import substituted
from relkit.audit.verdict import json_number
from relkit.chapter import quotes
from relkit.chapter.parameters import changes, read_parameters, settings_of
from relkit.chapter.proving import prove
from relkit.chapter.record import Exhibit, Outputs, Record
from relkit.show import markup, plots, scenario, tables
from relkit.show.diagram import state_diagram
from relkit.show.maths_font import font_face
from relkit.show.tex import name_tex, sympy_pieces
from relkit.solve.model import Model


class Analysis:
    """The displays of a notebook, and the record of them from which the site is built.

    Text arguments are Markdown, with ``$maths$`` and the ``{{placeholders}}`` of `quote`. An `id`
    of digits, as in ``"2"``, is the paper's own number; one of words, as in ``"wear-out"``, marks
    a table or figure as ours.

    Parameters
    ----------
    key : str
        The notebook's name, without ``.ipynb``.
    title : str
    """

    def __init__(self, key: str, title: str) -> None:
        self.key, self.title = key, title
        self._symbols: Mapping[str, str] = {}
        self._model: Model | None = None
        self._outputs = Outputs()
        self._record = Record(key, title)

    def read_parameters(self, namespace: Mapping[str, Any], model: Model) -> Model:
        """Give `model` the values of the parameters cell.

        Parameters
        ----------
        namespace : mapping
            The notebook's ``globals()``.
        model : Model

        Raises
        ------
        InputError
            On a misspelt name, a negative rate or a value that is not a number.
        """
        yours = read_parameters(namespace, model)
        self._record.parameters = {name: float(value) for name, value in model.values.items()}
        self._record.scenario["parameters"] = settings_of(yours, model)
        self._record.scenario["changed"] = changes(model, yours)
        return yours

    def opening(self) -> None:
        """Keep a place for the verdict, which `close` fills in."""
        self._outputs.show("style", f"{markup.style()}<style>{font_face()}</style>")
        self._outputs.show_live("opening", self._opening)

    def quote(self, spec: str = "", /, **values: Any) -> None:
        """Name computed values for the words that follow, where each stands as ``{{name}}``.

        Jupyter shows the values below the cell. The book, and any run through relkit, puts them
        into the Markdown cells. Give each name one value.

        Parameters
        ----------
        spec : str, optional
            A format such as ``".2f"``. Without one, a number has four significant digits.
        **values : number or str

        Examples
        --------
        >>> chapter.quote(".2f", life=model.solve()["mtsf"])  # doctest: +SKIP
        """
        texts = {name: quotes.written(value, spec) for name, value in values.items()}
        for name, text in texts.items():
            self._record.add_quote(name, text)
        self._outputs.show("quotes", markup.quoted(texts))

    def say(self, text: str) -> None:
        """Show prose that code has put together. Plain prose belongs in a Markdown cell."""
        self._outputs.show("prose", markup.prose(text))

    def equations(self, equations: Mapping[Any, Any]) -> None:
        """Show SymPy expressions or matrices, each keyed by its left side: a symbol or TeX."""
        html = ""
        for left, right in equations.items():
            tex = name_tex(left.name, self._symbols) if isinstance(left, sympy.Symbol) else left
            html += markup.equation(tex, sympy_pieces(exactly(right), self._symbols))
        self._outputs.show("exhibit", html)

    def cases(self, models: Mapping[str, Model], measures: Mapping[str, str]) -> pd.DataFrame:
        """Solve several models, and set them side by side.

        Parameters
        ----------
        models : mapping
            A model for each row, by its label.
        measures : mapping
            A measure's name for each column, by its heading.

        Returns
        -------
        DataFrame
            For `frame`, or to go beside a finding.
        """
        rows = [[float(each.exact(name)) for name in measures.values()] for each in models.values()]
        return pd.DataFrame(rows, index=list(models), columns=list(measures))

    def substituted(self, model: Model, /, **symbols: str) -> Model:
        """Give the model with one symbol put for another, in all its rates, times and measures.

        Examples
        --------
        >>> exchanged = chapter.substituted(model, lam="mu", mu="lam")  # doctest: +SKIP
        """
        return substituted(model, symbols)

    def value(self, expression: Any, model: Model | None = None, /, **values: Any) -> sympy.Expr:
        """Put `values`, and a model's parameters if one is given, into a SymPy expression.

        The result is exact: a float counts as the decimal that it prints as.
        """
        return value_at(exactly(expression), (model.values if model else {}) | values)

    def prove(
        self,
        statement: Statement,
        /,
        *statements: Statement,
        over: Over = None,
        on_range: bool = False,
    ) -> Proof:
        """Decide whether statements are true, in exact arithmetic.

        Parameters
        ----------
        statement, *statements
            From `rises`, `falls`, `ordered` and `equal`.
        over : mapping, or list of mappings, optional
            For each name a value, a list of values or a range ``(low, high)``. Other names take
            every admissible value. Several cases go in a list, or in a mapping by name.
        on_range : bool
            Whether the statements already hold a paper's values, so that the proof cannot be one
            for all values.

        Raises
        ------
        Unsupported
            If they can be neither proved nor disproved.
        """
        return prove((statement, *statements), over, self._model, self._symbols, on_range=on_range)

    def frame(self, frame: pd.DataFrame, caption: str = "", id: str = "", digits: int = 6) -> None:
        """Show a table of our own. With an `id` it has an anchor, a download and a citation."""
        caption = self._filled(caption)
        body = tables.frame_table(frame, digits, caption or "Table")
        if not id:
            self._outputs.show("exhibit", tables.captioned(body, "", markup.phrase(caption)))
            return
        exhibit = Exhibit("table", str(id), caption)
        download = self._record.add_table(exhibit, frame.shape, tables.frame_csv(frame))
        self._outputs.show("exhibit", exhibit.html(body, download))

    def figure(
        self,
        id: str,
        caption: str,
        curves: plots.Curves,
        *,
        x: str,
        y: str,
        points: plots.Curves | None = None,
        log: str = "",
    ) -> None:
        """Plot curves against their index.

        Parameters
        ----------
        id, caption : str
        curves : DataFrame, or mapping of Series
        x, y : str
            The labels of the axes.
        points : DataFrame, or mapping of Series, optional
            Those with a curve's label are drawn in its colour.
        log : str, optional
            The logarithmic axes, as in ``"xy"``.
        """
        picture = plots.plot(curves, points, x, y, log, f"f{id}", self._filled(caption))
        self._show_figure(id, caption, picture)

    @contextmanager
    def drawing(
        self, id: str, caption: str, size: tuple[float, float] = (6, 3.7)
    ) -> Iterator[Figure]:
        """Draw any other figure, on the matplotlib Figure that this ``with`` block gives."""
        with plots.house_style():
            figure = Figure(figsize=size)
            yield figure
            self._show_figure(id, caption, plots.svg(figure, f"f{id}", self._filled(caption)))

    def abreast(self) -> AbstractContextManager[None]:
        """Set the figures of a ``with`` block two to a row, where the page is wide enough."""
        return self._outputs.abreast()

    def diagram(
        self, model: Model, caption: str, id: str = "states", direction: str = "TB"
    ) -> None:
        """Draw a model's state diagram, from top to bottom or, with ``"LR"``, left to right."""
        self._show_figure(id, caption, state_diagram(model, direction))

    def confirm(self, model: Model, caption: str, **options: Any) -> None:
        """Show a seeded simulation beside the solver, and fail if they disagree.

        The `options` are those of `Model.simulate`.
        """
        self.frame(scenario.by_measure(solved_and_simulated(model, **options)), caption, digits=5)

    def compare(self, published: Model, yours: Model) -> None:
        """Show the reader's measures beside the published ones."""
        changed = changes(published, yours)
        before = pd.Series(dict(published.solve()))
        after = before if yours == published else pd.Series(dict(yours.solve()))
        self._record.scenario["measures"] = {
            name: {"published": json_number(before[name]), "yours": json_number(after[name])}
            for name in after.index
        }
        self._outputs.show("scenario", scenario.comparison(before, after, changed))

    def close(self, verdict: str) -> None:
        """End the notebook: put the `verdict` at its top, complete the links, emit the record."""
        self._record.verdict = self._filled(verdict)
        self._outputs.close(self._whole_record())

    def _opening(self) -> str:
        verdict = self._record.verdict or "The answer appears here once the last cell has run."
        return f'<div class="rk-verdict" id="verdict">{markup.prose(verdict)}</div>'

    def _whole_record(self) -> dict[str, Any]:
        return self._record.to_json()

    def _filled(self, text: str) -> str:
        # A notebook that quotes nothing may hold doubled braces for reasons of its own.
        return quotes.fill(text, self._record.quotes) if self._record.quotes else text

    def _show_figure(self, id: str, caption: str, picture: str) -> None:
        exhibit = Exhibit("figure", str(id), self._filled(caption))
        self._record.add_figure(exhibit)
        self._outputs.show("exhibit", exhibit.html(picture))
