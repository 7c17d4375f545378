"""The last look at a panel: refuse what may be misread, and warn of what was left out.

Two results that are read as the same quantity, but print different numbers, show that words
which were not understood do matter.
"""

from collections.abc import Sequence
from itertools import groupby

from relkit.errors import InputError, quote
from relkit.tables.meaning.draft import Draft, Result
from relkit.tables.meaning.roles import Part, Role
from relkit.tables.names import TIME, key_of
from relkit.tables.numbers import Printed

_FEWEST_NUMBERED_COLUMNS = 3


def question_column_numbers(draft: Draft) -> None:
    """Warn of a first row ``1, 2, 3``, which may be values. Refuse ``(1), (2), (3)``."""
    columns = [part.column for part in draft.parts if part.column.position is not None]
    if len(columns) < _FEWEST_NUMBERED_COLUMNS or not draft.rows[1:]:
        return
    first_row = [column.entries[0].text for column in columns]
    numbers = range(1, len(columns) + 1)
    place = f"{draft.source}, line {draft.rows[0].line}"
    # Brackets around a number are respelt as a minus sign, as accounts use them.
    if first_row == [f"-{number}" for number in numbers]:
        raise InputError(f"{place}: this line seems to number the columns; delete it")
    if first_row == [str(number) for number in numbers]:
        draft.warnings.append(f"{place}: read as values; delete it if it numbers the columns")


def refuse_columns_alike(draft: Draft) -> None:
    """Refuse two columns that only unread words tell apart."""
    seen: dict[tuple[str, ...], Part] = {}
    for part in draft.with_role(Role.RESULTS):
        other = seen.setdefault(tuple(part.read_as), part)
        if [x.text for x in other.column.entries] == [x.text for x in part.column.entries]:
            continue
        is_repeated = part.column.printed == other.column.printed
        if part.heading.is_case or other.heading.is_case or (is_repeated and not part.name):
            raise InputError(
                f"{draft.place(part.column)}: nothing that the model knows tells it from "
                f"{quote(other.column.printed)}; write what differs, as in {draft.form(part.name)}"
            )
        if is_repeated:
            draft.warnings.append(f"two columns headed {quote(part.column.printed)} are read alike")


def refuse_rows_alike(draft: Draft) -> None:
    """Refuse two rows with different results that only unread words, or a blank, tell apart."""
    settings = [part.column for part in draft.with_role(Role.SETTING)]
    seen: dict[object, Result] = {}
    for result in draft.results:
        row = draft.rows[result.row]
        first = seen.setdefault((result.column.position, _quantity(result, draft)), result)
        other = draft.rows[first.row]
        if first.number.value == result.number.value:
            continue
        if row.unknown != other.unknown:
            words = quote(" ".join(row.unknown).strip() or " ".join(other.unknown))
            setting = draft.form(None).partition("[")[2].rstrip("]")
            raise InputError(
                f"{draft.source}, line {row.line}: only {words} tells it from line {other.line}; "
                f"write what differs there, as in {setting}, or put # before the labels' heading"
            )
        if settings and all(column.entries[result.row].is_blank for column in settings):
            place = draft.place(settings[0], settings[0].entries[result.row])
            raise InputError(f'{place}: empty, and "as above" would repeat line {other.line}')


def refuse_tables_alike(drafts: Sequence[Draft]) -> None:
    """Refuse two tables of the same quantities, if most of their numbers differ."""
    seen: dict[frozenset[object], tuple[Draft, dict[object, Printed]]] = {}
    for draft in drafts:
        numbers = {_quantity(result, draft): result.number for result in draft.results}
        other, earlier = seen.setdefault(frozenset(numbers), (draft, numbers))
        differing = [key for key, number in numbers.items() if not _agree(number, earlier[key])]
        if 2 * len(differing) > len(numbers):
            raise InputError(
                f"{draft.source}, line {draft.rows[0].line}: nothing that the model knows tells "
                f"this table from that on line {other.rows[0].line}; write what differs in its "
                f"title, or head its columns like {draft.form(draft.columns[0].measure)}"
            )


def _agree(one: Printed, other: Printed) -> bool:
    """Whether two numbers could be the same value, printed to different places."""
    gap = max(one.value, other.value) - min(one.value, other.value)
    return one.value == other.value or gap <= max(one.place, other.place)


def _quantity(result: Result, draft: Draft) -> object:
    """A key that two results share if they are read as the same thing."""
    return result.column.read_as, frozenset(draft.rows[result.row].values.items())


def warn_of_headings(draft: Draft) -> None:
    """Warn of what the headings hold besides their meaning."""
    for part in draft.with_role(Role.IGNORED):
        draft.warnings.append(
            f"column {quote(part.column.printed)} starts with #, and was left out"
        )
    _warn_of_parameters_among_results(draft)
    for part in draft.with_role(Role.SETTING, Role.RESULTS):
        column = f"column {quote(part.column.printed)}"
        draft.warn_of_units(column, part.heading.phrases)
        spellings = {
            key_of(spelt) for name, spelt in part.heading.own.mentions if name == part.name
        }
        draft.warnings += [
            f"{column} is read as {part.name}; write {name} for the parameter"
            for name in draft.vocabulary.model.parameters
            if part.role is Role.RESULTS and key_of(name) in spellings - {key_of(str(part.name))}
        ]


def _warn_of_parameters_among_results(draft: Draft) -> None:
    """Columns such as ``λ, MTSF, μ, A`` may be one table, or two with no gap between them."""
    parts = draft.with_role(Role.SETTING, Role.RESULTS)
    runs = [list(run) for _, run in groupby(parts, lambda part: part.role)]
    if len(runs) > 3 and parts[0].role is Role.SETTING and runs[2][0].name != TIME:
        draft.warnings.append(
            f"column {quote(runs[2][0].column.printed)} is taken to hold for the whole row; "
            "if it starts a second table, put an empty column before it"
        )
