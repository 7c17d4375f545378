"""The result of a slip search, arranged for reading in the terminal and in a report."""

from collections.abc import Collection, Sequence

from relkit.audit.cells import Audit
from relkit.audit.explanation import Explanation

MAX_LISTED = 12


def causes(explanations: Sequence[Explanation]) -> list[list[Explanation]]:
    """The explanations in their order, with those that are tied in one list."""
    groups: dict[int, list[Explanation]] = {}
    for each in explanations:
        groups.setdefault(each.group, []).append(each)
    return list(groups.values())


def unexplained(audit: Audit, explanations: Sequence[Explanation]) -> list[str]:
    """The ids of the differing cells that no explanation regenerates."""
    explained = {id for each in explanations for id in each.cells}
    return [cell.id for cell in audit.differing if cell.id not in explained]


def cell_list(audit: Audit, ids: Collection[str]) -> str:
    """Some cells in words: by id if they are few, and otherwise by column."""
    if len(ids) <= MAX_LISTED:
        return ", ".join(ids)
    columns = sorted({cell.column for cell in audit.cells if cell.id in ids})
    return f"{len(ids)} cells in {', '.join(f'c{column}' for column in columns)}"
