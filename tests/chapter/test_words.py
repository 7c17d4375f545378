"""A chapter's words come from its data files, and their numbers from the run."""

from fractions import Fraction

import pytest

import relkit
from relkit.chapter.quotes import fill, written
from relkit.chapter.record import RECORD
from relkit.errors import InputError, Unsupported

FINDINGS = """
verdict = "The MTSF is {{life}}."
[findings.slip]
title = "A slip"
kind = "text"
severity = "cosmetic"
text = "It gives {{life}}."
about = ["claim-trend"]
revised = "It once changed numbers."
[findings.gone]
title = "No slip"
kind = "text"
severity = "numbers"
withdrawn = "The paper is right."
"""
CLAIMS = '[trend]\nstatement = "The MTSF rises."\nsource = "abstract"\n'


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (Fraction(1, 3), "", "0.3333"),
        (19835.4, "", "19840"),
        (3240, "", "3,240"),
        (-0.25, ".0%", "−25%"),
        ("0.8500", ".2f", "0.8500"),
    ],
)
def test_a_value_is_written_for_a_sentence(value, spec, text):
    assert written(value, spec) == text


def test_a_placeholder_may_stand_in_maths():
    assert fill(r"$\frac{a}{10^{{{n}}}}$", {"n": "3"}) == r"$\frac{a}{10^{3}}$"


def test_a_name_with_two_values_fills_no_markdown_cell(chapter_with, shown):
    chapter = chapter_with()
    chapter.quote(same=1, other=1)
    chapter.quote(same=1, other=2)
    chapter.close("Done.")
    quotes = shown[-1][RECORD]["quotes"]
    assert fill("{{same}}", quotes) == "1"
    with pytest.raises(InputError, match="unknown quote 'other'"):
        fill("{{other}}", quotes)


def test_the_words_reach_the_record_filled(chapter_with, shown):
    chapter = chapter_with(findings=FINDINGS, claims=CLAIMS)
    chapter.quote(".1f", life=chapter.model.exact("mtsf"))
    chapter.prove("trend", relkit.rises(chapter.model.closed_form("mtsf"), "mu"))
    chapter.finding("slip")
    chapter.finding("gone")
    chapter.close()
    record = shown[-1][RECORD]
    gone, slip = record["findings"]
    assert record["verdict_html"] == "<p>The MTSF is 31.0.</p>\n"
    assert (slip["text"], slip["revised"]) == ("It gives 31.0.", "It once changed numbers.")
    assert "It once changed numbers." not in slip["html"]  # it belongs in the Cite box
    assert 'id="study-gone"' in gone["card"] and "The paper is right." in gone["card"]
    (claim,) = record["claims"]
    assert (claim["verdict"], claim["basis"]) == ("fails", "proved")
    assert claim["counter_example"] and claim["findings"] == ["study-slip"]
    assert record["unjudged"] == []


def test_a_missing_value_names_the_file_and_the_entry(chapter_with):
    with pytest.raises(InputError, match=r"findings\.toml: slip: unknown quote 'life'"):
        chapter_with(findings=FINDINGS).finding("slip")


def test_a_misspelt_key_names_the_file_and_the_entry(chapter_with):
    with pytest.raises(InputError, match=r"claims\.toml: trend: .*'sourse'"):
        chapter_with(claims=CLAIMS.replace("source", "sourse"))


def test_a_false_claim_needs_a_finding(chapter_with):
    chapter = chapter_with(claims=CLAIMS)
    chapter.prove("trend", relkit.rises(chapter.model.closed_form("mtsf"), "mu"))
    with pytest.raises(Unsupported, match="claim-trend has the verdict 'fails', but no finding"):
        chapter.close("Done.")


def test_an_older_notebook_passes_over_newer_entries_and_the_record_says_so(chapter_with, shown):
    newer = '[formulas.new]\nname = "Equation 9"\nprinted = "mu"\nsince = "0.2.0"\n'
    chapter = chapter_with(formulas=newer, claims=CLAIMS)
    chapter.formulas()
    chapter.close("Done.")
    assert shown[-1][RECORD]["unjudged"] == ["formula-new", "claim-trend"]
