"""How a user's table was read. It is shown before any verdict, since every verdict rests on it."""

from relkit.audit.caution import TO_CORRECT, caution, is_reading_in_doubt
from relkit.audit.cells import Audit
from relkit.show import markup, tables


def unread_card(audit: Audit) -> str:
    """Return the unread words and what they mean for the verdicts, or ``""`` if there are none."""
    found = caution(audit)
    if found is None:
        return ""
    items = "".join(f"<li>{markup.text(item)}</li>" for item in found.items)
    remedy = f"<p>{markup.text(found.remedy)}</p>" if found.remedy else ""
    return (
        '<div class="rk-finding rk-doubt">'
        f'<p class="rk-title">{markup.text(found.headline)}</p><ul>{items}</ul>{remedy}</div>'
    )


def reading_table(audit: Audit) -> str:
    """Return each column's heading beside its meaning, and what came from titles and labels."""
    rows = [
        [
            tables.row_heading(markup.text(column.heading or "(no heading)")),
            tables.words(f"<code>{markup.text(column.read_as)}</code>"),
        ]
        for column in audit.reading.columns
    ]
    doubt = [f"Is the reading wrong? {TO_CORRECT}"] if is_reading_in_doubt(audit) else []
    notes = "".join(markup.note(markup.text(note)) for note in (*audit.reading.notes, *doubt))
    return tables.grid(["Column", "Read as"], rows, "How each column was read") + notes
