r"""Bring a region into the plain shape of a table: quantities across the top, cases down the side.

A *panel* is a table in that shape. Three things are undone on the way to it:

- Tables that stand side by side are parted.
- A transposed table, whose rows are named after measures, is turned upright.
- In a grid, the values that head the columns are joined to their name: ``λ\μ, 0.8`` becomes
  ``λ, μ=0.8``.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from relkit.errors import InputError, quote
from relkit.model.expression import plain_number
from relkit.tables.grid import PARAGRAPH_LENGTH
from relkit.tables.markup import without_markup
from relkit.tables.meaning.headings import Heading, read_heading
from relkit.tables.meaning.phrases import Phrase, is_bare_number
from relkit.tables.meaning.scales import apply_scales
from relkit.tables.names import Vocabulary
from relkit.tables.numbers import is_number, is_relative_change, read_setting
from relkit.tables.regions.finding import Region, joined, respelt_heading


@dataclass(frozen=True)
class Entry:
    """One cell of a panel.

    Attributes
    ----------
    text : str
        As shown.
    line : int
    stored : str
        The number in full, if the cell shows it rounded.
    is_blank : bool
        Whether it may mean "as above".
    """

    text: str
    line: int
    stored: str = ""
    is_blank: bool = False


@dataclass(frozen=True)
class PanelColumn:
    """One column of a panel.

    Attributes
    ----------
    printed : str
        Its heading in the file.
    stack : tuple of Entry
        The texts over it, from the top down.
    entries : tuple of Entry
    position : int
        Its index among the region's columns, or None if it holds the region's subheadings.
    follows_gap : bool
    """

    printed: str
    stack: tuple[Entry, ...]
    entries: tuple[Entry, ...]
    position: int | None
    follows_gap: bool = False

    @property
    def texts(self) -> list[str]:
        """The texts of its stack."""
        return [entry.text for entry in self.stack]

    @property
    def as_above(self) -> list[Entry]:
        """Its entries, with each blank replaced by the entry above it."""
        entries = list(self.entries[:1])
        for entry in self.entries[1:]:
            entries.append(replace(entries[-1], line=entry.line) if entry.is_blank else entry)
        return entries

    @property
    def holds_labels(self) -> bool:
        """Whether it has words, and no numbers."""
        texts = [entry.text for entry in self.entries if entry.text]
        return bool(texts) and not any(map(is_number, texts))


@dataclass(frozen=True)
class Panel:
    """A table in the plain shape, and sentences on how it was brought into it.

    Its `scales` are those that were applied to the values in its header, as printed.
    """

    columns: tuple[PanelColumn, ...]
    notes: tuple[str, ...] = ()
    scales: frozenset[str] = frozenset()


def find_panels(region: Region, vocabulary: Vocabulary) -> list[Panel]:
    """The panels of a region, from left to right."""
    shaper = _Shaper(region, vocabulary)
    panels = []
    for part in shaper.parted(shaper.untied(_columns(region))):
        upright = shaper.upright(part)
        notes = (
            () if upright is part else ("The table is transposed: its rows are read as columns.",)
        )
        for columns in [part] if upright is part else shaper.parted(upright):
            named = _without_empty_rows(shaper.with_values_named(columns))
            panels.append(Panel(named, notes, frozenset(shaper.scales)))
    return panels


def _columns(region: Region) -> list[PanelColumn]:
    columns = []
    stacks = region.header_stacks
    for position, (printed, stack) in enumerate(zip(region.header, stacks, strict=True)):
        over = tuple(
            Entry(
                respelt_heading(text, region),
                region.header_line(row),
                region.stored.get((row, position), ""),
            )
            for row, text in enumerate(stack, -len(stack))
        )
        entries = tuple(
            Entry(
                texts[position],
                line,
                stored=region.stored.get((row, position), ""),
                is_blank=(row, position) in region.blanks and not is_number(texts[position]),
            )
            for row, (texts, line) in enumerate(zip(region.rows, region.lines, strict=True))
        )
        columns.append(PanelColumn(printed, over, entries, position, position in region.gaps))
    if region.subheadings:
        blank = (Entry("", region.header_line(-1)),) * len(stacks[0])
        columns.insert(0, PanelColumn("", blank, _subheadings(region), None))
    return columns


def _subheadings(region: Region) -> tuple[Entry, ...]:
    """The subheadings that each row stands under. Fewer new lines replace only the inner ones."""
    entries = []
    current: list[str] = []
    line = region.lines[0]
    for row in range(len(region.rows)):
        if new := region.subheadings.get(row):
            current = current[: -len(new)] + [text.words for text in new]
            line = new[-1].line
        entries.append(Entry("; ".join(current), line))
    return tuple(entries)


def _without_empty_rows(columns: Sequence[PanelColumn]) -> tuple[PanelColumn, ...]:
    """Of two tables side by side, one may be the shorter."""
    printed = [column.entries for column in columns if column.position is not None]
    keep = [any(entry.text for entry in row) for row in zip(*printed, strict=True)]
    return tuple(
        replace(
            column, entries=tuple(e for e, kept in zip(column.entries, keep, strict=True) if kept)
        )
        for column in columns
    )


class _Shaper:
    def __init__(self, region: Region, vocabulary: Vocabulary) -> None:
        self.source, self.vocabulary = region.source, vocabulary
        self.scales: set[str] = set()

    def _read(self, texts: Sequence[str]) -> Heading:
        try:
            return read_heading(texts, self.vocabulary)
        except InputError:  # the next step refuses it, with its place
            return Heading(None, Phrase(""), [])

    def _sets_rows(self, column: PanelColumn) -> bool:
        """Whether a column holds a parameter's values, and not results."""
        if _value_tiers(column):
            return False
        is_corner = any(self._corner(text) for text in column.texts)
        return is_corner or self._read(column.texts).name in self.vocabulary.settable

    def untied(self, columns: list[PanelColumn]) -> list[PanelColumn]:
        """A first column headed ``λ1 = λ2`` sets both, so it becomes one column for each."""
        first, *others = columns
        names = [name.strip() for name in without_markup(joined(first.texts)).split("=")]
        if len(names) < 2 or not all(map(self.vocabulary.is_symbol, names)):
            return columns
        blank = replace(first.stack[-1], text="")
        above = (blank,) * (len(first.stack) - 1)
        return [replace(first, stack=(*above, replace(blank, text=x))) for x in names] + others

    def parted(self, columns: list[PanelColumn]) -> list[list[PanelColumn]]:
        """Cut where the columns that set the rows start again, after some results."""
        shared = [column for column in columns if column.position is None]
        columns = columns[len(shared) :]
        sets_rows = [self._sets_rows(column) for column in columns]
        leads = [
            sets or column.holds_labels for sets, column in zip(sets_rows, columns, strict=True)
        ]
        gaps_tell = not all(column.follows_gap for column in columns[1:])
        parts, start = [], 0
        for at in range(1, len(columns)):
            if not leads[at] or leads[at - 1] or all(leads[at:]) or not any(leads[start:at]):
                continue
            before = {_lowest(column) for column in columns[start:at]}
            again = list(takewhile(leads.__getitem__, range(at, len(columns))))
            if gaps_tell and any(columns[i].follows_gap for i in again):
                at = next(i for i in again if columns[i].follows_gap)
            elif any(sets_rows[i] for i in again) and self._repeats(
                columns[start:at], columns[at:]
            ):
                self._refuse_partial_repeat(columns[start:at], [columns[i] for i in again], before)
            else:
                continue
            parts.append(columns[start:at])
            start = at
        return [shared + part for part in (*parts, columns[start:])]

    def _repeats(self, left: list[PanelColumn], right: list[PanelColumn]) -> bool:
        """Whether a parameter heads a column on both sides, or a whole heading does."""
        parameters = {_lowest(column) for column in left if self._sets_rows(column)}
        headings = {column.printed for column in left if not column.holds_labels}
        return _lowest(right[0]) in parameters or any(x.printed in headings for x in right)

    def _refuse_partial_repeat(
        self, left: list[PanelColumn], again: list[PanelColumn], before: set[str]
    ) -> None:
        repeated = {_lowest(column) for column in again}
        once = [x for x in left if self._sets_rows(x) and _lowest(x) not in repeated]
        if once and repeated & before:
            raise InputError(
                f"{self.source}, column {quote(once[0].printed)}: could hold for the whole row, or "
                f"only as far as the second {quote(again[0].printed)}; repeat it there, or put an "
                "empty column between the two tables"
            )

    def upright(self, columns: list[PanelColumn]) -> list[PanelColumn]:
        """The columns themselves, or new ones made of their rows if the table is transposed."""
        labels = list(takewhile(lambda column: column.holds_labels, columns))
        others = columns[len(labels) :]
        if not any(x.position is not None for x in labels) or not self._is_transposed(
            labels, others
        ):
            return columns
        stacks = list(zip(*(column.as_above for column in labels), strict=True))
        turned = self._turned_header(labels, others)
        for row, stack in enumerate(stacks):
            entries = tuple(column.entries[row] for column in others)
            turned.append(PanelColumn(joined(e.text for e in stack), stack, entries, len(turned)))
        return turned

    def _is_transposed(self, labels: list[PanelColumn], others: list[PanelColumn]) -> bool:
        if not others or any(column.holds_labels for column in others):
            return False
        if all(_value_tiers(column) for column in others):
            return True
        if any(self._read(column.texts).name for column in others):
            return False
        texts = {entry.text for column in labels for entry in column.entries}
        return any(self._read([text]).name for text in texts)

    def _turned_header(
        self, labels: list[PanelColumn], others: list[PanelColumn]
    ) -> list[PanelColumn]:
        """Each line of a transposed table's header, as a column."""
        turned: list[PanelColumn] = []
        name: tuple[Entry, ...] = ()
        for tier in range(len(others[0].stack)):
            entries = tuple(replace(x.stack[tier], is_blank=not x.stack[tier].text) for x in others)
            texts = {entry.text for entry in entries}
            stack = tuple(x.stack[tier] for x in labels if x.stack[tier].text)
            if len(texts) == 1 and self._read([*texts]).name in self.vocabulary.settable:
                name = entries[:1]  # it names the values in the next line
            elif any(texts):
                if stack and (corner := self._corner(stack[-1].text)):
                    stack = (replace(stack[-1], text=corner[1]),)
                stack = name or stack
                turned.append(
                    PanelColumn(joined(e.text for e in stack), stack, entries, len(turned))
                )
                name = ()
        return turned

    def with_values_named(self, columns: list[PanelColumn]) -> list[PanelColumn]:
        """Turn each bare value in the header into a setting, if something names it."""
        valued = [column for column in columns if _value_tiers(column)]
        if not valued:
            return [self._without_corner(columns[0]), *columns[1:]]
        first = columns.index(valued[0])
        names: dict[int, str] = {}
        if first:
            side, names = self._names_beside(columns[first - 1], _value_tiers(valued[0]))
            columns = [*columns[: first - 1], side, *columns[first:]]
        return [self._named(column, names) for column in columns]

    def _without_corner(self, side: PanelColumn) -> PanelColumn:
        r"""Under ``λ\μ`` stands λ, also where the other headings spell out ``μ=0.8``."""
        corners = (self._corner(text) if "\\" in text else None for text in side.texts)
        stack = (
            replace(entry, text=corner[0]) if corner else entry
            for entry, corner in zip(side.stack, corners, strict=True)
        )
        return replace(side, stack=tuple(stack))

    def _names_beside(
        self, side: PanelColumn, tiers: list[int]
    ) -> tuple[PanelColumn, dict[int, str]]:
        """The column left of some values without the names that are theirs, and those names."""
        stack, names = list(side.stack), {}
        for tier, entry in enumerate(stack):
            if corner := self._corner(entry.text):
                stack[tier], names[tiers[-1]] = replace(entry, text=corner[0]), corner[1]
        for tier in tiers:
            # The text beside the values is theirs if the column has another name of its own.
            own = self._read([stack[tier].text.strip("→ ")]).name
            above = {self._read([entry.text.strip("↓ ")]).name for entry in stack[:tier]}
            has_another = any(entry.text for entry in stack[tier + 1 :]) or (
                (above - {own}) & set(self.vocabulary.settable)
            )
            if tier not in names and has_another and self._is_parameter(stack[tier].text):
                names[tier] = stack[tier].text.strip("→ ")
                stack[tier] = replace(stack[tier], text="")
        stack = [replace(entry, text=entry.text.strip("↓ ")) for entry in stack]
        return replace(side, stack=tuple(stack)), names

    def _named(self, column: PanelColumn, names: dict[int, str]) -> PanelColumn:
        stack = list(column.stack)
        for tier in _value_tiers(column):
            name = names.get(tier, "")
            above = [at for at in range(tier) if stack[at].text]
            if not name and above and self._is_parameter(stack[above[-1]].text):
                name = stack[above[-1]].text.strip("→ ")
                stack[above[-1]] = replace(stack[above[-1]], text="")
            heading = self._read([name])
            value = read_setting(stack[tier].stored or stack[tier].text)
            if heading.name and value is not None:
                text = stack[tier].text
                if not is_relative_change(text):  # that stays as it is, for its heading to refuse
                    value = apply_scales(value, text, heading.scales, heading.name, self.vocabulary)
                    text = plain_number(value)
                    self.scales.update(scale.text for scale in heading.scales)
                stack[tier] = replace(stack[tier], text=f"{heading.name}={text}")
        return replace(column, stack=tuple(stack))

    def _is_parameter(self, text: str) -> bool:
        heading = self._read([text.strip("↓→ ")])
        return heading.name in self.vocabulary.settable and not heading.unknown

    def _corner(self, text: str) -> tuple[str, str] | None:
        r"""What a corner such as ``λ\μ`` or ``μ→ λ↓`` calls the rows, and the columns."""
        if len(text) > PARAGRAPH_LENGTH:
            return None
        for shown in (without_markup(text), text):
            arrows = {arrow: name for name, arrow in re.findall(r"([^↓→/\\,]+)([↓→])", shown)}
            if len(arrows) == 2:
                return arrows["↓"].strip(), arrows["→"].strip()
            for cut in re.finditer(r"[\\/]", shown):
                rows, columns = shown[: cut.start()].strip(), shown[cut.end() :].strip()
                names_rows = cut[0] == "\\" or self._is_parameter(rows)
                if names_rows and re.search(r"\w", rows) and self._is_parameter(columns):
                    return rows, columns
        return None


def _value_tiers(column: PanelColumn) -> list[int]:
    """The lines of the header in which a column has only a number, and not a scale."""
    return [
        tier
        for tier, text in enumerate(column.texts)
        if is_bare_number(text) and not (any(column.texts[:tier]) and _is_common_factor(text))
    ]


def _is_common_factor(text: str) -> bool:
    """Whether a number under a heading is its scale, as MATLAB prints one: 1.0e+03."""
    return bool(re.fullmatch(r"1\.0+e[-+][0-9]{2,3}", text))


def _lowest(column: PanelColumn) -> str:
    return next((text for text in reversed(column.texts) if text), "")
