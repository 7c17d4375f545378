"""Export a model with exponential times to the PRISM language, which Storm reads too.

The state is one variable, ``s``. Each long-run quantity is a state reward: a count of events is
the rate at which they happen in each state. Every name of the user's gets a prefix, so none can be
a keyword, and free text appears only in one-line comments.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction

from relkit.model.expression import Node, plain_number
from relkit.model.spec import Spec

Call = tuple[str, tuple[str, ...]]


def to_prism(spec: Spec, undefined: Collection[str] = ()) -> str:
    """The model as a PRISM program. The `undefined` parameters are left for the checker to set."""
    writer = _Writer(spec)
    sections = (
        writer.header(),
        ["ctmc"],
        writer.constants(undefined),
        writer.module(guarded=not undefined),
        writer.labels(),
        writer.rewards(),
    )
    return "\n\n".join(text for lines in sections if (text := "\n".join(lines))) + "\n"


def queries(spec: Spec) -> dict[str | Call, str]:
    """The PRISM property of each standard measure, and of each call in the file's measures."""
    found: dict[str | Call, str] = {
        "mtsf": 'R{"time"}=? [ F "down" ]',
        "availability": 'S=? [ "up" ]',
        "unavailability": 'S=? [ "down" ]',
    }
    return found | {call: f'R{{"{name}"}}=? [ S ]' for call, name in _reward_names(spec).items()}


def _reward_names(spec: Spec) -> dict[Call, str]:
    """Name each call after the measure that is just that call, or else after its function."""
    wanted: dict[Call, str] = {}
    for name, measure in spec.measures.items():
        if measure.tree.op == "call":
            wanted.setdefault(measure.calls[0], name)
    for measure in spec.measures.values():
        for call in measure.calls:
            wanted.setdefault(call, call[0])
    return dict(zip(wanted, _identifiers("m_", wanted.values()), strict=True))


def _identifiers(prefix: str, names: Iterable[str]) -> list[str]:
    """Distinct ASCII identifiers, as close to the names as they can be."""
    found: dict[str, None] = {}
    for place, name in enumerate(names, 1):
        identifier = prefix + re.sub(r"\W", "_", name, flags=re.ASCII)
        while identifier in found:
            identifier += f"_{place}"
        found[identifier] = None
    return list(found)


def _comment(text: str) -> str:
    """Text as one ASCII line, whatever it holds."""
    return "// " + " ".join(text.split()).encode("unicode_escape").decode()


def _number(value: Fraction) -> str:
    """A literal that is exact, and is never taken for an integer, which could overflow."""
    parts = plain_number(abs(value)).split("/")
    text = "/".join(re.sub(r"^(\d+)(?=e|$)", r"\1.0", part) for part in parts)
    text = f"-{text}" if value < 0 else text
    return f"({text})" if len(parts) > 1 or value < 0 else text


