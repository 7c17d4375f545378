"""Reports that stand alone as one file. All take one path::

    an audit   check.py             ─┐                       ┌─ page.py ─> HTML
                                     ├─> Report ─ formats.py ┤
    a rerun    ../runner/report.py  ─┘                       └─ pdf/ ─> PDF

A `Report` is a title and sections of HTML, with no styles and no scripts. `notebook.py` gives an
executed notebook's part of one, and `causes.py` arranges the results of a slip search.
"""
