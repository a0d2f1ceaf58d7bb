"""`dcsparse predict` and `dcsparse evaluate`, which apply a saved model."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from dcsparse.cli.console import say
from dcsparse.cli.shared import (
    Decimal,
    Encoding,
    Header,
    Labels,
    Missing,
    Prevalence,
    Report,
    Sheet,
    deliver,
    require_writable,
)

ModelFile = Annotated[Path, typer.Argument(help="A file that `dcsparse fit --out` wrote.")]
Transpose = Annotated[
    bool | None, typer.Option(help="Whether features are rows. Default: as in training.")
]


def predict(
    model: ModelFile,
    file: Annotated[Path, typer.Argument(help="A table with at least the selected columns.")],
    scores: Annotated[
        bool, typer.Option("--scores", help="Add each row's score and probability.")
    ] = False,
    transpose: Transpose = None,
    missing: Missing = None,
    header: Header = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Write each row's predicted class or number to standard output, as CSV."""
    from dcsparse.readers import FileOptions
    from dcsparse.study.model_file import load
    from dcsparse.study.predicting import predict_file

    fitted = load(model)
    options = FileOptions(
        transpose=fitted.schema.transpose if transpose is None else transpose,
        missing=tuple(missing or ()),
        header=header,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    table, notes = predict_file(fitted, file, options, scores)
    for note in notes:
        say(note)
    # UTF-8 in any locale, or a label that the locale lacks would be lost.
    sys.stdout.buffer.write(table.encode())
    sys.stdout.buffer.flush()


def evaluate(
    model: ModelFile,
    file: Annotated[Path, typer.Argument(help="A table with the selected columns and the target.")],
    target: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The column of true values. Default: as in training."),
    ] = None,
    labels: Labels = None,
    group: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Rows with one value here count once in an interval."),
    ] = None,
    prevalence: Prevalence = None,
    report: Report = None,
    transpose: Transpose = None,
    missing: Missing = None,
    header: Header = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Measure a saved model on another table whose target is known."""
    from dcsparse.readers import FileOptions
    from dcsparse.study.evaluating import evaluate_file
    from dcsparse.study.model_file import load

    require_writable(report, "--report", "report.html", [model, file, labels])
    fitted = load(model)
    options = FileOptions(
        target=target,
        labels=labels,
        group=group,
        transpose=fitted.schema.transpose if transpose is None else transpose,
        missing=tuple(missing or ()),
        header=header,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    result = evaluate_file(fitted, file, options, prevalence)
    for note in result.data.notes:
        say(note)
    deliver(result, file, result.data.notes, report)
