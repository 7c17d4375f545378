"""CSV, TSV and text pasted from a PDF: cells divided by a mark or by spaces.

Every separator is tried on the first lines, and the one that puts most numbers under a header
is taken.
"""

import csv
import io
import re
from itertools import pairwise

from relkit.errors import InputError
from relkit.tables.grid import (
    CAPTION,
    MAX_COLUMNS,
    MAX_LINE_LENGTH,
    SPACES,
    Grid,
    Line,
    check_length,
    check_size,
)
from relkit.tables.numbers import is_number

_WIDE_SPACES = "two or more spaces"
_SPACES_BUT_IN_NUMBERS = "spaces, but not those in 0.999 872"
_SPACES_BUT_IN_HEADINGS = "spaces, but not those in MTSF when μ=2"
_BY_SPACES = (_WIDE_SPACES, SPACES, _SPACES_BUT_IN_NUMBERS, _SPACES_BUT_IN_HEADINGS)
# The first wins a tie. A comma comes after the other marks because it may be a decimal comma.
_SEPARATORS = ("\t", ";", "|", ",", "&", *_BY_SPACES)
_SAMPLE_LINES, _LINES_ABOVE = 100, 20
# A line with more words than this for each number is a sentence.
_WORDS_A_NUMBER = 4
_RULE = re.compile(
    r"[-=_+|:─━\s]{3,}|\\(hline|toprule|midrule|bottomrule)|\\(begin|end)\{.*|```\w*"
)
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
# The spaces that divide no cells.
_INSIDE_A_NUMBER = re.compile(r" ?([×x*·⋅]) ?(?=10[-−–^⁻⁰¹²³⁴-⁹])|(?<=[0-9]) (%)")
_THIN_SPACE = re.compile(r"(?<=[0-9])[\u2009\u202f](?=[0-9])")
_AROUND_A_SIGN = re.compile(r" (?=[\[/=]|\((?![0-9.,]+\)))|(?<=[/=<>≤≥]) ")
# Words that cannot start a heading, and words that cannot end one.
_LINKING = "of|to|for|when|at|with|the|per|between"
_CONTINUES_HEADING = re.compile(rf"({_LINKING}|rate|period|system|standby)\b")
_LEAVES_HEADING_OPEN = re.compile(rf"(?i)\b({_LINKING}|mean|expected|system|mission|steady|state)$")
_NAME_AND_SYMBOL = re.compile(r"rate [α-ω]\w*$|(?i:reliability R|availability A)\(t\)$")
_DECIMALS_IN_GROUPS = re.compile(r"[.,](?:[0-9]{3} )+[0-9]{1,3}(?![0-9.,])")


def recognises(text: str) -> bool:
    """Any text may be read as delimited."""
    return True


def read(text: str) -> Grid:
    """Divide the text by the separator that it declares, or else by the one that fits best."""
    separators: tuple[str, ...] = _SEPARATORS
    if declared := _DECLARED.match(text):
        separators, text = (declared[1],), text[declared.end() - 1 :]
    texts = text.rstrip("\n ").split("\n")
    check_size(lines=len(texts))
    for number, line in enumerate(texts, 1):
        check_length(line, number)
    texts = ["" if _RULE.fullmatch(line.strip()) else line for line in texts]
    sample = _sample(texts)
    best = max(separators, key=lambda mark: _fit(_split(sample, mark), mark))
    return Grid(_split(texts, best), SPACES if best in _BY_SPACES else best)


def _sample(texts: list[str]) -> list[str]:
    """The first lines that are mostly digits, and the header above them."""
    texts = [text for text in texts if text]
    counts = ((sum(map(str.isdigit, text)), sum(map(str.isalpha, text))) for text in texts)
    first = next((at for at, (digits, letters) in enumerate(counts) if digits > letters), 0)
    above = texts[max(first - _LINES_ABOVE, 0) : first]
    return above + "\n".join(texts[first : first + _SAMPLE_LINES])[:MAX_LINE_LENGTH].split("\n")


def _split(texts: list[str], separator: str) -> list[Line]:
    if separator in _BY_SPACES:
        rows = [(n, _split_at_spaces(text, separator)) for n, text in enumerate(texts, 1)]
    else:
        rows = _split_at_marks(texts, separator)
    check_size(fields=sum(len(cells) - cells.count("") for _, cells in rows))
    joint = SPACES if separator in _BY_SPACES else separator
    lines = [Line(n, _rejoin(cells[: 2 * MAX_COLUMNS], joint)) for n, cells in rows]
    return [line for line in lines if line.filled]


def _split_at_spaces(text: str, separator: str) -> list[str]:
    if CAPTION.match(text) and len(CAPTION.findall(text)) == 1:
        return [text]
    if separator == _WIDE_SPACES:
        return re.split(r"\s{2,}", text.strip())
    text = " ".join(_THIN_SPACE.sub("", text).split())
    text = _INSIDE_A_NUMBER.sub(lambda sign: sign[1] or sign[2], text)
    if separator == _SPACES_BUT_IN_NUMBERS:
        text = _DECIMALS_IN_GROUPS.sub(lambda groups: groups[0].replace(" ", ""), text)
    words = _AROUND_A_SIGN.sub("", text).split()
    return _as_headings(words) if separator == _SPACES_BUT_IN_HEADINGS else words


def _as_headings(words: list[str]) -> list[str]:
    """Join the words that belong together, as in "Failure rate λ" and "Expected profit"."""
    headings: list[list[str]] = []
    for before, word in pairwise(["", *words]):
        is_continued = (
            _CONTINUES_HEADING.match(word)
            or _LEAVES_HEADING_OPEN.search(before)
            or _NAME_AND_SYMBOL.match(f"{before} {word}")
        )
        if before and is_continued and not is_number(before) and not is_number(word):
            headings[-1].append(word)
        else:
            headings.append([word])
    return [" ".join(heading) for heading in headings]


def _split_at_marks(texts: list[str], separator: str) -> list[tuple[int, list[str]]]:
    if separator == "&":
        texts = [re.sub(r"\\\\(\s*\\hline)?\s*$", "", text) for text in texts]
    reader = csv.reader(io.StringIO("\n".join(texts)), delimiter=separator, skipinitialspace=True)
    try:
        return [(reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        raise InputError(
            f"line {reader.line_num}: {error}; is a quotation mark left open?"
        ) from None


def _rejoin(cells: list[str], separator: str) -> tuple[str, ...]:
    """Mend headings such as ``mtsf[a=1,b=2]`` that the separator cut inside their brackets."""
    joined: list[str] = []
    depth = 0
    for cell in cells:
        if depth > 0:
            joined[-1] += separator + cell
        else:
            joined.append(cell)
        depth = max(0, depth + sum(map(cell.count, "[(")) - sum(map(cell.count, "])")))
    return tuple(" ".join(cell.split()) for cell in (cells if depth else joined))


def _fit(lines: list[Line], separator: str) -> tuple[int, int]:
    """How well a separator does: the numbers that it puts under a header, then all numbers."""
    placed, room = 0, 0
    for line in lines:
        starts_with_number = is_number(line.filled[0])
        fits = line.width == room if separator in _BY_SPACES else line.width <= room
        is_sentence = separator in _BY_SPACES and len(line.filled) > _WORDS_A_NUMBER * line.numbers
        if fits and not is_sentence:
            placed += line.numbers
        if starts_with_number or (fits and line.numbers):
            continue
        is_subheading = len(line.filled) == 1 or not line.cells[0]
        room = max(room, len(line.cells)) if is_subheading else len(line.cells)
    return placed, 0 if placed else sum(line.numbers for line in lines)
