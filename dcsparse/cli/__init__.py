"""The command line. Each command imports what it needs when it runs, so that help is quick."""

import os
import sys
from typing import Annotated

import typer

from dcsparse import __version__
from dcsparse.cli import data
from dcsparse.cli.console import say, showing_log, use_unicode
from dcsparse.cli.fit import fit
from dcsparse.cli.predict import evaluate, predict
from dcsparse.cli.results import compare, report, table
from dcsparse.cli.run import run
from dcsparse.errors import DataUnavailableError, InputError, SolverError

app = typer.Typer(
    help="Find the few features that predict well, and reproduce Le Thi et al. (EJOR 2015).",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (run, table, compare, report, fit, predict, evaluate):
    app.command()(command)
app.add_typer(data.app, name="data")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"dcsparse {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    verbose: Annotated[
        bool,
        typer.Option(
            "--verbose", "-v", help="Show each solver's fallbacks, gaps and working sets."
        ),
    ] = False,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The options that come before a command."""
    if verbose:
        context.with_resource(showing_log())


def main() -> None:
    """Exit with 0 when done, 1 when some work failed, and 2 on bad input."""
    use_unicode()
    try:
        app(prog_name="dcsparse")
    except InputError as error:
        say(f"Error: {error}")
        sys.exit(2)
    except (DataUnavailableError, SolverError) as error:
        say(f"Error: {error}")
        sys.exit(1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        say(f"Error: {where}{error.strerror or error}. Mend that, and run the command again.")
        sys.exit(1)
    except MemoryError:
        say("Error: The memory ran out; use fewer jobs, rows or columns.")
        sys.exit(1)
