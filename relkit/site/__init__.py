"""The book as a web site: from notebooks and Markdown pages to a folder of HTML.

To add a page, write ``book/<name>.md`` and list it in ``_toc.yml``. Nothing here changes.

`build` leads the way through the rest, in this order:

``contents``, ``fingerprints``, ``reading``
    What is to be built, and which of it has changed.
``results``, ``citations``, ``archive``
    ``results.json`` from the notebooks' records, how to cite its items, and the data to download.
``generated/``
    All that is written from the run: the scoreboard, the errata, and each chapter as it is read.
``explorer/``
    The sliders and the plot under "Your scenario".
``stage``, ``sphinx/``
    The folder that Jupyter Book reads, and what we add to Sphinx.
``pdfs``, ``printed``
    Which PDFs are out of date, and what each holds.
``scan``, ``checks``, ``destination``
    What the built pages refer to, whether it is all there, and the last step into place.
"""
