"""The two figures of a fit's page."""

from math import ceil, floor
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dcsparse.charts import COLOURS, add_legend, series
from dcsparse.selection.choosing import Curve
from dcsparse.study.metrics import HeldOut

SIZE = 4.2, 3.2  # inches
MOST_TICKS = 11
GUESSING: dict[str, Any] = {"color": "0.45", "ls": "--", "lw": 1}


def size_chart(curve: Curve, chance: float) -> Figure:
    """Draw the score against the number of features, or against λ."""
    figure, axes = _panel()
    places, step = range(len(curve.scores)), ceil(len(curve.scores) / MOST_TICKS)
    axes.plot(places, curve.scores, ms=4, **series(0))
    axes.plot(curve.best, curve.scores[curve.best], "o", ms=11, mfc="none", mec=COLOURS[1], mew=1.6)
    axes.axhline(chance, **GUESSING)
    axes.set_xticks(places[::step], [f"{value:g}" for value in curve.axis[::step]])
    axes.set(
        xlabel="Number of features" if curve.is_by_size else "λ, the price of a feature",
        ylabel="Balanced accuracy",
        ylim=(floor(10 * min(chance, *curve.scores)) / 10 - 0.01, 1.01),
    )
    return figure


def roc_chart(held: HeldOut) -> Figure:
    """Draw the true positive rate against the false one."""
    figure, axes = _panel()
    styles = {name: series(place) for place, name in enumerate(held.roc_curves)}
    for name, rates in held.roc_curves.items():
        axes.plot(*rates, markevery=0.25, ms=4, **styles[name])
    axes.plot([0, 1], [0, 1], **GUESSING)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(
        xlabel="False positive rate (1 − specificity)", ylabel="True positive rate (sensitivity)"
    )
    add_legend(figure, styles)
    return figure


def _panel() -> tuple[Figure, Axes]:
    axes = (figure := Figure(figsize=SIZE, layout="constrained")).subplots()
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return figure, axes
