"""``relkit build``: the whole book as a site."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from relkit.cli.terminal import warn
from relkit.errors import InputError
from relkit.sources import find_sources, packaged_sources, passed_over

SiteFolder = Annotated[
    Path | None,
    typer.Option(
        "--out", "-o", metavar="DIR", help="The site goes into DIR/html. The default is _build."
    ),
]


def build(out: SiteFolder = None) -> None:
    """Run the notebooks that changed, and build the site.

    It builds the book around the working folder, and outside any, the one that came with relkit.

    \b
    Examples:
      relkit build
      relkit build --out public
    """
    if reason := passed_over():
        if Path("_toc.yml").is_file():
            raise InputError(reason)
        warn([f"{reason} Building the book that came with relkit."])
    sources = find_sources()
    # From a subfolder of one's own book, the site must not land among its pages or its data.
    out = out or (Path() if sources == packaged_sources() else sources.root) / "_build"
    gc.set_threshold(100_000)  # parsed pages are millions of objects, and none is garbage

    from relkit.site.build import build as build_site

    typer.echo(f"The book is at {build_site(out, sources) / 'index.html'}")
