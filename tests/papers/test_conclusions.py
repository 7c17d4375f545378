"""Each conclusion, judged for a reader, against the same sentence written out in plain NumPy."""

import itertools
import random
import tomllib
from functools import cache

import numpy as np
import pytest
from scipy.linalg import expm

import relkit
from relkit.audit.claims import read_claims
from relkit.audit.conclusions.check import read_check
from relkit.audit.conclusions.points import Subject, at_points
from relkit.audit.paper import paper_keys
from relkit.chapter import outputs
from relkit.chapter.rerun import Rerun

SCENARIOS = 6


class Plain:
    """A paper's model file, solved with dense matrices and none of relkit."""

    def __init__(self, key, changed):
        self.file = tomllib.loads((relkit.load_paper(key).folder / "model.toml").read_text("utf-8"))
        self.changed = changed
        self.values = {n: x["value"] for n, x in self.file["parameters"].items()} | changed

    def __call__(self, measure, variant=None, t=None, **settings):
        v = self.values | {name: float(value) for name, value in settings.items()}
        v |= {"b": 1 - v["a"]} if "a" in v else {}
        edits = self.file["variants"][variant] if variant else {}
        moves = [
            move
            for move in self.file["transitions"]
            if {"from": move["from"], "to": move["to"]} not in edits.get("remove", [])
        ] + edits.get("transitions", [])
        states = list(self.file["states"])
        up = np.array([each["up"] for each in self.file["states"].values()])
        rates = [self._rate(move, v) for move in moves]
        Q = np.zeros((len(states), len(states)))
        for move, rate in zip(moves, rates, strict=True):
            Q[states.index(move["from"]), states.index(move["to"])] += rate
        Q -= np.diag(Q.sum(axis=1))
        if measure == "mtsf":
            return np.linalg.solve(-Q[np.ix_(up, up)], np.ones(up.sum()))[0]
        if measure == "reliability":
            return expm(Q[np.ix_(up, up)] * t)[0].sum()
        if t is not None:
            return expm(Q * t)[0, up].sum()
        shares = np.linalg.solve(np.vstack([Q.T[1:], np.ones(len(Q))]), np.eye(len(Q))[-1])
        p = dict(zip(states, shares, strict=True))

        def flow(counts):
            return sum(p[m["from"]] * r for m, r in zip(moves, rates, strict=True) if counts(m))

        names = v | {each: each for each in [*states, *self.file.get("activities", ())]}
        names |= {
            "availability": shares[up].sum(),
            "time_in": lambda *chosen: sum(p[each] for each in chosen),
            "entries": lambda *to: flow(lambda m: m["to"] in to and m["from"] not in to),
            "moves": lambda a, b: flow(lambda m: (m["from"], m["to"]) == (a, b)),
            "completions": lambda job: flow(lambda m: m.get("activity") == job),
        }
        for name, formula in (self.file["measures"] | edits.get("measures", {})).items():
            names[name] = eval(formula, names)
        return names[measure]

    def _rate(self, move, v):
        if "rate" in move:
            return eval(move["rate"], dict(v))
        mean = self.file["activities"][move["activity"]]["mean"]
        return eval(f"({move.get('probability', 1)})/({mean})", dict(v))

    def case(self, settings):
        """One of the paper's sets of values, less what the reader has changed."""
        return {name: float(x) for name, x in settings.items() if name not in self.changed}


def rising(values):
    return [b > a for a, b in itertools.pairwise(values)]


def falling(values):
    return rising([-each for each in values])


def el_said(m, cases):
    rows = [{"alpha_1": i / 100, "alpha_2": (i + 1) / 100} for i in range(1, 9)]
    three = [cases[f"Case {i}"] for i in (1, 2, 3)]
    found = {
        f"{name}-ranking": [all(rising([m(name, **c, **row) for c in three])) for row in rows]
        for name in ("mtsf", "availability")
    }
    found["most-reliable"] = [
        np.argmax([m("reliability", t=t, **c, **row) for c in [{"lam": 0}, *three]]) == 3
        for row in rows
        for t in (1, 2, 5, 10, 20, 50, 100)
    ]
    return found


def gayathri(m, cases):
    rates = [i / 100 for i in range(2, 11)] + [1, 2, 3, 4, 5]

    def trend(measure, variant=None):
        return [
            x
            for pm in ({}, {"lam": 0})
            for x in falling([m(measure, variant, alpha_1=a, **pm) for a in rates])
        ]

    def gain(measure, variant, rates):
        return [
            m(measure, variant, alpha_1=a) > m(measure, variant, alpha_1=a, lam=0) for a in rates
        ]

    return {
        "mtsf-falls": trend("mtsf"),
        "profit-falls": trend("profit", "cost-per-pm"),
        "pm-raises-mtsf": gain("mtsf", None, rates),
        "pm-raises-profit": gain("profit", "cost-per-pm", np.arange(1, 5.1, 0.5)),
    }


