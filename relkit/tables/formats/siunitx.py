"""The digits that the LaTeX package siunitx prints for a number, when it is told to round."""

import re
from collections.abc import Mapping
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Context, Decimal

Options = Mapping[str, str]

#: Options, of siunitx and of numprint, that change the digits in ways that are not followed.
NOT_FOLLOWED = re.compile(
    r"round-mode *= *uncertainty|round-(?:minimum|direction)|(?:drop|omit|fixed)-exponent"
    r"|exponent-mode|scientific-notation|\\nprounddigits"
)
_NUMBER = re.compile(r"([-+]?(?:[0-9]{1,40}[.,]?[0-9]{0,40}|[.,][0-9]{1,40}))([eEdD][-+]?[0-9]+)?")
_DEFAULT_PRECISION = "2"


def read_options(text: str) -> dict[str, str]:
    """The options in a list such as ``round-mode = places, table-auto-round``."""
    pairs = (each.partition("=") for each in text.replace("%", "").strip(" \n{}[]").split(","))
    return {name.strip(): value.strip(" \n{}") or "true" for name, _, value in pairs}


def printed(number: str, options: Options) -> str:
    """`number` as it is typeset. Any other text is left as it is.

    Examples
    --------
    >>> printed("28.8912", read_options("round-mode=places, round-precision=2"))
    '28.89'
    >>> printed("1.2351e-3", read_options("round-mode=figures, round-precision=3"))
    '1.24e-3'
    """
    mode, precision = options.get("round-mode"), options.get("round-precision", _DEFAULT_PRECISION)
    if options.get("table-auto-round") == "true":
        decimals = re.search(r"\.([0-9]+)", options.get("table-format", "2.2"))
        mode, precision = "places", decimals[1] if decimals else "0"
    parts = _NUMBER.fullmatch(number)
    if not (parts and mode in ("places", "figures") and re.fullmatch("[0-9]{1,2}", precision)):
        return number
    value = Decimal(parts[1].replace(",", "."))
    half = ROUND_HALF_EVEN if options.get("round-half") == "even" else ROUND_HALF_UP
    places = int(precision)
    if mode == "figures":
        places -= Context(max(places, 1), half).plus(value).adjusted() + 1
    written_places = len(f"{value:f}".partition(".")[2])
    # Versions differ on whether a whole number is padded with zeros, so it is left as it is.
    if places >= written_places and (not written_places or options.get("round-pad") == "false"):
        return number
    rounded = value.quantize(Decimal(1).scaleb(-places), context=Context(200, half))
    if places < 0 and not parts[2]:  # the zeros of 1200, to two figures, are not its digits
        return f"{rounded:e}"
    return f"{rounded:f}".replace(".", "," if "," in number else ".") + (parts[2] or "")
