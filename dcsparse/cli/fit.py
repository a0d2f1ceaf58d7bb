"""`dcsparse fit`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from dcsparse import __version__
from dcsparse.cli.console import progress, say
from dcsparse.errors import InputError

Missing = Annotated[
    list[str] | None, Option(metavar="TEXT", help="One more spelling of a missing value.")
]
Header = Annotated[
    int | None, Option(metavar="LINE", help="The line that names the columns; 0 if none does.")
]
Decimal = Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The code page, such as cp1250.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")]


def fit(
    file: Annotated[Path, typer.Argument(help="A table: CSV, Excel, SPSS, Stata, R and more.")],
    target: Annotated[
        str | None,
        Option(metavar="COLUMN", help="The column of labels: its name, or its number from 1."),
    ] = None,
    lam: Annotated[
        float | None, Option(metavar="X", help="The price of a feature, between 0 and 1.")
    ] = None,
    max_features: Annotated[
        int | None, Option(metavar="K", help="Select at most this many features.")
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
    include: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Always put it in the model.")
    ] = None,
    positive: Annotated[
        str | None, Option(metavar="LABEL", help="The class that a high score means.")
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="PAGE.html", help="Write a page with the result and charts.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="MODEL.json", help="Save the model here.")] = None,
    drop: Annotated[list[str] | None, Option(metavar="COLUMN", help="Leave it out.")] = None,
    keep: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="Use it, though it looks like an identifier or a date."),
    ] = None,
    transpose: Annotated[
        bool, Option("--transpose", help="Features are rows, and samples are columns.")
    ] = False,
    labels: Annotated[
        Path | None, Option(metavar="FILE", help="Another file that holds the target.")
    ] = None,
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
    from dcsparse.study import model_file
    from dcsparse.study.fitting import STEPS, fit_table
    from dcsparse.study.model import missing_value_notes
    from dcsparse.study.procedure import Procedure, with_include_and_positive
    from dcsparse.study.summary import describe

    procedure = Procedure.of(method, lam, max_features, bool(include))
    options = FileOptions(
        target=target,
        group=group,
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
    _require_writable(out, "--out", "model.json", [file, labels])
    _require_writable(report, "--report", "report.html", [file, labels])
    if out and report and out.resolve() == report.resolve():
        raise InputError(f"--out and --report both name {out}. Give each its own file.")
    data = read_labelled(file, options)
    notes = (*data.notes, *missing_value_notes(data.X, data.schema.features))
    for note in notes:
        say(note)
    procedure = with_include_and_positive(procedure, data, include or (), positive)
    say("Fitting all rows, then each fold.")
    with progress("Fitting", STEPS) as advance:
        result = fit_table(data, procedure, advance)
    for warning in result.warnings:
        say(f"Warning: {warning}")
    try:
        if out:
            model_file.save(result.model, out)
        if report:
            from dcsparse.study.page import write_page

            write_page(result, file.name, notes, __version__, report)
    finally:  # neither a full disk nor a closed pipe should lose the other result
        print(describe(result), flush=True)
    say(f"Saved the model as {out}." if out else "To save the model, add --out model.json.")
    if report:
        say(f"Saved the report as {report}.")


def _require_writable(
    path: Path | None, option: str, example: str, inputs: list[Path | None]
) -> None:
    """Refuse a bad place for a result before the work, which would else be lost."""
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        fault = "is a folder" if path.is_dir() else "lies in a folder that does not exist"
        raise InputError(f"{path} {fault}. Give {option} a name such as {example}.")
    if path.exists() and any(one and one.exists() and path.samefile(one) for one in inputs):
        raise InputError(f"{path} is your data. Give {option} another name, such as {example}.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a plain file. Give {option} a name such as {example}.")
