"""The figures that a table can show, how each is summarised, and which cell is the best."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from math import isfinite
from statistics import fmean, stdev
from typing import Any

from dcsparse.experiment.records import FinalFit, GridScore
from dcsparse.report.cells import Cell, Run, SplitKey, fullest_splits, grouped, known_values
from dcsparse.report.wording import rounded, short, typeset

USUAL = ("lam", "theta", "a")
SYMBOLS = {"lam": "λ", "theta": "θ", "epsilon": "ε"}


def _tenths(value: float) -> str:
    return typeset(f"{value:.1f}")


def _seconds(value: float) -> str:
    """Print a time with three digits, or two if it is so short that the third is noise."""
    return rounded(value, 3 if value >= 0.01 else 2)


@dataclass(frozen=True)
class Metric:
    """One kind of figure in a table, and how it is printed.

    `key` is its column in runs.csv. `sense` is +1 where more is better, and −1 where less is.
    """

    key: str
    label: str
    name: str
    shown: Callable[[float], str] = _tenths
    sense: int = 0
    has_spread: bool = False
    depends_on_lam: bool = False


_precise = partial(short, digits=5)
POWC1 = Metric("powc_train", "POWC1", "training accuracy", sense=1, has_spread=True)
POWC2 = Metric("powc_test", "POWC2", "test accuracy", sense=1, has_spread=True)
SF = Metric("sf", "SF", "selected features", sense=-1, has_spread=True)
CPU = Metric("cpu_s", "CPU", "CPU time", _seconds, -1)
OBJECTIVE = Metric("objective", "Objective", "ℓ0 objective", _precise, -1, depends_on_lam=True)
GAP = Metric("gap", "Gap", "gap", sense=-1, depends_on_lam=True)
PENALISED = Metric("sf_penalised", "SF > 1/θ", "penalised features")
BOUND = Metric("lower_bound", "Bound", "lower bound", _precise)
BOX_BOUND = Metric("box_bound", "Box bound", "bound in the box", _precise)
METRICS = {metric.key: metric for metric in (POWC1, POWC2, SF, CPU, OBJECTIVE)}


@dataclass(frozen=True)
class Summary:
    """A cell's mean, and its standard deviation if there is more than one value."""

    mean: float
    sd: float | None


def summary(run: Run, cell: Cell, key: str) -> Summary | None:
    """Average a cell's figure over the splits if the run has repeats, else over the starts."""
    if key == GAP.key:
        splits = _gaps(run, cell)
    else:
        splits = [known_values(fits, key) for fits in cell.splits.values()]
    splits = [values for values in splits if values]
    if not splits:
        return None
    return summary_of(list(map(fmean, splits)) if run.repeats > 1 else splits[0])


def summary_of(values: Sequence[float]) -> Summary:
    return Summary(fmean(values), float(stdev(values)) if len(values) > 1 else None)


def rivals(cells: Sequence[Cell], metric: Metric) -> list[list[Cell]]:
    """Group one dataset's cells into those that may compete for the best figure.

    They share their splits, and their λ if the figure depends on it. An empty model competes on the
    objective alone: elsewhere it would win by selecting nothing, or by naming the larger class.
    """
    key = OBJECTIVE.key if metric is GAP else metric.key
    splits = fullest_splits(cells, key)
    entrants = [
        cell
        for cell in cells
        if cell.means(key).keys() == splits and (metric.depends_on_lam or not cell.has_empty_model)
    ]

    def terms(cell: Cell) -> Hashable:
        return metric.depends_on_lam and frozenset(lams(cell).items())

    groups = grouped(entrants, terms).values() if splits and metric.sense else []
    return [group for group in groups if len(group) > 1]


def leaders(run: Run, group: Sequence[Cell], metric: Metric) -> set[str]:
    """Name the columns that show the group's best figure, at the printed precision."""
    means = {c.label: found.mean for c in group if (found := summary(run, c, metric.key))}
    best = metric.shown(max(means.values(), key=lambda mean: metric.sense * mean, default=0))
    return {label for label, mean in means.items() if metric.shown(mean) == best}


def lams(cell: Cell) -> dict[SplitKey, float | None]:
    return {split: fits[0].lam for split, fits in cell.splits.items()}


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


def _gaps(run: Run, cell: Cell) -> list[list[float]]:
    """Compute each fit's excess, in percent, over the least objective of its split and λ."""
    gaps = []
    for split, fits in cell.splits.items():
        peers = (fit for one in run.row(cell.data) for fit in one.splits.get(split, []))
        objectives = known_values((fit for fit in peers if fit.lam == fits[0].lam), "objective")
        if least := min(objectives, default=0):
            gaps.append([100 * (own / least - 1) for own in known_values(fits, "objective")])
    return gaps
