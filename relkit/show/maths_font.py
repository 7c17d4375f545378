"""The font in which the site and the reports draw formulas.

A browser needs a font with an OpenType MATH table to stretch a bracket or place a fraction's bar,
and not every reader has one. We use STIX Two Math (SIL Open Font License 1.1), which is in
``font/``. A page gets only the alphabets and signs of ordinary mathematics. Any other character
comes from the reader's own fonts.
"""

import base64
import io
from functools import cache
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

FAMILY = "relkit maths"  # as maths.css names it
FILE = Path(__file__).with_name("font") / "STIXTwoMath-Regular.ttf"

_CHARACTERS = {
    "Latin": "20-17F",
    "accents and Greek": "2C6-3FF",
    "punctuation, arrows and operators": "2000-23FF",
    "brackets and long arrows": "27E6-27FF",
    "slanted inequalities": "2A7D-2A7E",
    "bold, italic and script Latin": "1D400-1D4CF",
    "double-struck capitals": "1D538-1D550",
    "bold and italic Greek": "1D6A8-1D755",
}
_FEATURES = ["ssty", "dtls", "flac"]  # shapes for scripts, and for letters under accents
# A formula's letters are placed one by one, so kerning does little, and it is slow to cut down.
_KERNING = "GPOS"


@cache
def _woff() -> bytes:
    """Return the font as a WOFF file, with its copyright and licence notices."""
    options = subset.Options(
        flavor="woff", hinting=False, layout_features=_FEATURES, name_IDs=["*"]
    )
    options.drop_tables = [*options.drop_tables, _KERNING]
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=subset.parse_unicodes(",".join(_CHARACTERS.values())))
    file = io.BytesIO()
    with subset.load_font(str(FILE), options) as font:
        subsetter.subset(font)
        # TeX shifts a script further only beside a box. Browsers do it beside any tall or deep
        # letter too, which sets the indices of α₁ + β₁, or the powers of λ² + μ², at two heights.
        constants = font["MATH"].table.MathConstants
        constants.SubscriptBaselineDropMin.Value = 0
        constants.SuperscriptBaselineDropMax.Value = constants.SuperscriptShiftUp.Value
        _use_script_primes(font)
        subset.save_font(font, file, options)
    return file.getvalue()


def _use_script_primes(font: TTFont) -> None:
    """Give each prime the shape meant for a superscript, which Chromium would not choose."""
    shapes = font["GSUB"].table
    feature = next(each for each in shapes.FeatureList.FeatureRecord if each.FeatureTag == "ssty")
    (lookup,) = (shapes.LookupList.Lookup[at] for at in feature.Feature.LookupListIndex)
    alternates = lookup.SubTable[0].alternates
    for table in font["cmap"].tables:
        for prime in map(ord, "′″‴"):
            if table.cmap.get(prime) in alternates:
                table.cmap[prime] = alternates[table.cmap[prime]][0]


def font_face() -> str:
    """Return a CSS rule that holds the whole font.

    A font within the styles is there before the first formula is laid out, and is not refused to a
    page that was opened as a file.
    """
    address = f"data:font/woff;base64,{base64.b64encode(_woff()).decode()}"
    return f'@font-face {{ font-family: "{FAMILY}"; src: url("{address}") format("woff"); }}\n'
