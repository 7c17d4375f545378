"""A program written against a release keeps working."""

import inspect
from pathlib import Path

import pytest

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
GATHERING = ("VAR_POSITIONAL", "VAR_KEYWORD")


def breaks(released, today):
    """The ways in which a call that fits the released signature could fail today."""
    problems = []
    by_name = {each["name"]: each for each in today}
    for place, old in enumerate(released):
        if old["kind"] in GATHERING:
            if old["kind"] not in [each["kind"] for each in today]:
                problems.append(f"{old['name']} no longer gathers arguments")
            continue
        new = by_name.get(old["name"])
        if new is None or new["kind"] not in (old["kind"], "POSITIONAL_OR_KEYWORD"):
            problems.append(f"{old['name']} is gone")
        elif old["kind"] in BY_POSITION and today.index(new) != place:
            problems.append(f"{old['name']} has moved")
        elif old["default"] not in (None, new["default"]):
            problems.append(f"{old['name']} has another default")
    known = {each["name"] for each in released}
    return problems + [
        f"{new['name']} is now needed"
        for new in today
        if new["name"] not in known and new["default"] is None and new["kind"] not in GATHERING
    ]


@pytest.mark.parametrize(
    ("today", "problems"),
    [
        (lambda a, b=1, c=2: 0, []),
        (lambda a: 0, ["b is gone"]),
        (lambda a, *, b=1: 0, ["b is gone"]),
        (lambda a, c=2, b=1: 0, ["b has moved"]),
        (lambda a, b=2: 0, ["b has another default"]),
        (lambda a, b=1, *, c: 0, ["c is now needed"]),
    ],
)
def test_a_broken_signature_is_noticed(surface, today, problems):
    assert breaks(surface.signature(lambda a, b=1: 0), surface.signature(today)) == problems


def test_every_public_name_takes_the_same_calls(surface, stored):
    objects = surface.public_objects()
    problems = {}
    for path, released in stored("names").items():
        owner, _, member = path.partition(".")
        thing = inspect.getattr_static(objects[owner], member) if member else objects[owner]
        if released is not None and (found := breaks(released, surface.signature(thing))):
            problems[path] = found
    assert problems == {}


def test_every_command_takes_the_same_arguments_and_flags(surface, stored):
    today = surface.commands()
    for name, released in stored("commands").items():
        arguments, known = today[name]["arguments"], len(released["arguments"])
        assert arguments[:known] == released["arguments"], name
        assert not any(added["required"] for added in arguments[known:]), name
        assert released["flags"].items() <= today[name]["flags"].items(), name
        added = today[name]["flags"].keys() - released["flags"].keys()
        assert not any(today[name]["flags"][flag]["required"] for flag in added), name


def test_every_json_key_is_still_printed(surface, stored, release):
    for command, keys in stored("json").items():
        assert set(keys) - set(surface.json_keys(command, release / "starter")) == set(), command


@pytest.mark.slow
@pytest.mark.parametrize("release", ["0.2.0"], indirect=True)
def test_a_run_writes_the_same_files_and_numbers(surface, stored, release, tmp_path):
    today = surface.files_of_a_run(release / "scenarios" / "scenarios.toml", tmp_path / "run")
    released = stored("run")
    assert released.keys() - today.keys() == set()
    for name, rows in released.items():
        if rows:
            assert [row[: len(rows[0])] for row in today[name][: len(rows)]] == rows, name


def test_every_notebook_parameter_keeps_its_default(surface, stored):
    for key, released in stored("parameters").items():
        today = surface.notebook_parameters(NOTEBOOKS / f"{key}.ipynb")
        assert released.items() <= today.items(), key
