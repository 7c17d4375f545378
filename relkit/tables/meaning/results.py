"""The measure, settings and scale of each column of results, and the numbers in it."""

from dataclasses import replace
from fractions import Fraction

from relkit.errors import InputError, located, quote
from relkit.tables.columns import Column
from relkit.tables.meaning.base_case import inherited_values
from relkit.tables.meaning.draft import Draft, Result, Row
from relkit.tables.meaning.headings import Heading
from relkit.tables.meaning.panels import Entry
from relkit.tables.meaning.roles import Part, Role
from relkit.tables.meaning.scaling import scaled
from relkit.tables.meaning.titles import Title
from relkit.tables.names import TIME, find_name
from relkit.tables.numbers import Printed, read_number, read_setting


def apply_base_case(draft: Draft) -> None:
    """Let the first column's settings hold for the others, if it states a base case."""
    parts, model = draft.with_role(Role.RESULTS), draft.vocabulary.model
    inherited = inherited_values([part.heading for part in parts], model)
    for part, base in zip(parts, inherited, strict=True):
        part.heading.values = {**base, **part.heading.values}
    if any(inherited):
        draft.notes.append("The first column of results is the base case for the others.")
    elif parts and len(parts[0].heading.values) > 1 and not parts[0].heading.own.is_explicit:
        first = parts[0].heading.values
        changed = [name for name in first if first[name] != model.values.get(name, first[name])]
        for part in parts[1:]:
            if unsaid := [x for x in changed if x not in (*part.heading.sets, *draft.settings)]:
                draft.warnings.append(
                    f"column {quote(part.column.printed)} does not take its {', '.join(unsaid)} "
                    "from the first column"
                )


def read_results(draft: Draft, title: Title) -> None:
    """Add each column of results, and its numbers, to the draft."""
    # One column of the file is several, if the rows' labels give different measures or variants.
    groups: dict[str, list[int]] = {}
    for index, row in enumerate(draft.rows):
        subject = row.subject and (row.subject.name, row.subject.scales, row.subject.is_long_run)
        groups.setdefault(repr((subject, row.choices)), []).append(index)
    for part in draft.with_role(Role.RESULTS):
        for indexes in groups.values():
            _read_group(part, indexes, title, draft)
        if not any(entry.text for entry in part.column.entries):
            draft.warnings.append(f"column {quote(part.column.printed)} has no values")


def _read_group(part: Part, indexes: list[int], title: Title, draft: Draft) -> None:
    row = draft.rows[indexes[0]]
    with located(draft.place(part.column)):
        column = _column(part, row, title, draft)
    own_scales = part.heading.scales or (row.subject.scales if row.subject else [])
    scales = own_scales or title.scales.get(column.measure, [])
    printed = replace(part.column, entries=tuple(part.column.entries[at] for at in indexes))
    printed, scale = scaled(printed, scales, column.measure, draft)
    column = replace(column, scale=scale)
    if scale != 1 and any(each.is_reversible or each.text[0] in "×x" for each in scales):
        column = replace(column, other_scale=1 / scale)
    elif scale != 1 and not own_scales:
        column = replace(column, other_scale=Fraction(1))
    draft.columns.append(column)
    draft.used |= {column.measure, *part.heading.sets}
    could_be_timed = draft.vocabulary.model.all_measures.depends_on_time(column.measure)
    if TIME in draft.settings and could_be_timed and not column.timed:
        part.read_as.append(replace(column, linked={**column.linked, TIME: "inf"}).read_as)
    else:
        part.read_as.append(column.read_as)
    for index, entry in zip(indexes, printed.entries, strict=True):
        if entry.text:
            place = draft.place(printed, entry)
            draft.results.append(Result(index, column, _number(entry, place), place))


def _column(part: Part, row: Row, title: Title, draft: Draft) -> Column:
    heading, measures = part.heading, draft.vocabulary.model.all_measures
    subject = None if part.name else row.subject
    measure = part.name or (subject.name if subject else None) or _default(part, title, draft)
    measure = _as_averaged(measure, part, title, draft)
    names_it: Heading | Title = heading if part.name else subject or title
    is_long_run = heading.is_long_run or (names_it.is_long_run and TIME not in heading.sets)
    timed = measures.depends_on_time(measure) and not is_long_run
    if not timed and TIME in heading.own.sets:
        raise InputError(f"{measure} is a long-run measure here, and takes no time")
    links = {name: x for name, x in title.links.items() if name not in heading.values}
    links |= heading.links
    fixed = {name: x for name, x in (title.values | heading.values).items() if name not in links}
    if not timed:
        fixed.pop(TIME, None)
    has_time = timed and TIME in (*draft.settings, *fixed, *links)
    if measures.needs_time(measure) and not has_time:
        raise InputError(f"{measure} needs a time; add a column t, or write {measure}[t=5]")
    labels = [subject.own.text] if subject else []
    return Column(
        header=" ".join([*labels, *row.choices.values(), part.column.printed]),
        measure=measure,
        fixed=fixed,
        linked={name: _variable(name, text, draft) for name, text in links.items()},
        position=part.column.position or 0,
        timed=timed,
        choices=title.choices | row.choices | heading.choices,
        formula=draft.vocabulary.formula(measure) if measure in draft.vocabulary.added else "",
    )


def _as_averaged(measure: str, part: Part, title: Title, draft: Draft) -> str:
    """Under the title "Interval availability", a column "Availability" is that average."""
    named = title.measures[0] if len(title.measures) == 1 else ""
    has_time = TIME in (*draft.settings, *title.values, *part.heading.sets)
    if draft.vocabulary.formula(named) != f"average({measure})" or part.heading.is_long_run:
        return measure
    if not has_time or any(each.name == named for each in draft.parts):
        return measure
    draft.notes.append(f"The measure average({measure}) comes from {title.measure_origin}.")
    return named


def _default(part: Part, title: Title, draft: Draft) -> str:
    """The measure of a column whose heading holds only settings."""
    if len(title.measures) == 1 and not title.doubt:
        draft.notes.append(f"The measure {title.measures[0]} comes from {title.measure_origin}.")
        return title.measures[0]
    example = (title.measures or draft.vocabulary.measures)[0]
    form = Column("", example, part.heading.values, part.heading.links).read_as
    cause = title.doubt or f"nothing says which of {', '.join(draft.vocabulary.measures)} it is"
    raise InputError(f"{cause}; add --measure {example}, or write the heading like {form}")


def _variable(name: str, text: str, draft: Draft) -> str:
    """The row variable that ``name=text`` refers to: a column, or a series that becomes one."""
    if text.count(":") == 2:
        for row, value in zip(draft.rows, _series(text, len(draft.rows)), strict=True):
            row.set(text, value)
        return draft.settings.setdefault(text, text)
    variable = find_name(text, draft.settings, draft.vocabulary.model) if text else None
    if variable is None:
        raise InputError(f"{name} = {quote(text)} is neither a number nor a column's name")
    return variable


def _series(text: str, length: int) -> list[Fraction]:
    """The values of ``first:step:last``, which must be one for each row."""
    numbers = [read_setting(part) for part in text.split(":")]
    first, step, last = (number or Fraction(0) for number in numbers)
    if None in numbers or first + step * (length - 1) != last:
        raise InputError(f"{text} is not first:step:last for the table's {length} rows")
    return [first + step * index for index in range(length)]


def _number(entry: Entry, place: str) -> Printed:
    try:
        number = read_number(entry.text)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    if number is None:
        raise InputError(
            f"{place}: {quote(entry.text, 40)} is not a number; correct it, or leave the cell empty"
        )
    return number
