"""Figures of the cross-validation: a curve over one parameter, and a map over two."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dcsparse.charts import COLOURS, name, panel_grid
from dcsparse.experiment.records import GridScore
from dcsparse.report.cells import Cell, Run, grouped
from dcsparse.report.figures.canvas import Plate, by_dataset, logarithmic
from dcsparse.report.metrics import is_number, parameters, symbol_of, value_text

ACCURACY = "Validation accuracy, %"
MOST_TICKS = 5


def validation_plates(run: Run) -> Iterator[Plate]:
    """Draw each cell's validation accuracy over the parameters that its grid varies."""
    first, numbers = " on the first split" * (run.repeats > 1), count(1)
    scored = [c for c in run.cells.values() if any(s.powc is not None for s in _scores(c))]
    curves = [cell for cell in scored if len(_varied(cell)) == 1]
    for (parameter, is_numeric), cells in grouped(curves, _curve_kind).items():
        caption = (
            f"Mean validation accuracy over {symbol_of(parameter)}{first}. A ring marks the "
            "choice. A hollow mark ranks last, since a fold failed or gave an empty model."
        )
        figure = by_dataset(run, cells, _curve, partial(_curve_axes, parameter, is_numeric))
        yield Plate(f"validation-{next(numbers)}", caption, figure)
    maps = [cell for cell in scored if len(_varied(cell)) > 1]
    for data, cells in grouped(maps, lambda cell: cell.data).items():
        further = ", at the best of any further parameter" * any(len(_varied(c)) > 2 for c in cells)
        caption = (
            f"{data.title}: mean validation accuracy over each grid{first}{further}. A ring marks "
            "the choice. Grey ranks last, since a fold failed or gave an empty model."
        )
        yield Plate(f"validation-{next(numbers)}", caption, _maps(data.title, cells))


def _scores(cell: Cell) -> list[GridScore]:
    return [score for score in cell.scores if score.repeat == cell.scores[0].repeat]


def _varied(cell: Cell) -> dict[str, list[Any]]:
    """List the values of each parameter that takes several. Numbers are sorted."""
    points = list(map(parameters, _scores(cell)))
    axes: dict[str, list[Any]] = {}
    for key in dict.fromkeys(key for point in points for key in point):
        values: list[Any] = [point.get(key) for point in points]
        is_numeric = all(map(is_number, values))
        axes[key] = sorted(set(values)) if is_numeric else list(dict.fromkeys(map(str, values)))
    return {key: values for key, values in axes.items() if len(values) > 1}


def _place(score: GridScore, key: str, values: list[Any]) -> int:
    value = parameters(score).get(key)
    return values.index(value if is_number(values[0]) else str(value))


def _curve_kind(cell: Cell) -> tuple[str, bool]:
    ((key, values),) = _varied(cell).items()
    return key, is_number(values[0])


def _ranks_last(score: GridScore) -> bool:
    return bool(score.empty_folds or score.failed_folds)


def _curve(axes: Axes, cell: Cell, style: dict[str, Any]) -> None:
    ((key, values),) = _varied(cell).items()
    scores = sorted(_scores(cell), key=lambda score: _place(score, key, values))
    x = np.array([values[_place(score, key, values)] for score in scores])
    y = np.array([score.powc for score in scores], dtype=float)
    last, chosen = np.array([(_ranks_last(score), bool(score.chosen)) for score in scores]).T
    axes.plot(x, y, ms=3.5, **style)
    axes.plot(x[last], y[last], ls="", ms=3.5, mfc="white", **style)
    axes.plot(
        x[chosen], y[chosen], "o", ms=10, mfc="none", mew=1.3, mec=style["color"], clip_on=False
    )


def _curve_axes(parameter: str, is_numeric: bool, axes: Axes) -> None:
    axes.set(xlabel=name(symbol_of(parameter)), ylabel=ACCURACY)
    if is_numeric:
        logarithmic(axes, "x")


def _maps(title: str, cells: Sequence[Cell]) -> Figure:
    figure, panels = panel_grid(len(cells))
    known = [score for cell in cells for score in _scores(cell) if score.powc is not None]
    shown = [score.powc or 0 for score in [s for s in known if not _ranks_last(s)] or known]
    for axes, cell in zip(panels, cells, strict=True):
        (down, rows), (across, columns), *_ = _varied(cell).items()
        grid = np.full((len(rows), len(columns)), np.nan)
        for score in _scores(cell):
            at = _place(score, down, rows), _place(score, across, columns)
            if score.powc is not None and not _ranks_last(score):
                grid[at] = np.fmax(grid[at], score.powc)
            if score.chosen:
                for colour, weight in (("white", 3), (COLOURS[1], 1.5)):
                    axes.plot(
                        *at[::-1], "o", ms=9, mfc="none", mec=colour, mew=weight, clip_on=False
                    )
        image = axes.imshow(grid, origin="lower", aspect="auto", vmin=min(shown), vmax=max(shown))
        axes.set(
            title=name(cell.label), xlabel=name(symbol_of(across)), ylabel=name(symbol_of(down))
        )
        axes.set_facecolor("0.85")
        axes.grid(False)
        for axis, ticks in ((axes.xaxis, columns), (axes.yaxis, rows)):
            step = ceil(len(ticks) / MOST_TICKS)
            axis.set_ticks(range(0, len(ticks), step), [name(value_text(v)) for v in ticks[::step]])
    figure.colorbar(image, ax=panels, label=ACCURACY, aspect=30)
    figure.suptitle(name(title), fontweight="bold")
    return figure
