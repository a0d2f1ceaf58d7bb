"""`dcsparse table`, `dcsparse compare` and `dcsparse report`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dcsparse.cli.console import progress, say
from dcsparse.errors import InputError, require_choice
from dcsparse.text import counted, printable

if TYPE_CHECKING:
    from dcsparse.report.cells import Run
    from dcsparse.report.metrics import Metric
    from dcsparse.report.sheet import Part

PROGRESS_EVERY = 3.0  # seconds


class TableFormat(StrEnum):
    TEXT = "text"
    MARKDOWN = "markdown"
    CSV = "csv"
    LATEX = "latex"
    TABULAR = "tabular"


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
    TableFormat,
    typer.Option(
        "--format",
        case_sensitive=False,
        help="How to print it. latex is for a thesis, and tabular for a float in a journal.",
    ),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(metavar="LABEL", help="Show only these columns, in this order. Repeatable."),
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
    column: Columns = None,
) -> None:
    """Print the tables of stored runs."""
    from dcsparse.report.long_csv import long_csv
    from dcsparse.report.table import main_table, metric_csv, metric_table, run_tables

    runs, asked = _read(path, column, [metric] if metric else [])
    if style is TableFormat.CSV:
        print(metric_csv(runs, asked[0], paper) if asked else long_csv(runs, paper), flush=True)
    elif asked:
        _print([metric_table(run, asked[0], paper) for run in runs], style)
    elif style is TableFormat.TABULAR:
        _print([main_table(run, paper) for run in runs], style)
    else:
        _print([sheet for run in runs for sheet in run_tables(run, paper)], style)
    _advise(runs, asked)


def compare(
    path: Runs,
    baseline: Annotated[
        str | None,
        typer.Option(metavar="LABEL", help="The column to compare with. Default: the first."),
    ] = None,
    style: Format = TableFormat.TEXT,
    metric: Annotated[
        list[MetricKey] | None,
        typer.Option(case_sensitive=False, help="Compare only these figures. Repeatable."),
    ] = None,
    column: Columns = None,
) -> None:
    """Say which columns are more accurate, sparser or faster than a baseline, and how surely."""
    from dcsparse.report import comparison
    from dcsparse.report.comparison_csv import comparison_csv
    from dcsparse.report.comparison_tables import comparison_parts, float_parts
    from dcsparse.report.metrics import metrics_of

    if column and baseline is not None and baseline not in column:
        column = [baseline, *column]
    runs, asked = _read(path, column, metric or [])
    runs = _comparable(runs, baseline, bool(column))
    found = [
        comparison.compare(run, baseline, [one for one in asked if one in metrics_of(run)])
        for run in runs
    ]
    if style is TableFormat.CSV:
        print(comparison_csv(found), flush=True)
    else:
        parts_of = float_parts if style is TableFormat.TABULAR else comparison_parts
        _print([part for one in found for part in parts_of(one)], style)
        if not asked and style is not TableFormat.TABULAR and any(run.is_large for run in runs):
            say("For each dataset's own figures, name a metric, as in --metric sf.")
    _advise(runs, asked)


def report(
    path: Annotated[list[Path], typer.Argument(help="Runs' folders, or folders above some runs.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write. Default: the folder that holds them."),
    ] = None,
    column: Columns = None,
) -> None:
    """Write report.html, with the tables and figures of stored runs, and the figures as files."""
    from dcsparse.report.notes import missing_rows
    from dcsparse.report.stored import common_folder, stored_runs

    if out and out.suffix.lower() in (".html", ".htm") and not out.is_dir():
        raise InputError(
            f"--out takes a folder for report.html and its figures, and {out} names a page. "
            f"Give a folder, such as {out.with_suffix('')}."
        )
    whole = stored_runs(*path, with_traces=True)
    runs = _with_columns(whole, column)
    say(f"Drawing the figures of {counted(len(runs), 'run')}.")
    with progress("report", 1, PROGRESS_EVERY) as advance:
        from dcsparse.report.page import write_report

        # A column keeps its colour and marker, whichever others are shown.
        labels = [label for run in whole for label in run.labels]
        page = write_report(runs, labels, out or common_folder(*path), advance)
    print(printable(page), flush=True)
    _advise(runs)
    if missing := dict.fromkeys(text for run in runs for text in missing_rows(run)):
        say(f"Missing from the report: {'; '.join(missing)}.")


def _read(
    path: Path, labels: Sequence[str] | None, keys: Iterable[MetricKey]
) -> tuple[list[Run], list[Metric]]:
    """Read the runs that have some of these columns and metrics, and look the metrics up."""
    from dcsparse.report.metrics import METRICS, STABILITY
    from dcsparse.report.stored import stored_runs

    asked = [METRICS[key] for key in dict.fromkeys(keys)]
    runs = _with_columns(stored_runs(path, with_weights=STABILITY in asked), labels)
    return _having(runs, asked) if asked else runs, asked


def _with_columns(runs: list[Run], labels: Sequence[str] | None) -> list[Run]:
    """Cut the runs to these columns. Those that have none of them are named."""
    if not labels:
        return runs
    for label in labels:
        require_choice("column", label, dict.fromkeys(one for run in runs for one in run.labels))
    runs = [run.only(labels) for run in runs]
    for run in runs:
        if not run.labels:
            say(f"The run {run.place} has none of these columns, and is left out.")
    return [run for run in runs if run.labels]


def _having(runs: list[Run], asked: Sequence[Metric]) -> list[Run]:
    """The runs whose kind of target has any of these metrics. What is passed over is named."""
    from dcsparse.report.metrics import metrics_of, scores_of
    from dcsparse.report.wording import listed

    kept = [run for run in runs if set(asked) & set(metrics_of(run))]
    for metric in asked:
        others = [run for run in runs if metric not in metrics_of(run)]
        for run in others:
            target = "a numeric target" if run.is_regression else "classes"
            reason = f"{run.place or run.name} predicts {target}, so it has no {metric.key}"
            if len(others) == len(runs):
                keys = listed((one.key for one in scores_of(run).metrics), "or")
                raise InputError(f"The run {reason}; choose {keys}.")
            say(f"The run {reason}{', and is left out' * all(run is not one for one in kept)}.")
    return kept


def _comparable(runs: list[Run], baseline: str | None, is_chosen: bool) -> list[Run]:
    """The runs that have the baseline and another column. Those passed over are named."""
    if baseline is not None:
        labels = dict.fromkeys(label for run in runs for label in run.labels)
        require_choice("column", baseline, labels)
    kept = [run for run in runs if len(run.labels) > 1 and baseline in (None, *run.labels)]
    if not kept:
        remedy = "give --column for another" if is_chosen else "add one to the config"
        raise InputError(f"A comparison needs a run with two columns; {remedy}.")
    for place in sorted({run.place for run in runs} - {run.place for run in kept}):
        reason = "two columns" if baseline is None else f"{baseline} and another column"
        say(f"{place} is not compared, since it does not have {reason}.")
    return kept


def _print(parts: Sequence[Part], style: TableFormat) -> None:
    from dcsparse.report.styles import render
    from dcsparse.report.styles.tabular import float_advice

    print(render(parts, style), flush=True)
    if style is TableFormat.TABULAR:
        for advice in float_advice(parts):
            say(advice)


def _advise(runs: list[Run], asked: Sequence[Metric] = ()) -> None:
    """Say on standard error what the user can do about the holes in a result."""
    from dcsparse.report.absence import absence
    from dcsparse.report.metrics import metrics_of
    from dcsparse.report.notes import remedies

    texts = [text for run in runs for text in remedies(run)]
    absent = (absence(run, metric) for run in runs for metric in asked if metric in metrics_of(run))
    for text in dict.fromkeys([*texts, *filter(None, absent)]):
        say(text)
