"""Check a whole experiment, and load its data, before any work starts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dcsparse.datasets.dataset import Dataset
from dcsparse.errors import DataUnavailableError, InputError
from dcsparse.experiment.config import Config
from dcsparse.experiment.loading import load_config
from dcsparse.experiment.manifest import describe_absent, describe_dataset
from dcsparse.experiment.plan import Cell, make_cells, make_recipes
from dcsparse.experiment.sources import chosen_sources, is_papers, load


@dataclass(frozen=True)
class Experiment:
    """`records` describes each dataset for the manifest; `absent` says why one cannot be had."""

    config: Config
    datasets: list[Dataset] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    records: dict[str, dict[str, Any]] = field(default_factory=dict)
    absent: dict[str, str] = field(default_factory=dict)


def prepare(
    path: Path, data_dir: Path, overrides: Sequence[str] = (), wanted: Sequence[str] = ()
) -> Experiment:
    config = load_config(path, overrides)
    try:
        recipes, listed = make_recipes(config, path.parent), chosen_sources(config)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    experiment = Experiment(config)
    for name, source in (chosen_sources(config, wanted) if wanted else listed).items():
        try:
            data = load(name, source, path.parent, data_dir, config.seed)
        except DataUnavailableError as error:
            experiment.absent[name] = str(error)
            # Results get shared, so they name no folder of this machine.
            cause = str(error).split(". ")[0].replace(str(data_dir), "DATA")
            experiment.records[name] = describe_absent(name, cause)
            continue
        experiment.datasets.append(data)
        experiment.cells.extend(make_cells(config, recipes, data, is_papers(source)))
        experiment.records[name] = describe_dataset(config, data, is_papers(source))
    return experiment
