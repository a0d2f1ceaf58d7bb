"""`dcsparse fit`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from dcsparse.cli.console import progress, say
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
from dcsparse.errors import InputError


def fit(
    file: Annotated[Path, typer.Argument(help="A table: CSV, Excel, SPSS, Stata, R and more.")],
    target: Annotated[
        str | None,
        Option(metavar="COLUMN", help="The column to predict: its name, or its number from 1."),
    ] = None,
    loss: Annotated[
        str | None,
        Option(
            metavar="hinge|logistic|squared",
            help="For classes, for their probabilities, or for a number. Default: squared if the "
            "target is a measurement, and else hinge.",
        ),
    ] = None,
    lam: Annotated[
        float | None, Option(metavar="X", help="The price of a feature, between 0 and 1.")
    ] = None,
    max_features: Annotated[
        int | None, Option(metavar="K", help="Select at most this many features.")
    ] = None,
    rule: Annotated[
        str | None,
        Option(
            metavar="best|one-se",
            help="Take the size that scores best (the default), or the smallest within a standard "
            "error of it.",
        ),
    ] = None,
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="forward (for accuracy), search (for the closest fit), exact (for a proof), or "
            "one of the paper's, such as dca1. Default: forward, or search with --lam or "
            "--max-features.",
        ),
    ] = None,
    group: Annotated[
        str | None,
        Option(
            metavar="COLUMN", help="Rows with one value here, such as a patient's, share a fold."
        ),
    ] = None,
    time: Annotated[
        str | None, Option(metavar="COLUMN", help="Hold out later rows, by these dates or numbers.")
    ] = None,
    repeats: Annotated[
        int, Option(metavar="N", help="Measure on N splits, and give the mean and the range.")
    ] = 1,
    seed: Annotated[int, Option(metavar="N", help="The seed of the splits.")] = 0,
    include: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Always put it in the model.")
    ] = None,
    positive: Annotated[
        str | None, Option(metavar="LABEL", help="The class that a high score means.")
    ] = None,
    sensitivity: Annotated[
        float | None,
        Option(
            metavar="P", help="Set the threshold to find this share of that class, such as 0.9."
        ),
    ] = None,
    prevalence: Prevalence = None,
    report: Report = None,
    out: Annotated[Path | None, Option(metavar="MODEL.json", help="Save the model here.")] = None,
    drop: Annotated[list[str] | None, Option(metavar="COLUMN", help="Leave it out.")] = None,
    keep: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="Use it, though it looks like an identifier or a date."),
    ] = None,
    transpose: Annotated[
        bool, Option("--transpose", help="Features are rows, and samples are columns.")
    ] = False,
    labels: Labels = None,
    missing: Missing = None,
    header: Header = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Find the few columns of your table that predict its target.

    Cross-validation chooses how many, unless --lam or --max-features is given.
    """
    from dcsparse.readers import FileOptions, read_labelled
    from dcsparse.study.doubts import hints
    from dcsparse.study.fitting import fit_table
    from dcsparse.study.holdout import FOLDS
    from dcsparse.study.model import missing_value_notes
    from dcsparse.study.options import FitOptions

    options = FitOptions(
        loss=loss,
        method=method,
        lam=lam,
        max_features=max_features,
        rule=rule,
        include=tuple(include or ()),
        positive=positive,
        sensitivity=sensitivity,
        prevalence=prevalence,
        group=group,
        time=time,
        repeats=repeats,
        seed=seed,
    )
    reading = FileOptions(
        target=target,
        group=group,
        time=time,
        drop=tuple(drop or ()),
        keep=tuple(keep or ()),
        transpose=transpose,
        labels=labels,
        missing=tuple(missing or ()),
        header=header,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    require_writable(out, "--out", "model.json", [file, labels])
    require_writable(report, "--report", "report.html", [file, labels])
    if out and report and out.resolve() == report.resolve():
        raise InputError(f"--out and --report both name {out}. Give each its own file.")
    data = read_labelled(file, reading, numeric=options.is_numeric)
    notes = (*data.notes, *missing_value_notes(data.X, data.schema.features))
    notes += tuple(hints(data, options))
    for note in notes:
        say(note)
    options.procedure(data)  # so that a refusal comes before the word that fitting has begun
    say("Fitting all rows, then each fold.")
    with progress("Fitting", 1 + FOLDS * repeats) as advance:
        result = fit_table(data, options, advance)
    deliver(result, file, notes, report, out)
    if not out:
        say("To save the model, add --out model.json.")
