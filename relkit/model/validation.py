"""What makes a model invalid, and what only makes it suspect.

The checks raise an `InputError` that names the entry. They come in the order in which `Spec` runs
them, each relying on those before it. `likely_slips` gives warnings instead.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction

from relkit.errors import InputError, located, quote, unknown
from relkit.model.definition import Definition
from relkit.model.expression import (
    MAX_MAGNITUDE,
    Expression,
    in_range,
    plain_number,
)
from relkit.model.measures import RESERVED, TIME, names_in
from relkit.model.parts import Activity, Transition

MAX_STATES = 5_000
MAX_TRANSITIONS = 100_000
#: Probabilities typed as floats, such as 1/3 and 2/3 from Python, miss 1 by their rounding.
BRANCH_TOLERANCE = Fraction(1, 10**14)


def check_size(states: int, transitions: int) -> None:
    """Refuse a model with too many states or transitions."""
    if states > MAX_STATES:
        raise InputError(f"{states:,} states are past the limit of {MAX_STATES:,}")
    if transitions > MAX_TRANSITIONS:
        raise InputError(f"{transitions:,} transitions are past the limit of {MAX_TRANSITIONS:,}")


def check_names(model: Definition) -> None:
    """Refuse a name that is used but not declared, or that has two meanings."""
    check_size(len(model.states), len(model.transitions))
    with located("initial"):
        _need("state", model.initial, model.states)
    for kind, names in (("parameters", model.parameters), ("measures", model.measures)):
        for name in names:
            if not name.isidentifier():
                raise InputError(f"{kind}: {quote(name)} must be letters, digits and _ only")
            if name in RESERVED or (kind == "measures" and name in model.parameters):
                raise InputError(f"{kind}.{name}: the name is already taken; choose another")
    for number, move in enumerate(model.transitions, 1):
        try:
            _check_transition(move, model)
        except InputError as error:
            raise InputError(f"transition {number} ({move}): {error}") from None
    for name, activity in model.activities.items():
        with located(f"activities.{name}"):
            for expression in activity.expressions:
                check_expression(expression, model.parameters)
    model.all_measures.check(model.states, model.activities)


def check_expression(expression: Expression, parameters: Collection[str]) -> None:
    """Refuse an expression that is not arithmetic over these parameters alone."""
    if expression.calls:
        function = expression.calls[0][0]
        raise InputError(f"{function}(…) is not allowed here; write a product with *")
    for name in sorted(expression.names):
        _need("parameter", name, parameters)


def check_sizes_and_shapes(model: Definition) -> None:
    """Refuse a shape, scale, coefficient or range that no distribution has."""
    values = model.values
    for name, activity in model.activities.items():
        with located(f"activities.{name}"):
            if activity.stated:
                _check_stated(activity.stated.family, activity.stated.given, values)
            _check_shape(activity.distribution, activity.shape, values)


def check_values(model: Definition) -> None:
    """Refuse, at the parameters' values, a negative rate or mean, and branches that miss 1."""
    values = model.values
    known: dict[str, Fraction] = {}
    branches: dict[tuple[str, str], list[Expression]] = defaultdict(list)
    for number, move in enumerate(model.transitions, 1):
        expression = move.rate or move.probability
        if expression.text not in known:
            with located(f"transition {number} ({move})"):
                known[expression.text] = _not_negative(expression, values)
        if move.activity:
            branches[move.source, move.activity].append(expression)
    for (state, ended), chances in branches.items():
        total = sum((known[chance.text] for chance in chances), Fraction(0))
        if abs(total - 1) > BRANCH_TOLERANCE:
            raise InputError(
                f"state {state}: the probabilities after {ended!r} "
                f"({' + '.join(map(str, chances))}) sum to {plain_number(total)}, not 1"
            )
    for name, activity in model.activities.items():
        with located(f"activities.{name}"):
            _check_mean(activity, values)


def value_of(expression: Expression, values: Mapping[str, Fraction]) -> Fraction:
    """The exact value of an expression, which must be within the range that relkit takes."""
    try:
        value = Fraction(expression.evaluate(values))
    except ZeroDivisionError:
        raise InputError(f"{quote(expression)} divides by zero") from None
    if not in_range(value):
        raise InputError(f"{quote(expression)} is outside 1e-{MAX_MAGNITUDE} to 1e{MAX_MAGNITUDE}")
    return value


def not_a_constant_rate(rate: str) -> str:
    """What to say to someone who writes a hazard function as a rate."""
    return (
        f"the rate {quote(rate)} uses t or exp(…), but a rate is a constant. For one that changes "
        'with age, use an activity: write activity = "life" in place of the rate, and under '
        '[activities], for example, life = { distribution = "weibull", scale = 1000, shape = 2.5 }'
    )


