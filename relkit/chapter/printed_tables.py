"""A paper's tables and figures: as printed and judged, or computed from the reader's model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from relkit.audit.cells import Audit
from relkit.audit.paper import TableHeadings
from relkit.audit.rebuilt import RebuiltTable
from relkit.audit.verdict import Cell
from relkit.chapter.record import Exhibit, Record
from relkit.chapter.rerun import Rerun
from relkit.errors import InputError, unknown
from relkit.show import checked_table, markup, plots, scenario, tables

AS_PRINTED = "The table as printed, judged at the published values"


@dataclass(frozen=True)
class ShownTable:
    """A table that a chapter shows, with its verdicts and its headings.

    With `finding_of`, each cell has an address, and a wrong one links to its finding.
    """

    exhibit: Exhibit
    audit: Audit
    headings: TableHeadings
    finding_of: Callable[[Cell], str] | None = None

    def record(self, record: Record, derived: int) -> str:
        """Keep the table, and return its note. `derived` cells are given by our own formulas."""
        audit = self.audit
        shape = len(audit.rows), len(audit.columns)
        download = record.add_table(self.exhibit, shape, checked_table.recomputed_csv(audit))
        record.tables[self.exhibit.anchor]["derived"] = derived
        share = "every cell" if derived == len(audit.cells) else markup.count(derived, "cell")
        checked = f" The formulas derived above give our value in {share}." if derived else ""
        return f"{checked_table.key(audit)}.{checked} {download}"

    def as_printed(self, note: str) -> str:
        """The table with its wrong cells marked."""
        if self.finding_of is None:
            return self.exhibit.html(checked_table.marked(self.audit, self.headings), note)
        body = checked_table.marked(self.audit, self.headings, self.exhibit.anchor, self.finding_of)
        return self.exhibit.html(body, note)

    def for_reader(self, rerun: Rerun, record: Record, anchor: str) -> str:
        """The table from the reader's model. Its CSV is recorded under `anchor`."""
        name = f"{self.headings.name}, your scenario"
        try:
            rebuilt = RebuiltTable(self.audit, rerun.yours, rerun.changed)
            body, csv = scenario.rebuilt_table(rebuilt, self.headings)
        except InputError as error:
            record.scenario["tables"].pop(anchor, None)
            return scenario.cannot_follow(self.headings.name, error)
        record.scenario["tables"][anchor] = csv
        footer = markup.note(record.add_download(f"scenario-{anchor}", csv))
        return tables.captioned(body, name, scenario.what_it_measures(self.audit), footer=footer)


@dataclass(frozen=True)
class TableFigure:
    """A figure that plots some `columns` of a table, counted from 1, against its first setting."""

    id: str
    audit: Audit
    columns: Mapping[str, int] = field(hash=False)
    x: str
    y: str
    log: str = ""

    def __post_init__(self) -> None:
        places = range(1, len(self.audit.columns) + 1)
        if absent := [place for place in self.columns.values() if place not in places]:
            raise unknown("column", absent[0], map(str, places))

    @property
    def name(self) -> str:
        """Such as "Figure 2"."""
        return f"Figure {self.id}"

    def as_published(self) -> str:
        """The recomputed curves, with the printed values as points."""
        rebuilt = RebuiltTable(self.audit, self.audit.model)
        curves, points = rebuilt.curves(self.columns), rebuilt.printed_points(self.columns)
        label = f"{self.name}: {', '.join(curves)}"
        return plots.plot(curves, points, self.x, self.y, self.log, f"f{self.id}", label)

    def for_reader(self, rerun: Rerun) -> str:
        """The reader's curves, over the published ones.

        Raises
        ------
        InputError
            If the reader's model lacks something that the figure needs.
        """
        rebuilt = RebuiltTable(self.audit, rerun.yours, rerun.changed)
        curves = plots.drawable(rebuilt.curves(self.columns))
        before = RebuiltTable(self.audit, self.audit.model).curves(self.columns)
        label = f"{self.name}, your scenario: {', '.join(curves)}"
        return plots.plot(curves, None, self.x, self.y, self.log, f"s{self.id}", label, before)
