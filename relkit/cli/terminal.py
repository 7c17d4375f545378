"""What the commands print: aligned tables, JSON, warnings and errors."""

import json
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import typer

MAX_WARNINGS = 10
SIGNIFICANT_DIGITS = 10


def plain(text: object) -> str:
    """A user's text on one line, without the characters that would steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(text))


def number(value: float) -> str:
    """A result with as many digits as the commands show."""
    return f"{value:.{SIGNIFICANT_DIGITS}g}"


def below_accuracy(measures: Iterable[str]) -> list[str]:
    """The warning for measures of which some values are below the solver's accuracy."""
    return [
        f"some values of {name} are below the solver's accuracy; only their known digits are given"
        for name in dict.fromkeys(measures)
    ]


def aligned(rows: Sequence[Sequence[str]], sides: str) -> list[str]:
    """The rows as lines. `sides` has < or > for each column, and its last is repeated."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = sides.ljust(len(widths), sides[-1])
    return [
        "  ".join(f"{plain(cell):{sides[at]}{widths[at]}}" for at, cell in enumerate(row)).rstrip()
        for row in rows
    ]


def show_table(rows: Sequence[Sequence[str]], sides: str = "<") -> None:
    """Print rows under the first, which is their heading."""
    heading, *lines = aligned(rows, sides)
    typer.secho(heading, bold=True)
    typer.echo("\n".join(lines))


def show_json(data: Any) -> None:
    """Print strict JSON, in which a number that is not finite is a string such as ``"inf"``."""
    typer.echo(json.dumps(_finite(data), indent=2, allow_nan=False))


def warn(warnings: Iterable[str]) -> None:
    """Print the first few warnings on standard error, and count the rest."""
    shown = list(warnings)
    if len(shown) > MAX_WARNINGS:
        shown[MAX_WARNINGS:] = [f"and {len(shown) - MAX_WARNINGS:,} more"]
    for warning in shown:
        typer.echo(f"{typer.style('warning:', fg='yellow')} {plain(warning)}", err=True)


def fail(message: str) -> None:
    """Print an error on standard error."""
    lines = "\n".join(map(plain, message.split("\n")))
    typer.echo(f"{typer.style('error:', fg='red', bold=True)} {lines}", err=True)


def _finite(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(value) for value in data]
    return str(data) if isinstance(data, float) and not math.isfinite(data) else data
