"""What every report says first, while words of the table are unread."""

from dataclasses import dataclass

from relkit.audit.cells import Audit

MAX_LISTED = 12
TO_CORRECT = (
    "Run relkit check with --write-table FILE to get the reading as a CSV, correct its headings "
    "and check that file."
)


@dataclass(frozen=True)
class Caution:
    """What the unread words mean for the verdicts, the words themselves, and what to do."""

    headline: str
    items: list[str]
    remedy: str


def caution(audit: Audit) -> Caution | None:
    """The caution for an audit, or None if every word was read."""
    if not audit.unread:
        return None
    items = [str(each) for each in audit.reading.unread]
    if rest := audit.reading.unread[MAX_LISTED:]:
        items[MAX_LISTED:] = [f"and {len(rest):,} more, which --json lists"]
    if not audit.differing:
        return Caution("Some words are unread, but no cell differs without them.", items, "")
    return Caution(
        "Some words are unread, so a difference is not yet the paper's error.",
        items,
        f"They may change what the numbers mean. {TO_CORRECT}",
    )


def other_warnings(audit: Audit) -> list[str]:
    """The warnings that the caution does not already give."""
    unread = set(map(str, audit.reading.unread))
    return [warning for warning in audit.warnings if warning not in unread]


def is_reading_in_doubt(audit: Audit) -> bool:
    """Whether cells differ under a reading that assumed something, though every word was read."""
    return bool(audit.differing and not audit.unread and (audit.reading.notes or audit.warnings))
