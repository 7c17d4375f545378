"""Random models and tables for the slip benchmark, and the mistakes that are planted in them.

A mistake is made in the model file, the table's headers or the printed text, and the values come
from the ordinary solver. Nothing here uses the search's own way of making slips.
"""

from __future__ import annotations

import copy
import json
import math
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

import relkit


@dataclass
class Study:
    """A model and a table of it. `columns` are pairs of a measure and its settings."""

    states: dict[str, bool]
    arcs: list[dict[str, str]]
    parameters: dict[str, float]
    profit: str
    axis: list[float]
    columns: list[tuple[str, dict[str, float]]]
    digits: int
    formula: str | None = None

    @property
    def rates(self) -> list[str]:
        return [name for name in self.parameters if not name.startswith("C")]

    def model(self) -> Any:
        def inline(entry: dict[str, str]) -> str:
            return "{" + ", ".join(f"{key} = {json.dumps(entry[key])}" for key in entry) + "}"

        down = ", ".join(list(self.states)[1:])
        lines = [
            f'initial = "S0"\ntransitions = [{", ".join(map(inline, self.arcs))}]\n[parameters]',
            *(f"{name} = {value!r}" for name, value in self.parameters.items()),
            "[states]",
            *(f"{name} = {{ up = {json.dumps(up)} }}" for name, up in self.states.items()),
            f'[measures]\nbusy = "time_in({down})"\nvisits = "entries(S1)"',
            f'profit = "{self.profit}"',
        ]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "model.toml"
            path.write_text("\n".join(lines))
            return relkit.load_model(path)

    def values(self) -> list[list[float]]:
        """The table's results, a column at a time."""
        model = self.model()
        return [
            model.evaluate(measure, {"f1": self.axis, **settings})[measure].tolist()
            for measure, settings in self.columns
        ]

    def printed(self, values: list[list[float]]) -> list[list[str]]:
        """Each column with fixed decimals, enough to give its smallest value `digits` digits."""
        texts = []
        for column in values:
            least = min((abs(x) for x in column if 0 < abs(x) < math.inf), default=1)
            decimals = max(0, self.digits - 1 - math.floor(math.log10(least)))
            texts.append([f"{x:.{decimals}f}" for x in column])
        return texts

    def csv(self, texts: list[list[str]]) -> str:
        headers = [m + "".join(f"[{k}={v}]" for k, v in s.items()) for m, s in self.columns]
        rows = [["f1", *headers], *zip(map(repr, self.axis), *texts, strict=True)]
        return "\n".join(map(",".join, rows))


def short(rng: Random, low: float, high: float) -> float:
    """A number of one or two significant digits, as papers choose them."""
    return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.{rng.choice([1, 2])}g}")


