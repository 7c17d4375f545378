"""The arguments that several commands share, and how they are read."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from relkit.errors import InputError, quote, suggest
from relkit.model.distributions.families import SHAPED
from relkit.sources import find_sources

if TYPE_CHECKING:
    from relkit.audit.paper import Paper
    from relkit.solve.model import Model

#: Fewer letters than this are not taken for an author's name.
SHORTEST_AUTHOR = 3


def pairs(texts: Iterable[str] | None) -> dict[str, str]:
    """Split texts such as ``lam=0.5`` into names and values.

    Raises
    ------
    InputError
        If a text has another form, or a name is given twice.

    Examples
    --------
    >>> pairs(["lam=0.5", "mu = 1/3"])
    {'lam': '0.5', 'mu': '1/3'}
    """
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(
                f"{quote(text)} is not NAME=VALUE; write it like lam=0.5, with no space"
            )
        if name in found:
            raise InputError(f"{quote(name)} is given twice")
        found[name] = value
    return found


def _checked(texts: list[str] | None) -> list[str] | None:
    # Runs before the complaint about an extra argument, so "-p lam 0.5" gets the useful message.
    pairs(texts)
    return texts


Source = Annotated[
    str,
    typer.Argument(metavar="PAPER|MODEL.toml", help="A name from 'relkit list', or a model file."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--parameter",
        "-p",
        metavar="NAME=VALUE",
        callback=_checked,
        help="Set a parameter, as in lam=0.5, lam=1e-3 or lam=1/3. Repeat it for more.",
    ),
]
Variant = Annotated[
    str | None, typer.Option("--variant", metavar="NAME", help="Use this variant of the model.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Force = Annotated[bool, typer.Option("--force", help="Replace files that are already there.")]


def paper_of(source: str) -> Paper | None:
    """The paper that `source` names, if it names one."""
    from relkit.audit.paper import load_paper, paper_keys

    return load_paper(source) if source in paper_keys() else None


def model_path(source: str) -> Path:
    """The model file of a chapter, or else the file that `source` itself names."""
    folders = find_sources().data_folders()
    paths = {key: folder / "model.toml" for key, folder in folders.items()}
    models = {key: path for key, path in paths.items() if path.is_file()}
    if source in models:
        return models[source]
    if os.path.isfile(inner := os.path.join(source, "model.toml")) and source:
        raise InputError(f"{quote(source)} is a folder. Did you mean {inner!r}?")
    meant_as_file = source.lower().endswith(".toml") or os.path.dirname(source)
    if not (meant_as_file or os.path.exists(source)):
        raise InputError(
            f"no paper or file is called {quote(source)}. {nearest(source, [*models])}"
        )
    return Path(source)


def nearest(name: str, keys: list[str]) -> str:
    """Like `suggest`, but one author's name is enough to find a paper."""
    holding = [key for key in keys if name.lower() in key]
    if len(holding) == 1 and len(name) >= SHORTEST_AUTHOR:
        return f"Did you mean {holding[0]!r}?"
    return suggest(name, keys)


def model_of(source: str, variant: str | None, settings: Mapping[str, str]) -> Model:
    """The model that a command's source, ``--variant`` and ``-p`` ask for."""
    from relkit.solve.model import load_model

    model = load_model(model_path(source))
    return (model if variant is None else model.variant(variant)).with_parameters(**settings)


def idle_shapes(model: Model, names: Iterable[str]) -> Iterator[str]:
    """A warning for each of these settings that is the shape of times that have none."""
    names = [name for name in names if name not in model.parameters]
    shaped = [name for name, each in model.activities.items() if each.distribution in SHAPED]
    used = {"shape", *(f"{name}_shape" for name in shaped)} if shaped else set()
    if not any(name.endswith("distribution") for name in names):
        for name in names:
            if name.endswith("shape") and name not in used:
                yield f"{name} changes nothing without a distribution: {', '.join(SHAPED)}"


def make_way(path: Path, force: bool) -> None:
    """Refuse a file that is already there, before any work is done for it."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    if os.path.lexists(path) and not force:
        raise InputError(
            f"{path} is already there. Choose another name, or add --force to replace it."
        )
