"""The files that other programs read."""

import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from relkit.runner.execute import read_notebook
from relkit.site.contents import read_book
from relkit.site.generated.chapter import for_download
from relkit.sources import find_sources

BOOK = read_book(find_sources())
ROOT = BOOK.sources.root


@pytest.mark.parametrize(
    ("schema", "file"),
    [("github-workflows", ".github/workflows/*.yml"), ("citation-file-format", "CITATION.cff")],
)
def test_file_fits_its_schema(schema, file):
    command = sys.executable, "-m", "check_jsonschema", f"--builtin-schema=vendor.{schema}"
    done = subprocess.run([*command, *ROOT.glob(file)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_citation_file_names_this_edition():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert (citation["title"], citation["version"]) == (BOOK.title, BOOK.version)
    assert citation["authors"] == [{"name": BOOK.author}]
    assert str(citation["date-released"].year) == BOOK.year


def test_the_recorded_versions_cover_every_dependency_and_hold_nothing_else():
    lines = (ROOT / "book" / "versions.txt").read_text(encoding="utf-8").splitlines()
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pinned = {canonicalize_name(line.split("==")[0]): line.split("==")[1] for line in lines}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for each in map(Requirement, project["dependencies"] + project["optional-dependencies"]["pdf"]):
        assert pinned[canonicalize_name(each.name)] in each.specifier


@pytest.mark.skipif(sys.platform != "linux", reason="the workflow runs on Linux")
def test_the_branch_that_colab_opens_gets_notebooks_that_know_the_repository(tmp_path):
    """Run the workflow's own script, with a folder in the place of GitHub."""
    address, name = "https://github.com/example/book", "notebooks/el-said.ipynb"
    for folder, content in {"clone": "", "site": address}.items():
        (tmp_path / folder / "notebooks").mkdir(parents=True)
        (tmp_path / folder / name).write_bytes(for_download(ROOT / name, content))
    workflow = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_text(encoding="utf-8"))
    script = f"""
        git init --quiet --bare ../origin && git init --quiet && git remote add origin ../origin
        git add . && git -c user.name=A -c user.email= commit --quiet --message Start
        tar --create --file artifact.tar --directory ../site .
        {workflow["jobs"]["launch"]["steps"][-1]["run"]}
        git -C ../origin show {BOOK.config["repository"]["branch"]}:{name}
    """
    done = subprocess.run(["sh", "-ec", script], cwd=tmp_path / "clone", capture_output=True)
    assert rf"REPOSITORY = \"{address}\"".encode() in done.stdout, done.stderr


def test_every_page_and_notebook_is_in_the_contents():
    files = *BOOK.sources.pages.glob("*.md"), *BOOK.sources.notebooks.glob("*.ipynb")
    assert set(files) == set(map(BOOK.source, BOOK.files))


@pytest.mark.parametrize("key", BOOK.chapters)
def test_a_notebook_is_kept_without_outputs(key):
    cells = read_notebook(BOOK.sources.notebook(key)).cells
    assert not any(cell.get("outputs") for cell in cells)
