"""An accent stands clear of its letter, so that a transform does not look like its function."""

import io

import numpy as np
from PIL import Image

from relkit.show import markup
from relkit.show.maths import maths
from relkit.show.maths_font import font_face

ACCENTED = [
    *(rf"\bar {letter}" for letter in ("P", "H", "W", "q", r"\lambda")),
    *(r"\overline{F}", r"\overline{AB}", r"\hat N", r"\tilde Q", r"\underline{E}"),
]


def stripes_of_ink(picture):
    """How many runs of inked rows a picture has, from top to bottom."""
    inked = (np.array(Image.open(io.BytesIO(picture)).convert("L")) < 160).any(axis=1)
    return np.count_nonzero(np.diff(inked.astype(int), prepend=0) == 1)


def test_a_blank_row_lies_between_an_accent_and_its_letter(browser):
    lines = "".join(f'<p style="padding: 8px">{maths(tex)}</p>' for tex in ACCENTED)
    with browser.new_context() as context:
        page = context.new_page()
        page.set_content(f"<!doctype html>{markup.style()}<style>{font_face()}</style>{lines}")
        page.evaluate("document.fonts.ready")
        stripes = [stripes_of_ink(line.screenshot()) for line in page.locator("p").all()]
    assert dict(zip(ACCENTED, stripes, strict=True)) == dict.fromkeys(ACCENTED, 2)
