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
from dcsparse.storage import expanded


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
    """Load the very rows that the command ``dcsparse run`` trains and tests on.

    That command runs the experiment that a YAML file, its *config*, describes. With the same rows
    you can compare a method of yours outside it. A named dataset is downloaded on first use.

    Parameters
    ----------
    name : str or pathlib.Path
        A dataset's name, such as "leukemia", or "openml:59" for OpenML's dataset of that number.
        ``dcsparse data list`` shows the names. It may also be the path of a file whose target has
        two classes or is numeric, or any name for a simulation.
    repeat : int, default=0
        Which split into training and test rows, counted from 0. The first is the dataset's own
        split, if it has one. A file without test rows has a third of its rows held out.
    seed : int, default=0
        The config's ``seed``, from which the random splits are drawn.
    data_dir : str or pathlib.Path, default=None
        The folder of named datasets. None means the environment variable DCSPARSE_DATA, or else
        your cache folder.
    **options : dict
        The other keys of the dataset's entry in a config. A file takes ``target``, which names
        the column to predict, and ``test_file``, which holds the test rows. It also takes
        ``drop``, ``keep``, ``transpose``, ``labels``, ``missing``, ``header``, ``decimal``,
        ``encoding``, ``sheet`` and ``group``, which ``dcsparse fit --help`` explains.

        ``simulate`` draws a linear model with normal columns and noise. It is a dictionary of
        the numbers of training ``rows``, of ``features``, and of true features (``nonzero``). It
        may add the ``correlation`` of neighbouring columns, by default 0, and the signal-to-noise
        ratio ``snr``, by default 10. There are 1,000 test rows. The target is numeric, and an
        experiment on classes takes its sign.

    Returns
    -------
    Dataset
        An object with ``X_train``, ``y_train``, ``X_test``, ``y_test``, ``feature_names`` and
        ``is_regression``. Labels are −1 and 1, and a numeric target is unchanged. Missing values
        are filled with the medians of the training rows, and the columns are not standardised.
        Sparse data come as a SciPy sparse array. Where the true features are known, ``truth`` has
        their positions.

    Raises
    ------
    ValueError
        If an argument or the file is wrong. The message gives the cause and the remedy.
    RuntimeError
        If a named dataset cannot be downloaded, or is damaged.

    See Also
    --------
    SparseSVC : A classifier for such rows.
    SparseRegression : An estimator for a numeric target.

    Examples
    --------
    This dataset needs no download:

    >>> from dcsparse import load_dataset
    >>> data = load_dataset("wdbc", repeat=1)
    >>> data.X_train.shape, data.X_test.shape
    ((380, 30), (189, 30))

    A simulation knows its true features:

    >>> data = load_dataset("toy", simulate={"rows": 50, "features": 9, "nonzero": 3})
    >>> data.is_regression, data.truth.tolist()
    (True, [0, 4, 8])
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
        return None if path is None else folder / expanded(path)

    options = entry.model_dump(exclude={"file", "name", "test_file"})
    options |= {key: tuple(value) for key, value in options.items() if isinstance(value, list)}
    options["labels"] = located(entry.labels)
    options["target"] = None if entry.target is None else str(entry.target)
    path = folder / expanded(entry.file)
    # Measurements are recognised even when classes are wanted, so that the refusal can say so.
    table = read_labelled(path, FileOptions(**options), located(entry.test_file), numeric or None)
    if table.is_regression and numeric is False:
        raise InputError(
            f"{path}: The target {table.schema.target!r} has {len(set(table.y)):,} different "
            f"numbers in {table.y.size:,} rows, so they are not classes. {AS_REGRESSION}"
        )
    return rows_of(name, table)
