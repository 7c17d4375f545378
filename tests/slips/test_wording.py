"""A cause claims no more than the digits show, and the search ends on any model."""

import time

import pytest

from relkit.audit.cells import parse_table
from relkit.slips import clock
from relkit.slips.edited_model import EditedModel

MODEL = """
initial = "S0"
transitions = [
  { from = "S0", to = "S1", rate = "c*lam + alpha" },
  { from = "S0", to = "S2", rate = "(1 - c)*lam" },
  { from = "S1", to = "S2", rate = "lam" },
  { from = "S1", to = "S0", activity = "repair" },
  { from = "S2", to = "S1", activity = "repair" },
]
[parameters]
lam = 0.02
alpha = 0.005
mu = 0.5
c = { value = 0.9, max = 1 }
C_1 = 300
C_2 = 70
[states]
S0 = { up = true }
S1 = { up = true }
S2 = { up = false }
[activities]
repair = { distribution = "exponential", mean = "1/mu" }
[measures]
cost = "C_1*unavailability + C_2*time_in(S1)"
"""
RATES = (0.01, 0.02, 0.03, 0.04)


def checked(model, value, measure="mtsf", rates=RATES, unread=()):
    rows = [f"{lam},{value(lam):#.7g}" for lam in rates]
    titles = [f"Table 1: {words}" for words in unread]
    audit = parse_table("\n".join([*titles, f"lam,{measure}", *rows])).check(model)
    assert audit.unread == unread
    return audit


def mtsf(lam, alpha=0.005, mu=0.5, c=0.9):
    covered = c * lam + alpha
    return (lam + mu + covered) / ((lam + alpha) * (lam + mu) - covered * mu)


def exchanged_cost(model):
    used = model.with_parameters(C_1=70, C_2=300)
    return lambda lam: float(used.with_parameters(lam=lam).exact("cost"))


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (lambda lam: mtsf(lam, c=1), "c = 1, all cells match."),
        (lambda lam: mtsf(lam, mu=0), "mu = 0, all cells match."),
        (lambda lam: mtsf(lam, alpha=lam), "alpha = lam, all cells match."),
        (lambda lam: mtsf(lam, mu=0.75), "mu = 0.75, all cells match."),
        (lambda lam: 123.4 if lam == 0.03 else mtsf(lam, c=1), "c = 1, all but one match."),
    ],
)
def test_a_setting_is_offered_first_as_the_meaning_of_unread_words(load, value, words):
    first, *_ = checked(load(), value, unread=("ideal world",)).search()
    assert first.description == f"If 'ideal world' means {words}"
    assert first.to_json()["provisional"] is True


def test_any_other_cause_is_a_question_while_a_word_is_unread(load):
    def value(lam):
        return mtsf(lam) * (10 if lam == 0.02 else 1)

    (fact,) = checked(load(), value).search()
    (doubt,) = checked(load(), value, unread=("scaled",)).search()
    assert not fact.provisional and doubt.provisional
    lead = "Unless 'scaled' explains the difference, could it be that"
    assert doubt.description == f"{lead} {fact.description[:-1]}?"


def test_an_exchange_of_two_parameters(load):
    first, *_ = checked(load(), exchanged_cost(load()), "cost").search()
    assert first.description == "The values of C_1 and C_2 were exchanged."
    assert (first.kind, first.after) == ("parameters-exchanged", "C_1 = 70, C_2 = 300")
    first, *_ = checked(load(), lambda lam: mtsf(0.005, alpha=lam)).search()
    assert (first.kind, first.after) == ("parameters-exchanged", "lam = 0.005, alpha = lam")


def test_a_cause_of_one_cell_is_a_possibility(load):
    found = checked(load(), lambda lam: mtsf(lam, mu=0.8), rates=[0.02]).search()
    found += checked(load(), exchanged_cost(load()), "cost", rates=[0.02]).search()
    assert {"mu = 0.8", "C_1 = 70, C_2 = 300"} <= {each.after for each in found}
    assert all(each.description.startswith("One possibility is that") for each in found)


def test_a_wrong_exponent_must_give_digits_that_are_too_small_to_judge(load):
    model = load(('"exponential"', '"deterministic"')).with_parameters(lam=1e-8, alpha=0)
    audit = parse_table("t,unavailability\n0.1,9.00E-06").check(model)
    assert "decimal-point" not in {each.kind for each in audit.search()}


def test_a_solve_that_never_ends_is_given_up(load, monkeypatch):
    def endless(*_):
        while True:
            time.process_time()

    if not hasattr(clock.signal, "setitimer"):
        pytest.skip("a solve cannot be stopped on Windows")
    audit = checked(load(('"exponential"', '"deterministic"')), lambda lam: 1 / lam)
    monkeypatch.setattr(EditedModel, "_solve", endless)
    monkeypatch.setattr(clock, "TIME_LIMIT", 0.05)
    assert audit.search() == []
    (warning,) = audit.search_warnings()
    assert "other parameter values" in warning and "too slow to solve" in warning
