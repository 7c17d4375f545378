"""A measure as a formula in the parameters."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from relkit.doors import Displayed

if TYPE_CHECKING:
    import sympy

    from relkit.solve.symbolic.derive import Derivation


class Origin(NamedTuple):
    """The derivation that a formula came from, and its measure if that is known."""

    derivation: Derivation
    measure: str = ""


#: The latest formulas that were handed out as bare SymPy, so that a proof can find their models.
_HANDED_OUT: deque[tuple[sympy.Expr, Origin]] = deque(maxlen=64)


def origin_of(expression: object) -> Origin | None:
    """Where a `ClosedForm`, or its ``expr``, came from."""
    if isinstance(expression, ClosedForm):
        return Origin(expression._derivation, expression.measure)
    return next((origin for each, origin in reversed(_HANDED_OUT) if each is expression), None)


def latest_origin_with(names: Collection[str]) -> Origin | None:
    """The latest derivation that has all these names, from which other algebra may have come."""
    latest = (origin.derivation for _, origin in reversed(_HANDED_OUT))
    return next((Origin(each) for each in latest if set(names) <= set(each.free)), None)


@dataclass(frozen=True, repr=False, eq=False)
class ClosedForm(Displayed):
    """A measure as a formula. It holds wherever every rate in the model is above zero.

    Attributes
    ----------
    measure : str
    parts : dict of str to sympy.Expr
        Short named steps, each written in the parameters and the parts before it. The symbol of a
        part is ``sympy.Symbol(name, positive=True)``. A short formula has none.
    result : sympy.Expr
        The measure, written in the parameters and the parts.
    """

    measure: str
    parts: dict[str, sympy.Expr]
    result: sympy.Expr
    _derivation: Derivation = field(repr=False)

    def __repr__(self) -> str:
        lines = [f"{self.measure} = {self.result}"]
        return "\n".join(lines + [f"  {name} = {part}" for name, part in self.parts.items()])

    @cached_property
    def expr(self) -> sympy.Expr:
        """The measure in the parameters alone, each long-run average a fraction in lowest terms."""
        whole = self._derivation.in_full(self.measure)
        _HANDED_OUT.append((whole, Origin(self._derivation, self.measure)))
        return whole
