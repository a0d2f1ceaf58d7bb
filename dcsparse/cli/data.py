"""`dcsparse data list` and `dcsparse data fetch`."""

from pathlib import Path
from typing import Annotated

import typer

from dcsparse.cli.console import say
from dcsparse.errors import DataUnavailableError

app = typer.Typer(
    help="List or download the named datasets.", no_args_is_help=True, rich_markup_mode=None
)
DataDir = Annotated[
    Path | None,
    typer.Option(help="The folder of datasets. Default: $DCSPARSE_DATA, else your cache folder."),
]


@app.command("list")
def list_datasets(data_dir: DataDir = None) -> None:
    """Show each dataset's size and credit, and whether it is here."""
    from dcsparse.datasets.catalogue import CATALOGUE
    from dcsparse.datasets.named import data_folder, is_present

    folder = data_folder(data_dir)
    line = "{:<11}{:>9}{:>7}{:>6}  {:<6}{}".format
    print(line("name", "features", "train", "test", "here", "credit"))
    for name, entry in CATALOGUE.items():
        print(line(name, *entry.shape, "yes" if is_present(name, folder) else "no", entry.credit))
    say(f"The data folder is {folder}.")


@app.command()
def fetch(
    names: Annotated[list[str] | None, typer.Argument(help="Default: all of them.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Download datasets, and check those that are here."""
    from dcsparse.datasets.catalogue import CATALOGUE
    from dcsparse.datasets.named import data_folder, read_named, require_known

    for name in names or ():
        require_known(name)
    missing = []
    for name in names or CATALOGUE:
        try:
            rows, features = read_named(name, data_folder(data_dir)).X.shape
            print(f"{name}: {rows} rows, {features} features")
        except DataUnavailableError as error:
            say(f"{name}: {error}")
            missing.append(name)
    if missing:
        say(f"Missing: {', '.join(missing)}.")
        raise typer.Exit(1)
