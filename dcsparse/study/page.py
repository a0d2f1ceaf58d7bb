"""The report of a fit: one HTML page that needs no other file, no script and no network."""

from collections.abc import Sequence
from math import ceil, floor
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dcsparse.charts import COLOURS, Style, drawing, inline_svg, panel_grid, series
from dcsparse.selection.choosing import Curve
from dcsparse.storage import write_atomically
from dcsparse.study import summary
from dcsparse.study.fitting import Fit
from dcsparse.study.metrics import HeldOut
from dcsparse.text import printable

MOST_TICKS = 11
GUESSING: dict[str, Any] = {"color": "0.45", "ls": "--", "lw": 1}
TEMPLATE = Path(__file__).with_name("page.html.jinja")
MOST_OTHERS = 15  # features that only some folds selected


def write_page(fit: Fit, source: str, notes: Sequence[str], version: str, path: Path) -> None:
    """Write the report on the file named `source`, with the notes from reading it."""
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    held = fit.assessment.held_out if fit.assessment else None
    standard = fit.model.rule.weights * fit.spreads
    with drawing():
        by_size = held and fit.curve and inline_svg(size_chart(fit.curve, held.chance))
        roc = held and inline_svg(roc_chart(held))
    page = environment.from_string(TEMPLATE.read_text("utf-8")).render(
        fit=fit,
        source=source,
        notes=notes,
        version=version,
        summary=summary,
        colours=COLOURS,
        held=held,
        standard=standard,
        by_weight=np.argsort(-np.abs(standard).max(axis=0), kind="stable"),
        largest=np.abs(standard).max(initial=0) or 1,
        frequent=_frequent(fit),
        size_chart=by_size,
        roc_chart=roc,
    )
    write_atomically(path, page.encode(errors="replace"))  # a file's name may not be Unicode


def _frequent(fit: Fit) -> list[int]:
    """List the model's features and the folds' commonest others, the most often selected first."""
    if fit.assessment is None:
        return []
    selections = fit.assessment.selections
    others = np.setdiff1d(np.flatnonzero(selections), fit.support)
    others = others[np.argsort(-selections[others], kind="stable")][:MOST_OTHERS]
    return sorted([*fit.support.tolist(), *others.tolist()], key=lambda j: -selections[j])


def size_chart(curve: Curve, chance: float) -> Figure:
    """Draw the score against the number of features, or against λ."""
    label = "Number of features" if curve.is_by_size else "λ, the price of a feature"
    figure, axes = _panel(label, "Balanced accuracy", {})
    places, step = range(len(curve.scores)), ceil(len(curve.scores) / MOST_TICKS)
    axes.plot(places, curve.scores, ms=4, **series(0))
    axes.plot(curve.best, curve.scores[curve.best], "o", ms=11, mfc="none", mec=COLOURS[1], mew=1.6)
    axes.axhline(chance, **GUESSING)
    axes.set_xticks(places[::step], [f"{value:g}" for value in curve.axis[::step]])
    axes.set_ylim(floor(10 * min(chance, *curve.scores)) / 10 - 0.01, 1.01)
    return figure


def roc_chart(held: HeldOut) -> Figure:
    """Draw the true positive rate against the false one."""
    styles = {name: series(place) for place, name in enumerate(held.roc_curves)}
    labels = "False positive rate (1 − specificity)", "True positive rate (sensitivity)"
    figure, axes = _panel(*labels, styles)
    for name, rates in held.roc_curves.items():
        axes.plot(*rates, markevery=0.25, ms=4, **styles[name])
    axes.plot([0, 1], [0, 1], **GUESSING)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return figure


def _panel(xlabel: str, ylabel: str, legend: dict[str, Style]) -> tuple[Figure, Axes]:
    figure, (axes,) = panel_grid([""], xlabel, ylabel, legend)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return figure, axes
