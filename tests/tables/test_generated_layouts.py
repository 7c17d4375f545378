"""A table gives the same cells however it is laid out, worded and saved.

Each seed picks a model, two of its parameters, a layout, a wording and a file format. The cells
must be those that were put in, down to the one that was printed wrongly.
"""

import csv
import html
import io
import random
import zipfile
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from openpyxl import Workbook

import relkit
from relkit.audit.cells import decode_table

SAMPLES = Path(__file__).parent / "samples"
#: Stand for the rest of a cell that is merged from the left, and from above.
LEFT, UP = "<left>", "<up>"
SPELLINGS = {
    "lam": ["lam", "λ", "lambda", r"$\lambda$"],
    "mu": ["mu", "μ", r"$\mu$"],
    "sigma": ["sigma", "σ"],
    "alpha_1": ["alpha_1", "α1", "α₁", r"$\alpha_{1}$", "Alpha 1"],
    "beta_2": ["beta_2", "β2", "β₂"],
    "mtsf": ["MTSF", "MTTF", "Mean time to system failure", "MTSF of the system"],
    "availability": ["Availability", "A(∞)", "Steady-state availability", "Availability (A)"],
}
VALUES = ["0.05", "0.10", "0.25", "0.4", "0.75", "1.2", "2"]


@cache
def models():
    pumps = relkit.load_model(SAMPLES / "pumps.toml")
    el_said = relkit.load_paper("el-said").model
    return [(pumps, ["lam", "mu", "sigma"]), (el_said, ["alpha_1", "beta_2", "lam", "mu"])]


class Case:
    """Results for each value of a row parameter `x`, a group parameter `g` and each measure."""

    def __init__(self, rng):
        self.rng = rng
        self.model, names = rng.choice(models())
        self.x, self.g = rng.sample(names, 2)
        self.xs, self.gs = (sorted(rng.sample(VALUES, rng.randint(2, 3))) for _ in range(2))
        self.measures = rng.sample(["mtsf", "availability"], rng.randint(1, 2))
        self.spelt = {name: rng.choice(each) for name, each in SPELLINGS.items()}
        self.percent = rng.random() < 0.3
        self.equals = rng.choice(["=", " = "])
        keys = [(m, x, g) for m in self.measures for x in self.xs for g in self.gs]
        self.wrong = rng.choice(keys)
        self.numbers = {key: self.number(key) for key in keys}

    def number(self, key, error=0.9):
        measure, x, g = key
        value = self.model.with_parameters(**{self.x: x, self.g: g}).solve()[measure]
        return Decimal(f"{value * error if key == self.wrong else value:.5f}")

    def expected(self):
        return sorted(
            (m, Fraction(x), Fraction(g), Fraction(number), (m, x, g) != self.wrong)
            for (m, x, g), number in self.numbers.items()
        )

    def found(self, audit):
        return sorted(
            (
                c.measure,
                c.parameters[self.x],
                c.parameters[self.g],
                c.value * c.scale,
                c.verdict == "match",
            )
            for c in audit.cells
        )

    def name(self, name):
        is_percent = self.percent and name == "availability"
        return f"{self.spelt[name]} (%)" if is_percent else self.spelt[name]

    def setting(self, value, name=None):
        return f"{self.spelt[name or self.g]}{self.equals}{value}"

    def cell(self, measure, x, g):
        number = self.numbers[measure, x, g]
        return str(number.scaleb(2) if self.percent and measure == "availability" else number)

    def cells(self, x, g):
        return [self.cell(measure, x, g) for measure in self.measures]

    def header(self):
        return [self.name(name) for name in (self.x, *self.measures)]

    def body(self, g):
        return [[x, *self.cells(x, g)] for x in self.xs]


def spread(texts, width):
    return [cell for text in texts for cell in (text, *[LEFT] * (width - 1))]


def in_words(c):
    word = c.rng.choice(["{} when {}", "{} at {}", "{} ({})", "{}[{}]", "{} for {}"])
    header = [word.format(c.name(m), c.setting(g)) for g in c.gs for m in c.measures]
    return [[c.name(c.x), *header], *([x, *(v for g in c.gs for v in c.cells(x, g))] for x in c.xs)]


def settings_above(c):
    top = ["", *spread(map(c.setting, c.gs), len(c.measures))]
    return [top, [c.name(c.x), *c.header()[1:] * len(c.gs)], *in_words(c)[1:]]


