"""`dcsparse table` and `dcsparse report`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dcsparse.cli.console import say
from dcsparse.text import printable

Runs = Annotated[Path, typer.Argument(help="A run's folder, or any folder above some runs.")]


class Style(StrEnum):
    TEXT = "text"
    MARKDOWN = "markdown"
    CSV = "csv"
    LATEX = "latex"


def table(
    path: Runs,
    style: Annotated[Style, typer.Option("--format", case_sensitive=False)] = Style.TEXT,
    paper: Annotated[
        bool, typer.Option("--paper", help="Show the paper's figure beside each of ours.")
    ] = False,
) -> None:
    """Print the tables of stored runs."""
    from dcsparse.report.collect import collect
    from dcsparse.report.formats import render

    print(render([run.table for run in collect(path, paper)], style))


def report(path: Runs) -> None:
    """Write report.html, with the tables and figures of stored runs, and the figures as files."""
    from dcsparse.report.collect import collect, missing_from
    from dcsparse.report.page import write_report

    runs = collect(path, paper=None)
    print(printable(write_report(runs, path if path.is_dir() else path.parent)), flush=True)
    if missing := missing_from(runs):
        say(f"Missing from the report: {'; '.join(missing)}.")
