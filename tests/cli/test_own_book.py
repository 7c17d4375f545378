"""The commands in a book of one's own, short of building it."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from relkit.edition import edition_of
from relkit.site.contents import read_book
from relkit.sources import Sources
from relkit.starter import book as starter


@pytest.fixture
def book(relkit, tmp_path, monkeypatch):
    assert relkit("new 'my book' --book").status == 0
    monkeypatch.chdir(tmp_path / "my book")
    return tmp_path / "my book"


def edit(file, old, new):
    text = Path(file).read_text(encoding="utf-8")
    assert old in text
    Path(file).write_text(text.replace(old, new, 1), encoding="utf-8")


def test_the_books_papers_come_first_and_only_within_it(book, relkit, monkeypatch):
    monkeypatch.chdir(book / "notebooks")
    keys = [entry["key"] for entry in relkit("list --json").json]
    assert keys[0] == "example" and "el-said" in keys
    assert relkit("solve example -p mu=4 --json").json["measures"]["mtsf"] == pytest.approx(420)
    assert "repair rate" in relkit("params example").out
    assert relkit("solve el-said").status == 0
    assert edition_of("example").title == "My book"
    assert edition_of("el-said").title == "Reliability, Reproduced"
    monkeypatch.chdir(book.parent)
    assert "example" in relkit("solve example").refusal


def test_the_site_goes_beside_the_contents_from_any_folder(book, relkit, monkeypatch):
    monkeypatch.setattr("relkit.site.build.build", lambda out, sources: out / "html")
    monkeypatch.chdir(book / "papers" / "example")
    assert str(book / "_build" / "html" / "index.html") in relkit("build").out


def test_no_file_is_replaced(book, relkit):
    (book / "_toc.yml").unlink()
    assert "is already there" in relkit("new . --book").refusal
    assert not (book / "_toc.yml").exists()


def test_contents_that_are_not_a_relkit_books_are_named(book, relkit):
    shutil.rmtree(book / "papers")
    reason = "_toc.yml does not belong to a relkit book: there is no papers/"
    assert reason in relkit("build").refusal
    listed = relkit("list")
    assert reason in listed.err and "el-said" in listed.out


@pytest.mark.parametrize(
    ("file", "old", "new", "advice"),
    [
        ("_config.yml", "author:", "writer:", "'author' is missing. Add a line such as"),
        ("_config.yml", '"0.1"', "0.10", "version must be text in quotes"),
        ("_config.yml", '"My book"', "Pumps: a study", "line 2: .* put quotes around"),
        ("_config.yml", "licence:", "licnce:", "no setting 'licnce'. Write 'licence'"),
        ("_config.yml", "  baseurl:", "  base_url:", "Write 'baseurl'"),
        ("_config.yml", "  baseurl:", "baseurl:", "'baseurl' belongs under 'html:'"),
        ("_config.yml", "html:", "chapter_authors: {exampel: A}\nhtml:", "'exampel'.*'example'"),
        ("_config.yml", "[citing,", "[cite,", "pdf_pages 'cite'"),
        ("_toc.yml", "file: notebooks/example", "file: example", "KEY.ipynb as notebooks/KEY"),
        ("_toc.yml", "file: errata", "file: verdicts", "lists verdicts twice"),
        ("_toc.yml", "- file: errata", "", "Add the line '- file: errata'"),
        ("_toc.yml", "root: index", "root: notebooks/example", "root: index"),
        ("papers/example/paper.toml", "short =", "# short =", "'short' is missing. Add a line"),
        ("papers/example/paper.toml", "[tables.1]", "[tables.2]", "tables.2: .* table-2.csv"),
    ],
)
def test_a_mistake_names_its_file_and_what_to_write(book, relkit, file, old, new, advice):
    edit(file, old, new)
    assert re.search(f"{Path(file).name}.*{advice}", relkit("build").refusal)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_are_read_as_windows_saves_them(book, encoding):
    text = (book / "_config.yml").read_text(encoding="utf-8").replace("Your Name", "[Zoë, Li]")
    (book / "_config.yml").write_text(text, encoding=encoding, newline="\r\n")
    assert read_book(Sources(book)).author == "Zoë and Li"


def test_the_workflow_and_the_environment_install_the_requirements(book):
    workflow = ".github/workflows/book.yml"
    schema = "--builtin-schema=vendor.github-workflows"
    subprocess.run([sys.executable, "-m", "check_jsonschema", schema, workflow], check=True)
    assert "--requirement requirements.txt" in (book / workflow).read_text()
    environment = yaml.safe_load((book / "environment.yml").read_text())
    assert {"pip": ["-r requirements.txt"]} in environment["dependencies"]


def test_a_relkit_from_git_is_required_at_its_commit(monkeypatch):
    origin = '{"url": "https://example.org/r.git", "vcs_info": {"vcs": "git", "commit_id": "abc"}}'
    installed = SimpleNamespace(read_text=lambda name: origin)
    monkeypatch.setattr(starter, "distribution", lambda name: installed)
    assert starter.this_relkit().line == "relkit-book[pdf] @ git+https://example.org/r.git@abc"
