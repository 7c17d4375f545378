"""Each file format's own markup, and its limits."""

import io
import zipfile

import pytest
from openpyxl import Workbook

import relkit
from relkit.audit.cells import decode_table
from relkit.tables.formats.number_format import displayed

LATEX = r"""\documentclass{article}\begin{document}
\begin{table}[ht]\resizebox{\textwidth}{!}{\begin{tabular}{l*{2}{c}}\toprule
\multirow{2}{*}{$\lambda$} & \multicolumn{2}{c}{MTSF ($\times 10^{2}$)}\\ \cmidrule(lr){2-3}
 & $\mu=0.8$ & \makecell{repair rate\\$\mu = \frac{6}{5}$} \\ \midrule % 9 & 9 & 9 \\
\rowcolor{gray!20} 0.05 & 1.401\,72$^{a}$ & {\bf 1.75303}\tnote{b} \\[2pt]
$10^{-1}$ & \num{0.47059}\phantom{0} & -- \\
\end{tabular}}\caption{Results for $\nu=2$}\label{tab:1}\end{table}\end{document}"""
HTML = """<style>td {width: 9em}</style><table><caption>Table 1. MTSF/100 for &nu; = 2</caption>
<tr><th rowspan=2><math><mi>λ</mi></math><th colspan=2>μ<tr><th>0.8<th>1.2
<tr><td>5×10<sup>-2</sup><td><b>1.401&thinsp;72</b><sup>1</sup><td><p>1.75303
<tr><td>0.1<td>0.47059<td>&mdash;</table><script>let mu = 9</script>"""
MARKDOWN = r"""## Table 1: MTSF (in 10^2) for *ν* = 2

$\lambda$ | μ<br>= 0.8 | **μ = 1.2**
:--|--:|--:
`0.05` | __1.40172__ | 1.75303\*
0.1 | *0.47059* | |
"""


def archive(**parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as file:
        for name, text in parts.items():
            file.writestr(name.replace("__", "/") + ".xml", text)
    return data.getvalue()


def word(*rows):
    cells = ("".join(f"<w:tc><w:p>{cell}</w:p></w:tc>" for cell in row) for row in rows)
    table = "".join(f"<w:tr>{row}</w:tr>" for row in cells)
    return archive(word__document=f'<w:document xmlns:w="w"><w:tbl>{table}</w:tbl></w:document>')


def run(text, style=""):
    return f"<w:r><w:rPr>{style}</w:rPr><w:t>{text}</w:t></w:r>"


@pytest.mark.parametrize("text", [LATEX, HTML, MARKDOWN], ids=["LaTeX", "HTML", "Markdown"])
def test_markup_as_people_write_it(audit_of, text):
    audit = audit_of(text)
    assert [x.read_as for x in audit.columns] == ["mtsf[nu=2;mu=0.8]/100", "mtsf[nu=2;mu=1.2]/100"]
    assert [(cell.printed, cell.verdict) for cell in audit.cells] == [
        (printed, "match") for printed in ("1.40172", "1.75303", "0.47059")
    ]


def test_word_has_symbols_raised_text_and_tracked_changes(audit_of):
    raised = '<w:vertAlign w:val="superscript"/>'
    header = ['<w:r><w:sym w:char="F06C"/></w:r>', run("m", '<w:rFonts w:ascii="Symbol"/>')]
    corrected = "<w:del><w:r><w:delText>9</w:delText></w:r></w:del>" + run("175.303")
    row = [run("5×10") + run("-", raised) + run("2", raised), run("1.2"), corrected]
    assert audit_of(word([*header, run("MTSF")], row)).counts["match"] == 1


@pytest.mark.parametrize(
    ("number", "number_format", "text"),
    [
        (0.0005, "[<0.001]0.00E+00;0.00000", "5.00E-04"),
        (0.94616, "[<0.001]0.00E+00;0.00000", "0.94616"),
        (12.345, "[>=100]0;[>=1]0.0;0.000", "12.3"),
        (0.1234, "[Red][>=100]0;[>=1]0.0;0.000", "0.123"),
        (12.345, "[>=100]0", "12.345"),
        (140172, '#,##0.0,"k"', "140.2E+3"),
    ],
)
def test_number_formats_with_conditions(number, number_format, text):
    assert displayed(number, number_format) == text


def test_a_workbook_gives_the_stored_value_wherever_a_parameter_stands(audit_of):
    book, data = Workbook(), io.BytesIO()
    for row in (["MTSF"], ["sigma", 0.125], ["λ\\μ", 1.25], [0.075, 1]):
        book.active.append(row)
    for cell in ("B2", "B3", "A4"):
        book.active[cell].number_format = "0.0"
    book.save(data)
    (cell,) = audit_of(data.getvalue()).to_json()["cells"]
    assert cell["parameters"] == {"sigma": 0.125, "mu": 1.25, "lam": 0.075}


def test_a_workbook_keeps_raised_text_and_what_a_format_says(audit_of):
    book, data = Workbook(), io.BytesIO()
    for row in (["Availability"], ["λ", 1.2], [0.05, 99.51], [], ["λ", "A (%)"], [0.05, "?"]):
        book.active.append(row)
    book.active["B2"].number_format = '"μ = "0'
    book.active["B3"].number_format = r"[<1]0.000;0.00\%"
    book.save(data)
    # The oldest openpyxl that relkit allows cannot write raised text.
    marked = b'<r><t>99.51</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>9</t></r>'
    edited = io.BytesIO()
    with zipfile.ZipFile(data) as parts, zipfile.ZipFile(edited, "w") as copy:
        for name in parts.namelist():
            copy.writestr(name, parts.read(name).replace(b"<t>?</t>", marked))
    first, second = audit_of(edited.getvalue()).cells
    assert (first.printed, first.verdict, second.printed) == ("99.51%", "match", "99.51")


@pytest.mark.parametrize(
    ("heading", "value", "number_format"),
    [
        ("availability*100", 99.07, '0.00"%"'),
        ("availability*100", 0.9907, "0.00%"),
        ("mtsf", 140.172, '"MTSF = "0.00'),
        ("mtsf[mu=1.2]", 175.303, '"MTSF = "0.00'),
        ("mtsf", 140.172, '"="0.00'),
    ],
)
def test_a_format_that_repeats_its_heading_counts_once(audit_of, heading, value, number_format):
    book, data = Workbook(), io.BytesIO()
    for row in (["lam", heading], [0.05, value]):
        book.active.append(row)
    book.active["A2"].number_format = '"λ = "0.0'
    book.active["B2"].number_format = number_format
    book.save(data)
    assert [cell.verdict for cell in audit_of(data.getvalue()).cells] == ["match"]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (word([run("MTSF")], [run("9", "<w:strike/>") + run("140.172")]), "struck-out"),
        (word([run("MTSF")], [run("140.172") + run("9", "<w:vanish/>")]), "hidden"),
        (word([run("For") + "<w:object/>"], [run("MTSF")], [run("140.172")]), "an image"),
        ('<table><tr><td>MTSF<tr><td>140.17<span style="visibility:hidden">0</span>', "hidden"),
        ('<table><tr><td>MTSF<tr><td>140.17<span style="vertical-align:super">9</span>', "marks"),
        ("<table><caption>For <img></caption><tr><td>MTSF<tr><td>140.17", "an image"),
        (r"\begin{tabular}{c}MTSF\tnote{2}\\140.172\tnote{a,b}\end{tabular}", "marks"),
    ],
    ids=lambda each: each if len(each) < 12 else "",
)
def test_what_is_not_plain_text_is_named(audit_of, content, warning):
    audit = audit_of(content)
    assert audit.counts["match"] == 1
    assert [warning in each for each in audit.warnings] == [True]