def dabas(m, cases):
    rates = [i / 10 for i in range(1, 10)]
    steps = {
        "alpha": (2.1, 4.1),
        "beta": (2, 5),
        "gamma": (1.3, 3),
        "theta": (1.4, 2),
        "alpha_0": (3, 3.1),
    }
    end = {n: b if m.values[n] < b else m.values[n] * b / a for n, (a, b) in steps.items()}
    service = ["alpha", "beta", "gamma", "theta"]

    def gain(measure, name, lam):
        return m(measure, lam=lam, **{name: end[name]}) - m(measure, lam=lam)

    def helps(measure, names, rates=rates, sign=1):
        return [all(sign * gain(measure, name, lam) > 0 for name in names) for lam in rates]

    lead = [gain("profit", "theta", lam) - gain("profit", "gamma", lam) for lam in rates]
    columns = [{}, *map(m.case, cases.values())]
    return {
        "mtsf-failure-rate": falling([m("mtsf", lam=lam) for lam in rates]),
        "mtsf-faster-service": helps("mtsf", service[:3]),
        "availability-failure-rate": [
            x for c in columns for x in falling([m("availability", lam=lam, **c) for lam in rates])
        ],
        **{f"{x}-faster-service": helps(x, service) for x in ("availability", "profit")},
        **{
            f"{x}-more-pm": helps(x, ["alpha_0"], sign=-1)
            for x in ("mtsf", "availability", "profit")
        },
        "low-failure-rate": helps("profit", ["theta"], rates[:3]),
        "high-failure-rate": helps("profit", ["gamma"], rates[3:]),
        "pm-beats-inspection": [each > 0 for each in lead[:3]],
        "inspection-beats-pm": [each < 0 for each in lead[3:]],
    }


def bashir(m, cases):
    rates = [i / 10 for i in range(1, 11)]
    three = list(cases.values())
    points = [m.case(c) | {"theta_1": rate} for c in three for rate in rates]
    legend_2 = [{"theta_2": 0.15}, three[2] | {"theta_2": 0.28}]
    legend_3 = [
        {"theta_2": 0.15},
        three[1] | {"theta_2": 0.12, "lambda_1": 0.02, "lambda_2": 0.03, "lambda_3": 0.07},
        three[2]
        | {"theta_2": 0.06, "theta_3": 0.08, "lambda_1": 0.08, "lambda_2": 0.04, "lambda_3": 0.06},
    ]

    def trend(measure, columns):
        return [
            x for c in columns for x in falling([m(measure, theta_1=r, **m.case(c)) for r in rates])
        ]

    def slower(name, variant=None):
        faster = [p | {name: 1.01 * (m.values | p)[name]} for p in points]
        return [
            all(m(x, variant, **a) > m(x, variant, **b) for x in ("availability", "profit"))
            for a, b in zip(points, faster, strict=True)
        ]

    return {
        "mtsf-falls": trend("mtsf", three),
        "availability-falls": trend("availability", three + legend_2),
        "profit-falls": trend("profit", legend_3),
        "slower-repair-a": slower("alpha_1"),
        "slower-repair-b1": slower("alpha_2"),
        "slower-repair-b2": slower("alpha_3", "waits-in-s7-and-s9"),
        "priority": [
            all(m(x, "a-first", **p) > m(x, **p) for x in ("availability", "profit"))
            for p in points
        ],
    }


def abo_youssef(m, cases):
    times = range(1, 16)
    three = [cases[name] for name in ("No partial failure", "Comprehensive", "No common cause")]
    found = {"pm-mttf": [m("mtsf") > m("mtsf", theta_2=0)]}
    for x in ("availability", "reliability"):
        found[f"pm-{x}"] = [
            m(x, t=t, **c) > m(x, t=t, theta_2=0, **c) for c in three for t in times
        ]
        found[f"{x}-ranking"] = [all(rising([m(x, t=t, **c) for c in three])) for t in times]
    found["reliability-falls"] = [
        x for c in three for x in falling([m("reliability", t=t, **c) for t in times])
    ]
    found["availability-settles"] = []
    for c in three:
        late = np.array([m("availability", t=t, **c) for t in range(10, 16)])
        found["availability-settles"] += list(
            late - late.min() < (1 - m("availability", t=3, **c)) / 10
        )
    return found


SENTENCES = {
    "el-said": el_said,
    "gayathri": gayathri,
    "dabas-rathee-sheoran": dabas,
    "bashir-jan-joorel": bashir,
    "abo-youssef-assed": abo_youssef,
}


@cache
def checks(key):
    paper = relkit.load_paper(key)
    texts = read_claims(paper.folder / "claims.toml")
    return paper, {
        id: read_check(text.check, paper, lambda id: paper.table(id).check(paper.model).row_values)
        for id, text in texts.items()
        if text.check
    }


