"""Describe what a relkit offers: its names, commands, JSON keys, parameters, files and addresses.

The tests compare today's description with the one stored for each release. To store a release,
build its book, put scenario files in the new folder's ``scenarios``, and run this file with that
release's interpreter:

    python tests/release/surface.py CHECKOUT HTML_FOLDER tests/release/VERSION
"""

import ast
import contextlib
import csv
import functools
import inspect
import io
import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
import typer.main
from bs4 import BeautifulSoup

import relkit
from relkit.cli import app, main

PAPERS = Path(relkit.__file__).parent / "papers"
JSON_COMMANDS = (
    "list --json",
    "params el-said --json",
    "params dabas-rathee-sheoran --json",
    "solve el-said -p lam=0.5 -t 10 --json",
    "check {starter}/model.toml {starter}/table.csv --json",
    "check el-said {papers}/el-said/table-2.csv --json",
    "optimize el-said availability --over lam=0:2 --json",
    "simulate el-said -t 10 --events 1e4 --json",
)
# The explorer's form fields have ids for their labels. Nothing links to them.
FORM_FIELD = "rk-x-"


@functools.cache
def public_objects():
    """Each public function and class, and an instance of each class that is only returned."""
    paper = relkit.load_paper("el-said")
    audit = paper.table("2").check(paper.model)
    return {name: getattr(relkit, name) for name in relkit.__all__} | {
        "Model": paper.model,
        "Paper": paper,
        "Solution": paper.model.solve(),
        "ClosedForm": paper.model.closed_form("mtsf"),
        "Optimum": paper.model.optimize("availability", lam=(0, 2)),
        "Proof": relkit.Analysis("own", "Own").prove(relkit.ordered(1, 2)),
        "Table": audit.table,
        "Audit": audit,
        "Cell": audit.cells[0],
        "Explanation": audit.search()[0],
    }


def signature(function):
    """Each argument's name, kind and default."""

    def default(argument):
        if argument.default is argument.empty:
            return None
        return "a function" if callable(argument.default) else repr(argument.default)

    return [
        {"name": argument.name, "kind": argument.kind.name, "default": default(argument)}
        for argument in inspect.signature(function).parameters.values()
        if argument.name != "self"
    ]


def documented_names(site):
    """The signature of each name in the API reference. An attribute has None."""
    objects = public_objects()
    page = BeautifulSoup((site / "api.html").read_text(encoding="utf-8"), "html.parser")
    names = {}
    for entry in page.select("dt.sig[id]"):
        *_, owner, name = entry["id"].split(".")
        if owner in objects and owner[0].isupper():
            member = inspect.getattr_static(objects[owner], name)
            names[f"{owner}.{name}"] = signature(member) if inspect.isfunction(member) else None
        elif inspect.isfunction(objects[name]) or name in ("Analysis", "Chapter"):
            names[name] = signature(objects[name])
        for item in entry.find_next_sibling("dd").select(":scope > dl.field-list strong"):
            attribute = item.get_text()
            if name in objects and hasattr(objects[name], attribute):
                names[f"{name}.{attribute}"] = None
    return names


def commands():
    """Each command's arguments in order, and its flags with whether they take a value."""
    described = {}
    for name, command in typer.main.get_command(app).commands.items():
        options = [each for each in command.params if each.param_type_name == "option"]
        arguments = [each for each in command.params if each not in options]
        described[name] = {
            "arguments": [{"required": each.required, "count": each.nargs} for each in arguments],
            "flags": {
                flag: {"switch": each.is_flag, "required": each.required}
                for each in options
                for flag in (*each.opts, *each.secondary_opts)
            },
        }
    return described


def key_paths(value, path=""):
    """The path to every key in some JSON, as in ``.cells[].verdict``."""
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, f"{path}[]")}
    if not isinstance(value, dict):
        return set()
    inner = (key_paths(item, f"{path}.{key}") for key, item in value.items())
    return {f"{path}.{key}" for key in value}.union(*inner)


def json_keys(command, starter):
    """The keys that one of JSON_COMMANDS prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        main([word.format(starter=starter, papers=PAPERS) for word in command.split()])
    return sorted(key_paths(json.loads(printed.getvalue())))


def notebook_parameters(path):
    """The default of each name in a notebook's parameters cell."""
    cells = nbformat.read(path, as_version=4).cells
    (cell,) = (each for each in cells if "parameters" in each.metadata.get("tags", []))
    return {line.targets[0].id: ast.unparse(line.value) for line in ast.parse(cell.source).body}


def anchors(page):
    """The ids on a page that a link can lead to."""
    soup = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser")
    ids = {each["id"] for each in soup.select("article [id]") if not each.find_parent("svg")}
    numbered_by_sphinx = re.compile(r"id\d+")
    return sorted(
        id for id in ids if not (id.startswith(FORM_FIELD) or numbered_by_sphinx.fullmatch(id))
    )


@functools.cache
def addresses(site):
    """Every page and download, with its anchors."""
    files = (path.relative_to(site) for path in sorted(site.rglob("*.*")))
    return {
        path.as_posix(): anchors(site / path) if path.suffix == ".html" else []
        for path in files
        if path.suffix in (".html", ".json", ".csv", ".ipynb", ".bib", ".pdf")
        and not path.parts[0].startswith(("_", "."))
    }


def files_of_a_run(scenarios, out):
    """Each file that `relkit run` writes for a scenario file, with the rows of those in CSV."""
    assert main(["run", "el-said", "-f", str(scenarios), "--out", str(out)]) == 0
    return {
        path.relative_to(out).as_posix(): rows(path) if path.suffix == ".csv" else None
        for path in sorted(out.rglob("*.*"))
    }


def rows(path):
    """The rows of a CSV file."""
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


def store(checkout, site, folder):
    """Write all that a release offers and writes into `folder`."""
    starter = folder / "starter"
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        main(["new", "starter"])
        shutil.copytree("starter", starter)
        run = files_of_a_run(folder / "scenarios" / "scenarios.toml", Path("run"))
    shutil.copytree(checkout / "notebooks", folder / "notebooks")
    shutil.copy(site / "results.json", folder)
    shutil.copy(site / "results.schema.json", folder)
    notebooks = sorted((folder / "notebooks").glob("*.ipynb"))
    surface = {
        "names": documented_names(site),
        "commands": commands(),
        "json": {command: json_keys(command, starter) for command in JSON_COMMANDS},
        "parameters": {path.stem: notebook_parameters(path) for path in notebooks},
        "addresses": addresses(site),
        "run": run,
        "columns": {path.name: rows(path)[0] for path in sorted(site.glob("results*.csv"))},
    }
    for name, content in surface.items():
        text = json.dumps(content, indent=1, ensure_ascii=False)
        (folder / f"{name}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    store(*(Path(argument).resolve() for argument in sys.argv[1:]))
