"""`dcsparse table`, `dcsparse compare` and `dcsparse report`."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dcsparse.cli.console import say
from dcsparse.errors import InputError, require_choice
from dcsparse.text import printable

if TYPE_CHECKING:
    from dcsparse.report.cells import Run


class TableFormat(StrEnum):
    TEXT = "text"
    MARKDOWN = "markdown"
    CSV = "csv"
    LATEX = "latex"


class MetricKey(StrEnum):
    POWC_TRAIN = "powc_train"
    POWC_TEST = "powc_test"
    BALANCED_ACCURACY = "balanced_accuracy"
    AUC = "auc"
    R2_TRAIN = "r2_train"
    R2_TEST = "r2_test"
    RMSE = "rmse"
    SF = "sf"
    CPU_S = "cpu_s"
    OBJECTIVE = "objective"
    SUPPORT_F1 = "support_f1"
    STABILITY = "stability"
    ITERATIONS = "iterations"


Runs = Annotated[Path, typer.Argument(help="A run's folder, or any folder above some runs.")]
Format = Annotated[
    TableFormat, typer.Option("--format", case_sensitive=False, help="How to print it.")
]


def table(
    path: Runs,
    style: Format = TableFormat.TEXT,
    paper: Annotated[
        bool, typer.Option("--paper", help="Show the paper's figure under each of ours.")
    ] = False,
    metric: Annotated[
        MetricKey | None,
        typer.Option(
            case_sensitive=False,
            help="Show this figure alone, with mean ranks. "
            "The row POWC1 is powc_train, and POWC2 is powc_test.",
        ),
    ] = None,
) -> None:
    """Print the tables of stored runs."""
    from dcsparse.report.absence import absence
    from dcsparse.report.long_csv import long_csv
    from dcsparse.report.metrics import METRICS
    from dcsparse.report.stored import stored_runs
    from dcsparse.report.styles import render
    from dcsparse.report.table import metric_csv, metric_table, run_tables

    runs = stored_runs(path, with_weights=metric is MetricKey.STABILITY)
    runs = _having(runs, metric) if metric else runs
    if style is TableFormat.CSV:
        text = metric_csv(runs, METRICS[metric], paper) if metric else long_csv(runs, paper)
    elif metric:
        text = render((metric_table(run, METRICS[metric], paper) for run in runs), style)
    else:
        text = render((sheet for run in runs for sheet in run_tables(run, paper)), style)
    _finish(text, runs)
    for run in runs:
        if metric and (why := absence(run, METRICS[metric])):
            say(why)


def compare(
    path: Runs,
    baseline: Annotated[
        str | None,
        typer.Option(metavar="LABEL", help="The column to compare with. Default: the first."),
    ] = None,
    style: Format = TableFormat.TEXT,
) -> None:
    """Say which columns are more accurate, sparser or faster than a baseline, and how surely."""
    from dcsparse.report import comparison
    from dcsparse.report.comparison_tables import comparison_csv, comparison_parts
    from dcsparse.report.stored import stored_runs
    from dcsparse.report.styles import render

    runs = _comparable(stored_runs(path), baseline)
    found = [comparison.compare(run, baseline) for run in runs]
    parts = (part for one in found for part in comparison_parts(one))
    _finish(comparison_csv(found) if style is TableFormat.CSV else render(parts, style), runs)


def report(
    path: Annotated[list[Path], typer.Argument(help="Runs' folders, or folders above some runs.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write. Default: the folder that holds them."),
    ] = None,
) -> None:
    """Write report.html, with the tables and figures of stored runs, and the figures as files."""
    from dcsparse.report.notes import missing_rows
    from dcsparse.report.page import write_report
    from dcsparse.report.stored import common_folder, stored_runs

    if out and out.suffix.lower() in (".html", ".htm") and not out.is_dir():
        raise InputError(
            f"--out takes a folder for report.html and its figures, and {out} names a page. "
            f"Give a folder, such as {out.with_suffix('')}."
        )
    runs = stored_runs(*path)
    page = write_report(runs, out or common_folder(*path))
    _finish(printable(page), runs)
    if missing := dict.fromkeys(text for run in runs for text in missing_rows(run)):
        say(f"Missing from the report: {'; '.join(missing)}.")


def _having(runs: list[Run], key: str) -> list[Run]:
    """The runs whose kind of target has this metric. Those passed over are named."""
    from dcsparse.report.metrics import METRICS, metrics_of, scores_of
    from dcsparse.report.wording import listed

    others = [run for run in runs if METRICS[key] not in metrics_of(run)]
    for run in others:
        target = "a numeric target" if run.is_regression else "classes"
        reason = f"{run.place or run.name} predicts {target}, so it has no {key}"
        if len(others) == len(runs):
            keys = listed((one.key for one in scores_of(run).metrics), "or")
            raise InputError(f"The run {reason}; choose {keys}.")
        say(f"The run {reason}, and is left out.")
    return [run for run in runs if run not in others]


def _comparable(runs: list[Run], baseline: str | None) -> list[Run]:
    """The runs that have the baseline and another column. Those passed over are named."""
    if baseline is not None:
        labels = dict.fromkeys(label for run in runs for label in run.labels)
        require_choice("column", baseline, labels)
    kept = [run for run in runs if len(run.labels) > 1 and baseline in (None, *run.labels)]
    if not kept:
        raise InputError("A comparison needs a run with two columns; add one to the config.")
    for place in sorted({run.place for run in runs} - {run.place for run in kept}):
        reason = "two columns" if baseline is None else f"{baseline} and another column"
        say(f"{place} is not compared, since it does not have {reason}.")
    return kept


def _finish(output: str, runs: list[Run]) -> None:
    """Print the result, and on standard error what the user can do about its holes."""
    from dcsparse.report.notes import remedies

    print(output, flush=True)
    for remedy in dict.fromkeys(text for run in runs for text in remedies(run)):
        say(remedy)
