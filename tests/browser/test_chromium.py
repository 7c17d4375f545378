"""Finding and installing Chromium, with shell scripts standing in for the real programs."""

import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

CHROMIUM = runpy.run_path(str(Path(__file__).with_name("chromium.py")))
PLAYWRIGHT = SimpleNamespace(chromium=SimpleNamespace(executable_path="not-downloaded"))


@pytest.fixture
def program(tmp_path, monkeypatch):
    """Adds a program to a PATH that starts empty."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CHROMIUM", raising=False)

    def add(name, script):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
        return str(tmp_path / name)

    return add


def test_a_chromium_that_does_not_start_is_passed_over(program):
    program("chromium-browser", "exit 1")
    assert CHROMIUM["find"](PLAYWRIGHT) is None
    chrome = program("google-chrome", "exit 0")
    assert CHROMIUM["find"](PLAYWRIGHT) == chrome


def test_debians_package_follows_a_failed_download(program, monkeypatch, capsys):
    monkeypatch.setattr(sys, "executable", program("python", "exit 1"))
    chromium = program("chromium", "exit 1")
    program("sudo", '"$@"')
    program("env", 'shift; "$@"')
    program("apt-get", f'[ "$2 $4" = "install chromium" ] && echo "#!/bin/sh" > "{chromium}"')
    assert CHROMIUM["install"](PLAYWRIGHT) == chromium
    first, second = capsys.readouterr().out.splitlines()
    assert "Playwright" in first
    assert "Debian" in second
