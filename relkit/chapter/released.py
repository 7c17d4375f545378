"""Calls that notebooks of releases 0.1.0 and 0.2.0 make. They are methods of the front.

Such a notebook shows everything at the published values, with ``{{placeholders}}`` in its prose,
and ends with the reader's scenario. New notebooks need none of this.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import sympy
from numpy.typing import ArrayLike

from relkit.audit import substitution
from relkit.audit.algebra import exactly, value_at
from relkit.audit.claims import Claim, ClaimText, Judgement, tested
from relkit.audit.proof import Over, Proof, Statement
from relkit.audit.simulation import solved_and_simulated
from relkit.chapter import own_exhibits, parameters, proving, quotes
from relkit.chapter.rerun import Rerun, long_run_measures, settings_of
from relkit.show import markup, scenario, tables
from relkit.show.diagram import parameter_table, state_diagram
from relkit.solve.model import Model

# The front imports this module, so its classes cannot be imported here.
Analysis: TypeAlias = Any
Chapter: TypeAlias = Any


class _ShownProof(Proof):
    def _ipython_display_(self) -> None:
        """Show nothing in Jupyter: its claim shows it."""


def read_parameters(self: Analysis, namespace: Mapping[str, Any], model: Model) -> Model:
    """Give `model` the values of the parameters cell. `start` does this and more."""
    yours = parameters.read_parameters(namespace, model)
    self._record.set_scenario(Rerun(model, yours))
    return yours


def opening(self: Analysis) -> None:
    """Keep a place for the verdict, which `close` fills in. `start` does this and more."""
    self._show_style()
    self._outputs.show_live("opening", self._opening)


def quote(self: Analysis, spec: str = "", /, **values: Any) -> None:
    """Name computed values, in a format such as ``".2f"``, for ``{{name}}`` in later words."""
    texts = {name: quotes.written(value, spec) for name, value in values.items()}
    for name, text in texts.items():
        self._record.add_quote(name, text)
    items = (f"<code>{{{{{key}}}}}</code> {markup.phrase(text)}" for key, text in texts.items())
    self._outputs.show("quotes", markup.note(" &emsp; ".join(items)))


def say(self: Analysis, text: str) -> None:
    """Show prose that code has put together."""
    self._outputs.show("prose", markup.prose(text))


def diagram(
    self: Analysis, model: Model, caption: str, id: str = "states", direction: str = "TB"
) -> None:
    """Draw any model's state diagram, from top to bottom or, with ``"LR"``, left to right."""
    self._show_figure(id, caption, lambda: state_diagram(model, direction, with_image=True))


def confirm(self: Analysis, model: Model, caption: str, **options: Any) -> None:
    """Show a seeded `Model.simulate` beside the solver, and fail if they disagree."""
    self.frame(scenario.by_measure(solved_and_simulated(model, **options)), caption, digits=5)


def substituted(self: Analysis, model: Model, /, **symbols: str) -> Model:
    """Give the model with one symbol put for another, in all its rates, times and measures."""
    return substitution.substituted(model, symbols)


def value(
    self: Analysis, expression: Any, model: Model | None = None, /, **values: Any
) -> sympy.Expr:
    """Put `values`, and a model's parameters if one is given, into a SymPy expression, exactly."""
    return value_at(exactly(expression), (model.values if model else {}) | values)


def compare(self: Analysis, published: Model, yours: Model) -> None:
    """Show what the reader has changed, and their measures beside the published ones."""
    rerun = Rerun(published, yours)
    before, after = long_run_measures(published), long_run_measures(yours)
    self._record.set_measures(before, after)
    changed = scenario.what_changed(settings_of(published), rerun.changed, {}, rerun.edits)
    unchanged = markup.note("No parameter was changed, so these are the published values.")
    self._outputs.show("scenario", (changed or unchanged) + scenario.what_moved(before, after))


def show_parameters(self: Chapter) -> None:
    """Show the paper's parameters, with their meanings and base values."""
    self._outputs.show("exhibit", parameter_table(self.model))


def prove(
    self: Chapter,
    id: str | Statement,
    /,
    *statements: Statement,
    over: Over = None,
    on_range: bool = False,
) -> Proof:
    """Decide statements, as `Analysis.prove` does.

    If the id of a claim comes first, the proof is shown as that claim's verdict, at the published
    values only. `conclusions` judges the reader's model too.
    """
    if isinstance(id, Statement):
        return proving.prove((id, *statements), over, self.model, self._symbols, on_range=on_range)
    text = _own_words(self, id)
    proof = proving.prove(statements, over, self.model, self._symbols, on_range=on_range)
    self._show_claim(id, Claim(replace(text, boundary=""), Judgement.of(proof)))
    return _ShownProof(**vars(proof))


def claim(
    self: Chapter,
    id: str,
    statement: str = "",
    source: str = "",
    holds: ArrayLike = (),
    evidence: str = "",
    boundary: str = "",
) -> None:
    """Judge a claim from whether it `holds` at each of some points.

    Its words come from ``claims.toml``, unless a `statement` is given.
    """
    if statement:
        text = ClaimText(statement, source, note=" ".join(evidence.split()), boundary=boundary)
    else:
        text = _own_words(self, id)
    self._show_claim(id, tested(text, holds))


def show_scenario(self: Chapter, yours: Model) -> None:
    """Rebuild the paper's tables and figures from the reader's model, all in one place."""
    compare(self, self.model, yours)
    rerun = Rerun(self.model, yours)
    html = "".join(each.for_reader(rerun, self._record, at) for at, each in self._tables.items())
    for figure in self._figures.values():
        picture = own_exhibits.figure_for_reader(figure.for_reader, figure.as_published, rerun)
        html += tables.captioned(picture, f"{figure.name}, your scenario", "")
    summary = "The paper's tables and figures in your scenario"
    self._outputs.show("scenario", markup.fold(summary, html, opened=not rerun.is_published))


def _own_words(self: Chapter, id: str) -> ClaimText:
    """A claim's words. Its scope and reason go with its check, and not with a notebook's proof."""
    text = self._words("claim", id, self._conclusions.texts)
    return replace(text, scope="", reason="", part_of="") if text.check else text
