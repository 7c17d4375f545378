"""In every format, the table that is judged is the one that a person sees."""

import io
import zipfile

import pytest
from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill

import relkit
from relkit.audit.cells import decode_table
from relkit.tables.formats.siunitx import printed, read_options
from relkit.tables.grid import HIDDEN

SEEN = (("0.1", "220.0"), ("0.2", "60.0"))


def rows_of(content, *, warned):
    table = decode_table(content if isinstance(content, bytes) else content.encode(), "paper")
    assert table.warnings == ((f"paper: {HIDDEN}",) if warned else ())
    return tuple(row for region in (table, *table.following) for row in region.rows)


def html(cell="60.0", row="", head=""):
    return f"{head}<table><tr><th>lam<th>mtsf<tr><td>0.1<td>220.0{row}<tr><td>0.2<td>{cell}</table>"


def latex(cell="60.0", row="", head="", layout="cc", tail=""):
    rows = f"lam & mtsf\\\\\n0.1 & 220.0\\\\\n{row}\n0.2 & {cell}\\\\"
    return f"{head}\n\\begin{{tabular}}{{{layout}}}\n{rows}\n\\end{{tabular}}\n{tail}"


def markdown(cell="60.0", row=""):
    return f"| lam | mtsf |\n|--|--|\n| 0.1 | 220.0 |\n{row}\n| 0.2 | {cell} |"


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as file:
        for name, text in parts.items():
            file.writestr(name, text)
    return data.getvalue()


def run(text, style=""):
    return f"<w:r><w:rPr>{style}</w:rPr><w:t>{text}</w:t></w:r>"


def word_row(*cells, marks=""):
    cells = (x if "<w:p>" in x else f"<w:p>{x if '<' in x else run(x)}</w:p>" for x in cells)
    return f"<w:tr><w:trPr>{marks}</w:trPr>{''.join(f'<w:tc>{x}</w:tc>' for x in cells)}</w:tr>"


def word_table(cell="60.0", row=""):
    rows = word_row("lam", "mtsf"), word_row("0.1", "220.0"), row, word_row("0.2", cell)
    return f"<w:tbl>{''.join(rows)}</w:tbl>"


def text_box(content):
    box = f"<w:txbxContent>{content}</w:txbxContent>"
    both = f"<w:Choice><w:drawing>{box}</w:drawing></w:Choice><w:Fallback>{box}</w:Fallback>"
    return f"<w:p><w:r><w:AlternateContent>{both}</w:AlternateContent></w:r></w:p>"


def word(body, main="word/document.xml"):
    style = '<w:style w:styleId="Old"><w:rPr><w:strike/></w:rPr></w:style>'
    return zipped(
        {
            "_rels/.rels": f'<R><R Type="x/officeDocument" Target="/{main}"/></R>',
            main: f'<w:document xmlns:w="w">{body}</w:document>',
            "word/styles.xml": f'<w:styles xmlns:w="w">{style}</w:styles>',
        }
    )


def workbook(change, *replacements, rows=(("lam", "mtsf"), SEEN[0], ("0.3", "9.9"), SEEN[1])):
    book, data = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(data)
    with zipfile.ZipFile(data) as file:
        parts = {name: file.read(name).decode() for name in file.namelist()}
    for old, new in replacements:
        assert any(old in text for text in parts.values())
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    return zipped(parts)


def third_row(**style):
    def change(sheet):
        for cell in sheet[3]:
            for name, value in style.items():
                setattr(cell, name, value)

    return change


def without_third_row(sheet):
    sheet.delete_rows(3)


def hidden_column_under_a_merge(sheet):
    sheet.delete_rows(3)
    sheet.insert_cols(2)
    sheet["B1"], sheet["B2"], sheet["B3"] = "mtsf", 1, 2
    sheet.merge_cells("B1:C1")
    sheet.column_dimensions["B"].hidden = True


def commented(sheet):
    sheet.delete_rows(3)
    sheet["B2"].comment = Comment("without repair", "A reader")


