"""The figures that a table can show, how each is summarised, and which cell is the best."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from math import isfinite
from statistics import fmean, stdev
from typing import Any, NamedTuple

from dcsparse.experiment import records
from dcsparse.experiment.records import FinalFit, GridScore
from dcsparse.report.cells import Cell, Run, SplitKey, fullest_splits, grouped, known_values
from dcsparse.report.wording import rounded, short, typeset

USUAL = ("lam", "theta", "a")
SYMBOLS = {"lam": "λ", "theta": "θ", "epsilon": "ε"}


def _tenths(value: float) -> str:
    return typeset(f"{value:.1f}")


def _thousandths(value: float) -> str:
    """Print a score of at most 1. An R² has no lower limit."""
    return typeset(f"{value:z.3f}") if abs(value) < 100 else rounded(value, 3)


def _seconds(value: float) -> str:
    """Print a time with three digits, or two if it is so short that the third is noise."""
    return rounded(value, 3 if value >= 0.01 else 2)


def _error(value: float) -> str:
    return rounded(value, 4)


def _in_tenths(sd: float, mean: float) -> str:
    return _tenths(sd) if round(sd, 1) else ""


def _in_thousandths(sd: float, mean: float) -> str:
    return _thousandths(sd) if round(sd, 3) else ""


def _in_two_digits(sd: float, mean: float) -> str:
    return rounded(sd, 2) if _error(mean + sd) != _error(mean) else ""


@dataclass(frozen=True)
class Metric:
    """One kind of figure in a table, and how it is printed.

    `key` is its name in `--metric` and runs.csv. `sense` is +1 where more is better, −1 where less.
    `spread` prints a standard deviation beside its mean, or nothing if it would round away.
    """

    key: str
    label: str
    name: str
    shown: Callable[[float], str] = _tenths
    sense: int = 0
    spread: Callable[[float, float], str] | None = None
    depends_on_lam: bool = False
    unit: str = ""


_precise = partial(short, digits=5)
POWC1 = Metric("powc_train", "POWC1", "training accuracy", _tenths, 1, _in_tenths, unit="percent")
POWC2 = Metric("powc_test", "POWC2", "test accuracy", _tenths, 1, _in_tenths, unit="percent")
R2_TRAIN = Metric("r2_train", "R² train", "training R²", _thousandths, 1, _in_thousandths)
R2_TEST = Metric("r2_test", "R² test", "test R²", _thousandths, 1, _in_thousandths)
RMSE = Metric("rmse", "RMSE", "test RMSE", _error, -1, _in_two_digits, unit="the target's units")
BALANCED = Metric(
    "balanced_accuracy", "Balanced", "balanced accuracy", _tenths, 1, _in_tenths, unit="percent"
)
AUC = Metric("auc", "AUC", "AUC", _thousandths, 1, _in_thousandths)
SUPPORT_F1 = Metric("support_f1", "Support F1", "support F1", _thousandths, 1, _in_thousandths)
STABILITY = Metric("stability", "Stability", "stability", _thousandths, 1)
ITERATIONS = Metric("iterations", "Iterations", "iterations", _tenths, -1)
SF = Metric("sf", "SF", "selected features", _tenths, -1, _in_tenths)
CPU = Metric("cpu_s", "CPU", "CPU time", _seconds, -1, unit="seconds")
OBJECTIVE = Metric("objective", "Objective", "ℓ0 objective", _precise, -1, depends_on_lam=True)
GAP = Metric("gap", "Gap", "gap", sense=-1, depends_on_lam=True)
PENALISED = Metric("sf_penalised", "SF > 1/θ", "penalised features")
BOUND = Metric("lower_bound", "Bound", "lower bound", _precise)
BOX_BOUND = Metric("box_bound", "Box bound", "bound in the box", _precise)


class Criterion(NamedTuple):
    """A score that cross-validation can maximise, as a sentence and as an axis name it."""

    name: str
    axis: str


CRITERIA = {
    records.ACCURACY: Criterion("accuracy", "accuracy, %"),
    records.BALANCED_ACCURACY: Criterion("balanced accuracy", "balanced accuracy, %"),
    records.AUC: Criterion("AUC", "AUC"),
    records.R2: Criterion("R²", "R²"),
}


class Scores(NamedTuple):
    """The metrics that say how well a run's models predict, and the words that go with them.

    The `optional` ones are shown on request, or where cross-validation maximises them.
    """

    train: Metric
    test: Metric
    errors: tuple[Metric, ...]
    optional: tuple[Metric, ...]
    usual: Criterion
    empty_guess: str

    @property
    def metrics(self) -> tuple[Metric, ...]:
        return self.train, self.test, *self.errors


ON_CLASSES = Scores(
    POWC1, POWC2, (), (BALANCED, AUC), CRITERIA[records.ACCURACY], "the larger class"
)
ON_NUMBERS = Scores(R2_TRAIN, R2_TEST, (RMSE,), (), CRITERIA[records.R2], "the mean")
COMMON = (SF, CPU, OBJECTIVE, SUPPORT_F1, STABILITY, ITERATIONS)
METRICS = {
    one.key: one
    for one in (*ON_CLASSES.metrics, *ON_CLASSES.optional, *ON_NUMBERS.metrics, *COMMON)
}


def scores_of(run: Run) -> Scores:
    return ON_NUMBERS if run.is_regression else ON_CLASSES


def metrics_of(run: Run) -> tuple[Metric, ...]:
    """List the metrics that suit a run's kind of target."""
    return *scores_of(run).metrics, *scores_of(run).optional, *COMMON


