"""The pages on checking a paper run as written, and print what they show."""

import json
import re
import shlex
from pathlib import Path

import pytest

import relkit
from relkit.cli import main

BOOK = Path(__file__).parents[2] / "book"


def blocks(page, language):
    text = (BOOK / page).read_text(encoding="utf-8")
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Saves a page's model under the name in its first line, and its table as table.csv."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")

    def save(page):
        (model,), (table,) = blocks(page, "toml"), blocks(page, "text")
        Path(model.split()[1]).write_text(model, encoding="utf-8")
        Path("table.csv").write_text(table, encoding="utf-8")

    return save


def test_the_walkthrough(files, capsys):
    files("check-your-paper.md")
    for block in blocks("check-your-paper.md", "console"):
        command, _, shown = block.partition("\n")
        words = shlex.split(command.removeprefix("$ relkit"))
        assert main(words) == (words[0] == "check")
        printed = " ".join("".join(capsys.readouterr()).split())
        for part in shown.split("...\n"):
            assert " ".join(part.split()) in printed
    (code,) = blocks("check-your-paper.md", "python")
    exec(code, {})
    assert "transition-missing" in capsys.readouterr().out


def test_the_examples_of_the_formats(files):
    files("formats.md")
    assert relkit.check("standby.toml", "table.csv").counts["match"] == 3
    assert relkit.load_model("standby.toml").variant("warm").solve()["mtsf"] == pytest.approx(150)


def test_every_key_of_the_json_is_documented(files, capsys):
    files("check-your-paper.md")
    main(["check", "pumps.toml", "table.csv", "--json"])
    found = json.loads(capsys.readouterr().out)
    reference = (BOOK / "formats.md").read_text(encoding="utf-8").partition("## JSON")[2]
    for key in (*found, *found["cells"][0], *found["explanations"][0]):
        assert f"`{key}`" in reference
