import os
import signal
from pathlib import Path

import pytest

from relkit import InputError
from relkit.errors import RunError
from relkit.site.destination import MANIFEST, Destination


def made(folder, **files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    return {name: folder / name for name in files}


def test_ctrl_c_waits_until_the_site_is_whole(tmp_path, monkeypatch):
    def interrupted_move(source, target, move=Path.replace):
        signal.raise_signal(signal.SIGINT)
        move(source, target)

    destination = Destination(tmp_path / "html")
    destination.install(made(tmp_path / "site", a="old", b="old"), "first")
    monkeypatch.setattr(Path, "replace", interrupted_move)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        destination.install(made(tmp_path / "site", a="new", b="new"), "second")
    signal.signal(signal.SIGINT, earlier)
    assert [(destination.folder / name).read_text() for name in "ab"] == ["new", "new"]
    assert destination.holds("second")


def test_a_missing_file_means_that_the_site_is_out_of_date(tmp_path):
    destination = Destination(tmp_path / "html")
    destination.install(made(tmp_path / "site", a="", b=""), "first")
    assert destination.holds("first")
    (destination.folder / "b").unlink()
    assert not destination.holds("first")


def test_a_new_page_never_replaces_the_users_file(tmp_path):
    destination = Destination(tmp_path / "html")
    destination.install(made(tmp_path / "site", a="old"), "first")
    made(destination.folder, b="mine")
    with pytest.raises(InputError, match="b is in the way"):
        destination.install(made(tmp_path / "site", a="new", b="new"), "second")
    assert [(destination.folder / name).read_text() for name in "ab"] == ["old", "mine"]


def test_a_full_disk_leaves_the_site_as_it_was(tmp_path, monkeypatch):
    def write_one(path, content, write=Path.write_bytes):
        if content == b"newer":
            raise OSError("No space left on device")
        return write(path, content)

    destination = Destination(tmp_path / "html")
    destination.install(made(tmp_path / "site", a="old", b="old"), "first")
    monkeypatch.setattr(Path, "write_bytes", write_one)
    with pytest.raises(RunError, match="No space"):
        destination.install(made(tmp_path / "site", a="new", b="newer"), "second")
    assert [(destination.folder / name).read_text() for name in "ab"] == ["old", "old"]
    assert destination.holds("first")


@pytest.mark.parametrize("locked", ["a", "c", "gone", MANIFEST])
def test_a_locked_file_leaves_the_site_as_it_was(tmp_path, monkeypatch, locked):
    """Windows neither replaces nor removes a file that is open."""

    def refusing(operation):
        def refuse(*paths, **options):
            if any(Path(path).name == locked for path in paths):
                raise PermissionError(13, "Permission denied")
            return operation(*paths, **options)

        return refuse

    def contents():
        return {path: path.is_file() and path.read_text() for path in html.rglob("*")}

    html = tmp_path / "html"
    destination = Destination(html)
    destination.install(made(tmp_path / "old", a="old", c="old", gone="old", z="old"), "first")
    before = contents()
    site = made(tmp_path / "new", a="new", c="new", z="new")
    site["b/added"] = site["a"]
    with monkeypatch.context() as patch:
        for operation in "replace", "unlink":
            patch.setattr(os, operation, refusing(getattr(os, operation)))
        with pytest.raises(RunError, match=f"{locked} cannot be changed.*close it"):
            destination.install(site, "second")
    assert contents() == before
    assert destination.holds("first")
    destination.install(site, "second")
    assert {path.name for path in contents()} == {"a", "b", "added", "c", "z", MANIFEST}
