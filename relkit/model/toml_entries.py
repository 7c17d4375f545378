"""Reading a TOML file that a person typed, and taking typed values out of it.

An *entry* is a TOML table with known keys, and a *section* is a table of named entries. Every
error says what was expected; `relkit.errors.located` puts the place in front of it.
"""

import inspect
import re
import tomllib
import unicodedata
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from relkit.errors import InputError, located, quote, unknown
from relkit.model.files import decode, read_bytes
from relkit.text import unpasted

MAX_BYTES = 5_000_000
#: The most characters of a faulty line that an error shows.
LONGEST_LINE_SHOWN = 80
#: A key at the start of a line that has a letter outside ASCII.
_GREEK_KEY = re.compile(r"(?m)^([ \t]*)(?=\w*[^\W\x00-\x7f])(\w+)([ \t]*=)")

Entry = dict[str, Any]
Part = TypeVar("Part")


def read_toml(path: Path) -> tuple[Entry, bool]:
    """A TOML file with its decimals kept exact, and whether its encoding was assumed."""
    content, assumed = decode(read_bytes(path, MAX_BYTES))
    try:
        try:
            return tomllib.loads(content, parse_float=Decimal), assumed
        except tomllib.TOMLDecodeError:
            return tomllib.loads(_retyped(content), parse_float=Decimal), assumed
    except tomllib.TOMLDecodeError as error:
        problem = "not UTF-8, and read as Windows-1252 it is not" if assumed else "not"
        line = _offending_line(content, error)
        raise InputError(f"{problem} valid TOML: {error}{line}") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("a value is nested too deeply, or a number is too long") from None


def as_toml(value: Any) -> Any:
    """A copy of Python data, in the types that `read_toml` gives for the same thing in a file."""
    if hasattr(value, "tolist"):  # a NumPy number or array
        value = value.tolist()
    if isinstance(value, Mapping):
        table = {str(key): as_toml(each) for key, each in value.items()}
        if len(table) < len(value):
            raise InputError("a key is given twice, as a number and as text")
        return table
    if isinstance(value, list | tuple):
        return [as_toml(each) for each in value]
    if isinstance(value, float):
        return Decimal(repr(value))
    if isinstance(value, Decimal) and str(value).lstrip("-").isdigit():
        return int(value)
    return str(value) if isinstance(value, Fraction) else value


def build_from(kind: type[Part], value: Any) -> Part:
    """A dataclass from a TOML table whose keys are its fields."""
    known = inspect.signature(kind).parameters
    required = [name for name, each in known.items() if each.default is each.empty]
    entry = as_entry(value, known, required)
    return kind(**{key: tuple(v) if isinstance(v, list) else v for key, v in entry.items()})


def as_entry(value: Any, allowed: Collection[str], required: Collection[str] = ()) -> Entry:
    """A table with its keys in lower case, all of them `allowed`, and the `required` ones there."""
    if not isinstance(value, dict):
        example = ", ".join(f"{key} = …" for key in required or list(allowed)[:3])
        raise InputError(f"expected {{ {example} }}, not {quote(value)}")
    entry = {key.strip().lower(): each for key, each in value.items()}
    if len(entry) < len(value):
        raise InputError("a key is given twice, in different letter case")
    for key in entry:
        if key not in allowed:
            raise unknown("key", key, allowed)
    for key in required:
        if key not in entry:
            raise InputError(f"{key!r} is missing")
    return entry


def as_text(value: Any) -> str:
    """Text, or a number written where text is expected."""
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise InputError(f"expected text in quotes, not {quote(value)}")
    return str(value).strip()


def as_name(value: Any) -> str:
    """A name that is not empty, with look-alike characters made the same."""
    if not (name := unicodedata.normalize("NFKC", as_text(value))):
        raise InputError("a name is empty")
    return name


def table_at(document: Entry, key: str) -> Entry:
    """The table under a key, which is empty if the key is missing."""
    if not isinstance(table := document.get(key, {}), dict):
        raise InputError(f"{key} must be a table, headed [{key}]")
    return table


def list_at(document: Entry, key: str) -> list[Any]:
    """The list under a key, which is empty if the key is missing."""
    if not isinstance(items := document.get(key, []), list):
        raise InputError(f"{key} must be a list, as in {key} = [ … ]")
    return items


def section_at(document: Entry, key: str, read: Callable[[Any], Part]) -> dict[str, Part]:
    """What `read` makes of each named entry of a section."""
    parts = {}
    for name, value in table_at(document, key).items():
        with located(f"{key}.{name}"):
            if as_name(name) in parts:
                raise InputError("is declared twice")
            parts[as_name(name)] = read(value)
    return parts


def optional_at(entry: Entry, key: str, read: Callable[[Any], Part]) -> Part | None:
    """What `read` makes of the value under a key, or None if the key is missing."""
    with located(key):
        return read(entry[key]) if key in entry else None


def _retyped(content: str) -> str:
    """Undo what pasting and word processors do, and quote bare Greek keys, which TOML refuses."""
    return _GREEK_KEY.sub(r'\1"\2"\3', unpasted(content))


def _offending_line(content: str, error: Exception) -> str:
    found = re.search(r"line (\d+)", str(error))
    if not found:
        return ""
    line = content.split("\n")[int(found[1]) - 1]
    return f": {quote(line.strip(), LONGEST_LINE_SHOWN)}"
