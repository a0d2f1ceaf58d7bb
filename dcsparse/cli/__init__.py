"""The command line. Each command imports what it needs when it runs, so that help is quick."""

import os
import sys

import typer

from dcsparse.cli import data
from dcsparse.cli.console import say
from dcsparse.cli.fit import fit
from dcsparse.cli.predict import predict
from dcsparse.cli.results import report, table
from dcsparse.cli.run import run
from dcsparse.errors import DataUnavailableError, InputError, SolverError

app = typer.Typer(
    help="Find the few features that classify well, and reproduce Le Thi et al. (EJOR 2015).",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (run, table, report, fit, predict):
    app.command()(command)
app.add_typer(data.app, name="data")


def main() -> None:
    """Exit with 0 when done, 1 when some work failed, and 2 on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # θ and ± on a terminal that lacks them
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
