"""Apply a heading's scale to its column, once."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from relkit.errors import quote
from relkit.tables.columns import with_scale
from relkit.tables.meaning.draft import Draft
from relkit.tables.meaning.panels import PanelColumn
from relkit.tables.meaning.scales import PERCENT, Scale, resolve_scales

_EXPONENT = re.compile(r"(?:[eE]|10\^)([-+]?[0-9]{1,3})$")


def scaled(
    column: PanelColumn, scales: Sequence[Scale], name: str, draft: Draft
) -> tuple[PanelColumn, Fraction]:
    """The column of a parameter or measure, and what its numbers are to be multiplied by.

    A per cent sign or a power of ten that both the heading and the cells show counts once.
    A heading that allows only one reading, such as ``mtsf/100``, keeps its power, with a warning.
    """
    draft.scales.update(scale.text for scale in scales)
    texts = [entry.text for entry in column.entries if entry.text]
    shows_percent = [text.endswith("%") for text in texts]
    if all(shows_percent):
        scales = [scale for scale in scales if not scale.is_percent]
    factor = resolve_scales(scales, name, draft.vocabulary)
    if factor == PERCENT or any(scale.is_percent for scale in scales):
        column = _without_percent_signs(column)
    if factor == PERCENT and any(shows_percent):
        return column, factor
    if any(shows_percent) and not all(shows_percent):
        draft.warnings.append(
            f"in column {quote(column.printed)}, only the cells that show % are taken as per cent; "
            "write (%) in its heading if all are"
        )
    powers = {_power_in(text) for text in texts}
    is_shown_twice = factor != 1 and factor in powers and None not in powers
    taken = f"column {quote(column.printed)} is taken as {with_scale(name, factor)}"
    if any(scale.is_reversible for scale in scales):
        if is_shown_twice:
            return column, Fraction(1)
        other_way = with_scale(name, 1 / factor)
        draft.warnings.append(f"{taken}; write {other_way} for the other way round")
    elif is_shown_twice:
        draft.warnings.append(
            f"{taken}, though its cells show that power; write {name} if it counts once"
        )
    return column, factor


def _without_percent_signs(column: PanelColumn) -> PanelColumn:
    entries = (
        replace(entry, text=entry.text.rstrip("%"), stored=entry.stored.rstrip("%"))
        for entry in column.entries
    )
    return replace(column, entries=tuple(entries))


def _power_in(text: str) -> Fraction | None:
    """The power of ten that a number ends with, if any."""
    found = _EXPONENT.search(text)
    return Fraction(10) ** int(found[1]) if found else None
