"""A stored run as the tables see it: a grid of cells, one for each dataset and column."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from math import isfinite
from statistics import fmean
from typing import Any, NamedTuple, TypeVar

from dcsparse.experiment.records import HINGE, FinalFit, GridScore, Iteration, Params, Weights
from dcsparse.report.stability import stability_of

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)
OPTIMISERS = ("search", "exact")  # they aim at the ℓ0 objective itself, so a table shows it
FEW_DATASETS = 10  # the tables of a run with more are laid out by metric, with a summary


class SplitKey(NamedTuple):
    """One division into training and test rows. Cells compare only on the very same one."""

    repeat: int
    digest: str


class Lack(StrEnum):
    """Why a cell has no model on some split, in the words that a table shows."""

    FAILED = "failed"
    UNFINISHED = "unfinished"
    NOT_RUN = "not run"
    NO_MODEL = "no model"
    ROWS_LOST = "rows lost"


@dataclass(frozen=True)
class Data:
    """A dataset's names and sizes.

    `catalogued` is its name among the paper's datasets. A user's file has none, however called.
    `same_as` is the title of an earlier dataset of the run that holds the same rows. The fields
    after it are those of `DatasetRecord`.
    """

    name: str
    title: str
    features: int = 0
    train: int = 0
    test: int = 0
    catalogued: str | None = None
    unavailable: str | None = None
    is_regression: bool = False
    same_as: str | None = None
    subjects: tuple[str, ...] = ()
    copied: int = 0
    group: str | None = None
    simulate: Params | None = field(default=None, hash=False)

    @property
    def overlap(self) -> float:
        """Nadeau and Bengio's term for splits that share rows. A simulation's share none."""
        return 0.0 if self.simulate else self.test / self.train


@dataclass(frozen=True)
class Setup:
    """How a cell was run.

    `grid` holds the values that each parameter could take, a fixed one included.
    """

    name: str
    is_estimator: bool
    loss: str
    scoring: str
    penalty: str | None
    grid: Mapping[str, tuple[Any, ...]]
    takes_last_theta: bool
    folds: int
    starts: int
    seed: int
    is_scaled: bool
    time_limit: float | None

    @property
    def is_validated(self) -> bool:
        return any(len(values) > 1 for values in self.grid.values())


@dataclass(frozen=True)
class Cell:
    """One column on one dataset.

    `lacks` gives the reason for each repeat that has no model. An outdated cell shows rows from
    before a change of its settings, code or data, whose replacement is unfinished or failed.
    `trace` and `models` are empty unless the iterations and the weights were read.
    """

    data: Data
    label: str
    setup: Setup | None = None
    splits: Mapping[SplitKey, list[FinalFit]] = field(default_factory=dict)
    scores: list[GridScore] = field(default_factory=list)
    trace: list[Iteration] = field(default_factory=list)
    lacks: Mapping[int, Lack] = field(default_factory=dict)
    failure: str = ""
    is_outdated: bool = False
    models: list[Weights] = field(default_factory=list)
    _means: dict[str, dict[SplitKey, float]] = field(
        default_factory=dict, init=False, compare=False
    )

    @property
    def fits(self) -> list[FinalFit]:
        return [fit for fits in self.splits.values() for fit in fits]

    @property
    def is_estimator(self) -> bool:
        return self.setup is not None and self.setup.is_estimator

    @property
    def inits(self) -> frozenset[str]:
        """Where its fits started: "random" or "zero". It is empty if its method has no start."""
        return frozenset(fit.init for fit in self.fits if fit.init)

    @property
    def has_empty_model(self) -> bool:
        return any(fit.sf == 0 for fit in self.fits)

    @property
    def predicts_one_class(self) -> bool:
        """Whether each of its models gives all the test rows the same class."""
        return {fit.classes_predicted for fit in self.fits if fit.is_scored} == {1}

    @cached_property
    def stability(self) -> float | None:
        scored = (fit for fit in self.fits if fit.is_scored)
        return stability_of(scored, self.models, self.data.features)

    @property
    def has_stray_fits(self) -> bool:
        """Whether a start's row was deleted from the stored fits, repeated, or lost its score."""
        expected = list(range(self.setup.starts)) if self.setup else []
        scored = (
            sorted(fit.start for fit in own if fit.is_scored)
            for split, own in self.splits.items()
            if split.repeat not in self.lacks
        )
        return any(starts != expected for starts in scored)

    @property
    def lack(self) -> Lack | None:
        """The most serious reason why a split has no model, or None if all have one."""
        return next((lack for lack in Lack if lack in self.lacks.values()), None)

    @property
    def why_blank(self) -> str:
        """The word that a table shows in place of a figure, if the cell has no model at all."""
        return "" if any(fit.is_scored for fit in self.fits) else self.lack or ""

    def values(self, key: str) -> dict[SplitKey, list[float]]:
        """List a figure's values over the starts, on each split where it is known.

        Stability belongs to the splits together, so each of those that it rests on gets it.
        """
        if key == "stability":
            used = (split for split in self.splits if split.repeat not in self.lacks)
            return {} if self.stability is None else {split: [self.stability] for split in used}
        known = {split: known_values(fits, key) for split, fits in self.splits.items()}
        return {split: values for split, values in known.items() if values}

    def means(self, key: str) -> Mapping[SplitKey, float]:
        """Average a figure over the starts, on each split where it is known."""
        if key not in self._means:
            self._means[key] = {split: fmean(own) for split, own in self.values(key).items()}
        return self._means[key]


