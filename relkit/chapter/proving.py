"""A notebook's statements, put to the prover with what its model says of their names."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import zip_longest

from relkit.audit.proof import Over, Proof, Statement, decide, named_settings
from relkit.audit.proof.domain import domain_of
from relkit.errors import InputError, Unsupported, unknown
from relkit.show.tex import name_tex
from relkit.solve.model import Model
from relkit.solve.symbolic.closed_form import Origin, latest_origin_with


def prove(
    statements: Sequence[Statement],
    over: Over,
    model: Model | None,
    symbols: Mapping[str, str],
    *,
    on_range: bool = False,
) -> Proof:
    """Decide the statements, as `Analysis.prove` describes. `symbols` gives the TeX of names."""
    if not all(isinstance(each, Statement) for each in statements):
        raise InputError("a proof needs statements made by rises, falls, ordered or equal")
    origins = _origins(statements, model)
    known = {name for each in statements for name in each.names}
    known.update(
        model.parameters if model else (), *(x.derivation.spec.parameters for x in origins)
    )
    cases = [settings for _, settings in named_settings(over)]
    if misspelt := [name for case in cases for name in case if name not in known]:
        raise unknown("parameter", misspelt[0], sorted(known))
    domain = domain_of(statements, over, origins)
    proof = decide(
        statements,
        over,
        partial(name_tex, symbols=symbols),
        maxima=domain.maxima,
        minima=domain.minima,
        on_range=on_range or not domain.everywhere,
    )
    if domain.doubt and proof.verdict != "holds":
        raise Unsupported(domain.doubt)
    return proof


def _origins(statements: Sequence[Statement], model: Model | None) -> list[Origin]:
    """Where each side came from. Algebra of one's own is taken to be about the notebook's model."""
    origins: dict[Origin | None, None] = {}
    for statement in statements:
        for side, origin in zip_longest(statement.sides, statement.origins):
            names = {each.name for each in side.free_symbols}
            if origin is None and names and model:
                origin = Origin(model._derivation) if names & model.parameters.keys() else None
            elif origin is None and names:
                origin = latest_origin_with(names)
            origins[origin] = None
    return [origin for origin in origins if origin]