def likely_slips(model: Definition) -> Iterator[str]:
    """Yield a warning for each thing that is valid but seldom meant."""
    yield from _idle_transitions(model)
    yield from _stranded_states(model)
    for move, times in Counter(model.transitions).items():
        if times > 1:
            yield f"transition {move} is listed {times} times, and the rates add up"
    if all(state.up for state in model.states.values()):
        yield "no state is down, so the system never fails"
    if not model.states[model.initial].up:
        yield f"the initial state {model.initial} is down, so the MTSF is zero"
    yield from _unused(model)


def _check_transition(move: Transition, model: Definition) -> None:
    _need("state", move.source, model.states)
    _need("state", move.target, model.states)
    if move.rate and _changes_with_time(move.rate, model.parameters):
        raise InputError(not_a_constant_rate(move.rate.text))
    check_expression(move.rate or move.probability, model.parameters)
    if move.activity is not None:
        _need("activity", move.activity, model.activities)
    for name in move.restart:
        with located("restart"):
            _need("activity", name, model.activities)


def _changes_with_time(rate: Expression, parameters: Collection[str]) -> bool:
    """Whether a rate is written as a function of time, as in ``k*t``, ``exp(…)`` or ``h(t)``."""
    if TIME in rate.names:
        return True
    return any(
        TIME in arguments or (function.lower() == "exp" and function not in parameters)
        for function, arguments in rate.calls
    )


def _check_stated(
    family: str, given: Mapping[str, Expression], values: Mapping[str, Fraction]
) -> None:
    for key in ("low", "rate", "coefficient"):
        if key in given:
            with located(key):
                _not_negative(given[key], values)
    if "high" in given and value_of(given["high"], values) <= value_of(given["low"], values):
        raise InputError(
            f"high ({given['high']}) must be above low ({given['low']}); "
            "for a time that is always the same, use the deterministic distribution"
        )
    # A scale of 1/mu with mu = 0 is a time that never ends, just as such a mean is.
    if "scale" in given and not _is_rate(given["scale"].reciprocal(), values):
        raise InputError(f"the scale {quote(given['scale'])} must be above zero")
    _check_shape(family, given.get("shape"), values)


def _check_shape(family: str, shape: Expression | None, values: Mapping[str, Fraction]) -> None:
    if shape is None:
        return
    value = _not_negative(shape, values)
    if not value:
        raise InputError(f"the shape {quote(shape)} must be above zero")
    if family == "erlang" and value.denominator != 1:
        raise InputError(
            f"an erlang shape must be a whole number, but is {plain_number(value)}; "
            "the gamma distribution takes any shape"
        )


def _check_mean(activity: Activity, values: Mapping[str, Fraction]) -> None:
    if not _is_rate(activity.rate, values):
        raise InputError(f"the mean {quote(activity.mean)} must be above zero")


def _is_rate(expression: Expression, values: Mapping[str, Fraction]) -> bool:
    try:
        return value_of(expression, values) >= 0
    except InputError:
        return False


def _idle_transitions(model: Definition) -> Iterator[str]:
    for move in model.transitions:
        if move.source == move.target and move.rate and not move.restart:
            yield f"transition {move} leads back to its own state, and changes nothing"
        for name in move.restart:
            if name not in model.activities_in.get(move.target, ()):
                yield f"transition {move} restarts {name}, which does not run in {move.target}"


def _stranded_states(model: Definition) -> Iterator[str]:
    onward = defaultdict(set)
    for move in model.transitions:
        if move.source != move.target or move.restart:
            onward[move.source].add(move.target)
    reached, frontier = {model.initial}, [model.initial]
    while frontier:
        fresh = onward[frontier.pop()] - reached
        reached |= fresh
        frontier += fresh
    for name in model.states:
        if name not in reached:
            yield f"state {name} cannot be reached from {model.initial}"
        elif not onward[name]:
            yield f"state {name} has no way out"


def _unused(model: Definition) -> Iterator[str]:
    named = {move.activity for move in model.transitions}
    for name in sorted(model.activities):
        if name not in named:
            yield f"activity {name} is never used"
    expressions = [
        *model.rates,
        *model.measures.values(),
        *(each for activity in model.activities.values() for each in activity.positive),
        *(each for activity in model.activities.values() for each in activity.not_negative),
        *(each.follows for each in model.parameters.values()),
    ]
    used = {name for expression in filter(None, expressions) for name in names_in(expression)}
    yield from (f"parameter {name} is never used" for name in model.parameters if name not in used)


def _need(kind: str, name: str, declared: Collection[str]) -> None:
    if name not in declared:
        raise unknown(kind, name, declared)


def _not_negative(expression: Expression, values: Mapping[str, Fraction]) -> Fraction:
    if (value := value_of(expression, values)) < 0:
        raise InputError(f"{quote(expression)} is negative ({float(value):g})")
    return value
