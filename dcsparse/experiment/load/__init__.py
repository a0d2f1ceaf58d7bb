"""Step 1: read a config, check it whole, and load its code and data before any work starts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from dcsparse.datasets import leaks
from dcsparse.datasets.catalogue import CATALOGUE
from dcsparse.datasets.dataset import Dataset
from dcsparse.errors import DataUnavailableError, InputError, require_choice
from dcsparse.experiment.config import Config, DatasetEntry, FileEntry, SimulationEntry
from dcsparse.experiment.load.checks import LoadedColumn, load_columns
from dcsparse.experiment.load.config_file import find_config, load_config
from dcsparse.experiment.load.sources import chosen_sources, is_papers, load_source
from dcsparse.experiment.load.targets import (
    read_for,
    require_suited,
    simulates_numbers,
    wants_numbers,
)
from dcsparse.experiment.manifest import DatasetRecord

__all__ = ["Experiment", "find_config", "load_config", "load_experiment"]


@dataclass(frozen=True)
class Experiment:
    """The part of a config that is to be run, with its code and its data.

    Attributes
    ----------
    listed : The names of all the config's datasets, chosen or not.
    records : Each chosen dataset's description, as yet without cells.
    absent : Why a chosen dataset cannot be had, and what to do about it.
    """

    config: Config
    columns: list[LoadedColumn]
    listed: tuple[str, ...]
    data: dict[str, Dataset]
    records: dict[str, DatasetRecord]
    absent: dict[str, str]


def load_experiment(
    path: Path,
    data_dir: Path,
    overrides: Sequence[str] = (),
    datasets: Sequence[str] = (),
    labels: Sequence[str] = (),
    skipped: Sequence[str] = (),
) -> Experiment:
    """Load a config. The last four arguments are --set, --dataset, --column and --skip."""
    config = load_config(path, overrides)
    try:
        listed = chosen_sources(config)
        columns = load_columns(config, path.parent, labels, [*listed, *datasets])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    sources = chosen_sources(config, datasets)
    for name in skipped:
        require_choice("dataset", name, listed | sources | CATALOGUE)
    if sources.keys() <= set(skipped):
        raise InputError("--skip leaves no dataset to run; skip fewer.")
    experiment = Experiment(config, columns, tuple(listed), {}, {}, {})
    for name, source in sources.items():
        if name in skipped:
            continue
        record = DatasetRecord(
            title=CATALOGUE[name].title if source == name and name in CATALOGUE else name,
            catalogue=name if is_papers(source) else None,
        )
        read = partial(load_source, name, source, path.parent, data_dir, config.seed)
        try:
            if isinstance(source, SimulationEntry):
                data = read(simulates_numbers(columns))
            else:
                data = read_for(columns, read)
        except DataUnavailableError as error:
            experiment.absent[name] = str(error)
            # Results get shared, so they name no folder of this machine.
            cause = str(error).split(". ")[0].replace(str(data_dir), "DATA")
            record = replace(record, is_regression=wants_numbers(columns), unavailable=cause)
        else:
            experiment.data[name] = data
            record = _described(record, data, source)
        experiment.records[name] = record
    require_suited(columns, config.scoring, [*experiment.data.values()])
    return experiment


def _described(record: DatasetRecord, data: Dataset, source: DatasetEntry) -> DatasetRecord:
    (X, y), n_train = data.pooled, data.y_train.size
    first = leaks.copies(X, data.groups)
    doubts = [leaks.subject_note(name, "group:") for name in data.subjects]
    doubts += [] if first is None else [leaks.copies_note(first)]
    return replace(
        record,
        is_regression=data.is_regression,
        features=data.n_features,
        train=n_train,
        test=data.y_test.size,
        sha256=data.digest,
        fingerprint=leaks.fingerprint(X, y, data.is_regression),
        notes=(*data.notes, *doubts),
        subjects=data.subjects,
        copied=0 if first is None else int((first[n_train:] < n_train).sum()),
        group=source.group if isinstance(source, FileEntry) else None,
        simulate=source.simulate.model_dump() if isinstance(source, SimulationEntry) else None,
    )
