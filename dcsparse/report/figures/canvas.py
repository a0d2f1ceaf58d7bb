"""What a run's figures share: a panel for each dataset, in which each column has its colour."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from dcsparse.charts import add_legend, name, panel_grid, series
from dcsparse.report.cells import Cell, Run, grouped
from dcsparse.report.wording import short

LEAST_SPAN = 8  # greatest over least value, for a logarithmic axis
LOWEST_LINEAR = -3  # a panel with a lower R² gets a logarithmic axis
Draw = Callable[[Axes, Cell, dict[str, Any]], None]


@dataclass(frozen=True)
class Plate:
    """A figure with its caption. `name` ends the names of its files."""

    name: str
    caption: str
    figure: Figure


def by_dataset(
    run: Run, cells: Sequence[Cell], draw: Draw, finish: Callable[[Axes], None]
) -> Figure:
    """Make a panel for each dataset, where `draw` adds each cell in its column's colour.

    `finish` sets a panel's axes, once all its data are there.
    """
    styles = {label: series(place) for place, label in enumerate(run.labels)}
    datasets = grouped(cells, lambda cell: cell.data)
    figure, panels = panel_grid(len(datasets))
    for axes, (data, own) in zip(panels, datasets.items(), strict=True):
        axes.set_title(name(data.title))
        for cell in own:
            draw(axes, cell, styles[cell.label])
        finish(axes)
    drawn = {cell.label for cell in cells}
    add_legend(figure, {label: style for label, style in styles.items() if label in drawn})
    return figure


def score_axis(axes: Axes, label: str) -> None:
    """Label the axis of a score. If an R² is very low, it is logarithmic below −1."""
    axes.set_ylabel(label)
    if axes.dataLim.ymin < LOWEST_LINEAR:
        axes.set_yscale("symlog", linthresh=1, linscale=2)
        axes.yaxis.set_major_formatter(lambda value, _: short(value))
        axes.set_ylim(top=1)


def logarithmic(axes: Axes, which: str) -> None:
    """Make an axis logarithmic, with a few plain numbers on it, if its data span enough."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_data_interval()
    if not 0 < LEAST_SPAN * low <= high:
        return
    axes.set(**{f"{which}scale": "log"})
    steps = (1, 2, 5) if high < 30 * low else (1, 3) if high < 300 * low else (1,)
    is_crowded = which == "x" and high > 1e4 * low  # numbers such as 0.001 would touch
    axis.set_major_locator(LogLocator(subs=steps, numticks=4 if is_crowded else 6))
    axis.set_major_formatter(lambda value, _: short(value))
    axis.set_minor_locator(NullLocator())
