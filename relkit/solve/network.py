"""A model's states as numbers and its transitions as arcs, ready for any type of number."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from relkit.model.expression import Expression
from relkit.model.spec import Spec
from relkit.solve.elimination import Number, Rates

#: The value of each of a network's expressions, by its text. One that is zero is left out.
Amounts = Mapping[str, Number]


@dataclass(frozen=True)
class Network:
    """What the solver derives from a model once, whatever it is then asked."""

    spec: Spec

    @cached_property
    def index(self) -> dict[str, int]:
        """Each state's number, in file order."""
        return {name: number for number, name in enumerate(self.spec.states)}

    @cached_property
    def start(self) -> int:
        return self.index[self.spec.initial]

    @cached_property
    def down(self) -> frozenset[int]:
        return frozenset(i for i, state in enumerate(self.spec.states.values()) if not state.up)

    @cached_property
    def arcs(self) -> list[tuple[tuple[int, int], str]]:
        """Each transition's ends, and the text of its rate."""
        return [
            ((self.index[move.source], self.index[move.target]), rate.text)
            for move, rate in zip(self.spec.transitions, self.spec.rates, strict=True)
        ]

    @cached_property
    def branches(self) -> list[tuple[str, ...]]:
        """The texts of each set of probabilities that must sum to 1."""
        chances: dict[str, list[str]] = {}
        for move in self.spec.transitions:
            if move.activity:
                chances.setdefault(move.source, []).append(move.probability.text)
        return list(dict.fromkeys(map(tuple, chances.values())))

    @cached_property
    def expressions(self) -> dict[str, Expression]:
        """Each distinct rate and probability, by its text."""
        found = (
            *self.spec.rates,
            *(move.probability for move in self.spec.transitions if move.activity),
            *(activity.rate for activity in self.spec.activities.values()),
        )
        return {expression.text: expression for expression in found}

    @cached_property
    def amounts(self) -> dict[str, Fraction]:
        """The expressions that are not zero at the model's own parameters, exactly."""
        values = self.spec.values
        found = {text: each.evaluate(values) for text, each in self.expressions.items()}
        return {text: value for text, value in found.items() if value}

    def rates(self, amounts: Amounts, absorbing: bool = False) -> Rates:
        """The rate of each arc. Parallel transitions add up, and loops change nothing.

        With `absorbing`, nothing leaves a down state.
        """
        rates: dict[tuple[int, int], Number] = {}
        for arc, text in self.arcs:
            if text in amounts and arc[0] != arc[1] and not (absorbing and arc[0] in self.down):
                rates[arc] = rates[arc] + amounts[text] if arc in rates else amounts[text]
        return rates
