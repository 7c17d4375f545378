"""Scenarios read from TOML, YAML and JSON files.

A file holds settings, or labels with settings under them, or both. Every number is kept as it was
written, so that 0.1 means one tenth.

A file that is valid is read as it stands. Only one that is not is tried again without what pasting
brings: code fences, curly quotes and odd spaces. YAML takes those as part of a plain name or value,
so there they are also taken off a setting, which can never hold them, but not off a label.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from relkit.chapter.parameters import MODEL
from relkit.errors import InputError, located, quote
from relkit.model.files import decode, read_bytes
from relkit.model.toml_entries import MAX_BYTES, read_toml
from relkit.runner.scenarios import Scenario
from relkit.text import unpasted

_EXPECTED = "expected names with one value each, or labels with such names under them"
_QUOTES = "\"'"


def read_scenarios(path: Path) -> list[Scenario]:
    """Return one scenario for each label in a file, or else one that is named after the file.

    Settings that are under no label hold in every scenario of the file. A model file that one
    names is looked for beside it.

    Raises
    ------
    InputError
        If the file cannot be read. The message names it, and the line where that is known.
    """
    with located(str(path)):
        content = _read(path)
        if not isinstance(content, dict) or not content:
            raise InputError("holds no parameters; write one on each line, as in lam = 0.5")
    labelled = {label: each for label, each in content.items() if isinstance(each, dict)}
    shared = {name: value for name, value in content.items() if name not in labelled}
    every = {label: shared | own for label, own in labelled.items()} or {path.stem: shared}
    for settings in every.values():
        if isinstance(file := settings.get(MODEL), str) and file.endswith(".toml"):
            settings[MODEL] = str(path.parent / file)
    return [Scenario(label, settings) for label, settings in every.items()]


def _read(path: Path) -> Any:
    suffix = path.suffix.lower()
    if suffix == ".toml":
        return read_toml(path)[0]
    if suffix not in (".yaml", ".yml", ".json"):
        raise InputError("a parameter file must end in .toml, .yaml or .json")
    text = decode(read_bytes(path, MAX_BYTES))[0]
    try:
        return _read_json(text) if suffix == ".json" else _read_yaml(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{line}{error.problem}") from None
    except (yaml.YAMLError, RecursionError):
        raise InputError("is not readable as YAML or JSON") from None


def _read_json(text: str) -> Any:
    with suppress(json.JSONDecodeError):
        return _json(text)
    retyped = unpasted(text)
    try:
        return _json(retyped)
    except json.JSONDecodeError:
        with suppress(yaml.YAMLError):  # YAML takes a comma too many, and names without quotes
            return _yaml(retyped.expandtabs())
        raise


def _read_yaml(text: str) -> Any:
    with suppress(json.JSONDecodeError):  # JSON is YAML too, but PyYAML misreads some of it
        return _json(text)
    with suppress(yaml.YAMLError):
        content = _yaml(text)
        if isinstance(content, dict) and not _misread(content):
            return content
    return _yaml(unpasted(text).expandtabs())


def _json(text: str) -> Any:
    content = json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=_named_once)
    return _shallow(content, levels=2)


def _misread(content: dict[str, Any]) -> bool:
    """Whether an odd space has hidden a colon or an indent from YAML."""
    for name, value in content.items():
        if isinstance(value, dict):
            if _misread(value):
                return True
        elif ":" in name or name[:1].isspace() or value == "":
            return True
    return False


def _named_once(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    found = {}
    for name, value in pairs:
        if name in found:
            raise InputError(f"{quote(name)} is given twice")
        if any("\ud800" <= letter <= "\udfff" for letter in name):
            raise InputError(f"{name!a} holds half of a character")
        found[name] = value
    return found


def _shallow(content: Any, levels: int) -> Any:
    """Refuse JSON that holds a list, or more levels of objects than a scenario file has."""
    if isinstance(content, list) or (isinstance(content, dict) and levels == 0):
        raise InputError(_EXPECTED)
    if not isinstance(content, dict):
        return _retyped(content) if isinstance(content, str) else content
    for name, value in content.items():
        with located(quote(name)):
            content[name] = _shallow(value, levels - 1)
    return content


def _yaml(text: str) -> Any:
    return _from_node(yaml.compose(text, Loader=yaml.BaseLoader), levels=2)


def _from_node(node: yaml.Node | None, levels: int) -> Any:
    """A YAML node as text or a dict. Unlike a loader, this refuses a name that is given twice."""
    if node is None:
        return None
    if isinstance(node, yaml.ScalarNode):
        return _retyped(node.value)
    if not isinstance(node, yaml.MappingNode) or levels == 0:
        raise InputError(f"line {node.start_mark.line + 1}: {_EXPECTED}")
    found: dict[str, Any] = {}
    for key, value in node.value:
        name = _from_node(key, levels=0)
        if isinstance(value, yaml.MappingNode) or key.value[:1].isspace():
            name = key.value
        if name in found:
            raise InputError(f"line {key.start_mark.line + 1}: {quote(name)} is given twice")
        found[name] = _from_node(value, levels - 1)
    return found


def _retyped(text: str) -> str:
    """A setting's name or value without odd characters, and without quotes around it."""
    plain = unpasted(text).strip()
    if len(plain) > 1 and plain[0] == plain[-1] and plain[0] in _QUOTES:
        return plain[1:-1]
    return plain
