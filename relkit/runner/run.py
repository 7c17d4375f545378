"""Rerunning a chapter in a reader's scenarios, and writing its notebooks, reports and tables.

The notebooks run in a temporary folder. Only when all have finished, and every report is made, are
the files written, together. So a run that fails or is stopped leaves earlier results as they were.
"""

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from relkit import progress
from relkit.chapter.citation import model_file
from relkit.chapter.parameters import MODEL
from relkit.errors import InputError
from relkit.files import folder_made, write_files
from relkit.reports.formats import report_files
from relkit.runner.chapters import Runnable
from relkit.runner.execute import Job, execute_all, read_notebook, read_record
from relkit.runner.report import chapter_report, comparison_report
from relkit.runner.scenarios import (
    PUBLISHED,
    Scenario,
    SolvedScenario,
    measure_rows,
    solve_scenario,
    verdict_rows,
)
from relkit.show.plain import plain_text
from relkit.show.tables import to_csv

RUNS = Path("runs")
CLAIM_COLUMNS = "id", "statement", "published", "yours", "basis", "counter_example"


@dataclass(frozen=True)
class Finished:
    """What a run has to show.

    Attributes
    ----------
    reports : list of Path
        The report to open first, in each format.
    measures : list of list
        A heading, then each measure as published and in each scenario.
    claims : list of list of dict
        For each scenario, the verdicts on the paper's conclusions.
    """

    reports: list[Path]
    measures: list[list[Any]]
    claims: list[list[dict[str, str]]]


def run_scenarios(
    chapter: Runnable,
    scenarios: Sequence[SolvedScenario],
    *,
    out: Path | None = None,
    force: bool = False,
    suffixes: Sequence[str] = (".html",),
) -> Finished:
    """Run the scenarios in parallel. Nothing is written unless they all finish.

    Parameters
    ----------
    chapter
        What to run.
    scenarios
        One goes into `out`. Several go into a folder each, beside their comparison.
    out
        By default, a new folder under ``runs/``.
    force
        Whether the files of an earlier run may be replaced.
    suffixes
        The formats in which to write each report.

    Raises
    ------
    InputError
        If a file would be replaced, unless `force` allows that.
    RunError
        If a cell fails.
    """
    key, several = chapter.key, len(scenarios) > 1

    def reports_in(place: Path) -> list[Path]:
        return [place / f"{key}{suffix}" for suffix in suffixes]

    with _run_folder(key, out) as folder, progress.task(f"Rerunning {key}"):
        places = [folder / each.folder for each in scenarios] if several else [folder]
        _make_way(chapter, [folder, *places], suffixes, force)
        published = solve_scenario(chapter.model, Scenario(PUBLISHED, {}))
        files: dict[Path, str | bytes] = {}
        claims = []
        with _executed(chapter, scenarios) as notebooks:
            for scenario, place, path in zip(scenarios, places, notebooks, strict=True):
                notebook = read_notebook(path)
                files[place / path.name] = path.read_bytes()
                recorded = read_record(notebook)["scenario"]
                claims.append(recorded.get("claims", []))
                files |= {place / name: text for name, text in _files_of(key, recorded).items()}
                files[place / f"{key}-measures.csv"] = to_csv(measure_rows([published, scenario]))
                report = chapter_report(chapter, published, scenario, notebook)
                files |= report_files(report, reports_in(place))
        measures = measure_rows([published, *scenarios])
        if several:
            files[folder / f"{key}-measures.csv"] = to_csv(measures)
            if any(claims):
                files[folder / f"{key}-claims.csv"] = to_csv(verdict_rows(scenarios, claims))
            report = comparison_report(chapter, published, scenarios, claims)
            files |= report_files(report, reports_in(folder))
        # Another run may have finished since.
        _make_way(chapter, [folder, *places], suffixes, force)
        write_files(files)
    return Finished(reports=reports_in(folder), measures=measures, claims=claims)


def _files_of(key: str, recorded: Mapping[str, Any]) -> dict[str, str]:
    """The tables, the conclusions and the citation that a notebook recorded, by file name."""
    files = {f"{key}-{anchor}.csv": csv for anchor, csv in recorded["tables"].items()}
    if claims := recorded.get("claims"):
        rows = ([plain_text(each[name]) for name in CLAIM_COLUMNS] for each in claims)
        files[f"{key}-claims.csv"] = to_csv([CLAIM_COLUMNS, *rows])
    return files | recorded.get("files", {})


@contextmanager
def _executed(chapter: Runnable, scenarios: Sequence[Scenario]) -> Iterator[list[Path]]:
    """Run the chapter in each scenario, and give the executed notebooks as temporary files."""
    with tempfile.TemporaryDirectory(prefix="relkit-", ignore_cleanup_errors=True) as scratch:
        jobs = [
            Job(
                label=scenario.label if len(scenarios) > 1 else chapter.key,
                notebook=chapter.notebook,
                out=Path(scratch, str(number), f"{chapter.key}.ipynb"),
                parameters=_with_own_copy(scenario.settings, Path(scratch, str(number)), chapter),
            )
            for number, scenario in enumerate(scenarios)
        ]
        execute_all(jobs)
        yield [job.out for job in jobs]


def _with_own_copy(settings: Mapping[str, Any], folder: Path, chapter: Runnable) -> dict[str, Any]:
    """Copy a reader's model file to where the notebook runs, under the name that the run keeps."""
    if MODEL not in settings or MODEL in chapter.model.parameters:
        return dict(settings)
    folder.mkdir()
    shutil.copyfile(settings[MODEL], folder / model_file(chapter.key))
    return {**settings, MODEL: model_file(chapter.key)}


@contextmanager
def _run_folder(key: str, out: Path | None) -> Iterator[Path]:
    """The folder of a run. One that was made for it goes again if the run leaves it empty."""
    folder = out or RUNS
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Choose a folder with --out.")
    with folder_made(folder):
        if not os.access(folder, os.W_OK):
            raise InputError(f"cannot write in {folder}. Choose another folder with --out.")
        if out is not None:
            yield out
            return
        claimed = _claim(key)
        try:
            yield claimed
        finally:
            with suppress(OSError):
                claimed.rmdir()


def _claim(key: str) -> Path:
    """Make the first free one of runs/KEY, runs/KEY-2 and so on."""
    for number in count(1):
        folder = RUNS / (key if number == 1 else f"{key}-{number}")
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


def _make_way(
    chapter: Runnable, folders: Sequence[Path], suffixes: Sequence[str], force: bool
) -> None:
    """Refuse folders in which a run would replace what it may not."""
    endings = *suffixes, ".ipynb", ".bib", "-measures.csv", "-table-*.csv", "-claims.csv"
    endings += "-scenario.toml", "-model.toml"
    for folder in folders:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Choose another folder with --out.")
        if folder.resolve() == chapter.notebook.parent.resolve():
            raise InputError(f"{folder} holds the book's own notebooks. Choose another with --out.")
        earlier = [path for ending in endings for path in folder.glob(chapter.key + ending)]
        if earlier and not force:
            raise InputError(
                f"{earlier[0]} is already there. Choose another folder with --out, "
                "or add --force to replace it."
            )
