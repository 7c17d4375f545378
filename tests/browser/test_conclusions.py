"""The explorer judges the conclusions as the notebook does, and the calculator follows the rule."""

import json
import random
import re

import pytest
from playwright.sync_api import expect

from relkit import load_paper
from relkit.audit.claims import read_claims
from relkit.audit.conclusions.check import read_check
from relkit.audit.conclusions.points import Subject, at_points
from relkit.audit.paper import paper_keys

VERDICTS = """() => new Promise((done) => requestAnimationFrame(() => done(Object.fromEntries(
  [...document.querySelectorAll("[data-claim]")].map(
    (row) => [row.dataset.claim, row.querySelector("[data-yours]").dataset.yours])))))"""


def explorer(reader, key):
    page = reader.open(f"notebooks/{key}.html#explorer")
    page.wait_for_selector(".rk-x-ready")
    return page


@pytest.mark.parametrize("key", paper_keys())
def test_the_explorer_and_the_notebook_agree(reader, results, key):
    page, paper, draw = explorer(reader, key), load_paper(key), random.Random(19)
    published = {
        claim["url"].partition("#")[2]: claim
        for claim in results["claims"]
        if claim["paper"] == key
    }
    assert page.evaluate(VERDICTS) == {id: claim["verdict"] for id, claim in published.items()}
    checks = {
        f"claim-{id}": read_check(
            text.check, paper, lambda id: paper.table(id).check(paper.model).row_values
        )
        for id, text in read_claims(paper.folder / "claims.toml").items()
        if text.check
    }
    free = [n for n, each in paper.model.parameters.items() if each.value and not each.maximum]
    for _ in range(6):
        page.click("[data-part=reset]")
        factors = {name: 10 ** draw.uniform(-1, 1) for name in draw.sample(free, 3)}
        changed = {n: f"{float(paper.model.values[n]) * x:.3g}" for n, x in factors.items()}
        for name, text in changed.items():
            page.fill(f"#rk-x-p-{name}", text)
        yours = paper.model.with_parameters(**changed)
        expected = {
            id: at_points(Subject(x, paper.model, yours))[0].verdict for id, x in checks.items()
        }
        assert page.evaluate(VERDICTS) == dict.fromkeys(published, "not-applicable") | expected

    for id, claim in published.items():
        if turn := claim["nearest_change"]:
            button = page.locator(f'[data-claim="{id}"] button')
            assert json.loads(button.get_attribute("data-case"))[0][0] == turn["parameter"]
            button.click()
            assert page.evaluate(VERDICTS)[id] == turn["verdict"] != claim["verdict"]
            expect(page.locator("[data-part=turned]")).not_to_contain_text("No conclusion")
            expect(page.locator(f'[data-part=named] a[href="#{id}"]')).to_be_visible()


def test_a_refused_value_leaves_no_verdict(reader):
    page = explorer(reader, "dabas-rathee-sheoran")
    page.fill("#rk-x-p-theta", "0,3")
    assert page.evaluate(VERDICTS)["claim-availability-faster-service"] == "fails"
    page.fill("#rk-x-p-theta", "-0.3")
    assert set(page.evaluate(VERDICTS).values()) == {""}


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ({}, "age 5,630, and save 46% .* shape of 1.5, that age still saves 9.5%"),
        ({"lowest": "1,3"}, "shape of 1.3, that age costs 1.5% more than no PM"),
        ({"shape": "1", "lowest": "1"}, "^Do no PM"),
        ({"pm": "1000"}, "^Do no PM"),
        ({"life": "-5"}, "^No result. Mean life"),
        ({"life": "10,000"}, "^No result. Mean life"),
        ({"lowest": "4"}, "^No result. The shape must lie between"),
    ],
)
def test_the_calculator(reader, typed, answer):
    page = reader.open("notebooks/preventive-maintenance.html#try-your-own-numbers")
    for name, text in typed.items():
        page.fill(f"#pm-calculator [name={name}]", text)
    assert re.search(answer, page.text_content("#pm-calculator output"))
