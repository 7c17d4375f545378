"""Run Jupyter Book on a stage, and report each warning or dead link at its place in the sources."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Any

from relkit.errors import RunError
from relkit.site.checks import Problem, find_problems
from relkit.site.contents import CHAPTER_FOLDER
from relkit.site.scan import needed_files, scan_pages
from relkit.site.stage import Stage, files_in

# Sphinx keeps millions of objects, so searching often for garbage wastes a tenth of its time.
JUPYTER_BOOK = """
import atexit, gc
gc.set_threshold(100_000)
atexit.register(gc.freeze)
from jupyter_book.cli.main import main
main()
"""
LINES_PER_CELL = 10_000  # MyST-NB reports line 3 of cell 2 as line 20003
MOST_SHOWN = 12

_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_PLACE = re.compile(r"(?P<name>.+?)\.(?:md|ipynb)(?:\.rst)?:(?P<line>\d*):? (?P<message>.*)")


def render(stage: Stage, pdfs: Mapping[str, Path]) -> dict[str, Path]:
    """Render and check the site, and return its files by their addresses.

    The `pdfs` are among them. They are not read, and so need not be finished.

    Raises
    ------
    RunError
        On any Sphinx warning, dead link, missing anchor or formula that cannot be typeset.
    """
    with stage.laid_out():
        _refuse([_in_sources(stage, warning) for warning in _run_sphinx(stage)])
    site = files_in(stage.rendered) | stage.generated.finished | dict(pdfs)
    pages = scan_pages(site, stage.folder / "scanned.json")
    problems = find_problems(site, pages, stage.generated.published)
    _refuse([_locate(stage, problem) for problem in problems])
    return needed_files(site, pages)


def split_warning(warning: str, folder: PurePath) -> tuple[str, str, str] | None:
    r"""Return the document, line and message of a warning about a file in `folder`, if it is one.

    Examples
    --------
    >>> from pathlib import PureWindowsPath
    >>> split_warning(r"C:\book\notebooks\a.ipynb:3: WARNING: x", PureWindowsPath("c:/book"))
    ('notebooks/a', '3', 'WARNING: x')
    """
    found = _PLACE.match(warning)
    if not found:
        return None
    path = type(folder)(found["name"])
    if path.is_relative_to(folder):
        path = path.relative_to(folder)
    return path.as_posix(), found["line"], found["message"]


def _refuse(problems: list[str]) -> None:
    if not problems:
        return
    lines = problems[:MOST_SHOWN]
    if len(problems) > MOST_SHOWN:
        lines.append(f"... and {len(problems) - MOST_SHOWN} more.")
    raise RunError("\n".join(lines))


def _run_sphinx(stage: Stage) -> list[str]:
    """Return Sphinx's warnings, a line each."""
    options = "--path-output", str(stage.folder), "--warningiserror", "--keep-going", "--quiet"
    done = subprocess.run(
        [sys.executable, "-c", JUPYTER_BOOK, "build", ".", *options],
        cwd=stage.sources,
        env=os.environ | {"PYTHONHASHSEED": "0", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if done.returncode == 0:
        return []
    # Jupyter Book follows Sphinx's own report with a traceback that adds nothing.
    errors = _COLOUR.sub("", done.stderr).strip() or "Jupyter Book failed."
    report = errors.partition("Traceback (most recent call last)")[0]
    lines = report.splitlines() or errors.splitlines()[-3:]
    return [line for line in lines if line.strip()]


def _in_sources(stage: Stage, warning: str) -> str:
    """Rewrite the staged path and line that a warning starts with as the source's."""
    found = split_warning(warning, stage.sources)
    if found is None or found[0] not in stage.book.files:
        return warning.replace(f"{stage.sources}{os.sep}", "")
    name, line, message = found
    place = f":{line}" if line else ""
    if line and name.startswith(CHAPTER_FOLDER):
        cells = _cells(stage, name)
        index = min(max(int(line) // LINES_PER_CELL, 1), len(cells)) - 1
        place = f", cell {cells[index]['metadata']['source_cell']}"
    return f"{_source(stage, name)}{place}: {message}"


def _locate(stage: Stage, problem: Problem) -> str:
    """Name the cell or the line in which a problem's text lies."""
    name = problem.page.removesuffix(".html")
    if name not in stage.book.files:
        return f"{problem.page}: {problem.cause}"
    places = []
    if name.startswith(CHAPTER_FOLDER):
        for cell in _cells(stage, name):
            shown = [each.get("data", {}).get("text/html", "") for each in cell.get("outputs", [])]
            places.append(
                (f", cell {cell['metadata']['source_cell']}", "".join([cell["source"], *shown]))
            )
    else:
        lines = stage.book.source(name).read_text(encoding="utf-8").splitlines()
        places = [(f":{number}", line) for number, line in enumerate(lines, start=1)]
    needle = re.compile(re.escape(problem.needle) + r"(?![\w-])")
    place = next((place for place, text in places if needle.search(text)), "")
    return f"{_source(stage, name)}{place}: {problem.cause}"


def _cells(stage: Stage, name: str) -> list[dict[str, Any]]:
    return json.loads((stage.sources / f"{name}.ipynb").read_bytes())["cells"]


def _source(stage: Stage, name: str) -> str:
    return stage.book.source(name).relative_to(stage.book.sources.root).as_posix()