def settings_below(c):
    top = [c.name(c.x), *spread(c.header()[1:], len(c.gs))]
    rows = ([x, *(c.cell(m, x, g) for m in c.measures for g in c.gs)] for x in c.xs)
    return [top, [UP, *[c.setting(g) for g in c.gs] * len(c.measures)], *rows]


def three_header_rows(c):
    top, _, *rows = settings_below(c)
    middle = [UP, *spread([c.name(c.g)] * len(c.measures), len(c.gs))]
    return [top, middle, [UP, *c.gs * len(c.measures)], *rows]


def stacked(c):
    below = c.rng.random() < 0.3
    lines = []
    for number, g in enumerate(c.gs, 1):
        caption, table = [f"Table {number}: Results for {c.setting(g)}"], [c.header(), *c.body(g)]
        lines += [*table, caption, []] if below else [caption, *table, []]
    return lines


def subheadings(c):
    rest = [LEFT] * len(c.measures)
    return [c.header(), *(row for g in c.gs for row in ([c.setting(g), *rest], *c.body(g)))]


def labels(c):
    rows = ([c.setting(g), *row] for g in c.gs for row in c.body(g))
    return [["Case", *c.header()], *rows]


def as_above(c):
    rows = ([UP if at else g, *row] for g in c.gs for at, row in enumerate(c.body(g)))
    return [[c.name(c.g), *c.header()], *rows]


def side_by_side(c):
    gap = [""] * c.rng.randint(0, 1)
    tables = [[spread([c.setting(g)], len(c.header())), c.header(), *c.body(g)] for g in c.gs]
    return [
        [cell for part in parts for cell in (*part, *gap)] for parts in zip(*tables, strict=True)
    ]


def grids(c):
    corner = "\\".join(SPELLINGS[name][c.rng.randint(0, 1)] for name in (c.x, c.g))
    return [
        line
        for number, m in enumerate(c.measures, 1)
        for line in (
            [f"Table {number}. {c.name(m)}"],
            [corner, *c.gs],
            *([x, *(c.cell(m, x, g) for g in c.gs)] for x in c.xs),
            [],
        )
    ]


def measures_in_rows(c):
    rows = (
        [UP if at else x, c.name(m), *(c.cell(m, x, g) for g in c.gs)]
        for x in c.xs
        for at, m in enumerate(c.measures)
    )
    return [[c.name(c.x), "Measure", *map(c.setting, c.gs)], *rows]


def transposed(c):
    rows = c.rng.choice([in_words, settings_above, as_above])(c)
    turned = {LEFT: UP, UP: LEFT}
    return [[turned.get(cell, cell) for cell in column] for column in zip(*rows, strict=True)]


LAYOUTS = [
    *(in_words, settings_above, settings_below, three_header_rows, stacked, subheadings, labels),
    *(as_above, side_by_side, grids, measures_in_rows, transposed),
]


@dataclass
class Span:
    text: str
    columns: int
    rows: int


def spans(lines):
    """Each row's cells with their extent. A place under a merged cell keeps its `UP`."""

    def run(cells, mark):
        return next((at for at, cell in enumerate(cells) if cell != mark), len(cells))

    def below(row, at):
        return [line[at] if at < len(line) else "" for line in lines[row + 1 :]]

    return [
        {
            at: Span(text, 1 + run(line[at + 1 :], LEFT), 1 + run(below(row, at), UP))
            for at, text in enumerate(line)
            if text != LEFT
        }
        for row, line in enumerate(lines)
    ]


def blank(lines):
    return [["" if cell in (LEFT, UP) else cell for cell in line] for line in lines]


def document(lines, paragraph, row, start, end):
    """Lines of one cell as paragraphs, and the rows between them as tables."""
    parts, is_open = [], False
    for line, cells in zip(lines, spans(lines), strict=True):
        if is_open != (len(line) > 1):
            is_open = not is_open
            parts.append(start if is_open else end)
        parts.append(row(list(cells.values())) if is_open else paragraph("".join(line)))
    return "\n".join([*parts, end] if is_open else parts)


def as_delimited(lines, delimiter=","):
    text, width = io.StringIO(), max(map(len, lines))
    csv.writer(text, delimiter=delimiter).writerows(
        x + [""] * (width - len(x)) for x in blank(lines)
    )
    return text.getvalue().encode()


def as_tabs(lines):
    return "\n".join(map("\t".join, blank(lines))).encode("utf-16")


