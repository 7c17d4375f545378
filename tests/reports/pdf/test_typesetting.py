import re
import sys

import pytest
from bs4 import BeautifulSoup

from relkit.cli import main
from relkit.errors import InputError, RunError
from relkit.reports.pdf.document import Document, typeset, typst_source
from relkit.reports.pdf.fonts import font_files
from relkit.reports.pdf.report import report_pdf
from relkit.reports.report import Report, Section
from relkit.show import markup, tables
from relkit.show.maths import maths
from tests.pdf_reader import Pdf

typst = pytest.importorskip("typst", reason="needs the extra 'pdf'")

MARKUP = [
    '#read("x.txt")',
    "*bold* _slanted_ `raw`",
    "$x^2$ @label <label>",
    '\\"); panic("\\u{41}',
    "] // comment /* too",
    "= - + a--b ... ~",
]


def document(html, **settings):
    return Document("Title", "Edition", {"page": BeautifulSoup(html, "html.parser")}, **settings)


def typeset_html(html):
    return Pdf(typeset(document(html)))


@pytest.mark.parametrize("text", MARKUP)
def test_markup_stays_text_wherever_it_stands(text):
    safe = markup.text(text)
    places = [
        f"<p>{safe}</p><p><code>{safe}</code></p><pre>{safe}</pre>",
        tables.grid([safe], [[safe]], "label"),
        markup.fold(safe, "Inside"),  # at the pointer and at the entry
        f'<svg viewBox="0 0 300 30"><text y="20">{safe.replace("span", "tspan")}</text></svg>',
    ]
    pdf = Pdf(report_pdf(Report(text, [Section(text, "".join(places), anchor=text)])))
    # The title, the heading and eight places; then the running head and the way back.
    assert pdf.count(text) == 12


@pytest.mark.parametrize(
    "tex, shown",
    [
        (r"\frac{\alpha_1}{2.5+\mu^2}", "α12.5+μ2"),
        (r"\left[\sqrt{x}\right] \sqrt[3]{y}", "[√x]3√y"),
        (r"\begin{bmatrix} 1 & 2 \\ 3 & 4 \end{bmatrix}", "[1324]"),
        (r"\boxed{x} \cancel{y} \underbrace{z}_{n} \tag{3}", "xyz⏟n(3)"),
        (r"a &= 1 \\ b &= 2", "a=1b=2"),
        (r"f(x, y; z) \# \$ \text{if x}", "f(x,y;z)#$ifx"),
        (r"\sum_{n=0}^{9} \log n", "∑9n=0logn"),
        (r"\begin{cases} 1 & x \\ 0 & y \end{cases}", "{10xy"),
        (r"\overline{G} \underline{H} P' \binom{n}{k}", "GHP′(nk)"),
    ],
)
def test_maths_has_each_of_its_signs_and_no_others(tex, shown):
    signs = typeset_html(f"<p>{maths(tex)}</p>").letters.partition("Title")[2]
    assert sorted(signs) == sorted(shown)


def test_maths_of_an_unknown_kind_is_refused():
    with pytest.raises(RunError, match="xyz cannot be set in a PDF, because of <maction>"):
        typeset(document('<math alttext="xyz"><maction></maction></math>'))


def test_folds_go_to_the_appendix_and_point_both_ways():
    inner = markup.fold("Inner", "<p>Deep words</p>")
    pdf = typeset_html(
        "<h2>Exercise</h2>"
        + markup.fold("Solution", f"<p>Hidden words</p>{inner}")
        + markup.fold("Opened", "<p>Open words</p>", opened=True)
        + '<details class="report-code"><summary>Code</summary><pre>secret()</pre></details>'
    )
    assert pdf.pages_with("Open words") == pdf.pages_with("Appendix A.1, p. 2") == [1]
    assert pdf.pages_with("Hidden words") == pdf.pages_with("Deep words") == [2]
    assert pdf.pages_with("From p. 1, “Exercise”") == [2]
    assert set(pdf.links) == {(1, 2), (2, 1)}
    assert pdf.count("secret") == pdf.count("A.2") == 0