HIDING = {
    "HTML attribute": html("<span hidden>1</span>60.0"),
    "HTML row": html(row='<tr style="DISPLAY:none"><td>0.3<td>9.9'),
    "HTML struck row": html(row='<tr style="text-decoration: line-through"><td>0.3<td>9.9'),
    "HTML body": html(row="<tbody hidden><tr><td>0.3<td>9.9<tbody>"),
    "HTML table": html(head=f"<div hidden><div></div>{html('9.9')}</div>"),
    "HTML comment": html(row="<!-- <tr><td>0.3<td>9.9 -->"),
    "HTML sheet": html("<b class=k>1</b>60.0", head="<style>td > .k {display: none}</style>"),
    "HTML screen reader": html('<span class="sr-only">1</span>60.0'),
    "HTML white": html('<font color="white">1</font>60.0'),
    "LaTeX comment": latex(row="% 0.3 & 9.9\\\\"),
    "LaTeX environment": latex(tail=f"\\begin{{comment}}{latex('9.9')}\\end{{comment}}"),
    "LaTeX iffalse": latex(row=r"\iffalse 0.3 & \ifx ab 1\else 2\fi 9.9\\ \fi"),
    "LaTeX else": latex(r"\iffalse 9.9\else 60.0\fi"),
    "LaTeX after the end": latex(tail="\\end{document}" + latex("9.9")),
    "LaTeX struck": latex(r"\sout{\textbf{66.0}} 60.0"),
    "LaTeX changes": latex(r"\replaced[id=A]{60.0}{66.0}"),
    "LaTeX white": latex(r"\textcolor{white}{1}60.0"),
    "LaTeX own macro": latex(r"\ignore{1}60.0", head=r"\newcommand{\ignore}[1]{}"),
    "LaTeX column": latex(
        "60.0 & 9.9",
        head=r"\newcolumntype{H}{>{\setbox0=\hbox\bgroup}c<{\egroup}@{}}",
        layout="ccH",
    ),
    "Markdown struck": markdown("~~66.0~~ 60.0", row="| ~~0.3~~ | ~~9.9~~ |"),
    "Markdown comment": markdown(row=f"<!--\n| 0.3 | 9.9 |\n{html('9.9')}-->"),
    "Markdown link": markdown(row="[//]: # (0.3 | 9.9)"),
    "Markdown tags": markdown("<del>66.0</del> <span hidden>1</span>60.0"),
    "Word row": word(word_table(row=word_row("0.3", "9.9", marks="<w:del/>"))),
    "Word deletion": word(word_table(f"<w:del>{run('1')}</w:del>{run('60.0')}")),
    "Word style": word(word_table(run("1", '<w:rStyle w:val="Old"/>') + run("60.0"))),
    "Word white": word(word_table(run("1", '<w:color w:val="FFFFFF"/>') + run("60.0"))),
    "sheet row": workbook(lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True)),
    "sheet column": workbook(hidden_column_under_a_merge),
    "sheet struck": workbook(third_row(font=Font(strike=True))),
    "sheet white": workbook(third_row(font=Font(color="FFFFFF"))),
    "sheet format": workbook(third_row(number_format=";;;")),
    "sheet comment": workbook(commented),
    "sheet struck run": workbook(
        without_third_row,
        ("<t>60.0</t>", "<r><rPr><b/><strike/></rPr><t>1</t></r><r><t>60.0</t></r>"),
    ),
}
MATHML = "<math><semantics><mn>60.0</mn>\n<annotation>60.0</annotation></semantics></math>"
SHOWING = {
    "KaTeX": html(f'<span class="katex"><span>{MATHML}</span><span>60.0</span></span>'),
    "MathJax 2": html(
        '<span class="MathJax_Preview">60.0</span><span class="MathJax">60.0</span>'
        '<script type="math/tex">60.0</script>'
    ),
    "MathJax 3": html(f"<mjx-container><mjx-math>60.0</mjx-math>{MATHML}</mjx-container>"),
    "Wikipedia": html(f'<span class="mwe-math-element"><span hidden>{MATHML}</span><img></span>'),
    "MathML": html("<math><mn>60.0</mn><annotation-xml><cn>60.0</cn></annotation-xml></math>"),
    "HTML shown again": html(
        '<b class="a b">60.0</b>',
        head="<style>.a.b{display:inline} .a{display:none} @media print{b{opacity:0}}</style>",
    ),
    "HTML white on blue": html('<b style="color:white; background:blue">60.0</b>'),
    "HTML nested": f"<table><tr><td>{html()}</td></tr></table>",
    "HTML table in a cell": html("<table><tr><td>60.0</table>"),
    "LaTeX additions": latex(r"\DIFaddbeginFL \DIFaddFL{60.0}\DIFaddendFL"),
    "siunitx column": latex("59.96", layout="l*{1}{S[round-mode=places, round-precision=1]}"),
    "siunitx setup": latex(
        r"\bfseries 59.96", head=r"\sisetup{table-auto-round}", layout="lS[table-format=3.1]"
    ),
    "siunitx macro": latex(r"\num[round-mode=figures,round-precision=3]{59.96}"),
    "siunitx braces": latex("{60.0}", layout="lS[round-mode=figures,round-precision=4]"),
    "Word nested": word(f"<w:tbl>{word_row(word_table())}</w:tbl>"),
    "Word text box": word(text_box(word_table())),
    "Word text box in a cell": word(word_table(text_box(f"<w:p>{run('60.0')}</w:p>"))),
    "Word online": word(word_table(), main="word/document2.xml"),
    "strict workbook": workbook(
        without_third_row,
        ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
        ("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"),
    ),
}


