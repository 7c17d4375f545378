"""What a report says, apart from the format in which it is written."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from relkit.show.alternatives import without_fallbacks


@dataclass(frozen=True)
class Section:
    """A part of a report under a heading.

    Attributes
    ----------
    heading : str
        Plain text.
    html : str
        The content, whose own headings start at ``<h3>``. An empty section is left out.
    anchor : str
        The heading's id, if links lead to it.
    """

    heading: str
    html: str
    anchor: str = ""


@dataclass(frozen=True)
class Report:
    """The content of a report.

    Attributes
    ----------
    title : str
        Plain text.
    sections : sequence of Section
    """

    title: str
    sections: Sequence[Section]

    @property
    def body(self) -> str:
        """All that follows the title, as HTML."""
        parts = []
        for section in self.sections:
            if section.html:
                anchor = f' id="{escape(section.anchor)}"' if section.anchor else ""
                parts.append(f"<h2{anchor}>{escape(section.heading)}</h2>{section.html}")
        return without_fallbacks("\n".join(parts))
