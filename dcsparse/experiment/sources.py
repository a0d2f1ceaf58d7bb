"""The datasets that a config names."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy import sparse

from dcsparse.datasets.catalogue import CATALOGUE
from dcsparse.datasets.dataset import Dataset, Rows, signs, split
from dcsparse.datasets.named import load_named, require_known
from dcsparse.errors import InputError, require_choice
from dcsparse.experiment.config import Config, FileEntry

Source = str | FileEntry


def chosen_sources(config: Config, wanted: Sequence[str] = ()) -> dict[str, Source]:
    """The config's datasets by name, or the `wanted` ones, which may be any named dataset."""
    sources: dict[str, Source] = {}
    for source in config.datasets:
        if isinstance(source, str):
            require_known(source)
        name = source if isinstance(source, str) else source.name or Path(source.file).stem
        if name in sources:
            raise InputError(f"Two datasets are called {name!r}; remove one, or set its name.")
        sources[name] = source
    for name in wanted:
        if name.startswith("openml:"):
            require_known(name)
        else:
            require_choice("dataset", name, sources | CATALOGUE)
    return {name: sources.get(name, name) for name in wanted} if wanted else sources


def is_papers(source: Source) -> bool:
    return isinstance(source, str) and source in CATALOGUE


def load(name: str, source: Source, folder: Path, data_dir: Path, seed: int) -> Dataset:
    """`folder` is the config's, from which a user's paths count."""
    if isinstance(source, str):
        return load_named(source, data_dir, seed)
    return split(name, _read_file(name, source, folder), seed)


def _read_file(name: str, entry: FileEntry, folder: Path) -> Rows:
    from dcsparse.datasets.files import FileOptions, read_labelled

    def located(path: str | None) -> Path | None:
        return None if path is None else folder / Path(path).expanduser()

    options = entry.model_dump(exclude={"file", "name", "test_file"})
    options |= {key: tuple(value) for key, value in options.items() if isinstance(value, list)}
    options["labels"] = located(entry.labels)
    options["target"] = None if entry.target is None else str(entry.target)
    path = folder / Path(entry.file).expanduser()
    table = read_labelled(path, FileOptions(**options), located(entry.test_file))
    if table.X_test is None or table.y_test is None:
        return Rows(table.X, signs(name, table.y), table.feature_names, None, table.notes)
    blocks = [table.X, table.X_test]
    X = sparse.vstack(blocks, format="csr") if sparse.issparse(table.X) else np.vstack(blocks)
    y = signs(name, np.concatenate([table.y, table.y_test]))
    return Rows(X, y, table.feature_names, len(table.y), table.notes)
