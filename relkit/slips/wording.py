"""Say of a cause no more than the table shows.

A cause is stated as a fact only if every word of the table was read and it gives more cells than
it has fitted numbers. With too few cells it is a possibility. While a word is unread, the table
may be right, so a cause is a question, or a guess at what that word means.
"""

from collections.abc import Sequence

from relkit.slips.fitted_numbers import VALUE
from relkit.slips.slip import Slip

#: More unread words or phrases than this are not quoted in a sentence.
MOST_QUOTED = 3
_SMALL_NUMBERS = ("no", "one", "two", "three", "four", "five")


def as_fact(slips: Sequence[Slip]) -> str:
    """The slips as they describe themselves."""
    return " ".join(slip.description for slip in slips)


def as_possibility(slips: Sequence[Slip]) -> str:
    """The slips as one cause among others that would fit."""
    return _led_in("One possibility is", slips, ".")


def as_question(slips: Sequence[Slip], unread: Sequence[str]) -> str:
    """The slips as what went wrong, if the unread words are not the reason."""
    return _led_in(f"Unless {_quoted(unread)} explains the difference, could it be", slips, "?")


def is_setting(slips: Sequence[Slip]) -> bool:
    """Whether the slips only set parameters, as a word of a title could."""
    return all(slip.kind == VALUE and not slip.partly for slip in slips)


def as_meaning(slips: Sequence[Slip], unread: Sequence[str], where: str, wrong: int) -> str:
    """Settings as the meaning of the unread words, after which `wrong` cells do not match."""
    settings = " and ".join(slip.after for slip in slips) + (f" in {where}" if where else "")
    count = _SMALL_NUMBERS[wrong] if wrong < len(_SMALL_NUMBERS) else wrong
    cells = f"all but {count}" if wrong else "all cells"
    return f"If {_quoted(unread)} means {settings}, {cells} match."


def too_few_cells(fitted: int) -> str:
    """Why a cause with so many `fitted` numbers is no more than a possibility."""
    if not fitted:
        return "One value cannot tell this from other causes."
    if fitted == 1:
        return "A fitted number can give almost any one value."
    return "So many fitted numbers can give almost any values in so few cells."


def _led_in(lead: str, slips: Sequence[Slip], end: str) -> str:
    """The first sentence of each slip as a clause after `lead`, and then any other sentences."""
    parts = [slip.description.partition(". ") for slip in slips]
    clauses = (f"that {first[0].lower()}{first[1:].removesuffix('.')}" for first, _, _ in parts)
    return " ".join([f"{lead} {', and '.join(clauses)}{end}", *(r for _, _, r in parts if r)])


def _quoted(unread: Sequence[str]) -> str:
    if len(unread) > MOST_QUOTED:
        return "an unread word"
    return " or ".join(f"'{words}'" for words in unread)
