"""A reader's scenarios, checked and solved before any kernel starts.

A *scenario* is a label and some settings, which may name a ``model`` file and a ``variant``.
Solving it here refuses a bad one at once, and gives the measures that the terminal, the CSV files
and the reports all show.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from relkit import progress
from relkit.chapter.parameters import MODEL, VARIANT
from relkit.chapter.rerun import long_run_measures
from relkit.errors import InputError, located, quote
from relkit.model.expression import plain_number, to_fraction
from relkit.show.plain import plain_text
from relkit.solve.model import Model, load_model

MAX_SCENARIOS = 100
LONGEST_FOLDER_NAME = 60
#: The label of the paper's own values, beside which scenarios are set.
PUBLISHED = "published"
#: The label of the one scenario of a reader who gives none.
YOURS = "yours"
#: Names that Windows keeps for devices, whatever follows them after a dot.
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Scenario:
    """Some settings, as the reader gave them, under a label."""

    label: str
    settings: Mapping[str, Any]

    @property
    def folder(self) -> str:
        """The label as a name that any file system takes."""
        name = re.sub(r"[^\w.=+-]+", "-", self.label)[:LONGEST_FOLDER_NAME].strip(".-")
        if _DEVICE.match(name):
            return f"scenario-{name}"
        return name or "scenario"


@dataclass(frozen=True)
class SolvedScenario(Scenario):
    """A scenario with its model and long-run measures, and settings that a notebook takes."""

    model: Model
    measures: Mapping[str, float]


def solve_scenario(model: Model, scenario: Scenario) -> SolvedScenario:
    """Apply a scenario's settings to a model, and solve it.

    Raises
    ------
    InputError
        If the model refuses a setting, or cannot be solved.
    """
    if empty := [name for name, value in scenario.settings.items() if value is None]:
        raise InputError(f"{quote(empty[0])} has no value")
    values = dict(scenario.settings)
    named = [name for name in (MODEL, VARIANT) if name in values and name not in model.parameters]
    choices = {name: str(values.pop(name)) for name in named}
    if MODEL in choices:
        model = load_model(choices[MODEL])
    if VARIANT in choices:
        model = model.variant(choices[VARIANT])
    yours = model.with_parameters(**values)
    return SolvedScenario(
        label=scenario.label,
        settings=choices | {name: _injectable(name, x, model) for name, x in values.items()},
        model=yours,
        measures=long_run_measures(yours),
    )


def solve_scenarios(
    model: Model, asked: Sequence[Scenario], common: Mapping[str, Any]
) -> list[SolvedScenario]:
    """Solve each scenario with the `common` settings laid over it.

    If none is asked for, the common settings are one, labelled ``yours``.

    Raises
    ------
    InputError
        If one cannot be solved, two would share a folder, or there are too many.
    """
    if not asked:
        with progress.task("Solving"):
            return [solve_scenario(model, Scenario(YOURS, common))]
    if len(asked) > MAX_SCENARIOS:
        raise InputError(f"{len(asked):,} scenarios are past the limit of {MAX_SCENARIOS}")
    by_folder: dict[str, SolvedScenario] = {}
    with progress.task("Solving", total=len(asked)) as solving:
        for each in asked:
            with located(f"scenario {quote(each.label)}"):
                if other := by_folder.get(each.folder.casefold()):
                    raise InputError(f"the label is too like {quote(other.label)}; choose another")
                if each.label == PUBLISHED:
                    raise InputError(
                        "that label is kept for the paper's own values; choose another"
                    )
                merged = Scenario(each.label, {**each.settings, **common})
                by_folder[each.folder.casefold()] = solve_scenario(model, merged)
            solving.advance()
    return list(by_folder.values())


def measure_rows(scenarios: Sequence[SolvedScenario]) -> list[list[Any]]:
    """Return a heading, and then each measure's name with its value in each scenario."""
    rows: list[list[Any]] = [["measure", *(each.label for each in scenarios)]]
    for name in dict.fromkeys(name for each in scenarios for name in each.measures):
        rows.append([name, *(each.measures.get(name, math.nan) for each in scenarios)])
    return rows


def verdict_rows(
    scenarios: Sequence[Scenario], claims: Sequence[Sequence[Mapping[str, str]]]
) -> list[list[str]]:
    """Return a heading, and then each conclusion with its verdict in each scenario."""
    rows = [["id", "statement", PUBLISHED, *(each.label for each in scenarios)]]
    for same in zip(*claims, strict=True):
        words = same[0]["id"], plain_text(same[0]["statement"]), same[0]["published"]
        rows.append([*words, *(each["yours"] for each in same)])
    return rows


def _injectable(name: str, value: Any, model: Model) -> float | str:
    """A float where that loses nothing, and otherwise text such as ``"1/3"``."""
    if name not in model.parameters and name.endswith("distribution"):
        return str(value).strip().lower()
    exact = to_fraction(value)
    try:
        rounded = float(plain_number(exact))
    except ValueError:
        return str(value)
    return rounded if to_fraction(rounded) == exact else str(value)
