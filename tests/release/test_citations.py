"""What was cited from a release is still there, at the same address."""

import json

import jsonschema
import pytest

LISTS = ("papers", "tables", "figures", "cells", "formulas", "claims", "findings")
JUDGEMENTS = {"formulas": "verdict", "claims": "verdict", "findings": "severity"}


def by_id(items):
    return {item["id"]: item for item in items}


def test_every_page_download_and_anchor_is_still_there(site, surface, stored):
    today = surface.addresses(site)
    released = stored("addresses")
    assert released.keys() - today.keys() == set()
    lost = {page: sorted(set(ids) - set(today[page])) for page, ids in released.items()}
    assert {page: ids for page, ids in lost.items() if ids} == {}


@pytest.mark.parametrize("kind", LISTS)
def test_every_id_keeps_its_address_and_fields(results, stored, kind):
    today = by_id(results[kind])
    for id, released in by_id(stored("results")[kind]).items():
        assert today[id]["url"] == released["url"]
        assert released.keys() <= today[id].keys(), id


def test_no_cell_changes_its_value_or_verdict(results, stored):
    today = by_id(results["cells"])
    for id, released in by_id(stored("results")["cells"]).items():
        for field in ("printed", "verdict", "measure", "parameters", "t", "scale"):
            assert today[id][field] == released[field], id
        assert today[id]["recomputed"] == pytest.approx(released["recomputed"], rel=1e-12), id


@pytest.mark.parametrize(("kind", "field"), JUDGEMENTS.items())
def test_a_changed_judgement_says_so(results, stored, kind, field):
    today = by_id(results[kind])
    changed = [
        each["id"] for each in stored("results")[kind] if today[each["id"]][field] != each[field]
    ]
    assert [id for id in changed if not today[id].get("revised")] == []


@pytest.mark.parametrize("release", ["0.2.0"], indirect=True)
def test_the_released_columns_of_the_results_come_first(site, surface, stored):
    for name, columns in stored("columns").items():
        assert surface.rows(site / name)[0][: len(columns)] == columns, name


def test_the_released_results_fit_todays_schema(site, stored):
    schema = json.loads((site / "results.schema.json").read_text(encoding="utf-8"))
    jsonschema.validate(stored("results"), schema)
