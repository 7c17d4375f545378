"""Reading a notebook's parameters cell, as the reader or papermill left it.

A *setting* is a parameter of the model, or the distribution or shape of an activity. A notebook
gives settings as plain variables in its parameters cell, with `variant` and `model` to choose the
model itself. Papermill adds a second such cell after it.

A kernel does not see a cell's tags. It knows a parameters cell by the comment ``# Parameters`` or,
if that was edited, because the cell only assigns, and mostly to the model's names.

Variables outlive the lines that set them. A line may since have been commented out, and a later
cell may have used the name for something else. So the kernel's history is read too. A *pass*
begins each time that the parameters cell is run, and what only earlier passes have set is ignored.
"""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

from relkit.chapter.rerun import Rerun
from relkit.errors import InputError, located, quote, unknown
from relkit.model.expression import to_fraction
from relkit.model.files import decode, read_bytes
from relkit.model.toml_entries import MAX_BYTES
from relkit.solve.model import Model, load_model

HEADING = "# Parameters"
VARIANT, MODEL = "variant", "model"


@dataclass(frozen=True)
class _Pass:
    """The names that the present pass's parameters cells set, and those that others left over."""

    named: set[str]
    injected: set[str]
    left_over: set[str]


def read_rerun(namespace: Mapping[str, Any], published: Model) -> Rerun:
    """Return the reader's model: the notebook's `model` and `variant`, with its settings.

    A setting that the cell leaves at its published value does not override the value that the
    reader's model or variant gives it. One that papermill sets always does.

    Raises
    ------
    InputError
        If a value cannot be used, or the parameters cell sets a name that the model lacks.
        Papermill itself only warns of such a name.
    """
    choices = {VARIANT, MODEL} - set(published.parameters)
    present = _present_pass(namespace, [*published.setting_names, *choices])
    chosen = {name: namespace.get(name) for name in choices - present.left_over}
    source, variant = chosen.get(MODEL), chosen.get(VARIANT)
    with located("the parameters cell"):
        with located(MODEL):
            model = _model_from(source) if source else published
        if variant:
            model = model.variant(variant)
        values = {
            name: value
            for name, value in _values(namespace, model, present).items()
            if name not in choices
            and (name in present.injected or not _is_published(name, value, published))
        }
        yours = _with_values(model, values)
    from_file = isinstance(source, str | PathLike)
    can_be_named = (from_file or not source) and isinstance(variant or "", str)
    if not can_be_named:
        return Rerun(published, yours)
    text = decode(read_bytes(Path(str(source)), MAX_BYTES))[0] if source else ""
    return Rerun(published, yours, model, variant or "", text)


def passes(namespace: Mapping[str, Any], model: Model) -> int:
    """How many times a parameters cell has been run."""
    known = (*model.setting_names, VARIANT, MODEL)
    return sum(_is_parameters_cell(cell, known) for cell in namespace.get("In", ()))


def read_parameters(namespace: Mapping[str, Any], model: Model) -> Model:
    """Return the model with the notebook's settings, where the notebook cannot choose the model."""
    present = _present_pass(namespace, model.setting_names)
    with located("the parameters cell"):
        return _with_values(model, _values(namespace, model, present))


def _model_from(source: Any) -> Model:
    if isinstance(source, Model):
        return source
    if not isinstance(source, str | PathLike | Mapping):
        raise InputError(f"expected a model, or the name of its file, not {quote(source)}")
    return load_model(Path(source) if isinstance(source, PathLike) else source)


def _values(namespace: Mapping[str, Any], model: Model, present: _Pass) -> dict[str, Any]:
    names = [name for name in model.setting_names if name not in present.left_over]
    return {name: namespace[name] for name in (*names, *sorted(present.named)) if name in namespace}


def _is_published(name: str, value: Any, published: Model) -> bool:
    """Whether a setting says only what the published model says already."""
    if name not in published.setting_names:
        return False
    if parameter := published.parameters.get(name):
        if parameter.follows or value is None:
            return bool(parameter.follows) and value is None
        with located(f"parameter {name}"):
            return to_fraction(value) == parameter.value
    activity = name.removesuffix("distribution").removesuffix("_")
    laws = [a.distribution for each, a in published.activities.items() if activity in ("", each)]
    return value is None or (name.endswith("distribution") and all(law == value for law in laws))


def _with_values(model: Model, values: Mapping[str, Any]) -> Model:
    if misspelt := [name for name in values if name not in model.setting_names]:
        raise unknown("parameter", misspelt[0], [*model.setting_names, VARIANT, MODEL])
    needed = [name for name, each in model.parameters.items() if not each.follows]
    if empty := [name for name in needed if name in values and values[name] is None]:
        raise InputError(f"parameter {empty[0]}: None is not a number")
    return model.with_parameters(**values)


def _present_pass(namespace: Mapping[str, Any], known: Collection[str]) -> _Pass:
    history: Sequence[str] = list(namespace.get("In", ()))
    starts = [at for at, cell in enumerate(history) if _is_parameters_cell(cell, tuple(known))]
    if not starts:
        return _Pass(set(), set(), set())
    first, latest = starts[0], starts[-1]
    cells, injected = [history[latest]], []
    if _looks_injected(history[latest]):
        injected = [history[latest]]
        # Papermill's cell only adds to the notebook's own.
        own = [history[at] for at in starts if not _looks_injected(history[at])]
        cells += own[-1:] or [history[at] for at in starts[-2:-1]]
    present = _assigned_in([*history[:first], *history[latest:], *cells])
    return _Pass(
        named=_assigned_in(cells, imports=False),
        injected=_assigned_in(injected),
        left_over=_assigned_in(history[first:latest]) - present,
    )


@lru_cache(maxsize=1024)
def _is_parameters_cell(cell: str, known: tuple[str, ...]) -> bool:
    if cell.startswith(HEADING):
        return True
    names = _assigned_in([cell], imports=False)
    is_plain = all(
        isinstance(line, ast.Assign) and isinstance(line.targets[0], ast.Name)
        for line in _parsed(cell).body
    )
    return is_plain and len(names.intersection(known)) > max(2, len(names) / 2)


def _looks_injected(cell: str) -> bool:
    """Whether a parameters cell is as papermill writes one: some values, and no comments."""
    lines = cell.removeprefix(HEADING)
    return cell.startswith(HEADING) and "=" in lines and "  #" not in lines and "\n#" not in lines


def _parsed(cell: str) -> ast.Module:
    try:
        return ast.parse(cell)
    except (SyntaxError, ValueError):  # such a cell set nothing
        return ast.parse("")


def _assigned_in(cells: Iterable[str], imports: bool = True) -> set[str]:
    names = set()
    for node in (node for cell in cells for node in ast.walk(_parsed(cell))):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        elif imports and isinstance(node, ast.alias | ast.FunctionDef):
            names.add(getattr(node, "asname", None) or node.name)
    return names
