"""``relkit new``: the files with which to start on a paper of the user's own."""

from pathlib import Path
from typing import Annotated

import typer

from relkit.cli.options import nearest
from relkit.errors import InputError, quote
from relkit.shell import command_line

Folder = Annotated[Path, typer.Argument(metavar="NAME", help="The folder to make.")]
Origin = Annotated[
    str | None, typer.Option("--from", metavar="PAPER", help="Start from one of the book's papers.")
]
AsBook = Annotated[
    bool, typer.Option("--book", help="Start a whole book, with one small worked paper.")
]


def new(name: Folder, origin: Origin = None, book: AsBook = False) -> None:
    """Start a model, a table and a notebook of your own, or a whole book.

    They run as they stand. No file is ever replaced.

    \b
    Examples:
      relkit new pumps
      relkit new turbines --from el-said
      relkit new my-book --book
    """
    if book:
        if origin is not None:
            raise InputError("a new book starts from its own worked paper, so leave out --from.")
        _new_book(name)
        return

    from relkit.audit.paper import load_paper, paper_keys
    from relkit.starter import scaffold

    if origin is not None and origin not in paper_keys():
        raise InputError(f"unknown paper {quote(origin)}. {nearest(origin, paper_keys())}")
    model, table, *others = scaffold(name, load_paper(origin) if origin else None)
    for path in (model, table, *others):
        typer.echo(f"Wrote {path}")
    typer.echo(f"\nNext: {command_line(['relkit', 'check', model, table])}")


def _new_book(folder: Path) -> None:
    from relkit.starter.book import scaffold_book, this_relkit

    requirement = this_relkit()
    for path in scaffold_book(folder, requirement):
        typer.echo(f"Wrote {path}")
    typer.echo(f"\nPut your name and title in {folder / '_config.yml'}.")
    if requirement.advice:
        typer.echo(requirement.advice)
    typer.echo(f"Next: {command_line(['cd', folder])}, and then: relkit build")