@pytest.mark.parametrize("key", paper_keys())
def test_each_conclusion_is_judged_as_numpy_judges_it(key):
    (paper, own), draw = checks(key), random.Random(17)
    free = [n for n, each in paper.model.parameters.items() if each.value and not each.maximum]
    for _ in range(SCENARIOS):
        factors = {name: 10 ** draw.uniform(-1, 1) for name in draw.sample(free, 3)}
        changed = {n: float(f"{float(paper.model.values[n]) * x:.3g}") for n, x in factors.items()}
        yours = paper.model.with_parameters(**changed)
        expected = {
            id: "holds" if all(truths) else "partly" if any(truths) else "fails"
            for id, truths in SENTENCES[key](Plain(key, changed), paper.cases).items()
        }
        found = {id: at_points(Subject(x, paper.model, yours))[0].verdict for id, x in own.items()}
        assert found == expected, changed


@pytest.fixture
def judged(monkeypatch):
    """Gives a reader's judgement of each conclusion that has a check, as a chapter makes it."""
    monkeypatch.setattr(outputs, "display", lambda *_, **__: None)

    def judged(key, *changes):
        chapter = relkit.Chapter(key)
        chapter.start({})
        chapter.conclusions(*checks(key)[1])
        reruns = [Rerun(chapter.model, change(chapter.model)) for change in changes]
        return [{id: chapter._conclusions.yours(id, at) for id in checks(key)[1]} for at in reruns]

    return judged


def test_with_slow_pm_faster_repair_lowers_dabas_s_availability(judged):
    (yours,) = judged("dabas-rathee-sheoran", lambda model: model.with_parameters(theta=0.3))
    claim = yours["availability-faster-service"]
    assert (claim.verdict, claim.basis) == ("fails", "proved-on-range")
    assert "$0.333411$ against $0.335875$" in claim.counter_example
    assert all(each.boundary.count("a region") < 2 for each in yours.values())


def test_a_conclusion_that_needs_a_removed_arrow_says_so(judged):
    arrow = {"from": "S7", "to": "S1"}
    edits = {"remove": [arrow], "transitions": [arrow | {"to": "S4", "rate": "alpha_3"}]}
    (yours,) = judged("bashir-jan-joorel", lambda model: model.variant(edits))
    assert (yours["priority"].verdict, yours["mtsf-falls"].verdict) == ("not-applicable", "holds")
    assert "`bashir-jan-joorel" in yours["priority"].argument
    assert "no transition S7 → S1" in yours["priority"].argument


def test_a_value_on_one_side_of_an_order_keeps_its_direction():
    paper = relkit.load_paper("el-said")  # its recovery rate tau is 0.05
    written = {"measures": ["availability"], "orders": [[{}, {"tau": 0.1}]]}
    check = read_check(written, paper, rows_of=None)
    for tau, faster in (0.05, 0.1), (0.08, 0.1), (0.1, 0.2), (3, 6):
        subject = Subject(check, paper.model, paper.model.with_parameters(tau=tau))
        [[comparison]] = subject.comparisons()
        assert comparison.higher.settings["tau"] == pytest.approx(faster)
        assert at_points(subject)[0].verdict == "holds"


def test_a_shorter_wait_ends_abo_youssef_s_ranking(judged):
    (yours,) = judged("abo-youssef-assed", lambda model: model.with_parameters(w=0.6))
    assert (yours["availability-ranking"].verdict, yours["availability-ranking"].basis) == (
        "fails",
        "tested",
    )


def test_only_another_model_ends_el_said_s_rankings(judged):
    rates, variant = judged(
        "el-said", lambda m: m.with_parameters(eta=3), lambda m: m.variant("fails-in-pm")
    )
    assert (rates["mtsf-ranking"].verdict, rates["mtsf-ranking"].basis) == ("holds", "proved")
    assert variant["mtsf-ranking"].verdict == variant["availability-ranking"].verdict == "fails"


@pytest.mark.slow
@pytest.mark.parametrize("key", paper_keys())
def test_zero_rates_get_a_verdict_that_the_points_bear_out(judged, key):
    paper, own = checks(key)
    means = {name for each in paper.model.activities.values() for name in each.mean.names}
    rates = [n for n, x in paper.model.parameters.items() if n not in means and not x.follows]
    zeros = [dict.fromkeys(each, 0) for each in (*([name] for name in rates[:7]), rates)]
    changes = [lambda model, zero=zero: model.with_parameters(**zero) for zero in zeros]
    for change, yours in zip(changes, judged(key, *changes), strict=True):
        for id, judgement in yours.items():
            if judgement.verdict in ("holds", "fails"):
                (tested,) = at_points(Subject(own[id], paper.model, change(paper.model)))
                assert tested.verdict == judgement.verdict, id
            assert judgement.counter_example or judgement.verdict in ("holds", "not-applicable")
