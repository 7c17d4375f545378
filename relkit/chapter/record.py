"""The *record*: plain data on everything that a notebook has shown, and its last output."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from relkit.audit.ids import checked_id
from relkit.audit.verdict import json_number
from relkit.chapter import prose
from relkit.chapter.outputs import RECORD
from relkit.chapter.rerun import Rerun, settings_of
from relkit.show import markup, tables

__all__ = ["RECORD", "Exhibit", "Record"]


@dataclass(frozen=True)
class Exhibit:
    """A table or a figure that can be cited.

    An `id` that starts with a digit is the paper's own number, and gives the exhibit its title.
    One without an `id` has no anchor, and cannot be cited.
    """

    kind: Literal["table", "figure"]
    id: str
    caption: str
    title: str = ""

    @property
    def anchor(self) -> str:
        """Its place on the page, such as ``table-2``."""
        return self.id and f"{self.kind}-{checked_id(self.id)}"

    @property
    def heading(self) -> str:
        """What stands before the caption. An exhibit of our own has nothing there."""
        numbered = f"{self.kind.capitalize()} {self.id}" if self.id[:1].isdigit() else ""
        return self.title or numbered

    @property
    def name(self) -> str:
        """What a citation calls it."""
        return self.heading or f"{self.kind.capitalize()} “{self.id.replace('-', ' ')}”"

    def html(self, body: str, note: str = "") -> str:
        """The `body` between its caption and a note."""
        footer = f'<p class="rk-note">{note}</p>' if note else ""
        caption = markup.phrase(self.caption)
        return tables.captioned(body, self.heading, caption, self.anchor, footer)


@dataclass
class Record:
    """What a notebook has shown so far, apart from its verdicts on a paper."""

    key: str
    title: str
    verdict: str = ""
    parameters: dict[str, float] = field(default_factory=dict)
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)
    figures: dict[str, dict[str, Any]] = field(default_factory=dict)
    downloads: dict[str, str] = field(default_factory=dict)
    quotes: dict[str, str] = field(default_factory=dict)
    requoted: set[str] = field(default_factory=set)
    #: The numbers that prose may state anywhere. A notebook that gives none is not checked.
    inputs: list[float] | None = None
    #: What the author must mend before the book can be built.
    problems: dict[str, str] = field(default_factory=dict)
    scenario: dict[str, Any] = field(
        default_factory=lambda: {"parameters": {}, "changed": {}, "measures": {}, "tables": {}}
    )

    def set_scenario(self, rerun: Rerun) -> None:
        """Keep the published values, and the reader's."""
        self.parameters = {name: float(value) for name, value in rerun.published.values.items()}
        self.scenario["parameters"] = settings_of(rerun.yours, rerun.published)
        self.scenario["changed"] = rerun.changed

    def set_measures(self, published: Mapping[str, float], yours: Mapping[str, float]) -> None:
        """Keep the long-run measures of the reader's model, beside the published ones."""
        self.scenario["measures"] = {
            name: {"published": json_number(published.get(name, math.nan)), "yours": json_number(x)}
            for name, x in yours.items()
        }

    def check_numbers(self, place: str, markdown: str, results: Any) -> None:
        """Note it as a problem if some words state a number that is not among their `results`."""
        self.problems.pop(place, None)
        if self.inputs is not None and (
            strays := prose.unaccounted(markdown, results, self.inputs)
        ):
            self.problems[place] = prose.complaint(strays, "pass the result as numbers=")

    def add_quote(self, name: str, text: str) -> None:
        """Keep a quote. A name that changes its value can no longer fill a Markdown cell."""
        if self.quotes.get(name, text) != text:
            self.requoted.add(name)
        self.quotes[name] = text

    def add_figure(self, exhibit: Exhibit) -> None:
        """Keep a figure's name and caption."""
        self.figures[exhibit.anchor] = _described(exhibit)

    def add_table(self, exhibit: Exhibit, shape: tuple[int, int], csv: str) -> str:
        """Keep a table, and return the link that downloads it."""
        rows, columns = shape
        entry = _described(exhibit) | {"rows": rows, "columns": columns, "csv": csv}
        self.tables[exhibit.anchor] = entry
        return self.add_download(exhibit.anchor, csv)

    def add_download(self, name: str, csv: str) -> str:
        """Keep a CSV file, and return the link that downloads it."""
        filename = f"{self.key}-{name}.csv"
        self.downloads[filename] = csv
        return markup.download(filename, csv, "Download our values (CSV)")

    def to_json(self) -> dict[str, Any]:
        """The record as plain data."""
        return {
            "paper": None,
            "key": self.key,
            "title": self.title,
            "verdict_html": markup.prose(self.verdict),
            "parameters": self.parameters,
            "tables": list(self.tables.values()),
            "figures": list(self.figures.values()),
            "downloads": self.downloads,
            "quotes": {n: text for n, text in self.quotes.items() if n not in self.requoted},
            "scenario": self.scenario,
            "inputs": self.inputs,
            "problems": [f"{place}: {problem}" for place, problem in self.problems.items()],
        } | {name: [] for name in ("cells", "formulas", "claims", "findings", "unjudged")}


def _described(exhibit: Exhibit) -> dict[str, Any]:
    caption = " ".join(exhibit.caption.split())
    return {"id": exhibit.anchor, "name": exhibit.name, "caption": caption}
