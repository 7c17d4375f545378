import shutil

import pytest

import relkit
from relkit import sources
from relkit.chapter import outputs


@pytest.fixture
def shown(monkeypatch):
    """The outputs that a notebook would show, in order."""
    bundles = []
    monkeypatch.setattr(outputs, "display", lambda bundle, **_: bundles.append(bundle))
    return bundles


@pytest.fixture
def chapter(shown):
    return relkit.Chapter("el-said")


@pytest.fixture
def chapter_with(shown, tmp_path, monkeypatch):
    """Makes a chapter on El-Said's model, with no tables and only the files given."""
    folder = tmp_path / "study"
    folder.mkdir()
    shutil.copy(sources.PAPERS / "el-said" / "model.toml", folder)
    (folder / "paper.toml").write_text('title = "A study"\nauthors = ["A"]\nshort = "A"\n')
    monkeypatch.setattr(sources, "PAPERS", tmp_path)

    def make(**files):
        for name, text in files.items():
            (folder / f"{name}.toml").write_text(text, encoding="utf-8")
        return relkit.Chapter("study")

    return make
