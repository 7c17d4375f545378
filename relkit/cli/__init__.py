"""The ``relkit`` command, with one module for each of its commands.

Each command imports what it needs when it runs, which keeps ``--help`` and ``solve`` quick. The
commands share their arguments through `options` and their printing through `terminal`. `main` turns
every way of ending into a message and an exit status.
"""

import signal
import sys
from collections.abc import Sequence
from contextlib import closing
from typing import Annotated

import typer

from relkit import progress
from relkit.cli import (
    build,
    check,
    listing,
    new,
    optimize,
    params,
    process,
    run,
    simulate,
    solve,
    sweep,
)
from relkit.cli.terminal import fail, warn
from relkit.cli.waiting import Waiting
from relkit.errors import InputError, RunError
from relkit.sources import passed_over

DONE, FAILED, BAD_INPUT = 0, 1, 2
#: By the shells' convention, a command that a signal stops exits with this plus its number.
STOPPED = 128
#: Commands that may print for long, and do nothing after it. They stop when their reader does.
STREAMING = ("sweep",)
#: Commands that take their papers from the book around the working folder, and go on without one.
USING_PAPERS = "list", "params", "solve", "sweep", "optimize", "simulate", "run", "check"

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command("list")(listing.list_chapters)
app.command()(params.params)
app.command()(solve.solve)
app.command()(sweep.sweep)
app.command()(optimize.optimize)
app.command()(simulate.simulate)
app.command()(run.run)
app.command()(check.check)
app.command()(new.new)
app.command()(build.build)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"relkit {version('relkit-book')}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
def relkit(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Solve models of repairable systems, and check what papers print about them.

    \b
    Examples:
      relkit solve el-said -p lam=0.5      a paper's measures at your values
      relkit run el-said -p lam=0.5        its whole chapter, as a report
      relkit new pumps                     start a model of your own
      relkit check pumps/model.toml pumps/table.csv

    Exit status: 0 done, 1 a cell differs or a run failed, 2 bad input.
    """
    if context.invoked_subcommand in USING_PAPERS and (reason := passed_over()):
        warn([f"{reason} Only the papers that came with relkit are known here."])


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status.

    Parameters
    ----------
    arguments
        The words after ``relkit``; by default, those of this process.
    """
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    with process.signals_as_interrupts() as received, process.plain_matplotlib():
        status = _status_of(words)
    if received or status == STOPPED + signal.SIGINT:
        fail("stopped. No file is left half written.")
    return STOPPED + received[0] if received else status


def _status_of(words: list[str]) -> int:
    try:
        with (
            process.piped_output(stop_with_reader=words[0] in STREAMING),
            closing(Waiting()) as waiting,
            progress.shown_on(waiting),
        ):
            return app(words, prog_name="relkit", standalone_mode=False) or DONE
    except process.ReaderLeft:
        return DONE
    except KeyboardInterrupt:
        return STOPPED + signal.SIGINT
    except RunError as error:
        fail(str(error))
        return FAILED
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        path = context.command_path if context else "relkit"
        fail(f"{error.format_message()}\nSee '{path} --help'.")
    except InputError as error:
        fail(str(error))
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    return BAD_INPUT
