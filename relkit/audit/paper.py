"""A paper: its citation, its model, and the tables and formulas that it prints."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from relkit.audit.cells import Table, read_table
from relkit.doors import Displayed
from relkit.errors import InputError, located, unknown
from relkit.model.toml_entries import as_text, build_from, read_toml, section_at
from relkit.solve.model import Model, load_model
from relkit.sources import find_sources, passed_over

#: An example of each key that a ``paper.toml`` must have.
REQUIRED = {"title": '"The paper\'s title"', "authors": '["A. One", "B. Two"]', "short": '"One"'}
#: The keys whose values may be whole numbers.
NUMBERS = "volume", "number", "year"


@dataclass(frozen=True)
class TableHeadings:
    """A printed table's name and caption, and a heading and perhaps a group for each column."""

    name: str
    caption: str = ""
    headings: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Paper(Displayed):
    """A published paper, as `load_paper` gives it.

    Attributes
    ----------
    key : str
        Its name in commands and addresses, such as ``"el-said"``.
    title : str
        Its title.
    cases : mapping
        The parameter values of each of the paper's own cases, by name.
    tables : mapping
        The name, caption and headings of each printed table of results, by id.
    """

    key: str
    folder: Path
    title: str
    authors: tuple[str, ...]
    short: str
    method: str = ""
    journal: str = ""
    volume: int | str = ""
    number: int | str = ""
    pages: str = ""
    year: int | str = ""
    doi: str = ""
    note: str = ""
    notation: Mapping[str, str] = field(default_factory=dict)
    cases: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    tables: Mapping[str, TableHeadings] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Paper {self.key!r}>"

    @cached_property
    def model(self) -> Model:
        """The model that the paper specifies, at its base case."""
        return load_model(self.folder / "model.toml")

    def table(self, id: str | int) -> Table:
        """The printed table with this id, such as ``"2"``."""
        if str(id) not in self.tables:
            raise unknown(f"table of {self.key}", id, self.tables)
        return read_table(self.folder / f"table-{id}.csv")

    @property
    def citation(self) -> str:
        """The reference in one line, with as much as our copy tells."""
        issue = f"{self.volume}({self.number})" if self.number else str(self.volume)
        journal = f"{self.journal} {issue}".strip()
        where = ", ".join(str(each) for each in (journal, self.pages, self.year) if each)
        parts = (", ".join(self.authors), self.title, where, f"doi:{self.doi}" if self.doi else "")
        return " ".join(part.rstrip(".") + "." for part in parts if part)


def paper_keys() -> list[str]:
    """The key of every paper: those of the current book, then the rest of relkit's own."""
    folders = find_sources().data_folders()
    return [key for key, folder in folders.items() if (folder / "paper.toml").is_file()]


def load_paper(key: str) -> Paper:
    """Load a paper of the book around the working folder, or one that came with relkit.

    Parameters
    ----------
    key : str
        A name that ``relkit list`` shows, such as ``"el-said"``.

    Returns
    -------
    Paper
        Its citation, its ``model`` and its printed tables.
    """
    folders = find_sources().data_folders()
    if key in paper_keys():
        return read_paper(folders[key])
    advice = passed_over() or "A paper of your own is found only from within its book's folder."
    if key in folders:
        advice = f"There is no paper.toml in {folders[key]}."
    raise InputError(f"{unknown('paper', key, paper_keys())} {advice}")


def read_paper(folder: Path) -> Paper:
    """Read the ``paper.toml`` of a data folder, whose name is the paper's key."""
    path = folder / "paper.toml"
    with located(str(path)):
        entry = read_toml(path)[0]
        for name, example in REQUIRED.items():
            if not entry.get(name):
                raise InputError(f"{name!r} is missing. Add a line such as: {name} = {example}")
        entry = _checked(entry, lists=("authors",), sections=("notation", "cases", "tables"))
        entry["notation"] = section_at(entry, "notation", as_text)
        entry["cases"] = section_at(entry, "cases", _case)
        entry["tables"] = section_at(entry, "tables", _headings)
        if lacking := [id for id in entry["tables"] if not (folder / f"table-{id}.csv").is_file()]:
            id = lacking[0]
            raise InputError(f"tables.{id}: put its printed values in table-{id}.csv beside it.")
        return build_from(Paper, entry | {"key": folder.name, "folder": folder})


def _checked(
    entry: dict[str, Any], lists: tuple[str, ...], sections: tuple[str, ...] = ()
) -> dict[str, Any]:
    """An entry whose values are text, but for the `lists` of texts and the `sections`."""
    checked = dict(entry)
    for name, value in entry.items():
        with located(name):
            if name in lists:
                if not isinstance(value, list):
                    raise InputError(f'expected a list, as in {name} = ["…", "…"]')
                checked[name] = [as_text(each) for each in value]
            elif name not in sections and not (name in NUMBERS and type(value) is int):
                checked[name] = as_text(value)
    return checked


def _case(settings: Any) -> dict[str, Any]:
    if not isinstance(settings, dict):
        raise InputError("expected the parameters that the case sets, as in { mu = 4 }")
    return settings


def _headings(entry: Any) -> TableHeadings:
    is_table = isinstance(entry, dict)
    return build_from(TableHeadings, _checked(entry, ("headings", "groups")) if is_table else entry)
