"""``relkit run``: what it refuses before a kernel starts, and what it writes."""

import csv
import errno
from dataclasses import replace
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from relkit.runner import chapters as run_chapters
from relkit.runner import run
from relkit.runner.execute import RECORD
from relkit.solve.model import Model
from relkit.sources import find_sources

LAST_CELL = f"""
tables = {{"table-2": f"lam\\n{{lam}}\\n"}}
display({{"{RECORD}": {{"scenario": {{"tables": tables}}}}}}, raw=True)"""


@pytest.fixture
def no_kernel(monkeypatch):
    monkeypatch.setattr(run, "execute_all", lambda jobs: pytest.fail("a kernel was started"))


@pytest.fixture
def short_chapter(monkeypatch, tmp_path_factory):
    """El-Said's model behind a notebook that runs in a moment, and fails at lam = 13."""
    cells = [
        new_markdown_cell("# Short"),
        new_code_cell("lam = 0.3", metadata={"tags": ["parameters"]}),
        new_markdown_cell("## System\n\nSee {cite:t}`gayathri` and [the errata](../errata.html)."),
        new_code_cell("assert lam != 13, 'unlucky'"),
        new_markdown_cell("## Your scenario\n\nHow to run one."),
        new_code_cell("print('<lam>', lam)"),
        new_code_cell(LAST_CELL),
    ]
    path = tmp_path_factory.mktemp("notebooks") / "el-said.ipynb"
    nbformat.write(new_notebook(cells=cells), path)
    chapter = replace(run_chapters.load_chapter("el-said"), notebook=path)
    monkeypatch.setattr(run_chapters, "load_chapter", lambda key: chapter)


def files():
    return {path.as_posix(): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def page(path):
    return BeautifulSoup(Path(path).read_text(encoding="utf-8"), "html.parser").main


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("elsaid", "Did you mean 'el-said'?"),
        ("model.toml", "relkit solve"),
        ("el-said -p alpha1=1", "Did you mean 'alpha_1'?"),
        ("el-said -p lam=-1", "negative"),
        ("el-said -p lam=nan", "lam"),
        ("el-said -s ok:lam=1 -s bad:lam=fast", "scenario 'bad': parameter lam"),
        ("el-said -s 'a b:lam=1' -s A/B:lam=2", "too like 'a b'"),
        ("el-said -s published:lam=1", "kept for"),
        ("el-said -f absent.toml", "absent.toml"),
        ("dabas-rathee-sheoran -p a=0.5 -p b=0.7", "not 1"),
        ("dabas-rathee-sheoran -p distribution=gamma", "shape"),
        ("preventive-maintenance -p nonesuch=1", "unknown parameter 'nonesuch'"),
        (f"el-said --force --out '{find_sources().notebooks}'", "book's own notebooks"),
    ],
)
def test_bad_input_starts_no_kernel_and_leaves_nothing(relkit, no_kernel, line, words):
    assert words in relkit(f"run {line}").refusal
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("s.yaml", "lam: 1\nlam: 2", "line 2: 'lam' is given twice"),
        ("s.yaml", "lam: [1, 2]", "line 1"),
        ("s.yaml", "lam: {", "line 1"),
        ("s.yaml", "lam:", "lam"),
        ("s.yaml", "", "no parameters"),
        ("s.json", '{"lam": null}', "lam"),
        ("s.json", '{"lam": 1, "lam": 2}', "'lam' is given twice"),
        ("s.json", '{"a": {"lam": [1]}}', "'a': 'lam': expected names"),
        ("s.json", '// mine\n{\n"lam": 1}', "line 1: not valid JSON"),
        ("s.json", '{"lam": NaN}', "lam"),
        ("s.json", '{"lam": true}', "not a number"),
        ("s.json", '{"\\ud83d": {"lam": 1}}', "half of a character"),
        ("s.toml", "lam = true", "not a number"),
        ("s.toml", "lam = 1/3", "not valid TOML"),
        ("s.txt", "lam = 1", ".toml"),
    ],
)
def test_a_bad_file_is_refused(relkit, no_kernel, name, text, words):
    Path(name).write_text(text, encoding="utf-8")
    assert words in relkit(f"run el-said -f {name}").refusal


@pytest.mark.slow
def test_an_earlier_run_is_never_replaced_unasked(relkit, short_chapter):
    assert relkit("run el-said -p lam=1").status == 0
    first = files()
    assert "--force" in relkit("run el-said --out runs/el-said").refusal
    assert relkit("run el-said -p lam=2").out.endswith("runs/el-said-2/el-said.html\n")
    failed = relkit("run el-said -p lam=13 --out runs/el-said --force")
    assert failed.status == 1 and "unlucky" in failed.err and "Traceback" not in failed.err
    assert first.items() < files().items()
    assert relkit("run el-said -p lam=3 --out runs/el-said --force").status == 0
    assert Path("runs/el-said/el-said-table-2.csv").read_text(encoding="utf-8") == "lam\n3.0\n"


@pytest.mark.slow
def test_several_scenarios_are_compared(relkit, short_chapter):
    label = "=<b>../*x*"
    assert relkit(f"run el-said -s '{label}:lam=0' -s lam=1/3 -p eta=0 --out out").status == 0
    rows = list(
        csv.reader(Path("out/el-said-measures.csv").read_text(encoding="utf-8").splitlines())
    )
    assert rows[0] == ["measure", "published", f"'{label}", "lam=1/3"]
    expected = relkit("solve el-said -p lam=1/3 -p eta=0 --json").json["measures"]
    assert {row[0]: float(row[3]) for row in rows[1:]} == pytest.approx(expected)
    comparison = page("out/el-said.html")
    assert label in comparison.select_one(".rk-legend").get_text()
    assert [link.get_text() for link in comparison.select("a")] == [label, "lam=1/3"]
    assert all(name.startswith("out/") for name in files())

    report = page("out/lam=1-3/el-said.html")
    text = report.get_text()
    assert text.index("scenario lam=1/3") < text.index("See Gayathri and the errata.")
    assert "<lam> 1/3" in text
    assert not report.select("a")


@pytest.mark.slow
def test_each_scenario_is_solved_once_outside_its_notebook(relkit, short_chapter, monkeypatch):
    solved, solve = [], Model.solve
    monkeypatch.setattr(Model, "solve", lambda model: solved.append(model) or solve(model))
    assert relkit("run el-said -s lam=1 -s lam=2").status == 0
    assert sorted(float(model.values["lam"]) for model in solved) == [0.3, 1, 2]


@pytest.mark.slow
def test_a_full_disk_leaves_the_earlier_run(relkit, short_chapter, monkeypatch):
    assert relkit("run el-said -p lam=1 --out out").status == 0
    earlier, write_bytes = files(), Path.write_bytes

    def filling(path, content):
        if path.suffix == ".html":
            write_bytes(path, content[:100])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", filling)
    result = relkit("run el-said -p lam=2 --out out --force")
    assert result.status == 2 and "el-said.html: No space left" in result.err
    assert files() == earlier


@pytest.mark.slow
def test_a_failed_scenario_is_named_and_nothing_is_written(relkit, short_chapter):
    result = relkit("run el-said -s fine:lam=1 -s doomed:lam=13")
    assert result.status == 1 and "doomed" in result.err.partition("error:")[2]
    assert not list(Path().iterdir())
