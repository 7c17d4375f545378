"""A notebook's statements, put to the prover with what its model says of their names."""

from collections.abc import Mapping, Sequence
from functools import partial

from relkit.audit.proof import Over, Proof, Statement, decide, named_settings
from relkit.errors import unknown
from relkit.show.tex import name_tex
from relkit.solve.model import Model


def prove(
    statements: Sequence[Statement],
    over: Over,
    model: Model | None,
    symbols: Mapping[str, str],
    *,
    on_range: bool = False,
) -> Proof:
    """Decide the statements, as `Analysis.prove` describes. `symbols` gives the TeX of names."""
    parameters = model.parameters if model else {}
    known = {*parameters, *(name for each in statements for name in each.names)}
    cases = [settings for _, settings in named_settings(over)]
    if misspelt := [name for case in cases for name in case if name not in known]:
        raise unknown("parameter", misspelt[0], sorted(known))
    maxima = {name: each.maximum for name, each in parameters.items() if each.maximum}
    tex = partial(name_tex, symbols=symbols)
    return decide(statements, over, tex, maxima=maxima, on_range=on_range)
