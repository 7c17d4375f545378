"""An executed notebook as a report's HTML."""

import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import relkit
from relkit.reports.check import check_report
from relkit.reports.formats import report_files
from relkit.reports.myst import myst_html
from relkit.reports.notebook import notebook_html, split_notebook
from relkit.reports.report import Report, Section
from relkit.starter import HERE


def folded(text):
    return new_markdown_cell(text, metadata={"tags": ["fold"]})


def showing(role, html):
    output = new_output("display_data", {"text/html": html}, metadata={"relkit": {"role": role}})
    return new_code_cell("code()", metadata={"tags": ["hide-input"]}, outputs=[output])


def words(html):
    return BeautifulSoup(str(html), "html.parser").get_text(" ").split()


def test_a_fold_reaches_to_the_next_heading_of_its_level_or_higher():
    cells = [
        folded("## A\n\na"),
        folded("### B\n\nb"),
        new_markdown_cell("more\n\n### C\n\n```\n## code\n```"),
        folded("## D\n\nd\n\n## E"),
    ]
    folds = notebook_html(new_notebook(cells=cells)).select(".report-fold")
    assert [" ".join(words(fold)) for fold in folds] == [
        "A a B b more C ## code",
        "B b more",
        "D d",
    ]


def test_the_scenario_is_set_apart_and_outputs_go_by_their_roles():
    cells = [
        new_markdown_cell("# Title\n\n[near](#solution) [far](../method.md)"),
        showing("style", "<style>p {}</style>"),
        showing("quotes", "quoted"),
        new_markdown_cell("## Your scenario\n\nHow to run one.\n\nkept"),
        showing("scenario", "yours"),
        folded("## Solution\n\nsolved"),
    ]
    parts = split_notebook(new_notebook(cells=cells))
    assert words(parts.scenario) == ["yours"]
    chapter = BeautifulSoup(parts.chapter, "html.parser")
    assert len(chapter.select("details.report-code")) == 3
    assert (
        not chapter.select("h1, h2, style")
        and "quoted" not in parts.chapter
        and "kept" in parts.chapter
    )
    assert [link["href"] for link in chapter.select("a")] == ["#solution"]
    assert chapter.select_one("summary > h3")["id"] == "solution"


@pytest.mark.parametrize(
    ("markdown", "text"),
    [
        ('<span id="old"></span>Words', "Words"),
        ("(label)=\nWords", "Words"),
        ("{cite:p}`gayathri`", "(Gayathri)"),
        ("```{note}\n:class: wide\n*Words*\n```", "Note Words"),
        (":::{admonition} Why\nWords\n:::", "Why Words"),
    ],
)
def test_myst_leaves_no_markup(markdown, text):
    assert " ".join(words(myst_html(markdown))) == text


def test_a_title_and_headings_stay_text_and_empty_sections_go(tmp_path):
    report = Report("<i>$title", [Section("<b>", "<p>body</p>"), Section("Empty", "")])
    (page,) = report_files(report, [tmp_path / "report.HTML"]).values()
    assert words(BeautifulSoup(page, "html.parser").main) == ["<i>$title", "<b>", "body"]


@pytest.mark.parametrize(("markdown", "has_font"), [("$x^2$", True), ("x squared", False)])
def test_a_page_carries_a_font_only_for_maths(tmp_path, markdown, has_font):
    report = Report("Title", [Section("Heading", myst_html(markdown))])
    (page,) = report_files(report, [tmp_path / "a.html"]).values()
    assert ("data:font/woff" in page) == has_font


def test_a_check_starts_with_the_unread_words_and_how_each_column_was_read(tmp_path):
    (tmp_path / "t.csv").write_text(
        "Table 1: mu = 4\nλ,MTSF,<b>\n0.1,420.0,x\n0.2,110.0,y\n", "utf-8"
    )
    audit = relkit.check(relkit.load_model(HERE / "model.toml"), tmp_path / "t.csv")
    unread, reading = (" ".join(words(each.html)) for each in check_report(audit).sections[:2])
    assert "no use was made of 'x'" in unread
    assert reading.startswith("Column Read as λ lam MTSF mtsf[mu=4] <b> ignored mu = 4 comes from")
