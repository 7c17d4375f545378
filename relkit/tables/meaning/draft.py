"""What is known so far about one panel, while the steps of this folder read it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from relkit.errors import InputError, quote
from relkit.model.expression import plain_number
from relkit.tables.columns import Column
from relkit.tables.meaning.headings import Heading
from relkit.tables.meaning.panels import Entry, PanelColumn
from relkit.tables.meaning.phrases import Phrase
from relkit.tables.meaning.roles import Part, Role
from relkit.tables.meaning.text_lines import TextLine
from relkit.tables.names import Vocabulary
from relkit.tables.numbers import Printed
from relkit.tables.regions.finding import Region, Text


@dataclass
class Row:
    """One row of a panel.

    Attributes
    ----------
    line : int
    values : dict of str to Fraction
        What it sets, by name.
    texts : dict of str to str
        How each of those is shown. The time ``inf`` has a text and no value.
    choices : dict of str to str
        The variant and distributions that its labels set.
    subject : Heading, optional
        The label that names its measure, if one does.
    unknown : list of str
        Its labels that set nothing, but may tell it from another row.
    labels : dict of str to Text
        Each of its labels as printed, and as it was read.
    """

    line: int
    values: dict[str, Fraction] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    choices: dict[str, str] = field(default_factory=dict)
    subject: Heading | None = None
    unknown: list[str] = field(default_factory=list)
    labels: dict[str, Text] = field(default_factory=dict)

    def set(self, name: str, value: Fraction, text: str = "") -> None:
        """Give a name its value, unless the row has already given it another."""
        if self.values.setdefault(name, value) != value:
            raise InputError(f"sets {name} twice")
        self.texts.setdefault(name, text or plain_number(value))


@dataclass(frozen=True)
class Result:
    """A printed result: its row's index, its column, its number, and its place for messages."""

    row: int
    column: Column
    number: Printed
    place: str


@dataclass
class Draft:
    """All that one panel says.

    Attributes
    ----------
    region : Region
    lines : list of TextLine
        The titles, notes and listed parameters that speak of it.
    vocabulary : Vocabulary
    parts : list of Part
        The file's columns, each with its role.
    rows : list of Row
    settings : dict of str to str
        The heading under which each name that the rows set is shown.
    columns : list of Column
    results : list of Result
    notes : list of str
        Sentences on how it was read.
    warnings : list of str
    used : set of str
        The names that it measures or sets.
    scales : set of str
        The scales that were applied, as printed.
    """

    region: Region
    lines: list[TextLine]
    vocabulary: Vocabulary
    parts: list[Part]
    rows: list[Row]
    settings: dict[str, str] = field(default_factory=dict)
    columns: list[Column] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    scales: set[str] = field(default_factory=set)

    @property
    def source(self) -> str:
        """The file's name, for messages."""
        return self.region.source

    def with_role(self, *roles: Role) -> list[Part]:
        """The columns that have one of these roles."""
        return [part for part in self.parts if part.role in roles]

    def place(self, column: PanelColumn, entry: Entry | None = None) -> str:
        """Where a column or one of its cells is, for a message."""
        line = f", line {entry.line}" if entry else ""
        where = "" if column.position is None else f", column {quote(column.printed)}"
        return f"{self.source}{line}{where}"

    def warn_of_units(self, place: str, phrases: Iterable[Phrase]) -> None:
        """Say that the units in some texts are not converted."""
        units = (unit for phrase in phrases for unit in phrase.units)
        self.warnings += [f"{place}: ({unit}) is taken as the model's unit" for unit in units]

    def form(self, measure: str | None) -> str:
        """A heading for a message, such as ``mtsf[mu=…]``, with a name that no row sets."""
        return self.vocabulary.form(measure, taken=self.settings)
