"""What each row sets by the columns that are named after parameters.

A blank cell there means "as above". That reading is refused where the blank could as well mean
the base value, as in a table that varies one parameter at a time.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

from relkit.errors import InputError, located, quote
from relkit.tables.columns import with_scale
from relkit.tables.meaning.draft import Draft, Row
from relkit.tables.meaning.panels import PanelColumn
from relkit.tables.meaning.phrases import read_phrase
from relkit.tables.meaning.roles import Role
from relkit.tables.meaning.scaling import scaled
from relkit.tables.names import TIME, Vocabulary
from relkit.tables.numbers import is_relative_change, is_too_long, read_setting, too_long

#: What a parameter's column holds in a row that leaves it at the model's own value.
NOT_SET = "default"


def read_parameter_columns(draft: Draft) -> None:
    """Give each row the values in its parameter columns."""
    parts = draft.with_role(Role.SETTING)
    _refuse_doubtful_blanks([part.column for part in parts], draft)
    for part in parts:
        name = str(part.name)
        if name in draft.settings:
            raise InputError(f"{draft.source}: two columns set {name}")
        column, scale = scaled(part.column, part.heading.scales, name, draft)
        for row, entry in zip(draft.rows, column.as_above, strict=True):
            with located(draft.place(column, entry)):
                _set(row, name, entry.stored or entry.text, scale, draft.vocabulary)
                if part.is_inverted:
                    _invert(row, name)
        draft.settings[name] = column.printed
        part.read_as.append(with_scale(f"1/{name}" if part.is_inverted else name, scale))
        if any(entry.is_blank for entry in column.entries):
            draft.notes.append(f'A blank under {quote(column.printed)} means "as above".')
        if any(entry.stored for entry in column.entries):
            draft.notes.append(f"{name} has the values that the workbook stores, not those shown.")


def _set(row: Row, name: str, text: str, scale: Fraction, vocabulary: Vocabulary) -> None:
    if not text:
        raise InputError(f"empty, so the row has no {name}")
    if text == NOT_SET:
        return
    if is_too_long(text):
        raise InputError(too_long(text))
    if is_relative_change(text):
        raise InputError(f"{text} could be a change in {name}, or its value; write the value")
    if (value := read_setting(text)) is not None:
        row.set(name, value * scale, text)
    elif name == TIME and (text == "inf" or read_phrase(text, vocabulary).is_long_run):
        row.texts[name] = text
    else:
        raise InputError(
            f"{quote(text, 40)} is not a usable value; correct it, or put # before the line"
        )


def _invert(row: Row, name: str) -> None:
    """Give a parameter one over the value that the row shows."""
    if not row.values.get(name):
        raise InputError(f"1/{name} must be a number other than 0")
    row.values[name] = 1 / row.values[name]


def _refuse_doubtful_blanks(columns: Sequence[PanelColumn], draft: Draft) -> None:
    """Refuse blanks that do not nest as groups do, where "as above" is not the first value."""
    blanks = [{at for at, entry in enumerate(x.entries) if entry.is_blank} for x in columns]
    if all(one <= other or other <= one for one, other in combinations(blanks, 2)):
        return
    for column in columns:
        first = column.entries[0].text
        for entry, above in zip(column.entries, column.as_above, strict=True):
            if entry.is_blank and read_setting(above.text) != read_setting(first):
                raise InputError(
                    f"{draft.place(column, entry)}: empty, which could mean {above.text} as "
                    f"above or {first} as in the first row; write the value in"
                )
