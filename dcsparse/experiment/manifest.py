"""What a run's folder says about its rows: the content of `manifest.json`."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from dcsparse.experiment.records import ACCURACY, HINGE, R2, Params

FORMAT = 3  # a reader of format 2 would take a user's algorithm for an estimator
SEEDING = (
    "The seed fixes the first split and the folds. NumPy's default generator draws the split of a "
    "later repeat from (seed, repeat), and a start from (seed, CRC-32 of the dataset's name, "
    "fold + 1 or 0 for a final fit, start), followed by the repeat if that is not 0. It draws a "
    "simulation from (seed, repeat, CRC-32 of the simulation's keys)."
)


def usual_scoring(loss: str) -> str:
    return R2 if loss == "squared" else ACCURACY


class CellState(StrEnum):
    """How far the last run that was asked for a cell came with it."""

    DONE = "done"
    PENDING = "pending"
    FAILED = "failed"


@dataclass(frozen=True, kw_only=True)
class CellSettings:
    """Everything but the data that decides the fits of one column on one dataset.

    Attributes
    ----------
    method, estimator : A built-in method's name, or the `module:Name` of a user's code.
    penalty : None where the method takes none.
    lam, theta, a, grid : The axes of the grid. One that the method does not have is empty.
    updated_theta : θ is the last one of the updating procedure, which the paper calls θ*.
    params : The values that are the same at every grid point.
    defaults : The default values of the parameters of a user's penalty or algorithm.
    options : The config's other keys that reach the fit, such as `tolerance` and `time_limit`.
        `init`, `loss` and `scoring` are there only if they are not the default. So the saved
        work from before those keys keeps its names.
    starts : The final fits of each repeat.
    algorithms : `algorithms_version` of the code that ran.
    code : A hash of the user's code, if the column has any.
    """

    method: str | None = None
    estimator: str | None = None
    penalty: str | None = None
    lam: tuple[float, ...] = ()
    theta: tuple[float, ...] = ()
    updated_theta: bool = False
    a: tuple[float, ...] = ()
    grid: dict[str, list[Any]] = field(default_factory=dict)
    params: Params = field(default_factory=dict)
    defaults: Params = field(default_factory=dict)
    options: Params = field(default_factory=dict)
    scale: bool
    seed: int
    folds: int
    starts: int
    algorithms: int
    code: str | None = None

    @property
    def loss(self) -> str:
        return self.options.get("loss", HINGE)

    @property
    def scoring(self) -> str:
        """What cross-validation maximises."""
        return self.options.get("scoring", usual_scoring(self.loss))

    @property
    def grid_size(self) -> int:
        """The number of grid points. With one point, nothing is cross-validated."""
        size = 1
        for axis in (self.lam, self.theta, self.a, *self.grid.values()):
            size *= len(axis) or 1
        return size


@dataclass(frozen=True, kw_only=True)
class CellRecord:
    """One column on one dataset. All of a cell's rows have the same settings.

    Attributes
    ----------
    cause : Why the cell failed.
    outdated : The rows are from before a change of the settings, the code or the data. They stay,
        and `settings` describes them, until their replacement is complete.
    shared : What the config says for the whole column, in each setting where this dataset has its
        own value through `per_dataset` or `auto`.
    sha256 : The digest of the data that the rows come from.
    repeats : The number of repeats that were asked for.
    cpu_s : For each repeat that has rows, the CPU seconds of all its tasks, folds included.
    """

    state: CellState
    cause: str | None = None
    outdated: bool = False
    settings: CellSettings
    shared: Params = field(default_factory=dict)
    sha256: str
    repeats: int = 1
    cpu_s: dict[int, float] = field(default_factory=dict)

    @property
    def stated(self) -> Params:
        """The settings in one flat mapping, as the config states them for every dataset."""
        flat = vars(self.settings) | self.settings.options | self.shared
        return {key: _comparable(value) for key, value in flat.items() if key != "options"}


@dataclass(frozen=True, kw_only=True)
class DatasetRecord:
    """One dataset, with its cells by label.

    Attributes
    ----------
    catalogue : Its name in the catalogue if it is one of the paper's, or else None, however called.
    is_regression : Its target is numeric. All the datasets of a folder agree in this.
    features, train, test, sha256 : Its sizes, and the digest of repeat 0.
    fingerprint : Two datasets share it if they hold the same rows, in any order and by any names.
    subjects : The columns that look like a subject who has rows on both sides of a split.
    copied : The number of test rows of repeat 0 that are copies of training rows.
    group : The column whose values stay on one side of every split.
    simulate : The keys of a simulation, whose rows are drawn anew for each repeat.
    unavailable : Why the data could not be had. Then it has no sizes and no cells.
    """

    title: str
    catalogue: str | None = None
    is_regression: bool = False
    features: int = 0
    train: int = 0
    test: int = 0
    sha256: str = ""
    fingerprint: str = ""
    notes: tuple[str, ...] = ()
    subjects: tuple[str, ...] = ()
    copied: int = 0
    group: str | None = None
    simulate: Params | None = None
    unavailable: str | None = None
    cells: dict[str, CellRecord] = field(default_factory=dict)


@dataclass(frozen=True)
class Machine:
    """The versions of the libraries, and the hardware, of a computer that made fits."""

    versions: dict[str, str]
    hardware: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """A run's description of itself.

    Attributes
    ----------
    format : The version of the format in which the folder was found.
    config : The config of the last run into the folder. Older cells may have other settings.
    columns, datasets : All that the folder holds or was asked for, in the table's order.
    tex : The LaTeX headings, by label. A column keeps its own after it has left the config.
    versions, hardware, other_machines : Where the fits were made.
    not_run : The config's datasets that no run has taken up yet.
    """

    format: int = FORMAT
    name: str
    title: str
    config: dict[str, Any]
    seeds: dict[str, Any]
    versions: dict[str, str]
    hardware: dict[str, Any]
    other_machines: tuple[Machine, ...] = ()
    columns: tuple[str, ...]
    tex: dict[str, str] = field(default_factory=dict)
    datasets: dict[str, DatasetRecord]
    not_run: tuple[str, ...] = ()

    def differences(self, label: str) -> list[str]:
        """Name the settings in which a column's cells differ, other than by the config's wish.

        Besides config keys, the names may be `code`, `algorithms` and `repeats`.
        """
        cells = [one.cells[label] for one in self.datasets.values() if label in one.cells]
        stated = [cell.stated | {"repeats": cell.repeats} for cell in cells]
        keys = dict.fromkeys(key for one in stated for key in one)
        return [key for key in keys if any(one.get(key) != stated[0].get(key) for one in stated)]


def _comparable(value: Any) -> Any:
    """Give a value one form, whether it comes from a config or from JSON."""
    if isinstance(value, dict):
        return {str(key): _comparable(one) for key, one in value.items()}
    return [*map(_comparable, value)] if isinstance(value, list | tuple) else value
