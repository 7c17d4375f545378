"""The closing chapter's way from failure records to a decision, taken from its own cells."""

import ast

import nbformat
import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import gamma, gammainc

from relkit.sources import find_sources

DEFINED = {"saving", "best_age", "fit_weibull", "plausible_pairs", "decision"}
DATA = {"failed_at", "survived_to"}


@pytest.fixture(scope="module")
def chapter():
    names = {"np": np, "stats": stats, "gamma": gamma, "gammainc": gammainc}
    notebook = nbformat.read(find_sources().notebook("preventive-maintenance"), as_version=4)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        for node in ast.parse(cell.source).body:
            target = getattr(node, "targets", [node])[0]
            if getattr(node, "name", None) in DEFINED or getattr(target, "id", None) in DATA:
                exec(ast.unparse(node), names)
    return type("Chapter", (), {name: staticmethod(names[name]) for name in DEFINED | DATA})


def records(generator, shape=3, units=24):
    life, seen = 11_000 * generator.weibull(shape, units), generator.uniform(4000, 16_000, units)
    return list(life[life <= seen]), list(seen[life > seen])


def test_the_records_are_simulated_as_the_page_says(chapter):
    failed, survived = (sorted(np.round(x, -1)) for x in records(np.random.default_rng(2)))
    assert (chapter.failed_at, chapter.survived_to) == (failed, survived)


def test_the_fit_is_that_of_a_peer_library(chapter):
    surpyval = pytest.importorskip("surpyval")
    failed, survived = chapter.failed_at, chapter.survived_to
    peer = surpyval.Weibull.fit(x=failed + survived, c=[0] * len(failed) + [1] * len(survived))
    assert chapter.fit_weibull(failed, survived) == pytest.approx(peer.params[::-1], rel=1e-4)


def test_the_intervals_hold_the_truth_about_nineteen_times_in_twenty(chapter):
    generator, runs, covered = np.random.default_rng(18), 300, np.zeros(2)
    grid = np.geomspace(1.01, 100, 60)
    ages = [min(chapter.best_age(k, 1, 0.2), 10) for k in grid]
    for _ in range(runs):
        ks, scales = chapter.plausible_pairs(*records(generator))
        best = scales * np.interp(np.log(ks), np.log(grid), ages)
        true_age = chapter.best_age(3, 11_000, 0.2)
        covered += ks.min() <= 3 <= ks.max(), best.min() <= true_age <= best.max()
    assert covered / runs == pytest.approx([0.95, 0.95], abs=0.04)


def test_the_saving_is_that_of_the_integral(chapter):
    life = stats.weibull_min(1.3, scale=10_000 / gamma(1 + 1 / 1.3))
    cost = (life.cdf(5600) + 0.2 * life.sf(5600)) / integrate.quad(life.sf, 0, 5600)[0]
    assert chapter.saving(5600, 1.3, life.kwds["scale"], 0.2) == pytest.approx(1 - 10_000 * cost)


def test_the_decision_follows_the_evidence(chapter):
    failed, survived = chapter.failed_at, chapter.survived_to
    assert chapter.decision(failed, survived, 0.2).startswith("Renew at 5,4")
    assert "too few to justify PM" in chapter.decision(failed[::4], survived[::4], 0.2)
    assert chapter.decision(failed, survived, 1).startswith("Do no PM")
    without_wear = records(np.random.default_rng(1), shape=0.7, units=200)
    assert chapter.decision(*without_wear, 0.2).startswith("Do no PM")
    with pytest.raises(ValueError, match="two different ages"):
        chapter.decision([500], survived, 0.2)
