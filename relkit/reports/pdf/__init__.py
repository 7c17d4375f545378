"""HTML typeset as a PDF by Typst, with no TeX, browser or network.

The book and the reports are written in one small vocabulary of HTML, so one path serves both::

    HTML ─ appendix.py ─> HTML without folds ─ content.py ─> Typst ─ document.py ─> PDF

`content.py` hands tables, pictures and maths to the modules of those names. It only says what each
thing is, by calling a function of ``template.typ``, and that file decides how the thing looks.

Typst is the extra ``pdf``. This module tells whether it is there, and is cheap to import.
"""

from importlib.util import find_spec

from relkit.errors import InputError

HOW_TO_INSTALL = 'install the extra "pdf", or run: pip install "typst>=0.15,<0.16"'


def has_typst() -> bool:
    """Tell whether PDFs can be made."""
    return find_spec("typst") is not None


def require_typst() -> None:
    """Raise an `InputError` that says what to install, unless PDFs can be made."""
    if not has_typst():
        raise InputError(f"a PDF needs Typst. To get it, {HOW_TO_INSTALL}")
