"""The figures that a table can show, how each is summarised, and which cell is the best."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf, isfinite
from statistics import fmean, stdev
from typing import Any, NamedTuple
from zlib import crc32

from dcsparse.experiment import records
from dcsparse.experiment.records import FinalFit, GridScore
from dcsparse.report.cells import Cell, Run, SplitKey, fullest_splits, grouped, known_values
from dcsparse.report.wording import rounded, short, typeset

LONGEST_VALUE = 300  # characters of a parameter that a table shows whole
SHORTEST_TIME = 1e-5  # seconds; a run stores any shorter one as 0
SCORING_LAM = "λ of the objective"  # an estimator's, which does not enter its fit
USUAL = ("lam", SCORING_LAM, "theta", "a")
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
    `span` is the most by which two of its values can differ.
    """

    key: str
    label: str
    name: str
    shown: Callable[[float], str] = _tenths
    sense: int = 0
    spread: Callable[[float, float], str] | None = None
    depends_on_lam: bool = False
    unit: str = ""
    span: float = inf


_precise = partial(short, digits=5)
_percent = partial(Metric, sense=1, spread=_in_tenths, unit="percent", span=100.0)
_score = partial(Metric, shown=_thousandths, sense=1, spread=_in_thousandths)
POWC1 = _percent("powc_train", "POWC1", "training accuracy")
POWC2 = _percent("powc_test", "POWC2", "test accuracy")
R2_TRAIN = _score("r2_train", "R² train", "training R²")
R2_TEST = _score("r2_test", "R² test", "test R²")
RMSE = Metric("rmse", "RMSE", "test RMSE", _error, -1, _in_two_digits, unit="the target's units")
BALANCED = _percent("balanced_accuracy", "Balanced", "balanced accuracy")
AUC = _score("auc", "AUC", "AUC", span=1.0)
SUPPORT_F1 = _score("support_f1", "Support F1", "support F1", span=1.0)
STABILITY = _score("stability", "Stability", "stability", span=2.0)
ITERATIONS = Metric("iterations", "Iterations", "iterations", _tenths, -1, _in_tenths)
SF = Metric("sf", "SF", "selected features", _tenths, -1, _in_tenths)
CPU = Metric("cpu_s", "CPU", "CPU time", _seconds, -1, _in_two_digits, unit="seconds")
OBJECTIVE = Metric(
    "objective", "Objective", "ℓ0 objective", _precise, -1, _in_two_digits, depends_on_lam=True
)
GAP = Metric("gap", "Gap", "gap", sense=-1, depends_on_lam=True)
PENALISED = Metric("sf_penalised", "SF > 1/θ", "penalised features")
BOUND = Metric("lower_bound", "Bound", "lower bound", _precise)
BOX_BOUND = Metric("box_bound", "Box bound", "bound in the box", _precise)
BARE = (CPU, OBJECTIVE)  # as in the paper, these have no ± where they stand among other metrics


class Criterion(NamedTuple):
    """A score that cross-validation can maximise, as a sentence and as an axis name it."""

    name: str
    axis: str


CRITERIA = {
    records.ACCURACY: Criterion("accuracy", "accuracy, %"),
    records.BALANCED_ACCURACY: Criterion("balanced accuracy", "bal. accuracy, %"),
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


def headline_metrics(run: Run) -> tuple[Metric, ...]:
    """List the metrics that a verdict speaks of, unless others are asked for."""
    return scores_of(run).test, *added_scores(run.cells.values()), SF, CPU


def table_metrics(run: Run, cells: Collection[Cell]) -> list[Metric]:
    """List the metrics that the table of results shows for these cells."""
    return [*scores_of(run).metrics, *added_scores(cells), SF, CPU]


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
        for name, value in fit_parameters(cell, fit).items():
            values.setdefault(name, []).append(value)
    return values


def parameters(record: FinalFit | GridScore) -> dict[str, Any]:
    """Collect λ, θ, a and the user's own parameters from a fit or a grid point."""
    usual = {"lam": record.lam, "theta": record.theta, "a": record.a}
    return {name: value for name, value in usual.items() if value is not None} | record.params


def fit_parameters(cell: Cell, fit: FinalFit) -> dict[str, Any]:
    """Collect a fit's parameters. An estimator's own λ is kept apart from its objective's."""
    if not cell.is_estimator:
        return parameters(fit)
    own = fit.params.get("lam") if fit.own_lam is None else fit.own_lam
    lams = {name: lam for name, lam in (("lam", own), (SCORING_LAM, fit.lam)) if lam is not None}
    return lams | {name: value for name, value in fit.params.items() if name != "lam"}


def parameter_names(cells: Sequence[Cell]) -> list[str]:
    """List the parameters of all these cells, with the paper's first."""
    names = [name for cell in cells for name in chosen_values(cell)]
    return list(dict.fromkeys([*(one for one in USUAL if one in names), *names]))


def symbol_of(parameter: str) -> str:
    return SYMBOLS.get(parameter, parameter)


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value)


def value_text(value: Any, digits: int = 4) -> str:
    if is_number(value):
        return short(value, digits) if isinstance(value, float) else typeset(str(value))
    if len(text := str(value)) <= LONGEST_VALUE:
        return text
    # The checksum tells apart values that begin alike.
    return f"{text[:24]}… ({len(text):,} characters, #{crc32(ascii(text).encode()):08x})"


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
