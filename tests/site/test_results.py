"""Collecting records, and citing them, where the text is awkward or a record is unsound."""

import csv
import io
import json
from pathlib import Path

import jsonschema
import pytest
from bs4 import BeautifulSoup
from pybtex.database import parse_string

from relkit.audit.paper import load_paper
from relkit.errors import RunError
from relkit.site.citations import Citation
from relkit.site.contents import Book
from relkit.site.generated.parts import Parts
from relkit.site.results import LISTS, SCHEMA, collect, result_files
from relkit.sources import find_sources

BOOK = Book(
    find_sources(),
    {"title": "A book", "author": "Its writers", "copyright": "2026", "closing_chapter": "el-said"},
    {"root": "index", "chapters": [{"file": "notebooks/el-said"}]},
)
FINDING = {
    "id": "el-said-slip",
    "anchor": "el-said-slip",
    "title": "A slip",
    "kind": "typo",
    "severity": "conclusion",
    "confidence": "certain",
    "explained": False,
    "cells": [],
    "formulas": [],
    "claims": [],
    "digits": 0,
    "choices": None,
    "found_by_search": False,
    "text": "Words.",
    "html": '<p id="inner">See <a href="#table-2">it</a> or <a href="gayathri.html">her</a>.</p>',
}
CLAIM = {
    "id": "el-said.claim-falls",
    "anchor": "claim-falls",
    "statement": "It falls.",
    "source": "abstract",
    "verdict": "holds",
    "boundary": None,
    "findings": [],
    "html": '<p id="claim-falls">It falls.</p>',
}
RELEASE = Path(__file__).parents[1] / "release" / "0.1.0"


def pages(*findings, **recorded):
    verdict = '<p>See <a href="#table-2">why</a> and <a href="../book/index.md">more</a>.</p>'
    record = {name: [] for name in LISTS} | {"paper": "el-said", "parameters": {}}
    record |= {"verdict_html": verdict, "findings": [FINDING | each for each in findings]}
    records = {"el-said": record | recorded}
    return Parts(BOOK, records, collect(BOOK, records))


def select(html, selector):
    return [each.text.strip() for each in BeautifulSoup(html, "html.parser").select(selector)]


def total(parts, query):
    """The count in the scoreboard's last row whose link ends in `query`."""
    return sum(map(int, select(parts["scoreboard"], f"tfoot a[href$='{query}']")))


@pytest.mark.parametrize(
    ("findings", "message"),
    [
        ([{}, {}], "The id el-said-slip is used 2 times"),
        ([{"cells": ["el-said.table-9.r1c1"]}], "refers to el-said.table-9.r1c1, which no chapter"),
        ([{"severity": "grave"}], r"el-said-slip \(severity\) does not fit"),
    ],
)
def test_an_unsound_record_is_refused(findings, message):
    with pytest.raises(RunError, match=message):
        pages(*findings)


def test_a_title_stays_text_everywhere():
    title = "=A1 <b>is</b> 5% & α₁ {x"
    run = pages({"title": title})
    files = result_files(run.results)
    assert json.loads(files["results.json"])["findings"][0]["title"] == title
    rows = csv.DictReader(io.StringIO(files["results-findings.csv"].decode("utf-8-sig")))
    assert next(rows)["title"] == f"'{title}"
    parts = run.substitutions()
    for html in parts["headlines"], parts["errata"], run.cite("el-said", "el-said-slip"):
        assert "&lt;b&gt;is" in html
        assert "<b>is" not in html
    bibtex = Citation(BOOK, "id", title, "a.html#b", load_paper("el-said")).bibtex
    entry, _paper = parse_string(bibtex, "bibtex").entries.values()
    assert entry.fields["title"] == (
        r"{=A1 $<$b$>$is$<$/b$>$ 5\% \& $\alpha{}_1$ \textbraceleft{}x}"
    )


