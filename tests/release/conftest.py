"""Fixtures for what each release offered and wrote. The stored files are never edited."""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

HERE = Path(__file__).parent


@pytest.fixture(params=["0.1.0", "0.2.0"])
def release(request):
    """The folder of a release's stored files."""
    return HERE / request.param


@pytest.fixture
def stored(release):
    """Reads one of the release's JSON files."""
    return lambda name: json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def surface():
    """The functions that describe what relkit offers today."""
    return SimpleNamespace(**runpy.run_path(str(HERE / "surface.py")))
