"""Proofs of claims about long-run measures, in exact arithmetic.

A long-run measure of a Markov model is a quotient of polynomials in its parameters. So are its
slopes, and the difference between two such measures. A claim that one rises, falls or exceeds
another is therefore a claim about the signs of polynomials, and those can be decided.

=============  ==========================================================================
``statements`` what can be claimed: `rises`, `falls`, `ordered`, `equal`
``region``     where it is claimed: fixed values, ranges and lists of cases
``domain``     where a formula is its model's measure, which a zero rate may end
``roots``      the real roots of a polynomial in one variable, each isolated from the rest
``signs``      the sign of a polynomial throughout a box
``conditions`` a statement as quotients of polynomials that must be positive
``rulings``    the verdict on one statement in one case
``examples``   a counter-example, with the value of each side
``wording``    the argument and the counter-example, in Markdown
``boundary``   where a claim that holds in part is true
``notation``   numbers, ranges and short formulas in TeX
``proof``      `decide`, which puts these together in a `Proof`
=============  ==========================================================================
"""

from relkit.audit.proof.proof import Proof, decide
from relkit.audit.proof.region import Over, named_settings
from relkit.audit.proof.statements import Statement, equal, falls, ordered, rises

__all__ = [
    "Over",
    "Proof",
    "Statement",
    "decide",
    "equal",
    "falls",
    "named_settings",
    "ordered",
    "rises",
]
