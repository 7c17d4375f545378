"""The examples of the README and the guide run, in order, and print what they show."""

import re
from pathlib import Path

import matplotlib
import pytest
from bs4 import BeautifulSoup

import relkit as package
from relkit.sources import find_sources

SOURCES = find_sources()
PAGES = pytest.mark.parametrize(
    "page",
    [SOURCES.root / "README.md", SOURCES.pages / "guide.md", SOURCES.pages / "measures.md"],
    ids=lambda page: page.name,
)


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def write_named_files(page):
    for block in blocks(page, "toml"):
        if named := re.match(r"# (\S+\.toml)\n", block):
            Path(named[1]).write_text(block, encoding="utf-8")


@pytest.mark.slow
@PAGES
def test_commands(relkit, page):
    write_named_files(page)
    examples = re.findall(
        r"(?m)^\$ relkit (.*)\n((?:[^$\n].*\n|\n)*)", "".join(blocks(page, "console"))
    )
    assert examples
    for line, shown in examples:
        line = re.sub(r"\s+#.*", "", line)
        if line.startswith("build"):
            continue  # test_install.py runs it
        result = relkit(line)
        differs = line.startswith("check") and re.search(r"differs?( \(!\)|\")", result.out)
        assert result.status == bool(differs), result.err
        printed = " ".join((result.out + result.err).split())
        for part in re.split(r"\.\.\.|…|\n", shown):
            assert " ".join(part.split()) in printed, line


@PAGES
def test_python(relkit, pumps, page):
    matplotlib.use("agg")
    write_named_files(page)
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert names["relkit"] is package


def test_each_object_displays_in_jupyter():
    paper = package.load_paper("el-said")
    model, table = paper.model, paper.table("2")
    shown = [
        (paper, paper.title),
        (model, "<svg"),
        (model.solve(), "30.96"),
        (model.closed_form("mtsf"), "\\alpha"),
        (table, "59.84"),
        (table.check(model), "59.48"),
    ]
    for thing, words in shown:
        assert words in thing._repr_html_()


def test_the_reference_has_every_public_name(site):
    page = BeautifulSoup((site / "api.html").read_text(encoding="utf-8"), "html.parser")
    documented = {entry["id"] for entry in page.select("dt[id]")}
    assert documented >= {f"relkit.{name}" for name in package.__all__} | {"relkit.Model.sweep"}