def test_an_uncertain_finding_is_counted_apart_and_is_no_headline():
    run = pages({}, {"id": "el-said-doubt", "anchor": "el-said-doubt", "confidence": "uncertain"})
    parts = run.substitutions()
    assert (total(parts, "=firm"), total(parts, "=uncertain")) == (1, 1)
    assert "#el-said-slip" in parts["headlines"]
    assert "#el-said-doubt" not in parts["headlines"]


def test_a_findings_links_lead_back_from_the_errata_page():
    assert (
        '<p>See <a href="notebooks/el-said.html#table-2">it</a> or '
        '<a href="notebooks/gayathri.html">her</a>.</p>'
    ) in pages({}).substitutions()["errata"]


def test_a_chapter_that_passes_something_over_is_refused():
    with pytest.raises(RunError, match=r"el-said\.ipynb gives no verdict on claim-a, table-3\."):
        pages(unjudged=["claim-a", "table-3"])


def test_a_withdrawn_finding_keeps_its_addresses_and_is_counted_nowhere():
    gone = {"id": "el-said-gone", "anchor": "el-said-gone", "withdrawn": "We misread it."}
    run = pages({}, gone | {"card": '<p id="el-said-gone">We misread it.</p>'})
    parts = run.substitutions()
    assert (parts["findings"], total(parts, "=firm")) == (1, 1)
    assert len(select(parts["errata"], "[data-count='1']")) == 1
    assert "el-said-gone" not in parts["headlines"]
    for page in parts["errata"], run.sheet("el-said"):
        assert select(page, "#el-said-gone")[0].endswith("We misread it.")
    assert run.search_entries()["notebooks/el-said.html#el-said-gone"] == "Withdrawn: A slip"
    assert run.results["findings"][1]["withdrawn"] == "We misread it."


def test_a_sheet_keeps_the_anchor_of_a_section_with_nothing_in_it():
    sheet = pages({}).sheet("el-said")
    assert "## Corrections" in sheet
    assert "## Queries" not in sheet
    assert 'id="queries"' in sheet


def test_a_revision_is_in_the_cite_box_and_off_the_front_page():
    claim = CLAIM | {"revised": "It *failed* before."}
    run = pages({"revised": "It was cosmetic."}, claims=[claim])
    box = run.cite("el-said", "claim-falls")
    assert select(box, "[popover] .book-revised") == ["Revised. It failed before."]
    parts = run.substitutions()
    assert "revised" not in (parts["headlines"] + parts["verdicts"]).lower()
    assert select(run.sheet("el-said"), ".book-revised") == [
        "Revised. It failed before.",
        "Revised. It was cosmetic.",
    ]


def test_each_claim_shows_its_basis():
    bases = "proved", "proved", "proved-on-range"
    claims = [
        CLAIM | {"id": f"el-said.claim-{n}", "anchor": f"claim-{n}", "basis": basis}
        for n, basis in enumerate(bases)
    ]
    parts = pages(claims=[*claims, CLAIM]).substitutions()
    counts = [total(parts, f"basis={each}") for each in ("proved", "proved-on-range", "tested")]
    assert counts == [2, 1, 1]
    assert (parts["claims"], parts["proved"]) == (4, 3)
    assert select(parts["verdicts"], "[data-basis=tested] .book-basis") == [
        "Verdict tested at points."
    ]


def test_the_lesson_links_from_the_front_page():
    assert (
        '<p>See <a href="notebooks/el-said.html#table-2">why</a> and <a href="index.html">more</a>.'
    ) in pages().substitutions()["lesson"]


def test_the_released_results_still_fit_and_their_columns_come_first():
    released, schema = (
        json.loads((RELEASE / name).read_bytes()) for name in ("results.json", SCHEMA.name)
    )
    jsonschema.validate(released, json.loads(SCHEMA.read_bytes()))
    files = result_files(released)
    for kind in "formula", "claim", "finding":
        columns = list(schema["$defs"][kind]["properties"])
        header = files[f"results-{kind}s.csv"].decode("utf-8-sig").splitlines()[0].split(",")
        assert header[: len(columns)] == columns
        assert "revised" in header[len(columns) :]
