"""A model's closed forms in some of its parameters, with the others at their values."""

from collections.abc import Iterable

from relkit.errors import unknown
from relkit.solve.model import Model
from relkit.solve.symbolic.closed_form import ClosedForm
from relkit.solve.symbolic.derive import Derivation


def closed_form_in(model: Model, measure: str, names: Iterable[str]) -> ClosedForm:
    """A long-run measure as a formula in the named parameters, with the others at their values.

    The chain is solved anew, without the transitions whose rates those values make zero. A
    parameter that follows others goes on following them, unless it is named.

    Raises
    ------
    InputError
        If there is no finite formula: the measure is infinite or depends on time, some time is not
        exponential, or the model is too large.
    """
    free = list(dict.fromkeys(names))
    if misspelt := [name for name in free if name not in model.parameters]:
        raise unknown("parameter", misspelt[0], model.parameters)
    model.all_measures.require(measure, timed=False)
    model.require_exponential("a closed form")
    derivation = Derivation(model._network, free)
    for name in free:
        derivation.require_free_to_change(name)
    return ClosedForm(measure, parts={}, result=derivation.finite(measure), _derivation=derivation)
