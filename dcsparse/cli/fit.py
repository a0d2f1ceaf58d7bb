"""`dcsparse fit`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from dcsparse.cli.console import progress, say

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
    file: Annotated[Path, typer.Argument(help="CSV, TSV, xlsx, Parquet, ARFF or svmlight.")],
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
    from dcsparse.datasets.files import FileOptions, read_labelled
    from dcsparse.selection import model_file
    from dcsparse.selection.fitting import STEPS, fit_table
    from dcsparse.selection.procedure import Size
    from dcsparse.selection.summary import describe, filling

    size = Size(lam, max_features)
    options = FileOptions(
        target=target,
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
    if out:
        model_file.require_writable(out, [file, labels])
    data = read_labelled(file, options)
    for note in (*data.notes, *filling(data.X, data.schema.features)):
        say(note)
    say("Fitting all rows, then each fold.")
    with progress("Fitting", STEPS) as advance:
        result = fit_table(data, size, advance)
    for warning in result.warnings:
        say(f"Warning: {warning}")
    try:
        if out:
            model_file.save(result.model, out)
    finally:  # neither a full disk nor a closed pipe should lose the other result
        print(describe(result), flush=True)
    say(f"Saved the model as {out}." if out else "To save the model, add --out model.json.")
