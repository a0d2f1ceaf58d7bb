"""Load a dataset by its name, fetching it first if need be."""

import hashlib
import os
import re
from pathlib import Path

from dcsparse.datasets.catalogue import CATALOGUE
from dcsparse.datasets.dataset import Dataset, Rows, split
from dcsparse.datasets.download import fetch
from dcsparse.datasets.openml import read_openml
from dcsparse.datasets.readers import damaged
from dcsparse.errors import InputError, require_choice


def data_folder(chosen: Path | None = None) -> Path:
    """`chosen`, else $DCSPARSE_DATA, else the user's cache folder."""
    if named := chosen or os.environ.get("DCSPARSE_DATA"):
        return Path(named).expanduser()
    import pooch

    return Path(pooch.os_cache("dcsparse"))


def require_known(name: str) -> None:
    if not name.startswith("openml:"):
        require_choice("dataset", name, CATALOGUE)
    elif not re.fullmatch(r"openml:[0-9]{1,9}", name):
        raise InputError(f"{name!r} must give OpenML's number of the dataset, as in openml:59.")


def is_present(name: str, data_dir: Path) -> bool:
    entry = CATALOGUE[name]
    return all(remote.is_in(data_dir / entry.folder) for remote in entry.remotes)


def read_named(name: str, data_dir: Path) -> Rows:
    require_known(name)
    if name not in CATALOGUE:
        return read_openml(int(name.removeprefix("openml:")), data_dir)
    entry = CATALOGUE[name]
    folder = data_dir / entry.folder
    fetch(entry.remotes, folder)
    for remote in entry.remotes:
        path = folder / remote.name
        if not remote.members and hashlib.sha256(path.read_bytes()).hexdigest() != remote.sha256:
            raise damaged(path)
    return entry.read(folder)


def load_named(name: str, data_dir: Path, seed: int = 0) -> Dataset:
    rows = read_named(name, data_dir)
    return split(name, rows, seed, CATALOGUE[name].shape[1] if name in CATALOGUE else None)
