"""The families of distributions, and the ways in which a model file may state each.

Papers give the size of a time in several ways. Each is turned into the mean here, so that the
rest of relkit knows a time by its family, its mean and its shape alone.

===============  ======================================  ==========================================
Family           Stated by                               Mean
===============  ======================================  ==========================================
exponential      mean, scale or rate                     scale = 1 / rate
deterministic    mean
gamma, erlang    shape k, and mean, scale or rate        k * scale = k / rate
weibull          shape k, and mean, scale or             scale * Γ(1 + 1/k), where
                 coefficient c, for exp(-c t**k)         scale = c**(-1/k)
rayleigh         mean, scale σ for exp(-t**2 / 2σ**2),   σ * sqrt(π/2)
                 or coefficient c, for exp(-c t**2)
lognormal        shape σ, and mean or scale (median)     scale * exp(σ**2 / 2)
uniform          low and high                            (low + high) / 2
===============  ======================================  ==========================================
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from relkit.errors import InputError, unknown
from relkit.model.expression import (
    MAX_MAGNITUDE,
    ONE,
    Expression,
    Node,
    from_tree,
    parse,
    plain_number,
)


@dataclass(frozen=True)
class Family:
    """The keys that state a distribution.

    Attributes
    ----------
    sizes : tuple of str
        The keys that say how long the time is. One is given, or for a uniform time both.
    shaped : bool
        Whether it needs a shape too.
    """

    sizes: tuple[str, ...]
    shaped: bool = False


FAMILIES = {
    "exponential": Family(sizes=("mean", "scale", "rate")),
    "deterministic": Family(sizes=("mean",)),
    "gamma": Family(sizes=("mean", "scale", "rate"), shaped=True),
    "weibull": Family(sizes=("mean", "scale", "coefficient"), shaped=True),
    "lognormal": Family(sizes=("mean", "scale"), shaped=True),
    "erlang": Family(sizes=("mean", "scale", "rate"), shaped=True),
    "rayleigh": Family(sizes=("mean", "scale", "coefficient")),
    "uniform": Family(sizes=("low", "high")),
}
SHAPED = tuple(name for name, family in FAMILIES.items() if family.shaped)
SIZES = tuple(dict.fromkeys(key for family in FAMILIES.values() for key in family.sizes))
#: A Rayleigh time is a Weibull time of this shape.
RAYLEIGH_SHAPE = 2
#: The mean of a time that never ends. Turned over, it is a rate of zero.
NEVER = parse("1/0")
TWO = parse("2").tree


@dataclass(frozen=True)
class StatedTime:
    """A distribution as a model file states it.

    Attributes
    ----------
    family : str
    given : mapping of str to Expression
        Its size and its shape, by their keys.

    Examples
    --------
    >>> print(StatedTime("gamma", {"shape": parse("3"), "rate": parse("mu")}).mean())
    3/mu
    """

    family: str
    given: Mapping[str, Expression]

    def __post_init__(self) -> None:
        if self.family not in FAMILIES:
            raise unknown("distribution", self.family, FAMILIES)
        family = FAMILIES[self.family]
        self._check_sizes(family.sizes)
        if family.shaped and "shape" not in self.given:
            raise InputError(needs_a_shape(self.family))
        if "shape" in self.given and not family.shaped:
            raise InputError(
                f"the {self.family} distribution takes no shape; {', '.join(SHAPED)} do"
            )

    def __hash__(self) -> int:
        return hash((self.family, *sorted(map(str, self.given.items()))))

    def __str__(self) -> str:
        return ", ".join(f"{key} {value}" for key, value in self.given.items())

    def mean(self) -> Expression | None:
        """The mean as arithmetic in the parameters, or None if it takes more than arithmetic."""
        given = self.given
        if "mean" in given:
            return given["mean"]
        if self.family == "uniform":
            return from_tree(Node("/", (_sum(given["low"].tree, given["high"].tree), TWO)))
        if "rate" in given:
            phases = given["shape"].tree if "shape" in given else ONE
            return from_tree(Node("/", (phases, given["rate"].tree)))
        if self.family in ("exponential", "gamma", "erlang"):
            return _scaled(given["scale"], given["shape"]) if "shape" in given else given["scale"]
        shape_varies = "shape" in given and bool(given["shape"].names or given["shape"].calls)
        if "scale" in given and not shape_varies:
            return _scaled(given["scale"], literal(_exp(self._log_mean_per_scale({}))))
        return None

    def mean_at(self, values: Mapping[str, Fraction]) -> Expression:
        """The value of a mean that takes more than arithmetic, at these parameter values."""
        if "scale" in self.given:
            per_time = self.given["scale"].reciprocal().evaluate(values)
            if not per_time:
                return NEVER
            return literal(_exp(self._log_mean_per_scale(values) - math.log(per_time)))
        coefficient = self.given["coefficient"].evaluate(values)
        if not coefficient:
            return NEVER
        shape = self._shape(values)
        return literal(_exp(math.lgamma(1 + 1 / shape) - math.log(coefficient) / shape))

    def spread(self) -> Expression | None:
        """Half a uniform time's range, as a share of its mean. None for any other time."""
        if self.family != "uniform":
            return None
        low, high = self.given["low"].tree, self.given["high"].tree
        return from_tree(Node("/", (_sum(high, Node("neg", (low,))), _sum(high, low))))

    def _check_sizes(self, allowed: tuple[str, ...]) -> None:
        sizes = [key for key in self.given if key in SIZES]
        if self.family == "uniform":
            if set(sizes) != set(allowed):
                raise InputError("a uniform time is stated by low and high, and by nothing else")
            return
        choice = " or ".join(allowed)
        if len(sizes) > 1:
            raise InputError(
                f"{' and '.join(sizes)} each say how long the time is; give only one ({choice})"
            )
        if not sizes:
            raise InputError(f"'mean' is missing; the {self.family} distribution needs {choice}")
        if sizes[0] not in allowed:
            raise InputError(f"the {self.family} distribution takes no {sizes[0]}; give {choice}")

    def _shape(self, values: Mapping[str, Fraction]) -> float:
        if self.family == "rayleigh":
            return RAYLEIGH_SHAPE
        try:
            shape = self.given["shape"].evaluate(values)
        except ZeroDivisionError:
            raise InputError("the shape divides by zero") from None
        if not Fraction(1, 10**MAX_MAGNITUDE) <= shape <= 10**MAX_MAGNITUDE:
            raise InputError(f"the shape '{self.given['shape']}' must be above zero")
        return float(shape)

    def _log_mean_per_scale(self, values: Mapping[str, Fraction]) -> float:
        shape = self._shape(values)
        if self.family == "rayleigh":
            return math.log(math.pi / 2) / 2
        return math.lgamma(1 + 1 / shape) if self.family == "weibull" else shape * shape / 2


def needs_a_shape(family: str) -> str:
    """What to say of a time of this family that has no shape."""
    return f"{'an' if family == 'erlang' else 'a'} {family} time needs a shape"


def literal(value: Fraction | float) -> Expression:
    """The expression that is just this number. A float is taken as the decimal that it shows."""
    exact = Fraction(repr(value)) if isinstance(value, float) else value
    return from_tree(Node("num", (exact, plain_number(exact))))


def _sum(*terms: Node) -> Node:
    return Node("+", terms)


def _scaled(scale: Expression, factor: Expression) -> Expression:
    """The product, with a divisor left outermost so that a scale of ``1/mu`` allows mu = 0."""
    if scale.tree.op != "/":
        return factor * scale
    top, bottom = scale.tree.args
    return from_tree(Node("/", ((factor * from_tree(top)).tree, bottom)))


def _exp(log_mean: float) -> float:
    if abs(log_mean) > MAX_MAGNITUDE * math.log(10):
        raise InputError(f"the mean is outside 1e-{MAX_MAGNITUDE} to 1e{MAX_MAGNITUDE}")
    return math.exp(log_mean)
