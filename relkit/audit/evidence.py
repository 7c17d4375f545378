"""The evidence that a slip explains wrong cells: applied, it gives their printed digits back.

Its weight is the number of printed digits that the slip gives and the right values do not.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from relkit.audit.cells import Audit
from relkit.audit.explanation import Explanation
from relkit.audit.verdict import Cell
from relkit.errors import Unsupported
from relkit.solve.model import Model

#: The ways to state a slip: as the search found it, as a model with it, or cell by cell.
StatedSlip = Explanation | Model | Callable[[Cell], Any]


@dataclass(frozen=True)
class Evidence:
    """Cells of one table, and what a slip gives for each. No values means no cause is known."""

    audit: Audit
    cells: tuple[Cell, ...]
    values: Mapping[str, float]
    found: Explanation | None = None

    @property
    def found_by_search(self) -> bool:
        """Whether the slip is one that the search `found`."""
        return self.found is not None

    @property
    def digits(self) -> int:
        """How many printed digits the slip gives that the right values do not have."""
        return sum(wrong_digits(cell) for cell in self.cells if cell.id in self.values)

    def _ipython_display_(self) -> None:
        """Show nothing in Jupyter: the finding that holds this evidence shows it."""


def wrong_digits(cell: Cell) -> int:
    """Count the printed digits that differ from the right value's digit in the same place.

    So 59.84 for 59.48 has two, and 33.46 for 30.46 has one.
    """
    if cell.verdict == "match":
        return 0
    if not (cell.value and isinstance(cell.value, Fraction) and math.isfinite(cell.recomputed)):
        return cell.digits
    printed, right = abs(cell.value), abs(Fraction(cell.recomputed))
    last_place = Fraction(10) ** (math.floor(math.log10(printed)) - cell.digits + 1)
    printed_digits, right_digits = (
        str(round(each / last_place)).zfill(cell.digits)[-cell.digits :]
        for each in (printed, right)
    )
    return sum(a != b for a, b in zip(printed_digits, right_digits, strict=True))


def explain(audit: Audit, by: StatedSlip, cells: Iterable[Cell | str] | None = None) -> Evidence:
    """Apply a slip to `cells`, and fail unless it gives the printed digits of each."""
    found = by if isinstance(by, Explanation) else None
    if cells is None and isinstance(by, Explanation):
        cells = [id for id in by.cells if audit[id].verdict != "match"]
    chosen = _chosen(audit, cells)
    values = {cell.id: _apply(by, cell) for cell in chosen}
    if missed := [cell for cell in chosen if not cell.accepts(values[cell.id])]:
        first = missed[0]
        raise Unsupported(
            f"{audit.table.source}: the slip fails to regenerate {len(missed)} of {len(chosen)} "
            f"cells; for {first.id} it gives {float(values[first.id]):.10g}, not {first.printed}"
        )
    floats = {id: float(value) for id, value in values.items()}
    return Evidence(audit=audit, cells=chosen, values=floats, found=found)


def unexplained(audit: Audit, cells: Iterable[Cell | str] | None = None) -> Evidence:
    """Name cells for which no cause is known."""
    return Evidence(audit=audit, cells=_chosen(audit, cells), values={})


def _chosen(audit: Audit, cells: Iterable[Cell | str] | None) -> tuple[Cell, ...]:
    named = audit.differing if cells is None else cells
    chosen = tuple(audit[cell if isinstance(cell, str) else cell.id] for cell in named)
    if all(cell.verdict == "match" for cell in chosen):
        raise Unsupported(f"{audit.table.source}: none of these cells is wrong")
    return chosen


def _apply(by: StatedSlip, cell: Cell) -> Fraction | float:
    if isinstance(by, Explanation):
        return by.values.get(cell.id, cell.recomputed)
    if isinstance(by, Model):
        return by.with_parameters(**cell.parameters).exact(cell.measure, t=cell.t) / cell.scale
    value = by(cell)
    return value if isinstance(value, Fraction) else float(value)