def as_european(lines):
    lines = [[x if x.startswith("Table") else x.replace(".", ",") for x in line] for line in lines]
    return as_delimited(lines, ";")


def as_markdown(lines):
    def row(cells):
        return "| " + " | ".join(cells) + " |"

    first = next(line for line in blank(lines) if len(line) > 1)
    texts = [row(line) if len(line) > 1 else "".join(line) for line in blank(lines)]
    texts.insert(texts.index(row(first)) + 1, row(["---"] * len(first)))
    return "\n".join(texts).encode()


def as_html(lines):
    def row(cells):
        return "<tr>" + "".join(
            f"<td colspan={x.columns} rowspan={x.rows}>{html.escape(x.text)}</td>"
            for x in cells
            if x.text != UP
        )

    return document(lines, "<p>{}</p>".format, row, "<table>", "</table>").encode()


def as_latex(lines):
    def escaped(text):
        return (
            text.replace("%", r"\%")
            if "$" in text
            else text.replace("\\", r"$\backslash$").replace("%", r"\%")
        )

    def cell(span):
        text = "" if span.text == UP else escaped(span.text)
        if text and span.rows > 1:
            text = rf"\multirow{{{span.rows}}}{{*}}{{{text}}}"
        return rf"\multicolumn{{{span.columns}}}{{c}}{{{text}}}" if span.columns > 1 else text

    def row(cells):
        return " & ".join(map(cell, cells)) + r" \\ \hline"

    return document(
        lines, lambda text: f"\n{escaped(text)}\n", row, r"\begin{tabular}{cc}", r"\end{tabular}"
    ).encode()


def as_word(lines):
    def paragraph(text):
        return f"<w:p><w:r><w:t>{html.escape(text)}</w:t></w:r></w:p>"

    def cell(span):
        merge = '<w:vMerge w:val="restart"/>' if span.rows > 1 else ""
        merge, text = ("<w:vMerge/>", "") if span.text == UP else (merge, span.text)
        properties = f'<w:tcPr><w:gridSpan w:val="{span.columns}"/>{merge}</w:tcPr>'
        return f"<w:tc>{properties}{paragraph(text)}</w:tc>"

    body = document(
        lines, paragraph, lambda x: f"<w:tr>{''.join(map(cell, x))}</w:tr>", "<w:tbl>", "</w:tbl>"
    )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(
            "word/document.xml", f'<w:document xmlns:w="w"><w:body>{body}</w:body></w:document>'
        )
    return data.getvalue()


def as_workbook(lines):
    book, data = Workbook(), io.BytesIO()
    for row, cells in enumerate(spans(lines), 2):
        for at, span in cells.items():
            if span.text in ("", UP):
                continue
            cell = book.active.cell(row, at + 2, span.text)
            if span.text[0].isdigit():
                decimals = len(span.text.partition(".")[2])
                cell.value, cell.number_format = float(span.text), f"0.{'0' * decimals}".rstrip(".")
            if span.rows * span.columns > 1:
                book.active.merge_cells(
                    None, row, at + 2, row + span.rows - 1, at + 1 + span.columns
                )
    book.save(data)
    return data.getvalue()


FORMATS = [as_delimited, as_tabs, as_european, as_markdown, as_html, as_latex, as_word, as_workbook]


def check_seed(layout, save, seed):
    case = Case(random.Random(f"{layout.__name__} {save.__name__} {seed}"))
    lines = layout(case)
    if not any("Table" in cell for line in lines for cell in line) and case.rng.random() < 0.5:
        lines = [["Table 7: What the system does"], *lines, ["Source: our own work"]]
    audit = decode_table(save(lines), "table").check(case.model)
    assert case.found(audit) == case.expected(), lines


@pytest.mark.parametrize("save", FORMATS, ids=lambda each: each.__name__)
@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda each: each.__name__)
def test_every_layout_in_every_format(layout, save):
    check_seed(layout, save, seed=0)


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda each: each.__name__)
def test_more_seeds(layout):
    for seed in range(1, 5):
        for save in FORMATS:
            check_seed(layout, save, seed)


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda each: each.__name__)
def test_the_search_finds_a_slip_in_every_layout(layout):
    case = Case(random.Random(layout.__name__))
    case.numbers[case.wrong] = case.number(case.wrong, error=1).scaleb(1)
    audit = decode_table(as_delimited(layout(case)), "table").check(case.model)
    (wrong,) = audit.differing
    assert [(each.kind, each.cells) for each in audit.search()] == [("decimal-point", (wrong.id,))]
