"""`dcsparse predict`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from dcsparse.cli.console import say
from dcsparse.cli.fit import Decimal, Encoding, Header, Missing, Sheet


def predict(
    model: Annotated[Path, typer.Argument(help="A file that `dcsparse fit --out` wrote.")],
    file: Annotated[Path, typer.Argument(help="A table with at least the selected columns.")],
    scores: Annotated[
        bool, typer.Option("--scores", help="Add each row's score and probability.")
    ] = False,
    transpose: Annotated[
        bool | None, typer.Option(help="Whether features are rows. Default: as in training.")
    ] = None,
    missing: Missing = None,
    header: Header = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Write each row's predicted class to standard output, as CSV."""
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
