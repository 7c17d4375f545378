"""Scenario files, and scenarios made ready to run."""

import json

import pytest
import yaml

from relkit.runner.chapters import load_chapter
from relkit.runner.scenario_files import read_scenarios
from relkit.runner.scenarios import Scenario, solve_scenarios
from relkit.shell import command_line

LABELS = [
    "the “best” case",
    "“best”",
    "Bob’s",
    "‘a’, ‘b’: c",
    "10\u00a0%",
    "λ − 1",
    "pump 🔧",
    "a\\b/c",
    "tab\there",
    "```",
]
WRITERS = {
    "escaped.json": json.dumps,
    "tabs.json": lambda content: json.dumps(content, ensure_ascii=False, indent="\t"),
    "plain.yaml": lambda content: yaml.safe_dump(content, allow_unicode=True),
    "double.yaml": lambda content: yaml.safe_dump(content, allow_unicode=True, default_style='"'),
    "single.yaml": lambda content: yaml.safe_dump(content, allow_unicode=True, default_style="'"),
    "flow.yaml": lambda content: yaml.safe_dump(
        content, allow_unicode=True, default_flow_style=True
    ),
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("label", LABELS)
def test_a_valid_file_keeps_its_labels(tmp_path, name, label):
    (tmp_path / name).write_text(WRITERS[name]({label: {"lam": "0.1"}}), encoding="utf-8")
    assert read_scenarios(tmp_path / name) == [Scenario(label, {"lam": "0.1"})]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.toml", 'mu = 1e-3\n[a]\nlam = "1/3"\n[b]\nmu = 0.1'),
        ("s.yaml", "mu: 1e-3\na:\n  lam: 1/3\nb: {mu: 0.1}"),
        ("s.yaml", "“mu”: 1e−3\na:\n  lam: “1/3”\nb: {mu: ‘0.1’}"),
        ("s.yaml", "mu: 1e-3\na:\n\u00a0\u00a0lam: 1/3\nb:\n\u00a0\u00a0mu: 0.1"),
        ("s.yaml", "mu: 1e-3\na:\n\tlam: 1/3\nb:\n\tmu: 0.1"),
        ("s.yml", "```yaml\nmu:\u00a01e-3\na:\n  lam: “1/3”\nb: {mu: 0.1}\n```\n"),
        ("s.json", '{\n\t"mu": 1e-3,\n\t"a": {"lam": "1/3"},\n\t"b":{"mu":0.1}}'),
        ("s.json", "{“mu”: 1e-3, “a”: {“lam”: “1/3”}, “b”: {“mu”: 0.1}}"),
        ("s.json", "{“mu”: 1e-3, “a”: {“lam”: “1/3”}, “b”: {“mu”: 0.1},}"),
    ],
)
def test_each_format_gives_the_same_scenarios_even_when_pasted(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8-sig")
    model = load_chapter("el-said").model
    solved = solve_scenarios(model, read_scenarios(tmp_path / name), {"eta": "0"})
    assert {each.label: each.settings for each in solved} == {
        "a": {"mu": 0.001, "lam": "1/3", "eta": 0},
        "b": {"mu": 0.1, "eta": 0},
    }
    assert solved[1].measures == dict(model.with_parameters(mu=0.1, eta=0).solve())


@pytest.mark.parametrize(
    ("label", "folder"),
    [
        ("aux", "scenario-aux"),
        ("COM1.x", "scenario-COM1.x"),
        ("control", "control"),
        ("a:b?.", "a-b"),
    ],
)
def test_windows_can_make_a_scenarios_folder(label, folder):
    assert Scenario(label, {}).folder == folder


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"pumps\model.toml", r"pumps\model.toml"),
        ("lam=1/3", "lam=1/3"),
        (r"C:\my pumps\table.csv", r'"C:\my pumps\table.csv"'),
        ("it's", '"it\'s"'),
        ("a&b", '"a&b"'),
        ("my pumps\\", r'"my pumps\\"'),
        ("", '""'),
    ],
)
def test_a_command_is_quoted_for_windows(word, quoted):
    assert command_line(["relkit", word], windows=True) == f"relkit {quoted}"
