"""What the whole book publishes."""

import csv
import json
import re
from functools import cache
from pathlib import Path

import jsonschema
import pytest
from bs4 import BeautifulSoup
from pybtex.database import parse_string

from relkit.audit.paper import load_paper, paper_keys
from relkit.site import pdfs
from relkit.site.results import published
from relkit.sources import find_sources

PINNED = json.loads(Path(__file__).with_name("published_ids.json").read_text(encoding="utf-8"))
PAGES = (
    "index errata verdicts method guide api check-your-paper formats solver general-times speed "
    "architecture adding-a-paper citing bibliography notebooks/preventive-maintenance"
)


@cache
def page(site, name):
    return BeautifulSoup((site / name).read_text(encoding="utf-8"), "html.parser")


def test_no_published_id_vanishes_or_moves(results):
    """`make ids` pins new ones. A pinned line is never removed or edited."""
    built = published(results)
    assert len(PINNED) > len(paper_keys())
    assert {id: built.get(id) for id in PINNED} == PINNED


def test_no_published_page_vanishes(site):
    assert [name for name in PAGES.split() if not (site / f"{name}.html").is_file()] == []


def test_results_fit_the_published_schema(site, results):
    schema = json.loads((site / "results.schema.json").read_text(encoding="utf-8"))
    jsonschema.validate(results, schema)
    with pytest.raises(jsonschema.ValidationError, match="nearly"):
        jsonschema.validate(
            results | {"cells": [results["cells"][0] | {"verdict": "nearly"}]}, schema
        )


def test_every_printed_cell_is_published(results):
    papers = map(load_paper, paper_keys())
    printed = {
        f"{paper.key}.table-{id}.{cell.id}": cell.printed
        for paper in papers
        for id in paper.tables
        for cell in paper.table(id).check(paper.model).cells
    }
    assert {cell["id"]: cell["printed"] for cell in results["cells"]} == printed


def test_each_differing_cell_and_its_finding_name_each_other(results):
    cells = {finding["id"]: finding["cells"] for finding in results["findings"]}
    differing = [cell for cell in results["cells"] if cell["verdict"] == "differs"]
    assert differing
    for cell in differing:
        assert cell["findings"], cell["id"]
        assert all(cell["id"] in cells[finding] for finding in cell["findings"])


def test_the_csv_twin_has_the_same_cells(site, results):
    with (site / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(r["id"], r["printed"], float(r["recomputed"]), r["verdict"]) for r in rows] == [
        (c["id"], c["printed"], float(c["recomputed"]), c["verdict"]) for c in results["cells"]
    ]


@pytest.mark.parametrize("key", paper_keys())
def test_each_table_figure_claim_and_finding_can_be_cited_with_its_paper(site, results, key):
    cites = {
        each["data-anchor"]: each for each in page(site, f"notebooks/{key}.html").select(".rk-cite")
    }
    for item in results["tables"] + results["figures"] + results["claims"] + results["findings"]:
        if item["paper"] == key:
            text, bibtex = (pre.text for pre in cites.pop(item["url"].partition("#")[2])("pre"))
            assert f"version {results['book']['version']}" in text
            assert load_paper(key).citation in text
            assert list(parse_string(bibtex, "bibtex").entries) == [f"relkit:{item['id']}", key]
    assert cites == {}


@pytest.mark.parametrize("key", paper_keys())
def test_a_sheet_holds_each_finding_and_each_differing_cell(site, results, key):
    anchors = {each["id"] for each in page(site, f"errata/{key}.html").select("[id]")}
    wrong = [
        item
        for item in results["cells"] + results["formulas"]
        if item["verdict"] in ("differs", "wrong")
    ]
    wanted = [item for item in results["findings"] + wrong if item["paper"] == key]
    assert wanted
    assert {item["url"].partition("#")[2] for item in wanted} <= anchors


@pytest.mark.parametrize("key", paper_keys())
def test_a_chapter_opens_on_its_verdict_and_offers_its_notebook(site, key):
    article = page(site, f"notebooks/{key}.html").article
    assert article.select_one("#verdict, h2, .cell > .cell_input").get("id") == "verdict"
    assert article.select_one("#your-scenario #explorer")
    assert not article.select("a[href^='data:']")
    source = find_sources().notebook(key)
    assert (site / "notebooks" / source.name).read_bytes() == source.read_bytes()


def test_no_citation_names_an_item_by_its_id(site, results):
    for item in results["tables"] + results["figures"]:
        name, _, anchor = item["url"].partition("#")
        text = page(site, name).select_one(f"[data-anchor='{anchor}'] pre").text
        assert not re.search("(Table|Figure) “", text), text


@pytest.mark.parametrize("key", paper_keys())
def test_a_sheet_links_to_its_own_chapters_pdf(site, key):
    links = page(site, f"errata/{key}.html").select("a[href$='.pdf']")
    assert {link["href"] for link in links} == {f"../{pdfs.address(key)}"}


def test_no_csv_file_holds_tex_or_markdown(site):
    markup = re.compile(
        r"\\[a-zA-Z]{2,}|\$[^$,]+\$|[_^]\{|\]\(|\*\*?[a-zA-Z][a-zA-Z ]+\*(?![\w(])|`"
    )
    texts = {path.name: path.read_text(encoding="utf-8") for path in site.rglob("*.csv")}
    assert len(texts) > 12
    assert {name: found[0] for name, text in texts.items() if (found := markup.search(text))} == {}


def test_the_glossary_has_every_papers_symbols(site):
    glossary = {each["alttext"] for each in page(site, "method.html").select(".book-glossary math")}
    symbols = [tex for key in paper_keys() for tex in load_paper(key).notation.values()]
    assert symbols
    assert [tex for tex in symbols if tex not in glossary] == []


def test_the_bibliography_has_what_is_known_of_each_paper(site):
    entries = [each.text for each in page(site, "bibliography.html").select(".citation")]
    for paper in map(load_paper, paper_keys()):
        (entry,) = (text for text in entries if paper.title in text)
        assert all(str(fact) in entry for fact in (paper.journal, paper.year, paper.doi))
        assert not paper.number or f"{paper.volume}({paper.number})" in entry


@pytest.mark.parametrize("key", paper_keys())
def test_the_closing_chapter_links_to_pages_and_not_to_downloads(site, key):
    article = page(site, "notebooks/preventive-maintenance.html").article
    assert article.select(f"table a[href='{key}.html']")
    assert not article.select(f"a[href^='{key}.ipynb']")


def test_the_site_is_small(site):
    files = [path for path in site.rglob("*") if path.is_file() and path.suffix != ".pdf"]
    assert sum(path.stat().st_size for path in files) < 15e6
