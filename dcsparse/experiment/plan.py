"""Step 2: make a cell of each dataset and column, and cut each cell into tasks."""

import hashlib
import json
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from dcsparse.datasets.dataset import Dataset, smaller_class
from dcsparse.errors import InputError
from dcsparse.experiment.columns.fitter import Fitter, FoldScore
from dcsparse.experiment.config import Config
from dcsparse.experiment.failure import Failure
from dcsparse.experiment.load import Experiment
from dcsparse.experiment.load.checks import LoadedColumn, make_fitter
from dcsparse.experiment.manifest import CellSettings, Machine
from dcsparse.experiment.records import HINGE, FinalFit, Iteration, Params, Weights
from dcsparse.experiment.settings import cell_settings
from dcsparse.losses.named import LOSSES
from dcsparse.methods.trainer import algorithms_version

MOST_TASKS = 2_000_000  # each is held in memory, and saved as a file
COLD_FIT = 5  # a final fit, from a cold solver, costs about this many of a sweep's


@dataclass(frozen=True, eq=False)
class Cell:
    """One column on one dataset.

    Attributes
    ----------
    sha256, shape : The digest of the data, and the shape of its training rows.
    is_papers : The dataset is one of the paper's.
    shared : The whole column's value of each setting in which this cell has its own.
    fitter : What makes the cell's fits.
    fault : A fault in the user's code that was met while loading. Such a cell has no tasks.
    """

    dataset: str
    label: str
    sha256: str
    shape: tuple[int, int]
    is_papers: bool
    settings: CellSettings
    shared: Params
    fitter: Fitter
    fault: Failure | None = None

    @cached_property
    def key(self) -> str:
        """A digest of all that decides a fit. The label and the number of starts do not."""
        settings = asdict(replace(self.settings, starts=0))
        return digest_of([self.dataset, self.sha256, self.is_papers, settings])

    @property
    def is_regression(self) -> bool:
        return LOSSES[self.settings.loss].is_regression

    def fold_tasks(self, repeat: int) -> list["Task"]:
        """List a repeat's cross-validation tasks. A grid of one point has none."""
        folds = self.settings.folds if self.settings.grid_size > 1 else 0
        return [Task(self, repeat, fold=fold) for fold in range(folds)]

    def final_task(self, repeat: int, choice: int) -> "Task":
        return Task(self, repeat, choice=choice)


@dataclass(frozen=True, eq=False)
class Task:
    """One piece of work for a worker: a fold of a cell, or its final fits.

    A fold fits the whole grid. The final fits are at the grid point whose index is `choice`.

    A task has a solver of its own and a fixed order, so its answer is the same on any worker.
    """

    cell: Cell
    repeat: int
    fold: int | None = None
    choice: int = 0

    def __str__(self) -> str:
        part = "final fits" if self.fold is None else f"fold {self.fold}"
        return f"{self.cell.dataset}, {self.cell.label}, repeat {self.repeat}, {part}"

    @property
    def key(self) -> str:
        """The name under which the answer is saved."""
        return digest_of([self.cell.key, self.repeat, self.fold, self.choice, self.fits])

    @property
    def fits(self) -> int:
        settings = self.cell.settings
        return settings.starts if self.fold is None else settings.grid_size

    @property
    def effort(self) -> float:
        """A rough guess of the seconds needed, which `Forecast` corrects by measuring."""
        fit = self.cell.fitter.effort(*self.cell.shape) * (COLD_FIT if self.fold is None else 1)
        return self.fits * min(fit, self.cell.settings.options.get("time_limit", fit))


@dataclass(frozen=True, kw_only=True)
class Answer:
    """The result of one task.

    A fold gives `scores`, one for each grid point. A final task gives the other three lists.
    """

    scores: list[FoldScore] = field(default_factory=list)
    fits: list[FinalFit] = field(default_factory=list)
    trace: list[Iteration] = field(default_factory=list)
    weights: list[Weights] = field(default_factory=list)
    cpu_s: float
    wall_s: float
    machine: Machine


@dataclass(frozen=True)
class Plan:
    """The cells of an experiment, in the table's order."""

    experiment: Experiment
    cells: list[Cell]

    @property
    def data(self) -> dict[str, Dataset]:
        return self.experiment.data

    @property
    def repeats(self) -> range:
        return range(self.experiment.config.repeats)


def make_plan(experiment: Experiment) -> Plan:
    """Make a cell of each dataset and column, and refuse data too small for the folds."""
    cells, tasks, config = [], 0, experiment.config
    for data in experiment.data.values():
        own = [_cell(experiment, column, data) for column in experiment.columns]
        tasks += config.repeats * sum(len(cell.fold_tasks(0)) + 1 for cell in own)
        if tasks > MOST_TASKS:
            raise InputError(
                f"The run has more than the limit of {MOST_TASKS:,} tasks; lower repeats or folds, "
                "or run it in parts with --dataset or --column."
            )
        if any(cell.fold_tasks(0) for cell in own):
            _require_rows_for_folds(data, config)
        cells += own
    return Plan(experiment, cells)


def digest_of(value: Any) -> str:
    """Hash plain data, in a way that survives a trip through JSON."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:24]


def _cell(experiment: Experiment, loaded: LoadedColumn, data: Dataset) -> Cell:
    is_papers = experiment.records[data.name].catalogue is not None
    config, column, method = experiment.config, loaded.column, loaded.method
    version = algorithms_version(method)  # an estimator may hold any of our methods
    loss = loaded.loss or ("squared" if data.is_regression else HINGE)
    settings, shared = cell_settings(
        config, column, method, data.name, data.n_features, is_papers, version, loss
    )
    fitter, fault = make_fitter(settings, loaded.codes, is_papers), loaded.fault_on(data.name)
    if digest := "".join(code.digest for code in loaded.codes.values()):
        settings = replace(settings, code=digest, defaults={} if fault else fitter.defaults())
    label, shape = loaded.column.label, data.X_train.shape
    return Cell(data.name, label, data.digest, shape, is_papers, settings, shared, fitter, fault)


def _require_rows_for_folds(data: Dataset, config: Config) -> None:
    # Later repeats all have the same sizes, unless they draw groups or new labels.
    varies = data.groups is not None or (data.redraw and not data.is_regression)
    repeats = range(config.repeats if varies else min(config.repeats, 2))
    if (count := min(smaller_class(data, one, config.seed) for one in repeats)) < config.folds:
        holder = "The dataset" if data.is_regression else "The smaller class of"
        units = "rows" if data.groups is None else "groups"
        raise InputError(
            f"{holder} {data.name} has {count} training {units}, too few for "
            f"{config.folds} folds; set folds to at most that, or give each grid one point."
        )
