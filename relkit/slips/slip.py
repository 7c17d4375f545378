"""One mistake in words, and the penalty for having looked for it.

Among a thousand wrong hypotheses, one will give three printed digits by luck. So a slip's penalty
is the logarithm of the number of its kind that were tried, and a fitted number adds its own digits.
"""

import math
from dataclasses import dataclass

#: The penalty for picking one of the kinds of slip, of which there are about ten.
KIND_PENALTY = 1.0


@dataclass(frozen=True, kw_only=True)
class Slip:
    """One mistake.

    Attributes
    ----------
    kind : str
        Such as ``transition-missing``.
    description : str
        The mistake in a sentence.
    before, after : str
        What is right, and what was used instead.
    penalty : float
        The digits that slips like this one would explain by luck.
    choices : int
        One for each thing picked and each number fitted.
    figures : int
        The significant digits of its fitted number, if it has just one.
    fitted : int
        How many numbers were fitted to the print.
    partly : bool
        Whether it replaces only one of the values that a parameter takes in the table.
    plain_setting : bool
        Whether it is tried as the meaning of unread words, and not as a mistake.
    """

    kind: str
    description: str
    before: str
    after: str
    penalty: float = 0.0
    choices: int = 1
    figures: int = 0
    fitted: int = 0
    partly: bool = False
    plain_setting: bool = False


def penalty_among(count: int) -> float:
    """The penalty for a slip whose kind has `count` members.

    Examples
    --------
    >>> penalty_among(100)
    3.0
    """
    return KIND_PENALTY + math.log10(max(count, 1))


def penalty_of_subset(size: int, chosen: int) -> float:
    """The penalty for picking `chosen` cells out of `size`, after seeing which ones fit."""
    return math.log10(math.comb(size, chosen))
