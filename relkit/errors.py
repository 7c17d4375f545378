"""The errors that relkit raises, and the words that help to mend bad input."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import SequenceMatcher, get_close_matches

from relkit.text import fold

MAX_NAMES_LISTED = 20
MAX_COMPARED_LENGTH = 100

_NEGATING_PREFIXES = ("un", "non", "not", "no", "in", "im", "ir", "dis")
_NEGATING_WORDS = {"no", "non", "not", "without"}
_OPPOSITES = (
    ("up", "down"),
    ("min", "max"),
    ("low", "high"),
    ("lower", "upper"),
    ("cold", "hot"),
    ("success", "fail"),
    ("increas", "decreas"),
)
# How alike two words must be, from 0 to 1, to count as spellings of one.
_SAME_STEM = 0.6


class InputError(ValueError):
    """A file, name or value cannot be used. The message names the place and the cause."""


class BelowAccuracy(InputError):
    """The solver knows too few digits of a value for it to be shown, or to be judged."""


class Unsupported(AssertionError):
    """A notebook says something that its computation does not bear out."""


class RunError(Exception):
    """A notebook or a build failed. The message names the place and the cause."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def quote(value: object, limit: int = 60) -> str:
    """A value as it may be shown inside a one-line message."""
    text = str(value)
    return repr(text if len(text) <= limit else text[: limit - 1] + "…")


def suggest(name: str, known: Iterable[str]) -> str:
    """The words that follow an unknown name: the nearest known one, and those that exist.

    A name is never offered for its opposite, because taking the offer would give a plausible
    wrong number.

    Examples
    --------
    >>> suggest("mtfs", ["mtsf", "reliability"])
    "Did you mean 'mtsf'? Known: mtsf, reliability."
    >>> suggest("unreliability", ["mtsf", "reliability"])
    'Known: mtsf, reliability.'
    """
    names = list(dict.fromkeys(known))
    if not names:
        return "None is declared."
    ending = ", …" if len(names) > MAX_NAMES_LISTED else "."
    listed = f"Known: {', '.join(names[:MAX_NAMES_LISTED])}{ending}"
    name = name[:MAX_COMPARED_LENGTH]
    by_key = {fold(each): each for each in names}
    for key in get_close_matches(fold(name), by_key):
        if not _are_opposites(name, by_key[key]):
            return f"Did you mean {by_key[key]!r}? {listed}"
    return listed


def _are_opposites(one: str, other: str) -> bool:
    """Whether just one of the names is negated, or each has one of a pair such as up and down."""
    for first, second in ((one.lower(), other.lower()), (other.lower(), one.lower())):
        first_words, second_words = (set(re.findall("[a-z]+", each)) for each in (first, second))
        if first_words & _NEGATING_WORDS and not second_words & _NEGATING_WORDS:
            return True
        if any(_negates(word, base) for word in first_words for base in second_words):
            return True
        for word, opposite in _OPPOSITES:
            if word in first and opposite in second and word not in second.replace(opposite, ""):
                return True
    return False


def _negates(word: str, base: str) -> bool:
    """Whether `word` is nearer to `base` once a prefix such as ``un`` is taken off."""

    def likeness(text: str) -> float:
        return SequenceMatcher(None, text, base).ratio()

    return any(
        likeness(word.removeprefix(prefix)) > max(likeness(word), _SAME_STEM)
        for prefix in _NEGATING_PREFIXES
    )


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the `known` ones."""
    return InputError(f"unknown {kind} {quote(name)}. {suggest(str(name), known)}")


@contextmanager
def about(place: str) -> Iterator[None]:
    """Name a place in an author's files, both in bad input and in what the run does not support."""
    try:
        with located(place):
            yield
    except Unsupported as error:
        raise Unsupported(f"{place}: {error}") from None
