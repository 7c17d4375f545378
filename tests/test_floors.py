"""The versions that `make floors` tests are the oldest that relkit allows."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
COLAB = {
    "beautifulsoup4": "4.13.5",
    "ipykernel": "6.17.1",
    "matplotlib": "3.10.0",
    "mdit-py-plugins": "0.6.1",
    "numpy": "2.1.3",
    "pandas": "2.2.3",
    "rich": "13.9.4",
    "scipy": "1.16.3",
    "sympy": "1.14.0",
    "typer": "0.27.3",
}


def requirements(lines):
    parsed = (Requirement(line) for line in lines if line and not line.startswith("#"))
    return {canonicalize_name(each.name): each for each in parsed}


def bounds(requirements, operator):
    return {
        name: Version(bound.version)
        for name, each in requirements.items()
        for bound in each.specifier
        if bound.operator == operator
    }


DEPENDENCIES = requirements(PROJECT["dependencies"])
PINNED = bounds(requirements((ROOT / "tests/floors.txt").read_text("utf-8").splitlines()), "==")


def test_each_pin_is_its_dependencys_lower_bound():
    floors = bounds(DEPENDENCIES, ">=")
    shared = floors.keys() & PINNED.keys()
    assert shared >= COLAB.keys() & floors.keys() >= {"numpy", "pandas"}
    assert {name: floors[name] for name in shared} == {name: PINNED[name] for name in shared}


def test_colabs_versions_are_allowed():
    refused = [
        name
        for name, each in DEPENDENCIES.items()
        if name in COLAB and COLAB[name] not in each.specifier
    ]
    assert not refused


@pytest.mark.parametrize(
    ("system", "version", "wanted"),
    [
        ("linux", "#1 SMP", True),
        ("win32", "10.0.22631", False),
        ("darwin", "Darwin Kernel Version 19.6.0: Tue", False),
        ("darwin", "Darwin Kernel Version 23.4.0: Fri", False),
        ("darwin", "Darwin Kernel Version 24.1.0: Thu", True),  # macOS 15
    ],
)
def test_storm_is_installed_only_where_it_has_a_wheel(system, version, wanted):
    marker = requirements(PROJECT["optional-dependencies"]["test"])["stormpy"].marker
    assert marker.evaluate({"sys_platform": system, "platform_version": version}) == wanted
