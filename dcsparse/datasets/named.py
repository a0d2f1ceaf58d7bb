"""Load a dataset by its name, fetching it first if need be."""

import os
import re
from pathlib import Path

from dcsparse.datasets.catalogue import CATALOGUE
from dcsparse.datasets.dataset import Dataset, Rows, split
from dcsparse.datasets.download import absent, fetch
from dcsparse.datasets.openml import read_openml
from dcsparse.datasets.openml_cache import cache_path
from dcsparse.datasets.readers import damaged
from dcsparse.errors import InputError, require_choice
from dcsparse.storage import expanded


def data_folder(chosen: Path | None = None) -> Path:
    """The folder of datasets: `chosen`, else $DCSPARSE_DATA, else the user's cache folder."""
    if named := chosen or os.environ.get("DCSPARSE_DATA"):
        return expanded(named)
    from platformdirs import user_cache_path

    return user_cache_path("dcsparse")


def require_known(name: str) -> None:
    if not name.startswith("openml:"):
        require_choice("dataset", name, CATALOGUE)
    elif not re.fullmatch(r"openml:[0-9]{1,9}", name):
        raise InputError(f"{name!r} must give OpenML's number of the dataset, as in openml:59.")


def is_present(name: str, data_dir: Path) -> bool:
    if name not in CATALOGUE:
        return cache_path(_openml_number(name), data_dir).is_file()
    entry = CATALOGUE[name]
    return not absent(entry.download.files, data_dir / entry.folder)


def read_named(name: str, data_dir: Path, numeric: bool | None = None) -> Rows:
    """Read a dataset's rows. `numeric` is for OpenML: the catalogue knows each entry's task."""
    require_known(name)
    if name not in CATALOGUE:
        return read_openml(_openml_number(name), data_dir, numeric)
    entry = CATALOGUE[name]
    folder = data_dir / entry.folder
    fetch(entry.download.files, entry.download.addresses, folder, data_dir)
    for file in entry.download.files:
        # A file that is known by its totals is checked as it is read.
        if file.sha256 is not None and not file.accepts((folder / file.name).read_bytes()):
            raise damaged(folder / file.name)
    return entry.read(folder)


def load_named(name: str, data_dir: Path, seed: int = 0, numeric: bool | None = None) -> Dataset:
    rows = read_named(name, data_dir, numeric)
    return split(name, rows, seed, CATALOGUE[name].shape[1] if name in CATALOGUE else None)


def _openml_number(name: str) -> int:
    return int(name.removeprefix("openml:"))
