"""Installed from a wheel or a git address, relkit works anywhere and leaves itself unchanged.

The new environments borrow the dependencies of this one, so nothing is downloaded.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from dataclasses import dataclass
from pathlib import Path

import pytest

from relkit.audit.paper import load_paper
from relkit.runner.execute import read_record
from relkit.site.build import WORKSPACE
from relkit.site.stage import files_in
from relkit.sources import find_sources
from relkit.starter.book import Requirement, scaffold_book

pytestmark = pytest.mark.slow

ROOT = find_sources().root
PIP = "-m", "pip", "--disable-pip-version-check"
OFFLINE = "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@dataclass(frozen=True)
class Installation:
    home: Path

    @property
    def prefix(self):
        return self.home / "new environment"

    def path(self, kind):
        return Path(sysconfig.get_path(kind, "venv", {"base": str(self.prefix)}))

    def install(self, requirement):
        venv.create(self.prefix, symlinks=os.name != "nt")
        (self.path("purelib") / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        python = self.path("scripts") / "python"
        call(python, *PIP, "install", *OFFLINE, "--ignore-installed", requirement)
        origin = call(python, "-c", "import relkit; print(relkit.__file__)", cwd=self.home)
        assert Path(origin.stdout.strip()).is_relative_to(self.prefix)
        decoy = self.home / "jupyter" / "kernels" / "python3"
        decoy.mkdir(parents=True)
        argv = [sys.executable, "-c", "raise SystemExit('the decoy kernel was started')"]
        spec = {"argv": argv, "display_name": "Decoy", "language": "python"}
        (decoy / "kernel.json").write_text(json.dumps(spec))
        return self

    def relkit(self, folder, *arguments):
        """Run the installed command, and check that it wrote nothing into the installation."""
        registered = dict.fromkeys(["JUPYTER_PATH", "JUPYTER_DATA_DIR"], str(self.home / "jupyter"))
        env = os.environ | registered | {"PYTHONPATH": ""}
        before = self.stamps()
        done = call(self.path("scripts") / "relkit", *arguments, cwd=folder, env=env)
        assert self.stamps() == before
        return done

    def stamps(self):
        return {path: path.lstat().st_mtime_ns for path in self.prefix.rglob("*")}

    def contents(self):
        package = self.path("purelib") / "relkit"
        paths = (path for path in package.rglob("*.*") if path.is_file() and path.suffix != ".pyc")
        return {path.relative_to(package): path.read_bytes() for path in paths}


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The sources as they lie here, committed to a new repository."""
    copy = tmp_path_factory.mktemp("repository") / "book"
    ignored = (ROOT / ".gitignore").read_text(encoding="utf-8").replace("/", "").split()
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".git", *ignored))
    git = "git", "-C", copy, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"
    call(*git, "init", "--quiet")
    call(*git, "add", "--all")
    call(*git, "commit", "--quiet", "--no-gpg-sign", "--no-verify", "--message", "Sources")
    return copy


@pytest.fixture(scope="module")
def from_wheel(repository, tmp_path_factory):
    home = tmp_path_factory.mktemp("wheel")
    call(sys.executable, *PIP, "wheel", *OFFLINE, "--wheel-dir", home, repository)
    return Installation(home).install(*home.glob("*.whl"))


@pytest.fixture(scope="module")
def from_git(repository, tmp_path_factory):
    return Installation(tmp_path_factory.mktemp("git")).install(f"git+{repository.as_uri()}")


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "my empty folder").mkdir()
    return folder


def test_both_ways_install_the_same_files(from_wheel, from_git):
    assert Path("_book/_toc.yml") in from_wheel.contents()
    assert from_wheel.contents() == from_git.contents()


@pytest.mark.parametrize("way", ["from_wheel", "from_git"])
def test_solve_and_new(request, way, folder):
    installed = request.getfixturevalue(way)
    answer = json.loads(installed.relkit(folder, "solve", "el-said", "--json").stdout)
    assert answer["measures"] == dict(load_paper("el-said").model.solve())
    installed.relkit(folder, "new", ".")
    installed.relkit(folder, "check", "model.toml", "table.csv")


def test_a_new_book_is_whole_and_carries_the_wheel_that_builds_it(from_wheel, folder, tmp_path):
    from_wheel.relkit(folder, "new", "mine", "--book")
    (wheel,) = from_wheel.home.glob("*.whl")
    scaffold_book(tmp_path / "mine", Requirement(f"./vendor/{wheel.name}[pdf]", wheel))
    written, expected = (
        {name: path.read_bytes() for name, path in files_in(each / "mine").items()}
        for each in (folder, tmp_path)
    )
    assert written == expected


@pytest.mark.parametrize("way", ["from_wheel", "from_git"])
def test_run(request, way, folder):
    request.getfixturevalue(way).relkit(folder, "run", "el-said", "-p", "lam=0.5")
    out = folder / "runs" / "el-said"
    assert read_record(out / "el-said.ipynb")["scenario"]["changed"] == {"lam": 0.5}
    assert {"el-said.html", "el-said-table-2.csv"} < {path.name for path in out.iterdir()}


def test_build_gives_the_site_of_the_checkout(from_wheel, folder, site):
    """The build may reuse the checkout's other chapters only if their code and data are its own."""
    workspace = folder / "_build" / WORKSPACE
    afresh = shutil.ignore_patterns("el-said", "el-said.pdf")
    for kept in "executed", "pdfs":
        shutil.copytree(site.parent / WORKSPACE / kept, workspace / kept, ignore=afresh)
    log = from_wheel.relkit(folder, "build").stderr.splitlines()
    assert {"Running: el-said", "Typesetting as PDF: el-said"} <= set(log)
    built, expected = files_in(folder / "_build" / "html"), files_in(site)
    assert built.keys() == expected.keys()
    assert [name for name in built if built[name].read_bytes() != expected[name].read_bytes()] == []
    assert [path.name for path in folder.iterdir()] == ["_build"]
