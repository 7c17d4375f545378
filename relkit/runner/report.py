"""The reports of ``relkit run``: one scenario with its chapter, or several side by side."""

import math
from collections.abc import Sequence
from html import escape
from urllib.parse import quote

import numpy as np
import pandas as pd
from nbformat import NotebookNode

from relkit.model.distributions.families import SHAPED
from relkit.model.expression import plain_number
from relkit.reports.notebook import SCENARIO_ANCHOR, split_notebook
from relkit.reports.report import Report, Section
from relkit.runner.chapters import Runnable
from relkit.runner.scenarios import SolvedScenario, measure_rows
from relkit.runner.shell import command_line
from relkit.show import markup, plots
from relkit.show.tables import captioned, grid, row_heading, words
from relkit.solve.model import Model

CURVES = {"reliability": "Reliability R(t)", "availability": "Availability A(t)"}
CURVE_POINTS = 121
#: The curves run to this many times the published MTSF or, if it has none, to a fixed time.
CURVE_MTSFS, CURVE_FIXED_TIME = 4, 100
#: A relative change beyond this is not shown as a percentage.
LARGEST_CHANGE = 1e6
RECOMPUTED = "The published case is recomputed here, so it may differ from what was printed."


def chapter_report(
    chapter: Runnable, published: SolvedScenario, yours: SolvedScenario, executed: NotebookNode
) -> Report:
    """Report a scenario beside the published case, and then the chapter as it ran."""
    both, notebook = [published, yours], split_notebook(executed)
    command = ["relkit", "run", chapter.key]
    for name, value in yours.settings.items():
        command += ["-p", f"{name}={value}"]
    repeat = f"<p>To repeat this run:</p><pre><code>{escape(command_line(command))}</code></pre>"
    scenario = _changed_settings(both) + notebook.scenario + _over_time(both) + repeat
    caveat = "<p>The verdicts below use the published values, whatever your parameters are.</p>"
    return Report(
        title=chapter.title,
        sections=[
            Section("Your scenario", scenario, anchor=SCENARIO_ANCHOR),
            Section("The chapter", caveat + notebook.chapter, anchor="as-published"),
        ],
    )


def comparison_report(
    chapter: Runnable, published: SolvedScenario, yours: Sequence[SolvedScenario]
) -> Report:
    """Report several scenarios side by side, with a link to the report of each."""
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
            Section("The report of each scenario", f"<ul>{links}</ul>"),
        ],
    )


def _changed_settings(scenarios: Sequence[SolvedScenario]) -> str:
    """The settings in which any scenario leaves the first, with the changes in bold."""
    published, *yours = [_settings(each.model) for each in scenarios]
    rows = []
    for label, base in published.items():
        values = [settings[label] for settings in yours]
        if any(value != base for value in values):
            marked = [value if value == base else f"<b>{value}</b>" for value in values]
            rows.append([words(label), base, *marked])
    if not rows:
        return f"<p>You changed no parameter. {RECOMPUTED}</p>"
    table = grid(["", *(markup.text(each.label) for each in scenarios)], rows, "Parameters")
    return captioned(table, name="", caption=f"What you changed. {RECOMPUTED}")


def _settings(model: Model) -> dict[str, str]:
    """Each parameter as a reader would type it, and each activity's distribution, as HTML."""
    settings = {}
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
    change = (value - base) / abs(base) if base else math.nan
    note = f"{change:+.2%}".replace("-", "−") if 0 < abs(change) < LARGEST_CHANGE else ""
    return f"{markup.number(value)}<br><small>{note}</small>"


def _over_time(scenarios: Sequence[SolvedScenario]) -> str:
    """R(t) and A(t) of each scenario, if they are few enough to tell apart and quick to solve."""
    if len(scenarios) > len(plots.COLOURS) or not all(each.model.exponential for each in scenarios):
        return ""
    mtsf = scenarios[0].measures["mtsf"]
    end = CURVE_MTSFS * mtsf if 0 < mtsf < math.inf else CURVE_FIXED_TIME
    times = np.linspace(0, end, CURVE_POINTS)
    values = {_literal(each.label): each.model.evaluate(CURVES, {"t": times}) for each in scenarios}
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


def _literal(label: str) -> str:
    """Markdown that shows the label just as it is."""
    return "".join(each if each.isalnum() else f"&#{ord(each)};" for each in label)
