"""``relkit run``: a chapter's notebook with the user's parameters, as a report."""

from pathlib import Path
from typing import Annotated

import typer

from relkit.cli.options import Force, Settings, Variant, idle_shapes, nearest, pairs
from relkit.cli.terminal import number, show_table, warn
from relkit.errors import InputError, located, quote

Chapter = Annotated[str, typer.Argument(metavar="PAPER", help="A name from 'relkit list'.")]
Files = Annotated[
    list[Path] | None,
    typer.Option(
        "--file",
        "-f",
        metavar="FILE",
        help="Read scenarios from a .toml, .yaml or .json file: plain values are one scenario, "
        "and each named table is one more in its place. Repeat it for more files.",
    ),
]
Scenarios = Annotated[
    list[str] | None,
    typer.Option(
        "--scenario",
        "-s",
        metavar="[LABEL:]NAME=VALUE,...",
        help="One of several scenarios to run and compare. Repeat it for more.",
    ),
]
RunFolder = Annotated[
    Path | None,
    typer.Option("--out", "-o", metavar="DIR", help="By default, a new folder under runs/."),
]
ModelFile = Annotated[
    Path | None,
    typer.Option("--model", metavar="FILE", help="Use your own model file in the paper's place."),
]
Pdf = Annotated[bool, typer.Option("--pdf", help="Also write each report as a PDF.")]


def run(
    chapter: Chapter,
    parameter: Settings = None,
    file: Files = None,
    scenario: Scenarios = None,
    out: RunFolder = None,
    pdf: Pdf = False,
    force: Force = False,
    variant: Variant = None,
    model: ModelFile = None,
) -> None:
    """Rerun a chapter with your parameters or your model, as a report.

    The paper's tables, figures and conclusions follow you. It writes the executed notebook, an
    HTML report that needs no other file, the tables and conclusions as CSV, a BibTeX file, and a
    scenario file that repeats the run. Several scenarios run in parallel, each into its own
    folder, with a comparison. What -p, --variant and --model give holds in every scenario.

    \b
    Examples:
      relkit run el-said -p alpha_1=0.05 -p lam=0.5
      relkit run el-said -s rare:lam=0.1 -s often:lam=0.9,mu=2 --out pm
      relkit run el-said --variant fails-in-pm
      relkit run el-said -f scenarios.toml
    """
    from relkit.reports.pdf import require_typst
    from relkit.runner.chapters import chapter_keys, load_chapter
    from relkit.runner.scenario_files import read_scenarios
    from relkit.runner.scenarios import Scenario, solve_scenarios

    if pdf:
        require_typst()
    if chapter not in (keys := chapter_keys()):
        advice = "For a model file, use 'relkit solve'." if chapter.endswith(".toml") else ""
        raise InputError(f"unknown chapter {quote(chapter)}. {advice or nearest(chapter, keys)}")
    asked = [each for path in file or () for each in read_scenarios(path)]
    for text in scenario or ():
        label, _, values = text.rpartition(":")
        with located(f"scenario {quote(text)}"):
            asked.append(Scenario(label or text, pairs(values.split(",") if values else ())))
    loaded = load_chapter(chapter)
    chosen = [f"{name}={x}" for name, x in {"model": model, "variant": variant}.items() if x]
    scenarios = solve_scenarios(loaded.model, asked, pairs([*chosen, *(parameter or ())]))
    warn({text for each in scenarios for text in idle_shapes(each.model, each.settings)})

    from relkit.runner.run import run_scenarios

    suffixes = (".html", ".pdf") if pdf else (".html",)
    finished = run_scenarios(loaded, scenarios, out=out, force=force, suffixes=suffixes)
    heading, *rows = finished.measures
    show_table([heading, *([name, *map(number, values)] for name, *values in rows)], "<>")
    typer.echo("\nThe published case is recomputed, so it may differ from what was printed.")
    for each, claims in zip(scenarios, finished.claims, strict=True):
        _tell_what_turned(each.label, claims)
    for report in finished.reports:
        typer.echo(f"The report is at {report}")


def _tell_what_turned(label: str, claims: list[dict[str, str]]) -> None:
    from relkit.show.plain import plain_text

    judged = [each for each in claims if each["yours"] != "not-applicable"]
    turned = [each for each in judged if each["yours"] != each["published"]]
    if claims:
        typer.echo(f"In {quote(label)}, {len(turned)} of {len(judged)} judged conclusions turned.")
    for each in turned:
        typer.echo(f"  {each['published']} -> {each['yours']}: {plain_text(each['statement'])}")