@pytest.mark.parametrize("name", HIDING)
def test_what_nobody_sees_is_left_out_with_a_warning(name):
    assert rows_of(HIDING[name], warned=True) == SEEN


@pytest.mark.parametrize("name", SHOWING)
def test_what_is_seen_is_read_once(name):
    assert rows_of(SHOWING[name], warned=False) == SEEN


def test_white_text_on_a_fill_is_seen():
    blue = third_row(font=Font(color="FFFFFF"), fill=PatternFill("solid", fgColor="0000FF"))
    assert len(rows_of(workbook(blue), warned=False)) == 3


def test_a_title_in_a_text_box_is_read_once():
    content = word(text_box(f"<w:p>{run('Table 2: mu = 4')}</w:p>") + word_table())
    assert decode_table(content, "paper").title == "Table 2: mu = 4"


def test_rendered_maths_without_its_source_is_not_guessed(audit_of):
    power = '<span class="katex">10<span class="msupsub">3</span></span>'
    with pytest.raises(relkit.InputError, match="an image"):
        audit_of(html(power))


def test_a_parameter_that_siunitx_rounds_keeps_its_value(audit_of):
    text = latex(head=r"\sisetup{round-mode=places}", layout="SS").replace("0.2 ", "0.125 ")
    assert audit_of(text).to_json()["cells"][1]["parameters"] == {"lam": 0.125}


@pytest.mark.parametrize(
    ("number", "options", "digits"),
    [
        ("8.885", "round-mode=places", "8.89"),
        ("8.885", "round-mode=places, round-half=even", "8.88"),
        ("8,9", "round-mode=places", "8,90"),
        ("8.9", "round-mode=places, round-pad=false", "8.9"),
        ("9.996", "round-mode=figures, round-precision=3", "10.0"),
        ("1234.5", "round-mode=figures", "1.2e+3"),
        ("8.885", "round-precision=1", "8.885"),
    ],
)
def test_siunitx_rounding(number, options, digits):
    assert printed(number, read_options(options)) == digits


def test_a_footnote_in_word_is_a_note_of_its_table(audit_of):
    mark = '<w:r><w:footnoteReference w:id="2"/></w:r>'
    note = f'<w:footnote w:id="2"><w:p>{run("Without repair.")}</w:p></w:footnote>'
    table = word_table(run("60.0") + mark)
    parts = {
        "word/document.xml": f'<w:document xmlns:w="w">{table}</w:document>',
        "word/footnotes.xml": f'<w:footnotes xmlns:w="w">{note}</w:footnotes>',
    }
    assert audit_of(zipped(parts)).unread == ("Without repair",)