def test_a_link_leads_off_the_pdf_only_if_the_site_has_an_address():
    html = '<a href="guide.md#run">guide</a> <a href="file:///x">file</a>'
    assert b"guide.html" not in typeset(document(html))
    pdf = typeset(document(html, site="https://example.org/"))
    assert b"https://example.org/guide.html#run" in pdf and b"file:" not in pdf


@pytest.mark.parametrize("columns, rows", [(13, 2), (40, 3), (3, 90)])
def test_a_large_table_keeps_every_cell_within_the_margins(columns, rows):
    cells = [[f"0.{row:03}7{column:03}" for column in range(columns)] for row in range(rows)]
    headings = [f"availability[lambda={column};mu=0.25;nu=0.125]" for column in range(columns)]
    body = [[tables.row_heading(str(number)), *row] for number, row in enumerate(cells)]
    pdf = typeset_html(tables.grid(["t", *headings], body, "label"))
    assert all(cell in pdf.text.split() for row in cells for cell in row)
    assert pdf.outside_margins() == []


def test_a_long_word_or_fraction_stays_within_the_margins():
    fraction = r"\dfrac{1}{" + "+".join(f"x_{{{n}}}" for n in range(40)) + "}"
    pdf = typeset_html(
        f"<p>{'w' * 200}</p><pre>{'m' * 300}</pre>{markup.equation('y', [fraction])}"
    )
    assert pdf.count("w" * 200) == pdf.count("m" * 300) == 1
    assert pdf.outside_margins() == []


def test_no_glyph_is_missing(tmp_path):
    text = "✗ ✓ ◐ ≈ ₁ ⊛ Ⓢ ▲ λ Ж 泵"
    html = f"<p>{text} <b>{text}</b> <code>{text}</code> <math><mtext>{text}</mtext></math></p>"
    for font in font_files():
        (tmp_path / font.name).write_bytes(font.read_bytes())
    source = typst_source(document(html)).replace("date: none", "date: auto").encode()
    # Under this standard, which asks for a date, Typst refuses a character that no font has.
    pdf = typst.compile(
        source, font_paths=[tmp_path], ignore_system_fonts=True, pdf_standards="a-2b"
    )
    assert Pdf(pdf).count("Ж [U+6CF5]") == 4


def test_the_bytes_do_not_depend_on_the_time():
    first, second = (typeset(document("<p>Words</p>")) for _ in range(2))
    assert first == second and not re.search(rb"CreationDate|ModDate|CreateDate", first)


def test_without_typst_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    with pytest.raises(InputError, match="pip install"):
        report_pdf(Report("Title", []))


@pytest.mark.parametrize("line", ["run el-said --pdf", "check el-said 2 --pdf report.pdf"])
def test_without_typst_a_command_refuses_before_any_work(monkeypatch, tmp_path, capsys, line):
    monkeypatch.setitem(sys.modules, "typst", None)
    monkeypatch.chdir(tmp_path)
    assert main(line.split()) == 2
    out, err = capsys.readouterr()
    assert out == "" and "pip install" in err and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_check_writes_a_pdf_and_never_replaces_one_unasked(tmp_path):
    line = ["check", "el-said", "2", "--pdf", str(tmp_path / "report.pdf")]
    assert main(line) == 1
    pdf = Pdf((tmp_path / "report.pdf").read_bytes())
    assert pdf.count("2 of 24 printed results differ") == pdf.count("✗ 59.84 59.48") == 1
    assert main(line) == main([*line[:-1], str(tmp_path / "report.txt")]) == 2


@pytest.mark.slow
def test_run_writes_a_pdf_in_which_a_label_stays_text(tmp_path):
    label = "#a *b* $c$"
    assert main(["run", "el-said", "-s", f"{label}:lam=0.1", "--pdf", "--out", str(tmp_path)]) == 0
    pdf = Pdf((tmp_path / "el-said.pdf").read_bytes())
    assert 1 in pdf.pages_with(label) and pdf.pages_with("id el-said-pm-pause")
