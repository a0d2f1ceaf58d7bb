"""Read each column's code, and check its settings, before any data is loaded."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dcsparse.datasets.catalogue import CATALOGUE
from dcsparse.errors import InputError, require_choice
from dcsparse.experiment.columns.builtin import BuiltInMethod
from dcsparse.experiment.columns.fitter import Fitter
from dcsparse.experiment.config import Column, Config
from dcsparse.experiment.failure import FAULTS, Failure, failure_of
from dcsparse.experiment.manifest import CellSettings
from dcsparse.experiment.own_code import Code, read_code
from dcsparse.experiment.settings import cell_settings
from dcsparse.methods.settings import ENGINES

MOST_POINTS = 100_000
ANY_DATASET = ""  # no dataset has this name, so it stands for those without values of their own


@dataclass(frozen=True)
class LoadedColumn:
    """A column with its user's code, and that code's faults by the dataset that they concern."""

    column: Column
    code: Code | None
    faults: dict[str, Failure]

    def fault_on(self, dataset: str) -> Failure | None:
        return self.faults.get(dataset if dataset in self.column.per_dataset else ANY_DATASET)


def load_columns(
    config: Config, folder: Path, labels: Sequence[str], datasets: Sequence[str]
) -> list[LoadedColumn]:
    """Load the columns with these labels, or else all. Paths count from `folder`."""
    require_choice("engine", config.engine, ENGINES)
    known = [column.label for column in config.columns]
    if twice := [label for label in known if known.count(label) > 1]:
        raise InputError(f"Two columns have the label {twice[0]!r}; change one.")
    for label in labels:
        require_choice("column", label, known)
    loaded = []
    for column in config.columns:
        try:
            if column.label in labels or not labels:
                loaded.append(_load_column(config, column, folder, datasets))
        except InputError as error:
            raise InputError(f"In the column {column.label!r}: {error}") from None
    return loaded


def make_fitter(settings: CellSettings, code: Code | None, is_papers: bool) -> Fitter:
    """Choose what makes a cell's fits: the user's estimator, or a built-in method."""
    if settings.estimator and code:
        from dcsparse.experiment.columns.estimator import OwnEstimator

        return OwnEstimator(settings, code)
    return BuiltInMethod(settings, code, unit_free_cut=not is_papers)


def _load_column(
    config: Config, column: Column, folder: Path, datasets: Sequence[str]
) -> LoadedColumn:
    """Read a column's code, and check the column once for each set of values that it has."""
    for name in column.per_dataset:
        if not name.startswith("openml:"):
            require_choice("dataset in per_dataset", name, [*datasets, *CATALOGUE])
    names = [*column.per_dataset]
    if set(datasets) - set(names):
        names.append(ANY_DATASET)
    # The data are not loaded yet, and no check depends on them.
    variants = {
        name: cell_settings(config, column, name, features=0, is_papers=False, algorithms=0)[0]
        for name in names
    }
    code = _code_of(column, folder)
    faults = {}
    for name, settings in variants.items():
        _require_plain_grid(settings)
        try:
            make_fitter(settings, code, is_papers=False).check()
        except InputError:
            raise
        except FAULTS as error:
            faults[name] = failure_of(error, is_own_code=code is not None)
    return LoadedColumn(column, code, faults)


def _code_of(column: Column, folder: Path) -> Code | None:
    penalty = column.penalty or ""
    if ":" in penalty or penalty.endswith(".py"):
        return read_code(penalty, folder)
    return read_code(column.estimator, folder) if column.estimator else None


def _require_plain_grid(settings: CellSettings) -> None:
    if (size := settings.grid_size) > MOST_POINTS:
        raise InputError(f"The grid has {size:,} points; thin it to at most {MOST_POINTS:,}.")
    try:
        json.dumps([settings.params, settings.grid])
    except (TypeError, ValueError):
        raise InputError(
            "params and grid hold only numbers, text, lists and mappings; build any other value "
            "in a function of your own."
        ) from None
