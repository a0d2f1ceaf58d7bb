"""What a run's figures share: panels in which each column has its own style, and their axes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil, floor, log10
from typing import TypeAlias, TypeVar

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator

from dcsparse.charts import MOST_PANELS, Style, panel_grid, series
from dcsparse.report.cells import Cell, grouped
from dcsparse.report.wording import short

T = TypeVar("T")
Styles: TypeAlias = Mapping[str, Style]
Facet: TypeAlias = tuple[str, Mapping[str, T]]  # a panel's title, and what each column shows

LEAST_SPAN = 8  # greatest over least value, for a logarithmic axis
LOWEST_LINEAR = -3  # a panel with a lower R² gets a logarithmic axis
SPARE = 0.02  # inches between a label and the edge of the page
INCHES_A_TICK = {"x": 0.36, "y": 0.22}


@dataclass(frozen=True)
class Plate:
    """A figure that is yet to be drawn, with its caption. `name` ends the names of its files."""

    name: str
    caption: str
    draw: Callable[[], Figure]
    panels: int = 1


@dataclass(frozen=True)
class Chart:
    """A kind of panel: its axes' labels, how to add a column to it, and how to scale it then."""

    xlabel: str
    ylabel: str
    add: Callable[..., None]
    finish: Callable[[Axes], None]
    has_lines: bool = True

    def plates(
        self,
        name: str,
        caption: str,
        panels: Sequence[Facet],
        styles: Styles,
        most: int = MOST_PANELS,
    ) -> Iterator[Plate]:
        """Share the panels among as few figures as fit a page each."""
        for suffix, own in pages(panels, most):
            yield Plate(name + suffix, caption, partial(self._figure, own, styles), len(own))

    def _figure(self, panels: Sequence[Facet], styles: Styles) -> Figure:
        drawn = {
            label: style | ({} if self.has_lines else {"ls": ""})
            for label, style in styles.items()
            if any(label in shown for _, shown in panels)
        }
        titles = [title for title, _ in panels]
        figure, grid = panel_grid(titles, self.xlabel, self.ylabel, drawn)
        for axes, (_, shown) in zip(grid, panels, strict=True):
            for label, values in shown.items():
                self.add(axes, values, drawn[label] | {"label": label})
            self.finish(axes)
        _make_room_for_last_ticks(figure)
        return figure


def _make_room_for_last_ticks(figure: Figure) -> None:
    """Narrow the panels, all alike, if the page would cut the label of a tick at their right."""
    boxes = [axes.xaxis.get_tightbbox() for axes in figure.axes]
    right = max(box.x1 for box in boxes if box) + SPARE * figure.dpi
    if (excess := right / figure.bbox.width - 1) > 0:
        for axes in figure.axes:
            left, bottom, width, height = axes.get_position().bounds
            axes.set_position((left, bottom, width - excess, height))


def styles_of(labels: Iterable[str]) -> Styles:
    return {label: series(place) for place, label in enumerate(dict.fromkeys(labels))}


def by_dataset(cells: Iterable[Cell]) -> list[Facet[list[Cell]]]:
    datasets = grouped(cells, lambda cell: cell.data)
    return [(data.title, {cell.label: [cell] for cell in own}) for data, own in datasets.items()]


def by_column(cells: Iterable[Cell]) -> list[Facet[list[Cell]]]:
    return [(label, {label: own}) for label, own in grouped(cells, lambda c: c.label).items()]


def pages(panels: Sequence[T], most: int) -> Iterator[tuple[str, Sequence[T]]]:
    """Cut panels into even parts, each with what it adds to the figure's name."""
    size = ceil(len(panels) / ceil(len(panels) / most)) if panels else 1
    for number, first in enumerate(range(0, len(panels), size), start=1):
        yield f"-part-{number}" * (number > 1), panels[first : first + size]


def score_axis(axes: Axes) -> None:
    """Scale the axis of a score. If an R² is very low, it is logarithmic below −1."""
    if (least := axes.dataLim.ymin) >= LOWEST_LINEAR:
        return linear(axes.yaxis)
    axes.set_yscale("symlog", linthresh=1, linscale=2)
    powers = range(0, ceil(log10(-least)) + 1, ceil(log10(-least) / 3))
    _set_ticks(axes.yaxis, [1, 0, *(-(10.0**power) for power in powers)])
    axes.set_ylim(top=1)
    return None


def linear(axis: Axis, is_whole: bool = False) -> None:
    """Give an axis as many round numbers as it has room for."""
    low, high = axis.get_data_interval()
    least = 1 if is_whole and low == high else 2  # or a lone whole number gets fractions beside it
    axis.set_major_locator(
        MaxNLocator(_room(axis), steps=[1, 2, 5, 10], integer=is_whole, min_n_ticks=least)
    )


def logarithmic(axis: Axis, is_whole: bool = False) -> None:
    """Make an axis logarithmic, with a few plain numbers on it, if its data span enough."""
    low, high = axis.get_data_interval()
    if not 0 < LEAST_SPAN * low <= high:
        return linear(axis, is_whole)
    axis.axes.set(**{f"{_name(axis)}scale": "log"})
    low, high = axis.get_view_interval()
    powers = range(floor(log10(low)), ceil(log10(high)) + 1)
    choices = [
        [tick for power in powers for step in steps if low <= (tick := step * 10.0**power) <= high]
        for steps in ((1, 2, 5), (1, 3), (1,))
    ]
    choices = [ticks for ticks in choices if len(ticks) > 1]
    ticks = next((one for one in choices if len(one) <= _room(axis)), choices[-1])
    return _set_ticks(axis, ticks[:: ceil(len(ticks) / _room(axis))])


def _set_ticks(axis: Axis, ticks: Sequence[float]) -> None:
    axis.set_major_locator(FixedLocator(ticks))
    axis.set_major_formatter(lambda value, _: short(value))
    axis.set_minor_locator(NullLocator())


def _name(axis: Axis) -> str:
    return "x" if axis is axis.axes.xaxis else "y"


def _room(axis: Axis) -> int:
    """Count the ticks that fit along an axis."""
    box = axis.axes.bbox
    inches = (box.width if _name(axis) == "x" else box.height) / axis.axes.figure.dpi
    return min(max(3, int(inches / INCHES_A_TICK[_name(axis)])), 6)
