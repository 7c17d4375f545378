"""The reports of ``relkit run``: one scenario with its chapter, or several side by side."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pandas as pd
from nbformat import NotebookNode

from relkit.chapter.parameters import MODEL, VARIANT
from relkit.model.distributions.families import SHAPED
from relkit.model.expression import plain_number
from relkit.model.writer import same_structure
from relkit.reports.notebook import SCENARIO_ANCHOR, split_notebook
from relkit.reports.report import Report, Section
from relkit.runner.chapters import Runnable
from relkit.runner.scenarios import PUBLISHED, YOURS, SolvedScenario, measure_rows
from relkit.show import markup, plots
from relkit.show.scenario import change
from relkit.show.tables import captioned, grid, row_heading, words
from relkit.show.verdicts import verdict_badge
from relkit.solve.model import Model

CURVES = {"reliability": "Reliability R(t)", "availability": "Availability A(t)"}
CURVE_POINTS = 121
#: The curves run to this many times the published MTSF or, if it has none, to a fixed time.
CURVE_MTSFS, CURVE_FIXED_TIME = 4, 100
RECOMPUTED = "The published case is recomputed here, so it may differ from what was printed."


def chapter_report(
    chapter: Runnable, published: SolvedScenario, yours: SolvedScenario, executed: NotebookNode
) -> Report:
    """Report a scenario beside the published case, and then the chapter as it ran."""
    both, notebook = [published, yours], split_notebook(executed)
    name = markup.note(f"This is the scenario <b>{markup.text(yours.label)}</b>.")
    scenario = (name if yours.label != YOURS else "") + notebook.scenario + _over_time(both)
    return Report(
        title=chapter.title,
        sections=[
            Section("Your scenario", scenario, anchor=SCENARIO_ANCHOR),
            Section("The chapter", notebook.chapter, anchor="as-published"),
        ],
    )


def comparison_report(
    chapter: Runnable,
    published: SolvedScenario,
    yours: Sequence[SolvedScenario],
    claims: Sequence[Sequence[Mapping[str, str]]],
) -> Report:
    """Report several scenarios and their `claims` side by side, with links to their reports."""
    every = [published, *yours]
    links = "".join(
        f'<li><a href="{quote(each.folder)}/{chapter.key}.html">{markup.text(each.label)}</a></li>'
        for each in yours
    )
    return Report(
        title=chapter.title,
        sections=[
            Section(
                "Your scenarios", _changed_settings(every) + _measures(every) + _over_time(every)
            ),
            Section("The paper's conclusions", _conclusions(yours, claims)),
            Section("The report of each scenario", f"<ul>{links}</ul>"),
        ],
    )


def _changed_settings(scenarios: Sequence[SolvedScenario]) -> str:
    """The settings in which any scenario leaves the first, with the changes in bold."""
    published, *yours = every = [_settings(each, scenarios[0].model) for each in scenarios]
    rows = []
    for label in dict.fromkeys(label for settings in every for label in settings):
        base, values = published.get(label, "–"), [settings.get(label, "–") for settings in yours]
        if any(value != base for value in values):
            marked = [value if value == base else f"<b>{value}</b>" for value in values]
            rows.append([words(label), base, *marked])
    if not rows:
        return f"<p>You changed no parameter. {RECOMPUTED}</p>"
    table = grid(["", *(markup.text(each.label) for each in scenarios)], rows, "Parameters")
    return captioned(table, name="", caption=f"What you changed. {RECOMPUTED}")


def _settings(scenario: SolvedScenario, published: Model) -> dict[str, str]:
    """The model, each parameter as a reader would type it, and each distribution, as HTML."""
    model = scenario.model
    chosen = [Path(scenario.settings.get(MODEL, "")).name, scenario.settings.get(VARIANT, "")]
    is_own = not same_structure(published, model)
    settings = {"model": markup.text(" ".join(chosen).strip()) if is_own else "the paper's"}
    for name, parameter in model.parameters.items():
        label = f"<code>{markup.text(name)}</code>"
        if parameter.meaning:
            label += f", {markup.text(parameter.meaning)}"
        settings[label] = plain_number(parameter.value)
    for name, activity in model.activities.items():
        distribution = activity.distribution
        if activity.shape and distribution in SHAPED:
            distribution += f", shape {plain_number(activity.shape.evaluate(model.values))}"
        settings[f"time of <code>{markup.text(name)}</code>"] = distribution
    return settings


def _measures(scenarios: Sequence[SolvedScenario]) -> str:
    (_, *labels), *measures = measure_rows(scenarios)
    rows = [
        [row_heading(markup.text(name)), markup.number(base), *(_beside(base, x) for x in values)]
        for name, base, *values in measures
    ]
    table = grid(["Measure", *map(markup.text, labels)], rows, "Measures")
    return captioned(
        table, name="", caption="Each measure, with its change from the published case."
    )


def _beside(base: float, value: float) -> str:
    return f"{markup.number(value)}<br><small>{change(base, value)}</small>"


def _conclusions(
    scenarios: Sequence[SolvedScenario], claims: Sequence[Sequence[Mapping[str, str]]]
) -> str:
    rows = [
        [
            words(markup.phrase(same[0]["statement"])),
            verdict_badge(same[0]["published"]),
            *(verdict_badge(each["yours"]) for each in same),
        ]
        for same in zip(*claims, strict=True)
    ]
    headings = ["Conclusion", PUBLISHED, *(markup.text(each.label) for each in scenarios)]
    caption = "Each scenario's own report gives the scope, the basis and any counter-example."
    return captioned(grid(headings, rows, "Conclusions"), "", caption) if rows else ""


def _over_time(scenarios: Sequence[SolvedScenario]) -> str:
    """R(t) and A(t) of each scenario, if they are few enough to tell apart and quick to solve."""
    if len(scenarios) > len(plots.COLOURS) or not all(each.model.exponential for each in scenarios):
        return ""
    mtsf = scenarios[0].measures["mtsf"]
    end = CURVE_MTSFS * mtsf if 0 < mtsf < math.inf else CURVE_FIXED_TIME
    times = np.linspace(0, end, CURVE_POINTS)
    values = {
        markup.literal(each.label): each.model.evaluate(CURVES, {"t": times}) for each in scenarios
    }
    exhibits = []
    for measure, name in CURVES.items():
        curves = {label: pd.Series(columns[measure], times) for label, columns in values.items()}
        picture = plots.plot(
            curves,
            points=None,
            x="Time t",
            y=name,
            log="",
            prefix=f"over-time-{measure}",
            label=name,
        )
        exhibits.append(captioned(picture, name=name, caption=""))
    return f'<div class="report-pair">{"".join(exhibits)}</div>'
