"""From a file to the printed results in it, and what each of them means.

The steps run one way, and each is a folder::

    file ──formats/──> grid ──regions/──> regions ──meaning/──> columns of results

- `formats` has one module for each file format. Each gives a `grid` of texts, with its merges.
- `regions` finds each table in the grid, with its title, header, body and notes.
- `meaning` reads those in the names of a model, and gives each row and column its meaning.

`decoding` runs the first two steps, which need no model. `markup`, `numbers` and `names` read
the text of one cell. The results are judged in `relkit.audit.recompute`.

One rule holds throughout. Whatever holds a digit, or a name that the model knows, is used, or
named in a warning, or the table is refused with the place and an edit that settles it. No
reading is ever chosen because it makes more cells match.
"""
