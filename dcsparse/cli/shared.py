"""The options and the steps that `fit`, `predict` and `evaluate` have in common."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from dcsparse import __version__
from dcsparse.cli.console import say
from dcsparse.errors import InputError

if TYPE_CHECKING:
    from dcsparse.study.evaluating import Evaluation
    from dcsparse.study.fitting import Fit

Missing = Annotated[
    list[str] | None, Option(metavar="TEXT", help="One more spelling of a missing value.")
]
Header = Annotated[
    int | None, Option(metavar="LINE", help="The line that names the columns; 0 if none does.")
]
Decimal = Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The code page, such as cp1250.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")]
Labels = Annotated[Path | None, Option(metavar="FILE", help="Another file that holds the target.")]
Prevalence = Annotated[
    float | None,
    Option(metavar="P", help="Give predictive values for this share of the positive class."),
]
Report = Annotated[
    Path | None, Option(metavar="PAGE.html", help="Write a page with the result and charts.")
]


def require_writable(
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


def deliver(
    result: "Fit | Evaluation",
    file: Path,
    notes: Sequence[str],
    report: Path | None,
    out: Path | None = None,
) -> None:
    """Warn, save the model and the page if they are wanted, and print the result."""
    from dcsparse.study import model_file
    from dcsparse.study.summary import describe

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
    for what, path in (("model", out), ("report", report)):
        if path:
            say(f"Saved the {what} as {path}.")
