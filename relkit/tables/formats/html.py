"""HTML: each ``<table>`` with its spans and caption, and the paragraphs around it.

Only text is taken. Nothing is fetched, and no script is run.
"""

import re
from html.parser import HTMLParser

from relkit.errors import InputError
from relkit.tables.grid import ACCENT, HIDDEN, IMAGE, MAX_LINES, Grid, Line, Span, lay_out

# The parser reads on to the end of the file for each tag or comment that is left open.
_MOST_LEFT_OPEN = 50
_UNSEEN = {"script", "style", "title", "template", "annotation"}
_BLOCKS = {"p", "div", "br", "li", "caption", "figcaption", "h1", "h2", "h3", "h4", "h5", "h6"}
_WRITTEN_AS = {"sup": "^", "sub": "_", "img": f" {IMAGE} ", "overline": ACCENT}
_STRUCK_OUT = {"del", "s", "strike"}
# Word processors write a span with a style, and not the tag that it stands for.
_STYLED_AS = {
    "del": re.compile(r"display: *none|visibility: *hidden|line-through"),
    "sup": re.compile(r"vertical-align: *super"),
    "sub": re.compile(r"vertical-align: *sub"),
    "overline": re.compile(r"overline"),
}
# In MathML, the sign stands between the element's two children.
_BETWEEN_CHILDREN = {"msup": "^", "msub": "_", "mfrac": "/"}


def recognises(text: str) -> bool:
    """Whether the text has a table with a row in it."""
    return all(re.search(rf"(?i)<{tag}[\s>]", text) for tag in ("table", "tr"))


def read(text: str) -> Grid:
    """The rows of every table, and each paragraph as a line of one cell."""
    open_tags = max(piece.count("<") for piece in text.split(">"))
    if max(open_tags, text.count("<!--") - text.count("-->")) > _MOST_LEFT_OPEN:
        raise InputError("has many a < or comment that is never closed; save the page again")
    page = _Page()
    page.feed(text)
    page.close()
    page.end_table()
    return Grid(page.lines, warnings=(HIDDEN,) if page.hides_text else ())


class _Page(HTMLParser):
    """Collects lines as the tags go by. As HTML allows, a cell or row need not be closed."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[Line] = []
        self.hides_text = False
        self._hiding: list[str] = []  # the open tag that hides text, and those like it inside
        self._rows: list[tuple[int, list[Span]]] = []
        self._cell: Span | None = None
        self._text: list[str] = []
        self._unseen = False
        self._maths: list[list[str]] = []  # for each open element, the signs before its children

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._unseen = self._unseen or tag in _UNSEEN
        given = dict(attrs)
        style = (given.get("style") or "") if tag == "span" else ""
        acts_as = next((name for name, each in _STYLED_AS.items() if each.search(style)), tag)
        if tag in self._hiding or (acts_as in _STRUCK_OUT and not self._hiding):
            self._hiding.append(tag)
        if tag == "table":
            self.end_table()
        elif tag == "tr":
            self._end_text()
            self._rows.append((self.getpos()[0], []))
        elif tag in ("td", "th"):
            self._end_text()
            self._cell = Span("", _count(given.get("colspan")), _count(given.get("rowspan")))
        elif tag in _BLOCKS:
            self._end_block()
        elif tag == "math" or self._maths:
            if self._maths and self._maths[-1]:
                self._text.append(self._maths[-1].pop(0))
            self._maths.append(["", _BETWEEN_CHILDREN.get(tag, "")])
        elif acts_as in _WRITTEN_AS and (self._cell or self._text or tag != "img"):
            self._text.append(_WRITTEN_AS[acts_as])

    def handle_endtag(self, tag: str) -> None:
        if tag in _UNSEEN:
            self._unseen = False
        if tag in self._hiding:
            self._hiding.pop()
        if tag == "table":
            self.end_table()
        elif tag in ("td", "th", "tr"):
            self._end_text()
        elif tag in _BLOCKS:
            self._end_block()
        elif self._maths:
            self._maths.pop()

    def handle_data(self, data: str) -> None:
        if self._hiding:
            self.hides_text = True
        elif not self._unseen and (self._text or data.strip()):
            self._text.append(data)

    def end_table(self) -> None:
        """Turn the rows collected so far into lines."""
        self._end_text()
        self.lines += lay_out(self._rows)
        self._rows = []

    def _end_block(self) -> None:
        if self._cell:
            self._text.append(" ")
        else:
            self._end_text()

    def _end_text(self) -> None:
        text = " ".join("".join(self._text).split())
        if self._cell and not self._rows:
            raise InputError(f"line {self.getpos()[0]}: a cell outside any row; add <tr> before it")
        if self._cell:
            self._rows[-1][1].append(Span(text, self._cell.columns, self._cell.rows))
        elif text:
            self.lines.append(Line(self.getpos()[0], (text,)))
        self._cell, self._text, self._maths, self._hiding = None, [], [], []


def _count(attribute: str | None) -> int:
    """The columns or rows that a cell spans. Zero means all that are left."""
    digits = re.match(r"\s*([0-9]{1,6})", attribute or "")
    return (int(digits[1]) or MAX_LINES) if digits else 1