def random_study(rng: Random, size: int = 0, rows: int = 0, width: int = 0) -> Study:
    """A tree of failures with repairs back up it and a few arcs across; its leaves are down."""
    size = size or rng.randint(4, 15)
    failures = [f"f{i + 1}" for i in range(rng.randint(2, 4))]
    repairs = [f"r{i + 1}" for i in range(rng.randint(2, 4))]
    parents = {child: rng.randrange(max(0, child - 4), child) for child in range(1, size)}
    arcs = {}
    for child, parent in parents.items():
        arcs[parent, child] = rng.choice(["", "", "2*"]) + rng.choice(failures)
        arcs[child, rng.choice([parent, parent, 0])] = rng.choice(repairs)
    arcs[0, 1] = "f1"
    for _ in range(size // 4):
        first, second = sorted(rng.sample(range(size), 2))
        arcs.setdefault((first, second), rng.choice(failures))
    used = {rate.removeprefix("2*") for rate in arcs.values()}
    values = {name: short(rng, 0.02, 0.5) for name in failures if name in used}
    values |= {name: short(rng, 0.3, 5) for name in repairs if name in used}
    columns: list[tuple[str, dict[str, float]]] = [
        ("mtsf", {}),
        ("availability", {}),
        ("profit", {}),
    ]
    while len(columns) < (width := width or rng.randint(3, 6)):
        name = rng.choice(list(values)[1:])
        columns.append((columns[len(columns) % 3][0], {name: other(rng, values[name])}))
    values |= {"C0": short(rng, 1000, 5000), "C1": short(rng, 50, 500), "C2": short(rng, 20, 300)}
    step = rng.choice([0.01, 0.02, 0.05, 0.1])
    return Study(
        {f"S{state}": state in parents.values() for state in range(size)},
        [{"from": f"S{i}", "to": f"S{j}", "rate": rate} for (i, j), rate in arcs.items()],
        values,
        "C0*availability - C1*busy - C2*visits",
        [round(step * (row + 1), 6) for row in range(rows or rng.randint(5, 10))],
        columns,
        rng.randint(4, 7),
    )


def other(rng: Random, value: float) -> float:
    """Another short number, within a factor of four."""
    while (new := short(rng, value / 4, value * 4)) == value:
        pass
    return new


# Each of these changes the study that the values are computed from. It returns a text that the
# right explanation has in its `after` or its description.


def parameter_value(rng: Random, study: Study) -> str:
    name = rng.choice(study.rates[1:])
    study.parameters[name] = other(rng, study.parameters[name])
    return f"{name} = {study.parameters[name]:g}"


def axis_scaled(rng: Random, study: Study) -> str:
    factor = rng.choice([0.01, 0.1, 0.2, 0.5, 2, 10])
    study.axis = [factor * x for x in study.axis]
    return f"{factor:g}*f1"


def axis_shifted(rng: Random, study: Study) -> str:
    shift = study.axis[0] * rng.choice([-0.5, 0.5, 1, 2])
    study.axis = [x + shift for x in study.axis]
    return f"f1 {'+' if shift > 0 else '-'} {abs(shift):g}"


def columns_swapped(rng: Random, study: Study) -> str:
    i, j = sorted(rng.sample(range(len(study.columns)), 2))
    study.columns[i], study.columns[j] = study.columns[j], study.columns[i]
    return f"Columns {i + 1} "


def costs(rng: Random, study: Study) -> str:
    for name in ("C0", "C1", "C2"):
        study.parameters[name] = other(rng, study.parameters[name])
    return "cost coefficients"


def transition_missing(rng: Random, study: Study) -> str:
    arc = study.arcs.pop(rng.randrange(len(study.arcs)))
    return f"no {arc['from']} → {arc['to']}"


def transition_rate(rng: Random, study: Study) -> str:
    arc = rng.choice(study.arcs)
    old = arc["rate"].removeprefix("2*")
    arc["rate"] = arc["rate"].replace(old, rng.choice([n for n in study.rates if n != old]))
    return f"{arc['from']} → {arc['to']} at {arc['rate']}"


def transition_target(rng: Random, study: Study) -> str:
    arc = rng.choice(study.arcs)
    arc["to"] = rng.choice([s for s in study.states if s not in (arc["from"], arc["to"])])
    return f"{arc['from']} → {arc['to']}"


def mean_as_rate(rng: Random, study: Study) -> str:
    name = rng.choice([name for name in study.rates if name.startswith("r")])
    arcs = [arc for arc in study.arcs if arc["rate"] == name]
    for arc in arcs if rng.random() < 0.5 else arcs[:1]:
        arc["rate"] = f"1/{name}"
    return f"1/{name}"


def state_side(rng: Random, study: Study) -> str:
    name = rng.choice(list(study.states)[1:])
    study.states[name] = not study.states[name]
    return f"{name} {'up' if study.states[name] else 'down'}"


UPSTREAM: dict[str, Callable[[Random, Study], str]] = {
    slip.__name__.replace("_", "-"): slip
    for slip in (
        *(columns_swapped, axis_scaled, axis_shifted, parameter_value, costs),
        *(transition_missing, transition_rate, transition_target, mean_as_rate, state_side),
    )
}


def mistype(rng: Random, kind: str, column: list[str], row: int) -> None:
    """Make a typo in one cell, at a place drawn evenly from its significant digits."""
    text = column[row]
    first = next((i for i, c in enumerate(text) if c in "123456789"), len(text) - 1)
    places = [i for i, c in enumerate(text) if c.isdigit() and i >= first]
    chars = list(text)
    if kind == "digits-transposed" and len(places) > 1:
        at = rng.randrange(len(places) - 1)
        i, j = places[at : at + 2]
        chars[i], chars[j] = chars[j], chars[i]
    elif kind == "digit-wrong" and places:
        at = rng.choice(places)
        chars[at] = rng.choice("0123456789".replace(text[at], ""))
    elif kind == "decimal-point":
        shift = rng.choice([-2, -1, 1, 2])
        decimals = max(0, len(text.partition(".")[2]) - shift)
        chars = list(f"{float(text) * 10.0**shift:.{decimals}f}")
    elif kind == "cell-copied":
        chars = list(column[row - 1 if row else 1])
    column[row] = "".join(chars)


def standby(rng: Random, kind: str) -> tuple[Study, list[list[float]]]:
    """A system whose MTSF has a short formula, and its table from that formula with a slip."""
    arcs = [(0, 1, "f1"), (0, 2, "f2"), (1, 0, "r1"), (2, 0, "r2"), (1, 3, "f3"), (2, 3, "f1")]
    study = Study(
        {"S0": True, "S1": True, "S2": True, "S3": False},
        [{"from": f"S{i}", "to": f"S{j}", "rate": rate} for i, j, rate in [*arcs, (3, 0, "r1")]],
        {
            n: short(rng, *((0.02, 0.5) if n < "r" else (0.3, 5)))
            for n in ("f1", "f2", "f3", "r1", "r2")
        },
        "availability",
        [round(0.05 * (row + 1), 6) for row in range(rng.randint(5, 10))],
        [
            ("mtsf", {}),
            ("mtsf", {"r1": short(rng, 0.3, 5)}),
            ("mtsf", {"f2": short(rng, 0.02, 0.5)}),
        ],
        rng.randint(4, 7),
    )
    study.formula = "( 1 + f1 / ( r1 + f3 ) + f2 / ( r2 + f1 ) ) / "
    study.formula += "( f1 * f3 / ( r1 + f3 ) + f2 * f1 / ( r2 + f1 ) )"
    words = study.formula.split()
    if kind == "formula-symbol":
        at = rng.choice([i for i, word in enumerate(words) if word in study.parameters])
        words[at] = rng.choice([name for name in study.parameters if name != words[at]])
    else:
        at = rng.choice([i for i, word in enumerate(words) if word == "+"])
        words[at] = "-" if kind == "formula-sign" else "+ 0 *"
    slipped = copy.deepcopy(study)
    slipped.profit = " ".join(words)
    slipped.columns = [("profit", settings) for _, settings in study.columns]
    return study, slipped.values()
