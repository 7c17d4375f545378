"""A chapter refuses to say what its computation does not show."""

import pytest
import sympy

import relkit
from relkit.audit.algebra import identical
from relkit.errors import Unsupported


def test_a_slip_must_regenerate_every_printed_digit(chapter):
    table = chapter.table("2")
    assert chapter.explain(table, lambda cell: 59.841, ["r1c3"]).digits == 2
    with pytest.raises(Unsupported, match=r"gives 59\.85, not 59\.84"):
        chapter.explain(table, lambda cell: 59.85, ["r1c3"])
    with pytest.raises(Unsupported, match="fails to regenerate 2 of 2"):
        chapter.explain(table, chapter.model.with_parameters(eta=0.06))
    with pytest.raises(Unsupported, match="none of these cells is wrong"):
        chapter.explain(table, chapter.model, ["r1c1"])


def test_one_cell_is_never_certain(chapter):
    table = chapter.table("2")
    evidence = [chapter.explain(table, table.search()[0])]
    options = {"kind": "typo", "severity": "numbers", "evidence": evidence}
    chapter.finding("x", "X", "", confidence="consistent", **options)  # the search knows its slip
    by_hand = [chapter.explain(table, lambda cell: 59.84, ["r1c3"])]
    with pytest.raises(Unsupported, match="show the slip"):
        chapter.finding("x", "X", "", confidence="consistent", **options | {"evidence": by_hand})
    with pytest.raises(Unsupported, match="only be consistent"):
        chapter.finding("x", "X", "", slip=("a", "b"), choices=1, **options)


def test_a_formula_is_judged_and_its_fix_must_work(chapter):
    mtsf, availability = (chapter.model.closed_form(m).expr for m in ("mtsf", "availability"))
    assert chapter.formula("eq-4", mtsf).verdict == "right"
    with pytest.raises(Unsupported, match="needs no fix"):
        chapter.formula("eq-4", mtsf, fix=[("G", "2*G")])
    with pytest.raises(Unsupported, match="has no fix"):
        chapter.formula("eq-8", availability)
    with pytest.raises(Unsupported, match="still is after its fix"):
        chapter.formula("eq-8", availability, fix=[("theta*L", "tau*theta*L")])


def test_equality_is_symbolic():
    x, y = sympy.symbols("x y", positive=True)
    assert identical(1 / x + 1 / y, (x + y) / (x * y))
    assert not identical(1 / x + 1 / y, (x + y) / (x * y) + x / 10**40)
    assert identical(sympy.exp(x) * sympy.exp(y), sympy.exp(x + y))
    assert not identical(sympy.exp(x), sympy.exp(y))


@pytest.mark.parametrize(
    ("holds", "boundary", "verdict"),
    [([True, True], "", "✓ Holds"), ([False], "", "✗ Fails"), ([True, False], "x > 1", "in part")],
)
def test_a_claim_gets_its_verdict_from_the_points(chapter, shown, holds, boundary, verdict):
    chapter.claim("x", "X.", "abstract", holds, boundary=boundary)
    assert verdict in shown[-1]["text/html"]


@pytest.mark.parametrize("holds", [[True, False], [], [0.5]])
def test_a_claim_without_support_is_refused(chapter, holds):
    with pytest.raises(Unsupported):
        chapter.claim("x", "X.", "abstract", holds)


def test_nothing_printed_can_be_passed_over(chapter):
    chapter.table("2")
    with pytest.raises(Unsupported, match="no verdict is shown for table 3, formula eq-1-p0"):
        chapter.close("Done.")


def test_a_simulation_that_disagrees_stops_the_run(chapter, monkeypatch):
    other = chapter.model.with_parameters(eta=0.06).simulate()
    monkeypatch.setattr(relkit.Model, "simulate", lambda self: other)
    with pytest.raises(Unsupported, match="disagree on mtsf"):
        chapter.confirm(chapter.model, "")


def test_a_scenario_adds_the_readers_row_and_column(chapter):
    chapter.table("2")
    yours = chapter.model.with_parameters(alpha_1=0.5, lam=2, eta=0.1)
    chapter.scenario(yours)
    header, first, *_, last = chapter._record.scenario["tables"]["table-2"].splitlines()
    assert header.endswith(",mtsf")
    case_1 = yours.with_parameters(alpha_1=0.01, lam=0.3).solve()["mtsf"]
    assert float(first.split(",")[2]) == pytest.approx(case_1)
    assert float(last.split(",")[-1]) == pytest.approx(yours.solve()["mtsf"])


def test_a_table_is_the_same_by_number_or_by_text(chapter):
    assert chapter.audit(2) is chapter.table("2") is chapter.table(2)


@pytest.mark.parametrize(
    ("call", "known"),
    [
        (lambda chapter: chapter.table(7), "2, 3"),
        (lambda chapter: chapter.audit("table-2"), "2, 3"),
        (lambda chapter: chapter.printed("eq-44"), "eq-4"),
        (lambda chapter: chapter.formula(4, 0), "eq-4"),
        (lambda chapter: chapter.formulas("nonesuch"), "eq-4"),
        (lambda chapter: chapter.finding("pause"), "pm-pause"),
        (lambda chapter: chapter.claim("nonesuch", holds=True), "most-reliable"),
        (lambda chapter: chapter.substituted(chapter.model, lam="nu"), "mu"),
        (
            lambda chapter: chapter.table_figure("1", "", chapter.audit(2), {"A": 0}, x="", y=""),
            "1, 2, 3",
        ),
        (
            lambda chapter: chapter.prove("mtsf-ranking", relkit.ordered(1, 2), over={"la": 1}),
            "lam",
        ),
    ],
)
def test_an_unknown_id_names_those_that_exist(chapter, call, known):
    with pytest.raises(relkit.InputError, match=known):
        call(chapter)


def test_only_the_digits_that_a_slip_adds_are_counted(chapter):
    """33.46 is printed for 30.46, so the right value has three of its four digits."""
    assert chapter.explain(chapter.audit(2), lambda cell: 33.46, ["r3c2"]).digits == 1


def test_two_symbols_change_places_at_once(chapter):
    exchanged = chapter.substituted(chapter.model, lam="mu", mu="lam").with_parameters(lam=2, mu=5)
    assert exchanged.exact("mtsf") == chapter.model.with_parameters(lam=5, mu=2).exact("mtsf")


def test_a_table_can_be_checked_under_other_labels(chapter):
    audit = chapter.audit(3)
    reversed_columns = [column.header for column in reversed(audit.columns)]
    other = chapter.under_labels(audit, header=reversed_columns).check(chapter.model)
    assert {cell.column for cell in other.cells if cell.verdict == "match"} == {2}
    moved = chapter.under_labels(audit, rows=[0.5] * len(audit.rows)).check(chapter.model)
    assert {cell.parameters["alpha_1"] for cell in moved.cells} == {0.5}
