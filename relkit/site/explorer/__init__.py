"""The explorer: a paper's model, solved in the reader's browser as the sliders move.

It solves a Markov chain: the long-run measures, and the availability and reliability at a time t.
It names each measure of the model that it leaves out. For a model with any time that is not
exponential it shows no numbers at all, and says why.

``payload``, ``controls`` and ``claims`` turn the paper into data. In the browser, ``loader.js``
fetches the `SCRIPTS`, joined into one file. Each says at its top what it does.
"""

import re
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

from relkit.audit.paper import Paper
from relkit.model.expression import plain_number, to_fraction
from relkit.site.explorer.claims import Claim, checks_and_variants, rows
from relkit.site.explorer.controls import time_control
from relkit.site.explorer.payload import can_solve, solvable

HERE = Path(__file__).parent
#: Each uses only those before it.
SCRIPTS = (
    "floats.js",
    "solver.js",
    "text.js",
    "scenario.js",
    "address.js",
    "chart.js",
    "results.js",
    "checks.js",
    "conclusions.js",
    "explorer.js",
)
TIMED = {"availability": "availability A(t)", "reliability": "reliability R(t)"}


def assets() -> dict[str, bytes]:
    """The content of each file that the explorer loads, by name. They go into one folder."""
    return {
        "explorer.js": b"\n".join((HERE / name).read_bytes() for name in SCRIPTS),
        "explorer.css": (HERE / "explorer.css").read_bytes(),
    }


def explorer_html(
    paper: Paper, static: str = "../_static/explorer", claims: Sequence[Claim] = ()
) -> str:
    """The explorer of one paper, as HTML without blank lines, for at most one use in a page.

    Parameters
    ----------
    paper
        The paper whose model and cases it offers.
    static
        The address of the folder of `assets`, as seen from the page.
    claims
        The conclusions in the chapter's record.
    """
    model = paper.model
    if not model.exponential:
        times = model.activities.items()
        general = [name for name, time in times if time.distribution != "exponential"]
        return _render("unsolvable.html", key=paper.key, activities=general)
    description = _description(paper) | checks_and_variants(model, claims)
    return _render(
        "explorer.html",
        model=description,
        claims=rows(claims, {each["name"]: each["symbol"] for each in description["parameters"]}),
        cases=_cases(paper),
        definitions=model.measures,
        left_out=[name for name in model.measures if not can_solve(model, name)],
        has_activities=bool(model.activities),
        # The digest keeps a browser from joining a new page to an old script in its cache.
        addresses={
            name: f"{static}/{name}?v={sha256(content).hexdigest()[:8]}"
            for name, content in assets().items()
        },
        loader=(HERE / "loader.js").read_text(encoding="utf-8"),
    )


def _render(name: str, **values: Any) -> str:
    environment = Environment(autoescape=True, undefined=StrictUndefined)
    text = environment.from_string((HERE / name).read_text(encoding="utf-8")).render(values)
    return "\n".join(filter(None, map(str.strip, text.splitlines())))


def _description(paper: Paper) -> dict[str, Any]:
    model = paper.model
    description = solvable(model)
    axes = [each["name"] for each in description["parameters"] if not each["complement"]]
    axis = next((name for name in _tabulated(paper) if name in axes), (*axes, "t")[0])
    steady = [
        {"id": name, "name": name, "label": _label(name), "timed": False}
        for name in model.measure_names
        if can_solve(model, name)
    ]
    timed = [
        {"id": f"{name}(t)", "name": name, "label": label, "timed": True}
        for name, label in TIMED.items()
    ]
    return description | {
        "key": paper.key,
        "time": time_control(model),
        "choices": steady + timed,
        "firstAxis": axis,
        "view": {"measure": "mtsf" if axes else "reliability(t)", "x": axis},
    }


def _label(measure: str) -> str:
    return re.sub(r"\b(mtsf|pm)(?=s?\b)", lambda word: word[0].upper(), measure.replace("_", " "))


def _tabulated(paper: Paper) -> list[str]:
    """The heading of the first column of each table: what the paper itself varies."""
    paths = (paper.folder / f"table-{id}.csv" for id in paper.tables)
    return [path.read_text(encoding="utf-8").partition(",")[0] for path in paths]


def _cases(paper: Paper) -> dict[str, list[tuple[str, str]]]:
    """Each case that sets nothing but parameters, with its values as a reader would type them."""
    return {
        name: [(key, plain_number(to_fraction(value))) for key, value in settings.items()]
        for name, settings in paper.cases.items()
        if settings.keys() <= paper.model.parameters.keys()
    }
