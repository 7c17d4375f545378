"""The commands that need no kernel and no table: list, params, solve and sweep."""

import io
import math
import subprocess
import sys
from importlib.metadata import version

import pandas as pd
import pytest

from relkit.audit.paper import load_paper, paper_keys
from relkit.cli import app
from relkit.sources import find_sources

COMMANDS = [each.name or each.callback.__name__ for each in app.registered_commands]


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples(relkit, command):
    result = relkit(f"{command} --help")
    assert result.status == 0
    assert f"relkit {command}" in result.out.partition("Examples:")[2]


def test_version(relkit):
    assert relkit("--version").out == f"relkit {version('relkit-book')}\n"


@pytest.mark.parametrize("line", ["--help", "solve dabas-rathee-sheoran -t 1 --json"])
def test_quick_commands_load_no_slow_library(line):
    command = [sys.executable, "-X", "importtime", "-m", "relkit", *line.split()]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {row.rpartition("|")[2].strip() for row in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"pandas", "sympy", "scipy", "matplotlib", "nbformat", "IPython"}


def test_list_has_every_chapter(relkit):
    assert sorted(entry["key"] for entry in relkit("list --json").json) == find_sources().keys()
    assert load_paper("el-said").title in relkit("list").out


@pytest.mark.parametrize("key", paper_keys())
def test_params_gives_each_meaning_and_default(relkit, key):
    text, data = relkit(f"params {key}").out, relkit(f"params {key} --json").json
    for name, parameter in load_paper(key).model.parameters.items():
        assert data["parameters"][name]["value"] == float(parameter.value)
        assert any(
            row.startswith(f"{name} ") and parameter.meaning in row for row in text.split("\n")
        )


def test_solve_gives_the_textbook_value(relkit, pumps):
    answer = relkit("solve pumps/model.toml -p lam=1/3 -p mu=5e-1 --json").json
    assert list(answer) == ["parameters", "measures"]
    assert answer["parameters"] == {"lam": 1 / 3, "mu": 0.5}
    assert answer["measures"]["mtsf"] == pytest.approx(10.5, rel=1e-14)


def test_an_infinite_time_is_a_string_in_json(relkit, pumps):
    assert relkit("solve pumps/model.toml -p lam=0 --json").json["measures"]["mtsf"] == "inf"


def test_solve_at_times(relkit, pumps):
    rows = relkit("solve pumps/model.toml -p mu=0 -t 0,10 -p t=20 --json").json["times"]
    assert [row["t"] for row in rows] == [0, 10, 20]
    assert [row["reliability"] for row in rows] == pytest.approx([1, 2 / math.e, 3 / math.e**2])


def test_solve_with_a_fixed_repair_time(relkit, pumps):
    answer = relkit("solve pumps/model.toml -p distribution=deterministic --json").json
    assert answer["parameters"]["repair_distribution"] == "deterministic"
    assert answer["measures"]["mtsf"] == pytest.approx(10 + 10 / (1 - math.exp(-0.05)), rel=1e-8)


def test_a_shape_without_a_distribution_is_pointed_out(relkit, pumps):
    assert "changes nothing" in relkit("solve pumps/model.toml -p shape=2").err
    assert relkit("solve pumps/model.toml -p shape=2 -p distribution=gamma").err == ""


def test_parameters_apply_to_the_variant(relkit):
    model = load_paper("el-said").model
    name = next(iter(model.variants))
    measures = relkit(f"solve el-said --variant {name} -p lam=2 --json").json["measures"]
    assert measures == dict(model.variant(name).with_parameters(lam=2).solve())
    assert measures != dict(model.with_parameters(lam=2).solve())


def test_warnings_stay_out_of_the_json(relkit, pumps):
    model = pumps / "model.toml"
    model.write_text(model.read_text().replace("[parameters]", "[parameters]\nspare = 1"))
    result = relkit("solve pumps/model.toml --json")
    assert result.err == "warning: parameter spare is never used\n"
    assert result.json["measures"]["mtsf"] == 220


def test_sweep_prints_the_grid(relkit, pumps):
    out = relkit("sweep pumps/model.toml mtsf --over lam=0:0.3:4 --over mu=1:100:3:log").out
    assert "\n0.3,10.0," in out
    grid = pd.read_csv(io.StringIO(out))
    assert list(grid.lam) == [lam for lam in (0, 0.1, 0.2, 0.3) for _ in range(3)]
    assert list(grid.mtsf) == pytest.approx(list((2 * grid.lam + grid.mu) / grid.lam**2))


@pytest.mark.parametrize(
    ("name", "start"), [("s.png", b"\x89PNG"), ("s.svg", b"<?xml"), ("s.csv", b"lam,")]
)
def test_sweep_writes_a_file_and_replaces_it_only_when_asked(relkit, pumps, name, start):
    laws = "-x distribution=exponential,deterministic"
    line = f"sweep pumps/model.toml mtsf -x lam=0.1:1:3 {laws} -o pumps/{name}"
    (pumps / name).write_text("mine")
    assert "--force" in relkit(line).refusal
    assert (pumps / name).read_text() == "mine"
    assert relkit(f"{line} --force").status == 0
    assert (pumps / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solv el-said", "'solve'"),
        ("solve", "PAPER|MODEL.toml"),
        ("solve el-said --jsn", "--json"),
        ("solve elsaid", "Did you mean 'el-said'?"),
        ("solve dabas", "Did you mean 'dabas-rathee-sheoran'?"),
        ("solve absent.toml", "absent.toml: cannot be read"),
        ("solve pumps", "Did you mean 'pumps/model.toml'?"),
        ("solve el-said -p alpha1=1", "Did you mean 'alpha_1'?"),
        ("solve el-said -p lam 0.5", "NAME=VALUE"),
        ("solve el-said -p lam=1 -p lam=2", "twice"),
        ("solve el-said -p lam=-1", "lam: must not be negative"),
        ("solve el-said -p lam=nan", "lam: 'nan'"),
        ("solve el-said -p lam=9**9**9", "lam"),
        ("solve el-said -t -1", "negative"),
        ("solve el-said --variant none", "unknown variant"),
        ("solve pumps/model.toml -p distribution=weibul", "Did you mean 'weibull'?"),
        ("sweep el-said", "--over"),
        ("sweep el-said mtfs --over lam=1,2", "Did you mean 'mtsf'?"),
        ("sweep el-said --over lam=0:1:0.1", "COUNT"),
        ("sweep el-said --over lam=0:1:log", "above zero"),
        ("sweep el-said --over lam=-1:1", "negative"),
        ("sweep el-said --over lam=0:1:99999999999", "limit"),
        ("sweep el-said --over lam=0:1 -p lam=2", "both"),
        ("sweep el-said --over lam=0:1 --out s.xlsx", ".csv"),
        ("sweep el-said --over lam=0:1 --over mu=1:2 --out s.png", "curves"),
        ("sweep el-said --over lam=0:1 --out pumps/table.csv/s.csv", "pumps/table.csv"),
    ],
)
def test_bad_input_is_refused_briefly(relkit, pumps, line, words):
    assert words in relkit(line).refusal
