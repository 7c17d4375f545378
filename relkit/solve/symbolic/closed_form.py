"""A measure as a formula in the parameters."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from relkit.doors import Displayed

if TYPE_CHECKING:
    import sympy

    from relkit.solve.symbolic.derive import Derivation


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
        return self._derivation.in_full(self.measure)
