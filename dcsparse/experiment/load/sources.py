"""The datasets that a config names."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dcsparse.datasets.catalogue import CATALOGUE, PAPERS
from dcsparse.datasets.dataset import AS_REGRESSION, Dataset, Rows, resplit, split
from dcsparse.datasets.from_file import rows_of
from dcsparse.datasets.named import data_folder, load_named, require_known
from dcsparse.datasets.simulation import Design, simulated
from dcsparse.errors import InputError, require_choice, require_count
from dcsparse.experiment.config import Config, DatasetEntry, FileEntry, SimulationEntry
from dcsparse.experiment.load.config_file import validated
from dcsparse.experiment.splits import filled_in


def chosen_sources(config: Config, wanted: Sequence[str] = ()) -> dict[str, DatasetEntry]:
    """List the config's datasets by name, or the `wanted` ones, which may be any named one."""
    sources: dict[str, DatasetEntry] = {}
    for source in config.datasets:
        if isinstance(source, str):
            require_known(source)
        name = _name_of(source)
        if name in sources:
            raise InputError(f"Two datasets are called {name!r}; remove one, or set its name.")
        sources[name] = source
    for name in wanted:
        if name.startswith("openml:"):
            require_known(name)
        else:
            require_choice("dataset", name, sources | CATALOGUE)
    return {name: sources.get(name, name) for name in wanted} if wanted else sources


def is_papers(source: DatasetEntry) -> bool:
    return isinstance(source, str) and source in PAPERS


def load_source(
    name: str,
    source: DatasetEntry,
    folder: Path,
    data_dir: Path,
    seed: int,
    numeric: bool | None = None,
) -> Dataset:
    """Load a dataset with its first split. A user's paths count from `folder`.

    A file's target, or OpenML's, is read as numbers if `numeric`, else as classes. With None, its
    values decide, and a simulation keeps its numbers. A dataset of the catalogue always has its
    own task.
    """
    if isinstance(source, str):
        return load_named(source, data_dir, seed, numeric)
    if isinstance(source, SimulationEntry):
        return simulated(name, Design(**source.simulate.model_dump()), numeric is not False, seed)
    return split(name, _read_file(name, source, folder, numeric), seed)


def load_dataset(
    name: str | Path,
    repeat: int = 0,
    seed: int = 0,
    data_dir: str | Path | None = None,
    **options: Any,
) -> Dataset:
    """Load the very rows that the runner trains and tests on, with missing values filled.

    Parameters
    ----------
    name : A dataset's name, such as "leukemia" or "openml:59", or the path of a file.
    repeat, seed : Which split, as in a config. Repeats count from 0.
    data_dir : The folder of named datasets. By default $DCSPARSE_DATA, or the user's cache.
    **options : The other keys of its entry in a config, such as a file's `target`, or `simulate`.
        A simulation's target is numeric here, and its sign is the class.

    Returns
    -------
    An object with `X_train`, `y_train`, `X_test`, `y_test` and `feature_names`. Two classes are
    ±1. A numeric target is unchanged, and `is_regression` is then true. The columns are not
    standardised. `truth` has the positions of the true features, where those are known.
    """
    require_count("repeat", repeat, least=0)
    require_count("seed", seed, least=0)
    source: DatasetEntry = str(name)
    if "simulate" in options:
        source = validated(SimulationEntry, {"name": str(name), **options}, "load_dataset")
    elif isinstance(name, Path) or (name not in CATALOGUE and Path(name).suffix):
        texts = {key: str(one) if isinstance(one, Path) else one for key, one in options.items()}
        source = validated(FileEntry, {"file": str(name), **texts}, "load_dataset")
    elif options:
        raise InputError(f"{min(options)} applies only to a file; leave it out for {name}.")
    folder = data_folder(None if data_dir is None else Path(data_dir))
    data = load_source(_name_of(source), source, Path(), folder, seed)
    for note in data.notes if data.name.startswith("openml:") else ():
        warnings.warn(f"{data.name}: {note}", stacklevel=2)
    return filled_in(resplit(data, repeat, seed))


def _name_of(source: DatasetEntry) -> str:
    if isinstance(source, FileEntry):
        return source.name or Path(source.file).stem
    return source if isinstance(source, str) else source.name


def _read_file(name: str, entry: FileEntry, folder: Path, numeric: bool | None) -> Rows:
    from dcsparse.readers import FileOptions, read_labelled

    def located(path: str | None) -> Path | None:
        return None if path is None else folder / Path(path).expanduser()

    options = entry.model_dump(exclude={"file", "name", "test_file"})
    options |= {key: tuple(value) for key, value in options.items() if isinstance(value, list)}
    options["labels"] = located(entry.labels)
    options["target"] = None if entry.target is None else str(entry.target)
    path = folder / Path(entry.file).expanduser()
    # Measurements are recognised even when classes are wanted, so that the refusal can say so.
    table = read_labelled(path, FileOptions(**options), located(entry.test_file), numeric or None)
    if table.is_regression and numeric is False:
        raise InputError(
            f"{path}: The target {table.schema.target!r} has {len(set(table.y)):,} different "
            f"numbers in {table.y.size:,} rows, so they are not classes. {AS_REGRESSION}"
        )
    return rows_of(name, table)
