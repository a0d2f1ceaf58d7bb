"""Rank the columns on each dataset, over the largest part of the table that has no holes."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from math import isclose
from statistics import fmean, geometric_mean
from typing import TypeVar

from dcsparse.report.cells import Data, Run, fullest_splits
from dcsparse.report.metrics import CPU, SF, Metric, terms
from dcsparse.report.wording import listed
from dcsparse.text import counted

Row = TypeVar("Row")
TIE = 1e-6  # figures this close, relatively, are equal: the solvers are no more exact


@dataclass(frozen=True)
class Ranking:
    """The columns' ranks on each dataset.

    `ranks` has a row for each dataset and a place for each label, with 1 for the best.

    `left_out` names the columns and datasets that could not take part.
    """

    labels: tuple[str, ...]
    datasets: tuple[Data, ...]
    ranks: tuple[tuple[float, ...], ...]
    left_out: tuple[str, ...]

    @property
    def means(self) -> dict[str, float]:
        return dict(zip(self.labels, map(fmean, zip(*self.ranks, strict=True)), strict=True))

    def firsts(self, label: str) -> tuple[int, int]:
        """Count the datasets where a column is the best alone, and where it shares that."""
        place = self.labels.index(label)
        leading = [row[place] for row in self.ranks if row[place] == min(row)]
        return leading.count(1), len(leading) - leading.count(1)

    @property
    def note(self) -> str:
        if not self.labels:
            return "There are no ranks, since no dataset has two figures that can be compared."
        text = f"Mean rank: over {counted(len(self.datasets), 'dataset')}, with 1 for the best."
        if self.left_out:
            text += f" It leaves out {listed(self.left_out)}, for lack of comparable figures."
        return text


def rank_columns(run: Run, metric: Metric, labels: Sequence[str]) -> Ranking:
    """Rank these columns on each dataset."""
    figures = {data: comparable_means(run, data, metric, labels) for data in run.distinct}
    kept, datasets = without_holes(figures, labels)
    rows = ([metric.sense * figures[data][label] for label in kept] for data in datasets)
    left_out = [label for label in labels if label not in kept]
    left_out += [data.title for data in figures if data not in datasets]
    return Ranking(tuple(kept), tuple(datasets), tuple(map(ranks_of, rows)), tuple(left_out))


def without_holes(
    table: Mapping[Row, Container[str]], labels: Sequence[str]
) -> tuple[list[str], list[Row]]:
    """Choose two or more columns, and the rows that have them all, at a cost of few cells."""
    fullest_first = sorted(labels, key=lambda one: -sum(one in row for row in table.values()))
    kept: list[str] = []
    rows: list[Row] = []
    for count in range(len(labels), 1, -1):
        some = [label for label in labels if label in fullest_first[:count]]
        whole = [name for name, row in table.items() if all(label in row for label in some)]
        if len(some) * len(whole) > len(kept) * len(rows):
            kept, rows = some, whole
    return kept, rows


def overall_means(run: Run, metric: Metric, ranking: Ranking) -> dict[str, float]:
    """Average each ranked column over the ranked datasets.

    Features and times differ by orders of magnitude, so they get the geometric mean.
    """

    def mean(values: Sequence[float]) -> float:
        if metric not in (SF, CPU):
            return fmean(values)
        return geometric_mean(values) if all(values) else 0.0

    rows = [comparable_means(run, data, metric, run.labels) for data in ranking.datasets]
    return {label: mean([row[label] for row in rows]) for label in ranking.labels}


def ranks_of(merits: Sequence[float]) -> tuple[float, ...]:
    """Rank values from 1 for the greatest. Equal ones share the mean of their places."""

    def behind(one: float, other: float) -> float:
        return 0.5 if isclose(one, other, rel_tol=TIE) else other > one

    return tuple(0.5 + sum(behind(one, other) for other in merits) for one in merits)


def comparable_means(
    run: Run, data: Data, metric: Metric, labels: Sequence[str]
) -> Mapping[str, float]:
    """Pick the means that can be ranked: those of the same splits and terms.

    An empty model's SF is left out.
    """
    cells = [run.cells[data.name, label] for label in labels]
    splits = fullest_splits(cells, metric.key)
    cells = [cell for cell in cells if splits and cell.means(metric.key).keys() == splits]
    if metric.depends_on_lam and cells:
        stated = list(map(terms, cells))
        cells = [cell for cell in cells if terms(cell) == max(stated, key=stated.count)]
    means = {cell.label: cell.means(metric.key).values() for cell in cells}
    return {label: fmean(own) for label, own in means.items() if metric is not SF or all(own)}
