"""Performance profiles (Dolan and Moré, Mathematical Programming 91, 2002).

A problem is one split of one dataset. On each, a column has the ratio r of its cost to the least
cost of any column. Its profile ρ(τ) is the share of the problems with r ≤ τ.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from math import inf, isclose

import numpy as np
from matplotlib.axes import Axes

from dcsparse.charts import Style
from dcsparse.report.cells import Cell, Data, Lack, Run
from dcsparse.report.figures.canvas import Chart, Plate, Styles, logarithmic
from dcsparse.report.metrics import CPU, OBJECTIVE, SHORTEST_TIME, Metric, Terms
from dcsparse.report.notes import OUT_OF_TIME, shared_terms
from dcsparse.report.ranking import TIE, without_holes
from dcsparse.report.wording import listed

CUT_SHORT = ("iteration_cap", *OUT_OF_TIME)
FAILURES = (Lack.FAILED, Lack.NO_MODEL)
MARKS = 4  # on each curve


def profile_plates(run: Run, styles: Styles) -> Iterator[Plate]:
    for metric, stem in ((CPU, "time"), (OBJECTIVE, "objective")):
        problems = [(data, repeat) for data in run.distinct for repeat in range(run.repeats)]
        costs = {problem: _costs(run, *problem, metric) for problem in problems}
        labels, shared = without_holes(costs, run.labels)
        if len(shared) < 2:
            continue
        rows = [_ratios({label: costs[one][label] for label in labels}) for one in shared]
        ratios = {label: sorted(row[label] for row in rows) for label in labels}
        last = max((r for own in ratios.values() for r in own if r < inf), default=1.0)
        add = partial(_profile, end=max(last**1.05, 1.01), labels=labels)
        chart = Chart(f"τ, ratio to the least {metric.name}", "Share of problems", add, _axes)
        caption = _caption(run, metric, labels, len(shared), len(problems))
        yield from chart.plates(f"profile-{stem}", caption, [("", ratios)], styles)


def _costs(run: Run, data: Data, repeat: int, metric: Metric) -> dict[str, float]:
    """Give each column's cost on a problem, which is infinite if it did not solve it.

    A column has none if it was not run there, or on other rows or terms than most.
    """

    def cost(cell: Cell, mean: float) -> float:
        if metric is not CPU:
            return mean
        is_cut = any(fit.status in CUT_SHORT for fit in cell.fits if fit.repeat == repeat)
        return inf if is_cut else max(mean, SHORTEST_TIME)

    found = [
        ((split, metric.depends_on_lam and Terms.of(cell.splits[split][0])), cell, mean)
        for cell in run.row(data)
        for split, mean in cell.means(metric.key).items()
        if split.repeat == repeat
    ]
    leagues = [league for league, *_ in found]
    usual = max(leagues, key=leagues.count, default=None)
    failed = {cell.label: inf for cell in run.row(data) if cell.lacks.get(repeat) in FAILURES}
    return {c.label: cost(c, mean) for league, c, mean in found if league == usual} | failed


def _ratios(costs: Mapping[str, float]) -> dict[str, float]:
    least = min(costs.values())

    def ratio(cost: float) -> float:
        if cost < inf and isclose(cost, least, rel_tol=TIE):
            return 1.0
        return cost / least if 0 < least < inf else inf

    return {label: ratio(cost) for label, cost in costs.items()}


def _profile(
    axes: Axes, ratios: Sequence[float], style: Style, end: float, labels: Sequence[str]
) -> None:
    taus = np.unique([*(r for r in ratios if r < inf), *np.geomspace(1, end, 100)])
    shares = np.searchsorted(ratios, taus, side="right") / len(ratios)
    # The marks are spread along the curve, at other places for each column, so that none is hidden.
    along = np.log(taus) / np.log(end) + 2 * (shares - shares[0])
    shift = (labels.index(style["label"]) + 0.5) / len(labels)
    marks = np.searchsorted(along, along[-1] * (np.arange(MARKS) + shift) / MARKS).tolist()
    axes.plot(taus, shares, drawstyle="steps-post", markevery=marks, clip_on=False, **style)


def _axes(axes: Axes) -> None:
    axes.margins(x=0)
    axes.set_ylim(0, 1)
    logarithmic(axes.xaxis)


def _caption(run: Run, metric: Metric, labels: Sequence[str], shared: int, every: int) -> str:
    problems = f"{shared}" + f" of the {every}" * (shared < every)
    unsolved = (
        "fails, or reaches its time limit or its iteration cap," if metric is CPU else "fails"
    )
    caption = (
        f"Dolan and Moré's performance profile for the {metric.name}, on {problems} problems, each "
        "one split of a dataset. A curve gives the share of them on which a column is within τ "
        f"times the best, so higher is better. Where a column {unsolved} it is never within."
    )
    others = [label for label in run.labels if label not in labels]
    if metric.depends_on_lam and (others or shared < every):
        caption += f" Objectives are compared only at the same {shared_terms(run)}."
    if others:
        caption += f" Left out, for lack of comparable figures: {listed(others)}."
    return caption