def added_scores(cells: Collection[Cell]) -> list[Metric]:
    """List the scores that these cells show unasked, besides the usual ones.

    They are what cross-validation maximises, and support F1 where the true features are known.
    """
    scorings = {cell.setup.scoring for cell in cells if cell.setup}
    has_truth = any(cell.values(SUPPORT_F1.key) for cell in cells)
    return [one for one in ON_CLASSES.optional if one.key in scorings] + [SUPPORT_F1] * has_truth


class Terms(NamedTuple):
    """What two objectives must share to be compared."""

    loss: str
    ridge: float | None
    lam: float | None

    @classmethod
    def of(cls, fit: FinalFit) -> "Terms":
        return cls(fit.loss, fit.ridge, fit.lam)


@dataclass(frozen=True)
class Summary:
    """A cell's mean, and its standard deviation if there is more than one value."""

    mean: float
    sd: float | None


def summary(run: Run, cell: Cell, key: str) -> Summary | None:
    """Average a cell's figure over the splits if the run has repeats, else over the starts."""
    found = _gaps(run, cell) if key == GAP.key else cell.values(key).values()
    if not (splits := [values for values in found if values]):
        return None
    return summary_of(list(map(fmean, splits)) if run.repeats > 1 else splits[0])


def summary_of(values: Sequence[float]) -> Summary:
    return Summary(fmean(values), float(stdev(values)) if len(values) > 1 else None)


def rivals(cells: Sequence[Cell], metric: Metric) -> list[list[Cell]]:
    """Group one dataset's cells into those that may compete for the best figure.

    They share their splits, and their `Terms` if the figure depends on λ.
    """
    key = OBJECTIVE.key if metric is GAP else metric.key
    splits = fullest_splits(cells, key)
    entrants = [c for c in cells if c.means(key).keys() == splits and _may_win(c, metric)]

    def league(cell: Cell) -> Hashable:
        return metric.depends_on_lam and frozenset(terms(cell).items())

    groups = grouped(entrants, league).values() if splits and metric.sense else []
    return [group for group in groups if len(group) > 1]


def leaders(run: Run, group: Sequence[Cell], metric: Metric) -> set[str]:
    """Name the columns that show the group's best figure, at the printed precision."""
    means = {c.label: found.mean for c in group if (found := summary(run, c, metric.key))}
    best = metric.shown(max(means.values(), key=lambda mean: metric.sense * mean, default=0))
    return {label for label, mean in means.items() if metric.shown(mean) == best}


def terms(cell: Cell) -> dict[SplitKey, Terms]:
    return {split: Terms.of(fits[0]) for split, fits in cell.splits.items()}


def chosen_values(cell: Cell) -> dict[str, list[Any]]:
    """List the values that each parameter took in the cell's final fits."""
    values: dict[str, list[Any]] = {}
    for fit in cell.fits:
        for name, value in parameters(fit).items():
            values.setdefault(name, []).append(value)
    return values


def parameters(record: FinalFit | GridScore) -> dict[str, Any]:
    """Collect λ, θ, a and the user's own parameters from a fit or a grid point."""
    usual = {name: getattr(record, name) for name in USUAL}
    return {name: value for name, value in usual.items() if value is not None} | record.params


def parameter_names(cells: Sequence[Cell]) -> list[str]:
    """List the parameters of all these cells, with the paper's first."""
    names = [name for cell in cells for name in chosen_values(cell)]
    return list(dict.fromkeys([*(one for one in USUAL if one in names), *names]))


def symbol_of(parameter: str) -> str:
    return SYMBOLS.get(parameter, parameter)


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value)


def value_text(value: Any, digits: int = 4) -> str:
    if not is_number(value):
        return str(value)
    return short(value, digits) if isinstance(value, float) else typeset(str(value))


def values_text(values: Sequence[Any]) -> str:
    """Print one value as it is, several numbers as a range, and other values as a list."""
    texts = list(dict.fromkeys(map(value_text, values)))
    if len(texts) > 1 and all(map(is_number, values)):
        return f"{value_text(min(values))} to {value_text(max(values))}"
    return ", ".join(texts)


def _may_win(cell: Cell, metric: Metric) -> bool:
    """Bar a cell that would win by selecting nothing, or by always naming the larger class."""
    if metric in (POWC1, POWC2):
        return not (cell.has_empty_model or cell.predicts_one_class)
    return not (cell.has_empty_model and metric in (SF, CPU, ITERATIONS, STABILITY))


def _gaps(run: Run, cell: Cell) -> list[list[float]]:
    """Compute each fit's excess, in percent, over the least objective of its split and terms."""
    gaps = []
    for split, fits in cell.splits.items():
        peers = (fit for one in run.row(cell.data) for fit in one.splits.get(split, []))
        objectives = known_values(
            (f for f in peers if Terms.of(f) == Terms.of(fits[0])), "objective"
        )
        if least := min(objectives, default=0):
            gaps.append([100 * (own / least - 1) for own in known_values(fits, "objective")])
    return gaps
