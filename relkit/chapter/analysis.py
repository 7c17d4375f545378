"""A notebook that becomes a page of the book: its model, equations, tables and figures."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, MutableMapping
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import pandas as pd
import sympy
from matplotlib.figure import Figure

from relkit.audit.algebra import exactly
from relkit.audit.paper import Paper
from relkit.audit.proof import Over, Proof, Statement
from relkit.audit.verdict import json_number
from relkit.chapter import own_exhibits, prose, quotes, released
from relkit.chapter.citation import Citation
from relkit.chapter.derived import Derivations
from relkit.chapter.following import Reader, once_for_each
from relkit.chapter.outputs import Outputs, Role
from relkit.chapter.own_exhibits import OfModel
from relkit.chapter.proving import prove
from relkit.chapter.record import Exhibit, Record
from relkit.chapter.rerun import Rerun, long_run_measures, settings_of
from relkit.edition import edition_of
from relkit.errors import Unsupported
from relkit.show import markup, plots, scenario, tables
from relkit.show.diagram import parameter_table, state_diagram
from relkit.show.maths_font import font_face
from relkit.show.tex import name_tex, sympy_pieces
from relkit.show.transitions import transition_table
from relkit.solve.model import Model


class Analysis:
    """The displays of a notebook, and the record of them from which the site is built.

    Text arguments are Markdown, with ``$maths$``. An `id` of digits, as in ``"2"``, is the paper's
    own number; one of words, as in ``"wear-out"``, marks a table or figure as ours.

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
        self._paper: Paper | None = None
        self._reader: Reader | None = None
        self._derivations = Derivations()
        self._outputs = Outputs()
        self._record = Record(key, title)

    # The reader's model

    def start(self, namespace: MutableMapping[str, Any], model: Model | None = None) -> Model:
        """Begin the notebook, and return the reader's model, which is to be named ``yours``.

        This shows what the reader has changed and what follows from it, and then the verdict.
        Later cells complete both.

        Parameters
        ----------
        namespace : mapping
            The notebook's ``globals()``, which hold its parameters.
        model : Model, optional
            The published model. A `Chapter` has its paper's.

        Raises
        ------
        InputError
            On a misspelt name, a negative rate or a value that is not a number.
        """
        self._model = published = model or self._model
        if published is None:
            raise Unsupported("pass the published model, as in start(globals(), published)")
        self._reader = Reader(namespace, published)
        self._record.inputs = self._inputs(published)
        self._show_style()
        self._outputs.show_live("rerun", self._rerun_panel)
        self._outputs.show_live("opening", self._opening)
        return self._reader.rerun.yours

    def system(self, caption: str, direction: str = "TB", id: str = "states") -> None:
        """Show the reader's model: its state diagram, and the table of its parameters.

        The diagram runs from top to bottom or, with ``"LR"``, from left to right. Its `id` is
        the paper's number for it, if it has one.
        """
        exhibit = Exhibit("figure", id, caption)
        self._record.add_figure(exhibit)

        def draw(rerun: Rerun) -> str:
            shown = Exhibit("figure", id, "Your model.") if rerun.edits else exhibit
            picture = state_diagram(rerun.yours, direction, with_image=True)
            return shown.html(picture) + parameter_table(rerun.yours, rerun.published)

        self._follow("exhibit", draw)

    def edit(self, edits: Mapping[str, Any] | str | None = None) -> Model:
        """Change the reader's model, show its transitions, and return it.

        `edits` is the name of a variant or a mapping, as `Model.variant` takes them. They apply to
        the model that the parameters cell gives, so a cell with this call can be run again.
        """
        self._rerun()
        reader = self._started()
        reader.edit(edits)
        self._outputs.redraw()
        self._follow("exhibit", lambda rerun: transition_table(rerun.yours))
        return reader.rerun.yours

    # The method

    def equations(self, equations: Mapping[Any, Any]) -> None:
        """Show SymPy expressions or matrices, each keyed by its left side: a symbol or TeX."""
        html = ""
        for left, right in equations.items():
            tex = name_tex(left.name, self._symbols) if isinstance(left, sympy.Symbol) else left
            html += markup.equation(tex, sympy_pieces(exactly(right), self._symbols))
        self._outputs.show("exhibit", f'<div class="rk-equations">{html}</div>')

    def derived(self, formulas: Mapping[str, Any], t: float | None = None) -> None:
        """Show the values of the notebook's own formulas beside the solver's.

        Every table that is shown later is held to these formulas too, in each of its cells.

        Parameters
        ----------
        formulas : mapping
            For each measure, a SymPy expression in the parameters, or a function of a mapping
            that holds their values.
        t : float, optional
            For measures at a time, which the formulas call ``t``: the time at which to show them.

        Raises
        ------
        Unsupported
            If a formula and the solver disagree at the published values.
        """
        self._derivations.add(formulas, t, self._rerun().published)
        when = "" if t is None else f", at $t = {t:g}$"
        caption = f"What we have derived, beside relkit's general solver{when}."

        def draw(rerun: Rerun) -> str:
            values, why_lacking = self._derivations.values(list(formulas), t, rerun)
            body = tables.frame_table(values, 8, "Our formulas beside the solver")
            footer = markup.note(why_lacking) if why_lacking else ""
            return tables.captioned(body, "", markup.phrase(caption), footer=footer)

        self._follow("exhibit", draw)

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

    # Tables and figures of our own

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

    def frame(
        self, frame: OfModel[pd.DataFrame], caption: str = "", id: str = "", digits: int = 6
    ) -> None:
        """Show a table of our own. With an `id` it has an anchor, a download and a citation.

        If `frame` is a function of a model, the table follows the reader.
        """
        exhibit = Exhibit("table", str(id), self._filled(caption))
        published = own_exhibits.at_published(frame, self._model)
        body, download = tables.frame_table(published, digits, exhibit.caption or "Table"), ""
        if id:
            download = self._record.add_table(exhibit, published.shape, tables.frame_csv(published))

        def for_reader(rerun: Rerun) -> str:
            return exhibit.html(
                own_exhibits.frame_for_reader(
                    frame, published, rerun, digits, exhibit, self._record
                )
            )

        self._show_either("exhibit", lambda: exhibit.html(body, download), for_reader)

    def figure(
        self,
        id: str,
        caption: str,
        curves: OfModel[plots.Curves],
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
            Or a function of a model that gives one, so that the figure follows the reader.
        x, y : str
            The labels of the axes.
        points : DataFrame, or mapping of Series, optional
            Those with a curve's label are drawn in its colour.
        log : str, optional
            The logarithmic axes, as in ``"xy"``.
        """
        label, published = self._filled(caption), own_exhibits.at_published(curves, self._model)

        def for_reader(rerun: Rerun) -> str:
            yours = own_exhibits.curves_of(curves, rerun.yours)
            return plots.plot(yours, None, x, y, log, f"s{id}", f"{y} against {x}", published)

        self._show_figure(
            id,
            caption,
            lambda: plots.plot(published, points, x, y, log, f"f{id}", label),
            for_reader if callable(curves) else None,
            axes=(x, y),
        )

    @contextmanager
    def drawing(
        self, id: str, caption: str, size: tuple[float, float] = (6, 3.7)
    ) -> Iterator[Figure]:
        """Draw any other figure, on the matplotlib Figure that this ``with`` block gives."""
        with plots.house_style():
            figure = Figure(figsize=size)
            yield figure
            picture = plots.svg(figure, f"f{id}", self._filled(caption))
        self._show_figure(id, caption, lambda: picture)

    def abreast(self) -> AbstractContextManager[None]:
        """Set the figures of a ``with`` block two to a row, where the page is wide enough."""
        return self._outputs.abreast()

    # The prose, and the end

    def numbers(self, *values: Any) -> None:
        """Name results that the Markdown next to this cell states, and that no output shows.

        The build fails on a number in the prose that is neither an input nor a result beside it.
        """
        self._outputs.numbers([json_number(each) for each in prose.flattened(values)])

    def close(self, verdict: str, numbers: Any = ()) -> None:
        """End the notebook: put the `verdict` at its top, complete the links, emit the record.

        `numbers` are the results that the verdict states.
        """
        self._record.verdict = self._filled(verdict)
        self._record.check_numbers("the verdict", self._record.verdict, numbers)
        if self._reader:
            self._record_scenario(self._rerun(), self._reader.measures)
        self._outputs.redraw()
        self._outputs.emit(self._whole_record())

    # Calls of earlier releases
    read_parameters, opening, compare = released.read_parameters, released.opening, released.compare
    quote, say, diagram, confirm = released.quote, released.say, released.diagram, released.confirm
    substituted, value = released.substituted, released.value

    def _started(self) -> Reader:
        if self._reader is None:
            raise Unsupported("begin the notebook with yours = chapter.start(globals())")
        return self._reader

    def _rerun(self) -> Rerun:
        """The reader's model as the notebook has it now. If it is new, what is shown follows."""
        reader = self._started()
        if reader.has_moved():
            self._outputs.redraw()
        return reader.rerun

    def _follow(self, role: Role, draw: Callable[[Rerun], str]) -> None:
        self._rerun()
        kept = once_for_each(draw)
        self._outputs.show_live(role, lambda: kept(self._started().rerun))

    def _show_either(
        self, role: Role, as_published: Callable[[], str], for_reader: Callable[[Rerun], str]
    ) -> None:
        """Show one thing while the reader has changed nothing, and another once they have."""
        if self._reader:
            self._follow(role, lambda at: as_published() if at.is_published else for_reader(at))
        else:
            self._outputs.show(role, as_published())

    def _show_figure(
        self,
        id: str,
        caption: str,
        as_published: Callable[[], str],
        for_reader: Callable[[Rerun], str] | None = None,
        axes: tuple[str, str] = ("", ""),
    ) -> None:
        """A caption may describe the published curves, so the reader's get only their `axes`."""
        exhibit = Exhibit("figure", str(id), self._filled(caption))
        self._record.add_figure(exhibit)
        x, y = axes
        subject = f"{y} against {x[:1].lower() if x[1:2].islower() else x[:1]}{x[1:]}."
        yours = Exhibit("figure", str(id), subject) if for_reader else exhibit
        self._show_either(
            "exhibit",
            lambda: exhibit.html(as_published()),
            lambda at: yours.html(own_exhibits.figure_for_reader(for_reader, as_published, at)),
        )

    def _show_style(self) -> None:
        self._outputs.show("style", f"{markup.style()}<style>{font_face()}</style>")

    def _inputs(self, published: Model) -> list[float]:
        return [float(value) for value in published.values.values()]

    def _citation(self, rerun: Rerun) -> Citation | None:
        edition = edition_of(self.key)
        if not edition.sources.notebook(self.key).is_file():
            return None
        return Citation(self.key, self.title, edition, rerun, self._paper)

    def _rerun_panel(self) -> str:
        reader = self._started()
        rerun, citation = reader.rerun, self._citation(reader.rerun)
        cite = markup.fold("Cite or repeat this run", citation.html()) if citation else ""
        if rerun.is_published:
            return markup.note("This run has the published values and the published model.") + cite
        published = rerun.published
        meanings = {name: each.meaning for name, each in rerun.yours.parameters.items()}
        parts = {
            "What you changed": scenario.what_changed(
                settings_of(published), rerun.changed, meanings, rerun.edits
            ),
            "What moved": scenario.what_moved(long_run_measures(published), reader.measures),
            "Which conclusions turned": self._turned(rerun),
        }
        return scenario.panel(parts, cite)

    def _turned(self, rerun: Rerun) -> str:
        return ""

    def _record_scenario(self, rerun: Rerun, measures: Mapping[str, float]) -> None:
        self._record.set_scenario(rerun)
        self._record.set_measures(long_run_measures(rerun.published), measures)
        citation = self._citation(rerun)
        self._record.scenario["files"] = citation.files if citation else {}

    def _opening(self) -> str:
        verdict = self._record.verdict or "The answer appears here once the last cell has run."
        return f'{self._stays()}<div class="rk-verdict" id="verdict">{markup.prose(verdict)}</div>'

    def _stays(self) -> str:
        """The mark on what does not follow the reader, once they have changed something."""
        is_published = self._reader is None or self._reader.rerun.is_published
        return "" if is_published else scenario.stays_published()

    def _whole_record(self) -> dict[str, Any]:
        return self._record.to_json()

    def _filled(self, text: str) -> str:
        # A notebook that quotes nothing may hold doubled braces for reasons of its own.
        return quotes.fill(text, self._record.quotes) if self._record.quotes else text
