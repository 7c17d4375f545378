"""``relkit list``: the chapters that there are to solve and run."""

from typing import Any

import typer

from relkit.cli.options import AsJson
from relkit.cli.terminal import show_json, show_table
from relkit.sources import PAPERS, find_sources


def list_chapters(as_json: AsJson = False) -> None:
    """List the book's papers and other chapters.

    In a book of your own, yours come first, and then those that came with relkit.

    \b
    Examples:
      relkit list
      relkit list --json
    """
    from relkit.audit.paper import load_paper, paper_keys
    from relkit.runner.chapters import chapter_keys, load_chapter

    folders, papers = find_sources().data_folders(), paper_keys()
    own: list[dict[str, Any]] = []
    packaged: list[dict[str, Any]] = []
    for key in dict.fromkeys([*papers, *chapter_keys()]):
        listing = packaged if folders[key].parent == PAPERS else own
        if key in papers:
            paper = load_paper(key)
            listing.append({"key": key, "authors": paper.authors, "title": paper.title})
        else:
            whose = "your" if listing is own else "our"
            title = f"{load_chapter(key).title} ({whose} analysis)"
            listing.append({"key": key, "authors": (), "title": title})
    if as_json:
        show_json(own + packaged)
        return
    if own:
        _show("name", own)
        typer.echo()
    if packaged:
        _show("with relkit" if own else "name", packaged)


def _show(heading: str, entries: list[dict[str, Any]]) -> None:
    show_table([[heading, "title"], *([entry["key"], entry["title"]] for entry in entries)])
