"""The formulas that a notebook derives by the paper's own method, checked against the solver.

A reader can then believe the book's numbers without trusting relkit: the formula in view gives
every one of them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import sympy

from relkit.audit.algebra import exactly
from relkit.audit.cells import Audit
from relkit.audit.conclusions.wording import measure_name
from relkit.chapter.rerun import Rerun
from relkit.errors import InputError, Unsupported, unknown
from relkit.model.measures import TIME
from relkit.solve.model import Model

#: A formula and the solver agree if they differ by less than this share, or by less than `TINY`.
AGREEMENT, TINY = 1e-8, 1e-12

#: Gives a measure from the value of each parameter, and of the time ``t`` if it has one.
Formula = Callable[[Mapping[str, float]], Any]


@dataclass
class Derivations:
    """A notebook's formulas, by measure and by whether they need a time."""

    formulas: dict[tuple[str, bool], Formula] = field(default_factory=dict)

    def add(self, formulas: Mapping[str, Any], t: float | None, model: Model) -> None:
        """Keep formulas, and fail unless each agrees with the solver at the model's values."""
        for measure, given in formulas.items():
            formula = given if not isinstance(given, sympy.Basic) else _compiled(given, model)
            self.formulas[measure, t is not None] = formula
            ours, solved = self._value(measure, model, t), float(model.exact(measure, t=t))
            _require_agreement(measure, ours, solved, "at the published values")

    def check(self, audit: Audit) -> int:
        """Hold the formulas to the solver in a table, and count the cells that they cover."""
        cells = [c for c in audit.cells if (c.measure, c.t is not None) in self.formulas]
        cells = [cell for cell in cells if not cell.choices]
        for cell in cells:
            model = audit.model.with_parameters(**cell.parameters)
            ours = self._value(cell.measure, model, cell.t) / float(cell.scale)
            place = f"in {cell.id} of {audit.table.source}"
            _require_agreement(cell.measure, ours, cell.recomputed, place)
        return len(cells)

    def values(
        self, measures: list[str], t: float | None, rerun: Rerun
    ) -> tuple[pd.DataFrame, str]:
        """The formulas' values beside the solver's, and why any of the reader's are lacking."""
        models = {"Published values": rerun.published}
        if not rerun.is_published:
            models["Your values"] = rerun.yours
        columns: dict[tuple[str, str], list[float]] = {}
        for label, model in models.items():
            applies = model is rerun.published or (model.exponential and not rerun.edits)
            solved = [_solved(model, measure, t) for measure in measures]
            ours = [self._value(each, model, t) if applies else math.nan for each in measures]
            agreed = [a if _agree(a, b) else math.nan for a, b in zip(ours, solved, strict=True)]
            columns |= {(label, "Our formula"): agreed, (label, "The solver"): solved}
        frame = pd.DataFrame(columns, index=[_capital(measure_name(each)) for each in measures])
        if rerun.is_published:
            return frame["Published values"], ""
        return frame, _why_lacking(rerun) if frame.isna().any(axis=None) else ""

    def _value(self, measure: str, model: Model, t: Any) -> float:
        values = {name: float(value) for name, value in model.values.items()}
        formula = self.formulas[measure, t is not None]
        try:
            with np.errstate(all="ignore"):
                return float(formula(values if t is None else values | {TIME: float(t)}))
        except Exception:  # the author's formula may not apply, as where a rate is zero
            return math.nan


def _compiled(expression: sympy.Basic, model: Model) -> Formula:
    symbols = sorted(expression.free_symbols, key=str)
    if strays := [each.name for each in symbols if each.name not in (*model.parameters, TIME)]:
        raise unknown("symbol in a derived formula,", strays[0], model.parameters)
    function = sympy.lambdify(symbols, exactly(expression), "mpmath", cse=True)
    return lambda values: function(*(values[each.name] for each in symbols))


def _solved(model: Model, measure: str, t: float | None) -> float:
    try:
        return float(model.evaluate(measure, {} if t is None else {TIME: t})[measure].item())
    except InputError:
        return math.nan


def _agree(ours: float, solved: float) -> bool:
    return math.isclose(ours, solved, rel_tol=AGREEMENT, abs_tol=TINY)


def _require_agreement(measure: str, ours: float, solved: float, place: str) -> None:
    if not _agree(ours, solved):
        raise Unsupported(
            f"the derived formula for {measure} gives {ours:.10g} {place}, "
            f"where the model gives {solved:.10g}"
        )


def _why_lacking(rerun: Rerun) -> str:
    if rerun.edits:
        return "The formulas were derived for the paper's model, so they do not apply to yours."
    if not rerun.yours.exponential:
        return "We evaluate these formulas for exponential times only, so yours get no value."
    return "A dash marks a formula that does not apply at your values, as where a rate is zero."


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