class _Writer:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.index = {name: number for number, name in enumerate(spec.states)}
        self.names = dict(zip(spec.parameters, _identifiers("p_", spec.parameters), strict=True))
        self.moves = [
            (move, self.arithmetic(rate.tree))
            for move, rate in zip(spec.transitions, spec.rates, strict=True)
        ]

    def arithmetic(self, node: Node, inner: bool = False) -> str:
        if node.op == "num":
            return _number(node.args[0])
        if node.op == "name":
            return self.names[node.args[0]]
        if node.op == "**":
            power = sum(each.args[0] for each in node.args[1].walk() if each.op == "num")
            turned = sum(each.op == "neg" for each in node.args[1].walk()) % 2
            product = "*".join([self.arithmetic(node.args[0], True)] * int(power)) or "1.0"
            return f"(1.0/({product}))" if turned else f"({product})"
        parts = [self.arithmetic(child, True) for child in node.args]
        text = f"-{parts[0]}" if node.op == "neg" else node.op.join(parts)
        return f"({text})" if inner else text

    def header(self) -> Iterator[str]:
        yield _comment(self.spec.title)
        yield "//\n// Properties:"
        for key, query in queries(self.spec).items():
            name = key if isinstance(key, str) else f"{key[0]}({', '.join(key[1])})"
            yield _comment(f"{name}: {query}")
        yield '// availability at time 5: P=? [ F[5,5] "up" ]'
        yield '// reliability at time 5: 1 minus P=? [ F<=5 "down" ]'
        if self.spec.measures:
            yield "//\n// The model's own measures, in terms of those:"
        for name, measure in self.spec.measures.items():
            yield _comment(f"{name} = {measure}")

    def constants(self, undefined: Collection[str]) -> Iterator[str]:
        # Those that follow others come last, since PRISM defines a name before its use.
        for name, entry in sorted(self.spec.parameters.items(), key=lambda x: bool(x[1].follows)):
            value = self.arithmetic(entry.follows.tree) if entry.follows else _number(entry.value)
            definition = "" if name in undefined else f" = {value}"
            note = _comment(f"{name}: {entry.meaning}" if entry.meaning else name)
            yield f"const double {self.names[name]}{definition}; {note}"

    def module(self, guarded: bool) -> Iterator[str]:
        """The commands. Storm needs guards if a rate may be zero, and none if one is a symbol."""
        yield "module plant"
        for name, state in self.spec.states.items():
            note = f"s={self.index[name]} is {name}, {'up' if state.up else 'down'}"
            yield "  " + _comment(f"{note}: {state.label}" if state.label else note)
        yield f"  s : [0..{max(1, len(self.index) - 1)}] init {self.index[self.spec.initial]};\n"
        for move, rate in self.moves:
            source, target = self.index[move.source], self.index[move.target]
            guard = f"s={source} & {rate}>0" if guarded else f"s={source}"
            yield f"  [] {guard} -> {rate} : (s'={target});"
        yield "\n  // A state with no way out loops, since Storm gives a deadlock no reward."
        exits: dict[str, list[str]] = {name: [] for name in self.index}
        for move, rate in self.moves:
            exits[move.source].append(rate)
        for name, rates in exits.items():
            if guarded or not rates:
                stuck = " & ".join([f"s={self.index[name]}", *(f"{rate}<=0" for rate in rates)])
                yield f"  [] {stuck} -> 1.0 : true;"
        yield "endmodule"

    def labels(self) -> Iterator[str]:
        for label, up in ("up", True), ("down", False):
            states = [name for name, state in self.spec.states.items() if state.up == up]
            yield f'label "{label}" = {self.among(states)};'

    def among(self, states: Iterable[str]) -> str:
        """A test for these states, with runs of them as ranges so that it stays shallow."""
        runs: list[list[int]] = []
        for number in sorted(self.index[state] for state in states):
            if runs and runs[-1][1] == number - 1:
                runs[-1][1] = number
            else:
                runs.append([number, number])
        return " | ".join(f"s={a}" if a == b else f"(s>={a} & s<={b})" for a, b in runs) or "false"

    def rewards(self) -> Iterator[str]:
        yield 'rewards "time"\n  true : 1.0;\nendrewards'
        for (function, arguments), name in _reward_names(self.spec).items():
            yield f'\nrewards "{name}"'
            items = self.items(function, arguments) or [("true", "0.0")]
            yield from (f"  {guard} : {reward};" for guard, reward in items)
            yield "endrewards"

    def items(self, function: str, arguments: tuple[str, ...]) -> list[tuple[str, str]]:
        if function == "time_in":
            return [(self.among(arguments), "1.0")]
        return [
            (f"s={self.index[move.source]}", rate)
            for move, rate in self.moves
            if (function == "completions" and move.activity == arguments[0])
            or (function == "moves" and (move.source, move.target) == arguments)
            or (function == "entries" and move.target in arguments and move.source not in arguments)
        ]
