"""Every text of a file, each with the cells that it speaks of, for `unread` to judge.

A heading speaks of its column, a label of its rows, and a title or note of the tables that it
stands by. Any other text of a region, such as the corner of a grid, speaks of the whole region.
So no text is passed over, except one that the user has left out with ``#``.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from relkit.tables.meaning.draft import Draft
from relkit.tables.meaning.roles import Role
from relkit.tables.meaning.rows import NOT_SET
from relkit.tables.meaning.text_lines import PARAMETER_LIST, TextLine
from relkit.tables.meaning.unread import Meaning, Passage, Scope
from relkit.tables.numbers import is_number
from relkit.tables.regions.finding import Region, Text
from relkit.tables.regions.lines import COMMENT


def passages(regions: Sequence[Region], drafts: Sequence[Draft]) -> Iterator[Passage]:
    """All the texts of the `regions`, from which the `drafts` were made."""
    cells = {id(draft): _meanings(draft) for draft in drafts}

    def scope(some: Sequence[Draft]) -> Scope:
        scales = {scale for draft in some for scale in draft.scales}
        return Scope([cell for draft in some for cell in cells[id(draft)]], scales)

    lines = {line.text: line for draft in drafts for line in draft.lines}
    readers: dict[Text, list[int]] = defaultdict(list)
    for at, draft in enumerate(drafts):
        for line in draft.lines:
            readers[line.text].append(at)
    scopes = {key: scope([drafts[at] for at in key]) for key in set(map(tuple, readers.values()))}
    for text, line in lines.items():
        yield from _of_a_line(line, scopes[tuple(readers[text])])
    listed = {text for line in lines.values() for text in line.cells}
    for region in regions:
        own = [draft for draft in drafts if draft.region is region]
        for draft in own:
            yield from _of_a_panel(draft, cells[id(draft)])
        seen, whole = listed.union(*map(_texts_of, own)), scope(own)
        for text in texts_in(region):
            is_subheading = any(text in each for each in region.subheadings.values())
            if text not in lines and text.words not in seen and not (own and is_subheading):
                yield Passage(text, whole, is_corner=True)
    if regions[0].sheet:
        yield Passage(Text(0, regions[0].sheet), scope(drafts), is_binding=False)


def _meanings(draft: Draft) -> list[Meaning]:
    """What each result of a panel is. A name ``1/mu`` says that a column holds one over mu."""
    inverted = {f"1/{part.name}": "" for part in draft.parts if part.is_inverted}
    meanings: list[Meaning] = []
    for result in draft.results:
        row, column = draft.rows[result.row].values, result.column
        variables = {name: row[name] for name in column.linked.values() if name in row}
        settings = column.settings(row, draft.vocabulary.model)
        meanings.append((column.measure, {**inverted, **variables, **settings, **column.choices}))
    return meanings


def _of_a_line(line: TextLine, scope: Scope) -> Iterator[Passage]:
    if COMMENT.match(line.text.words) and not line.is_binding:
        return
    passage = Passage(line.text, scope, is_binding=line.is_binding)
    if line.origin != PARAMETER_LIST:
        yield passage
        return
    about = next(iter(line.phrase.sets), "")
    passage = replace(passage, scope=scope.with_scales(line.scales), about=about, is_list=True)
    yield passage
    for words in line.cells:
        if words not in line.text.words:
            yield replace(passage, text=Text(line.text.line, words))


def _of_a_panel(draft: Draft, cells: Sequence[Meaning]) -> Iterator[Passage]:
    by_column: dict[int, list[Meaning]] = defaultdict(list)
    by_label: dict[Text, list[Meaning]] = defaultdict(list)
    for result, cell in zip(draft.results, cells, strict=True):
        by_column[result.column.position].append(cell)
        for label in draft.rows[result.row].labels.values():
            by_label[label].append(cell)
    whole = Scope(cells, draft.scales)
    for part in draft.parts:
        own = by_column.get(part.column.position or 0) if part.role is Role.RESULTS else cells
        if own and part.role is not Role.IGNORED:
            scope = whole if own is cells else Scope(own, draft.scales)
            for entry in part.column.stack:
                yield Passage(
                    Text(entry.line, entry.text),
                    scope,
                    about=part.name or "",
                    names_settings=part.role is Role.RESULTS and bool(part.heading.sets),
                )
    for label, own in by_label.items():
        scope = Scope(own, draft.scales)
        if not is_number(label.words):
            yield Passage(label, scope, names_settings=bool(scope.values))


def _texts_of(draft: Draft) -> set[str]:
    """The texts that `_of_a_panel` accounts for, and those in columns that are left out."""
    texts = {entry.text for part in draft.parts for entry in part.column.stack}
    texts.update(x.text for part in draft.with_role(Role.IGNORED) for x in part.column.entries)
    return texts.union([NOT_SET], *(row.labels for row in draft.rows))


def texts_in(region: Region) -> Iterator[Text]:
    """Every text of a region that is not a number."""
    yield from region.above
    for stack in region.header_stacks:
        for row, words in enumerate(stack, -len(stack)):
            if not is_number(words):
                yield Text(region.header_line(row), words)
    for row, (line, texts) in enumerate(zip(region.lines, region.rows, strict=True)):
        yield from region.subheadings.get(row, ())
        for position, words in enumerate(texts):
            if not is_number(words) and (row, position) not in region.blanks:
                yield Text(line, words)
    yield from (text for text in region.below if not COMMENT.match(text.words))
