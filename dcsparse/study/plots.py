"""The charts on the page of a fit or an evaluation."""

from math import ceil
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, PercentFormatter

from dcsparse.charts import COLOURS, name, panel_grid, series
from dcsparse.selection.choosing import Curve
from dcsparse.study import intervals
from dcsparse.study.metrics import FORMS, Criterion, HeldOutClasses, HeldOutNumbers

MOST_TICKS, MOST_POINTS = 11, 1500
FEWEST_BINS, MOST_BINS, BIN_ROWS = 3, 10, 20
DASHED: dict[str, Any] = {"color": "0.45", "ls": "--", "lw": 1}
RING: dict[str, Any] = {"marker": "o", "ms": 10, "mfc": "none", "mec": COLOURS[1], "ls": ""}
QUOTED: dict[str, Any] = {"color": COLOURS[2], "lw": 1.5}
PERCENT = PercentFormatter(1, decimals=0)


def size_chart(curve: Curve, criterion: Criterion, quoted: float, plain: float) -> Figure:
    """Draw the score against the size or λ, beside the figure to quote and that of no model."""
    label = "Number of features" if curve.is_by_size else "λ, the price of a feature"
    legend = {"this size": RING, "figure to quote": QUOTED, "no model": DASHED}
    figure, (axes,) = panel_grid(
        [""], label, criterion.name[0].upper() + criterion.name[1:], legend
    )
    places, step = range(len(curve.scores)), ceil(len(curve.scores) / MOST_TICKS)
    scores = criterion.sign * curve.scores
    axes.plot(places, scores, ms=4, **series(0))
    axes.plot(curve.best, scores[curve.best], **RING)
    axes.axhline(quoted, **QUOTED)
    axes.axhline(plain, **DASHED)
    axes.set_xticks(places[::step], [f"{value:g}" for value in curve.axis[::step]])
    low, high = min(quoted, plain, *scores), max(quoted, plain, *scores)
    axes.set_ylim(low - (margin := (high - low or 1) / 12), high + margin)
    if criterion.name not in FORMS:
        axes.yaxis.set_major_formatter(PERCENT)
        axes.set_ylim(low - 0.03, 1.03)
    return figure


def roc_chart(held: HeldOutClasses) -> Figure:
    """Draw the true positive rate against the false one."""
    styles = {held.classes[k]: series(place) for place, k in enumerate(held.roc_curves)}
    labels = "False positive rate (1 − specificity)", "True positive rate (sensitivity)"
    figure, (axes,) = panel_grid([""], *labels, styles)
    for k, rates in held.roc_curves.items():
        axes.plot(*rates, markevery=0.25, ms=4, **styles[held.classes[k]])
    axes.plot([0, 1], [0, 1], **DASHED)
    axes.xaxis.set_major_formatter(PERCENT)
    axes.yaxis.set_major_formatter(PERCENT)
    return figure


def calibration_chart(held: HeldOutClasses) -> Figure:
    """Bin the rows by a class's probability, and draw each bin's share of that class against it."""
    assert held.probabilities is not None
    shown = [1] if len(held.classes) == 2 else held.scored
    styles = {held.classes[k]: series(place) for place, k in enumerate(shown)}
    figure, (axes,) = panel_grid([""], "Predicted probability", "Observed share", styles)
    count = int(np.clip(held.truth.size // BIN_ROWS, FEWEST_BINS, MOST_BINS))
    for k in shown:
        chances, style = held.probabilities[:, k], styles[held.classes[k]]
        bins = np.searchsorted(np.quantile(chances, np.arange(1, count) / count), chances)
        groups = [bins == place for place in np.unique(bins)]
        means = [chances[rows].mean() for rows in groups]
        shares, low, high = np.transpose(
            [
                intervals.share(
                    (held.truth[rows] == k).mean(), intervals.trials_of(held.families[rows])
                )
                for rows in groups
            ]
        )
        axes.plot(means, shares, ms=4, **style)
        axes.vlines(means, low, high, style["color"], lw=0.6)
    axes.plot([0, 1], [0, 1], **DASHED)
    axes.xaxis.set_major_formatter(PERCENT)
    axes.yaxis.set_major_formatter(PERCENT)
    return figure


def prediction_chart(held: HeldOutNumbers, target: str) -> Figure:
    """Draw each row's prediction against its true value. Of many rows, draw an even sample."""
    labels = (f"{kind} {name(target, 24, 1)}" for kind in ("Observed", "Predicted"))
    figure, (axes,) = panel_grid([""], next(labels), next(labels), {})
    order = np.argsort(held.truth, kind="stable")
    rows = order[np.linspace(0, order.size - 1, min(order.size, MOST_POINTS)).astype(int)]
    axes.plot(held.truth[rows], held.predicted[rows], "o", ms=3, mew=0, alpha=0.5, c=COLOURS[0])
    ends = [held.truth.min(), held.truth.max()]
    axes.plot(ends, ends, **DASHED)
    if not 0.01 < np.abs(ends).max() < 1e4:  # so long a number would cover the axis's label
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(EngFormatter(sep=""))
    return figure
