"""`dcsparse data list` and `dcsparse data fetch`."""

from pathlib import Path
from textwrap import shorten
from typing import Annotated

import typer

from dcsparse.cli.console import say
from dcsparse.errors import DataUnavailableError, InputError
from dcsparse.text import printable

WIDTH = 80  # of a terminal

app = typer.Typer(
    help="List or download the named datasets.", no_args_is_help=True, rich_markup_mode=None
)
DataDir = Annotated[
    Path | None,
    typer.Option(help="The folder of datasets. Default: $DCSPARSE_DATA, else your cache folder."),
]


@app.command("list")
def list_datasets(data_dir: DataDir = None) -> None:
    """Show each dataset's size, task and credit, and whether it is here."""
    from dcsparse.datasets.catalogue import CATALOGUE
    from dcsparse.datasets.named import data_folder, is_present

    folder = data_folder(data_dir)
    line = "{:<12}{:>9}{:>6}{:>5} {:<5}{:<11}{}".format
    print(line("name", "features", "train", "test", "here", "task", "credit"))
    for name, entry in CATALOGUE.items():
        here = "yes" if is_present(name, folder) else "no"
        task = "regression" if entry.is_regression else "classes"
        start = line(name, *entry.shape, here, task, "")
        print(start + shorten(entry.credit, WIDTH - len(start), placeholder=" ..."))
    say(f"The data folder is {folder}.")


@app.command()
def fetch(
    names: Annotated[list[str] | None, typer.Argument(help="Default: the paper's.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Download datasets, unpack archives put in the data folder, and check what is there."""
    from dcsparse.datasets.catalogue import PAPERS
    from dcsparse.datasets.named import data_folder, is_present, read_named, require_known

    for name in names or ():
        require_known(name)
    folder = data_folder(data_dir)
    # Asked beforehand, since two datasets may share a file.
    was_present = {name: is_present(name, folder) for name in names or PAPERS}
    lines, missing, status = [], [], 0
    for name, present in was_present.items():
        try:
            rows = read_named(name, folder)
        except DataUnavailableError as error:
            lines.append(f"{name}: missing. {error}")
            missing.append(name)
        except InputError as error:  # an OpenML dataset without two classes
            lines.append(f"{name}: unusable. {error}")
            status = 2
        else:
            for note in rows.notes:
                say(f"{name}: {note}")
            size = f"{rows.y.size} rows, {len(rows.feature_names)} features"
            lines.append(f"{name}: {size} ({'present' if present else 'fetched'})")
    if missing:
        say(f"Missing: {', '.join(missing)}.")
    for line in lines:
        print(printable(line))
    raise typer.Exit(status or int(bool(missing)))