@pytest.mark.parametrize(
    "content",
    [
        word([f"<w:bar>{run('A')}</w:bar>"], [run("0.0093")]),
        '<table><tr><td><span style="text-decoration:overline">A</span><tr><td>0.0093',
    ],
    ids=["Word", "HTML"],
)
def test_a_letter_with_a_bar_is_another_symbol(audit_of, content):
    with pytest.raises(relkit.InputError, match="not a parameter or measure"):
        audit_of(content)


@pytest.mark.parametrize(
    "form",
    [
        r"\begin{table}\caption{TITLE}\begin{tabular}{cc}λ&MTSF\\0.05&VALUE\end{tabular}\end{table}",
        "λ|MTSF\n-|-\n0.05|VALUE\n\n: TITLE\n",
    ],
    ids=["LaTeX", "Markdown"],
)
def test_a_caption_that_gets_its_number_in_print_starts_a_new_table(audit_of, form):
    tables = (("MTSF for μ = 1.2", "175.303"), ("MTSF", "140.172"))
    text = "\n".join(form.replace("TITLE", title).replace("VALUE", x) for title, x in tables)
    assert audit_of(text).counts["match"] == 2


def test_a_title_in_a_code_page_is_read_in_the_one_that_fits(audit_of):
    assert (
        audit_of("For σ = 0.1; ν = 2; λ = 0.1\nmtsf\n47.059".encode("cp1253")).counts["match"] == 1
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\x89PNG\r\n\x1a\n", "an image; type its table"),
        (b"\xff\xd8\xff\xe0", "an image"),
        (b"\xd0\xcf\x11\xe0", "old .xls .* save it as .xlsx"),
        (archive(content="<office/>"), "OpenDocument .* save it as .xlsx"),
        (archive(other=""), "a zip archive"),
        (archive(word__document="<w:document"), "not a readable"),
        (archive(word__document='<!DOCTYPE d [<!ENTITY e "1">]><d>&e;</d>'), "not a readable"),
        (archive(word__document=" " * 21_000_000), "unpacks to more than the limit of 20 MB"),
        (b"<table><tr><td colspan=999999>1", "limit of 200 columns"),
        (b"<table><tr><td colspan=200 rowspan=0>1" + b"<tr>" * 200, "20,000 filled cells"),
        (b"<table><tr><td>" + b"<a " * 999, "never closed"),
        (("A long paragraph. " * 99 + "\n").encode() * 120, "200,000 characters of prose"),
        (b"\\begin{tabular}{c}" + b"{" * 5000, "nested too deeply"),
        (b"\\begin{tabular}{c}" + b"{}" * 50_000, "limit of 50,000 commands and groups"),
        (b"lam,mtsf\n1,2\nmu,mtsf\n1,2\n" * 26, "limit of 50 tables"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_cannot_be_read_is_refused_by_name(content, message):
    with pytest.raises(relkit.InputError, match=f"^paper.*{message}"):
        decode_table(content, "paper")


def test_an_unknown_macro_is_never_dropped(audit_of):
    with pytest.raises(relkit.InputError, match=r"line 2, column 'mtsf'.* is not a number"):
        audit_of("\\begin{tabular}{cc}lam & mtsf\\\\ ⏎ 0.05 & \\half{140}\\end{tabular}")
