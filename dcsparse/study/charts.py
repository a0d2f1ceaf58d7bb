"""The geometry of the report's line charts. The template draws them as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor

import numpy as np

from dcsparse.study.metrics import HeldOut
from dcsparse.study.procedure import Curve

LEFT, RIGHT, TOP, BOTTOM = 60, 420, 12, 292  # the plotting area, in pixels
MOST_TICKS = 11
MOST_POINTS = 1000  # of a line; more would not show


@dataclass(frozen=True)
class Chart:
    """A chart in pixels.

    Attributes
    ----------
    x_ticks, y_ticks : Each tick's position and text.
    lines : The points of each named line.
    chance : The two ends of the line that guessing would give.
    chosen : The point to mark, on a chart whose points are drawn.
    """

    x_label: str
    y_label: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    lines: dict[str, list[tuple[float, float]]]
    chance: list[tuple[float, float]]
    chosen: tuple[float, float] | None = None


def size_chart(curve: Curve, chance: float) -> Chart:
    """Draw the score against the number of features, or against λ."""
    low, count = floor(10 * min(chance, *curve.scores)) / 10, len(curve.scores)
    points = _pixels((np.arange(count) + 0.5) / count, (np.array(curve.scores) - low) / (1 - low))
    ticks = [(x, f"{setting:g}") for (x, _), setting in zip(points, curve.settings, strict=True)]
    return Chart(
        "number of features" if curve.is_by_size else "λ, the price of a feature",
        "balanced accuracy",
        ticks[:: ceil(count / MOST_TICKS)],
        _percent_ticks(np.arange(round(10 * low), 11) / 10, BOTTOM, TOP),
        {"": points},
        _pixels([0, 1], [(chance - low) / (1 - low)] * 2),
        points[curve.settings.index(curve.chosen)],
    )


def roc_chart(held: HeldOut) -> Chart:
    """Draw the true positive rate against the false one."""
    shares = np.linspace(0, 1, 6)
    return Chart(
        "false positive rate (1 − specificity)",
        "true positive rate (sensitivity)",
        _percent_ticks(shares, LEFT, RIGHT),
        _percent_ticks(shares, BOTTOM, TOP),
        {name: _thinned(_pixels(*rates)) for name, rates in held.roc_curves.items()},
        _pixels([0, 1], [0, 1]),
    )


def _pixels(
    across: Sequence[float] | np.ndarray, up: Sequence[float] | np.ndarray
) -> list[tuple[float, float]]:
    """Place points that are given as shares of the plotting area."""
    x, y = LEFT + np.array(across) * (RIGHT - LEFT), BOTTOM + np.array(up) * (TOP - BOTTOM)
    return list(zip(x.round(1).tolist(), y.round(1).tolist(), strict=True))


def _percent_ticks(shares: np.ndarray, start: float, end: float) -> list[tuple[float, str]]:
    places = np.linspace(start, end, shares.size).round(1).tolist()
    return [(place, f"{share:.0%}") for place, share in zip(places, shares, strict=True)]


def _thinned(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    return [*points[: -1 : ceil(len(points) / MOST_POINTS)], points[-1]]
