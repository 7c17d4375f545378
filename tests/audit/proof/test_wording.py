"""What a proof says to its reader."""

import pytest
import sympy

from relkit.audit.proof import decide, falls, ordered, rises

lam, mu, p = sympy.symbols("lam mu p", positive=True)
TEX = {"lam": r"\lambda", "mu": r"\mu", "p": "p"}.get


def test_a_short_slope_is_shown_in_the_papers_symbols():
    proof = decide(falls(mu / (lam + mu), "lam", label="availability"), symbols=TEX)
    assert proof.argument == (
        r"The slope of availability in $\lambda$ is "
        r"$- \frac{\mu}{\left(\lambda + \mu\right)^{2}}$, which is negative."
    )


def test_a_long_slope_is_described_by_its_terms():
    proof = decide(rises(sum(mu**power for power in range(18)) + lam * mu, "mu"), symbols=TEX)
    assert "fraction whose 19 terms are all positive" in proof.argument


def test_a_boundary_in_one_parameter_is_its_root():
    proof = decide(rises(mu / (2 + mu**2), "mu", label="profit"), {"mu": (1, 3)}, TEX)
    assert proof.boundary == r"$\mu < 1.414$"
    assert proof.counter_example == r"Profit falls from 0.3333 to 0.2727 as $\mu$ goes from 1 to 3."


def test_a_boundary_in_several_parameters_is_a_formula():
    assert decide(ordered(lam * p, mu + 1), symbols=TEX).boundary == (
        r"$\lambda < \frac{\mu + 1}{p}$"
    )


def test_a_boundary_names_the_cases():
    proof = decide(ordered(lam, mu), {"lam": (1, 3), "mu": [0.5, 2, 4]}, TEX)
    assert proof.boundary == r"$\lambda < 2$ at $\mu = 2$; throughout at $\mu = 4$"
    assert proof.roots == (2,)


def test_close_values_get_the_digits_that_tell_them_apart():
    proof = decide(ordered(lam + 1e-7, lam, labels=["A", "B"]), {"lam": 1.5}, TEX)
    assert proof.counter_example == r"At $\lambda = 1.5$, A is 1.5000001 and B is 1.5."


def test_plain_numbers_are_shown():
    proof = decide(ordered(0.77, lam / 9, 0.79), {"lam": 7}, TEX)
    assert proof.argument.endswith("are 0.77, 0.7778 and 0.79.")


def test_a_comparison_with_zero_speaks_only_of_the_other_side():
    proof = decide(ordered(0, lam - 2, labels=["zero", "the gain"]), {"lam": (1, 3)}, TEX)
    assert r"the gain is $\lambda - 2$, which changes sign" in proof.argument
    assert proof.counter_example == r"At $\lambda = 1$, the gain is -1."


def test_named_cases_are_called_by_their_names():
    cases = {"case 1": {"lam": (1, 3), "mu": 2, "p": 1}, "case 2": {"lam": (1, 3), "mu": 1, "p": 1}}
    proof = decide(ordered(lam * p, mu, labels=["A", "B"]), cases, TEX)
    assert proof.boundary == r"$\lambda < 2$ in case 1"
    assert proof.counter_example == r"In case 1 at $\lambda = 3$, A is 3 and B is 2."
    assert "changes sign in case 1, and is never positive in case 2" in proof.argument


def test_the_boundary_is_where_all_the_parts_are_true():
    proof = decide([ordered(1, lam), ordered(2, lam**2), ordered(lam, 3), rises(mu, "mu")], {}, TEX)
    assert proof.boundary == r"$1.414 < \lambda < 3$"
    assert proof.roots == pytest.approx([2**0.5, 3])


def test_parts_that_are_never_true_together_have_no_boundary():
    early, late = ordered(lam, 1, labels=["A", "B"]), ordered(2, lam, labels=["C", "A"])
    proof = decide([early, late], {}, TEX)
    assert (proof.verdict, proof.boundary) == ("fails", "")
    assert proof.argument.endswith("Its parts are never true together.")