@dataclass(frozen=True)
class Run:
    """All the cells of one stored run.

    `slug` is its name in file names and LaTeX labels. `place` is its folder, if several runs were
    read. `tex` has the LaTeX headings of the columns that were given one.

    `unlike` names, for each column, the settings in which its cells differ from one another.
    `machines` holds the hardware and the libraries' versions of each computer that made fits.
    """

    name: str
    title: str
    slug: str
    place: str
    repeats: int
    labels: tuple[str, ...]
    tex: Mapping[str, str]
    datasets: tuple[Data, ...]
    cells: Mapping[tuple[str, str], Cell]
    unlike: Mapping[str, tuple[str, ...]]
    not_run: tuple[str, ...]
    machines: tuple[tuple[str, Mapping[str, str]], ...]

    @property
    def available(self) -> list[Data]:
        return [data for data in self.datasets if data.unavailable is None]

    @property
    def distinct(self) -> list[Data]:
        """The datasets that count in whatever goes over datasets: the same data only once."""
        return [data for data in self.available if data.same_as is None]

    @property
    def is_large(self) -> bool:
        return len(self.available) > FEW_DATASETS

    @property
    def is_regression(self) -> bool:
        return any(data.is_regression for data in self.available or self.datasets)

    @property
    def losses(self) -> dict[str, list[str]]:
        """The labels of the columns that have each loss."""
        pairs = ((cell.setup.loss, cell.label) for cell in self.cells.values() if cell.setup)
        by_loss = grouped(pairs, lambda pair: pair[0])
        return {loss: [label for _, label in own] for loss, own in by_loss.items()}

    @property
    def has_only_hinge(self) -> bool:
        return self.losses.keys() <= {HINGE}

    @property
    def seeks_optimum(self) -> bool:
        return any(fit.method in OPTIMISERS for cell in self.cells.values() for fit in cell.fits)

    def only(self, labels: Sequence[str]) -> "Run":
        """Keep those of these columns that the run has, in this order."""
        kept = tuple(label for label in dict.fromkeys(labels) if label in self.labels)
        places = ((data.name, label) for data in self.datasets for label in kept)
        return replace(
            self,
            labels=kept,
            cells={place: self.cells[place] for place in places},
            unlike={label: self.unlike[label] for label in kept if label in self.unlike},
        )

    def row(self, data: Data) -> list[Cell]:
        return [self.cells[data.name, label] for label in self.labels]

    def column(self, label: str) -> list[Cell]:
        """List a column's cells on the distinct datasets."""
        return [self.cells[data.name, label] for data in self.distinct]


def known_values(fits: Iterable[FinalFit], key: str) -> list[float]:
    values = (getattr(fit, key) for fit in fits)
    return [value for value in values if value is not None and isfinite(value)]


def fullest_splits(cells: Iterable[Cell], key: str) -> frozenset[SplitKey]:
    """Find the splits that a cell must have to be compared with the others.

    They are the largest set that any cell has, and of several such sets the commonest.
    """
    counts = Counter(frozenset(cell.means(key)) for cell in cells)
    return max(counts, key=lambda splits: (len(splits), counts[splits]))


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)
