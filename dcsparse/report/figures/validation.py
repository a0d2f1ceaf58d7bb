"""Figures of the cross-validation: a curve over one parameter, and a map over two."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dcsparse.charts import COLOURS, name, panel_grid
from dcsparse.experiment.records import ACCURACY, GridScore
from dcsparse.report.cells import Cell, Data, Run, grouped
from dcsparse.report.figures.canvas import Plate, by_dataset, logarithmic, score_axis
from dcsparse.report.metrics import CRITERIA, is_number, parameters, symbol_of, value_text

MOST_TICKS = 5


def validation_plates(run: Run) -> Iterator[Plate]:
    """Draw each cell's validation score over the parameters that its grid varies."""
    scored = [c for c in run.cells.values() if any(s.score is not None for s in _scores(c))]
    # Cells that maximised different scores cannot share an axis.
    by_scoring = grouped(scored, lambda cell: cell.setup.scoring if cell.setup else ACCURACY)
    drawn = (one for scoring, cells in by_scoring.items() for one in _figures(run, scoring, cells))
    for number, (caption, figure) in enumerate(drawn, start=1):
        yield Plate(f"validation-{number}", caption, figure)


def _figures(run: Run, scoring: str, scored: Sequence[Cell]) -> Iterator[tuple[str, Figure]]:
    first, criterion = " on the first split" * (run.repeats > 1), CRITERIA[scoring]
    subject, label = f"validation {criterion.name}", f"Validation {criterion.axis}"
    last = "ranks last, since a fold failed" + " or gave an empty model" * (scoring == ACCURACY)
    curves = [cell for cell in scored if len(_varied(cell)) == 1]
    for (parameter, is_numeric), cells in grouped(curves, _curve_kind).items():
        caption = (
            f"Mean {subject} over {symbol_of(parameter)}{first}. A ring marks the choice. "
            f"A hollow mark {last}."
        )
        figure = by_dataset(run, cells, _curve, partial(_curve_axes, parameter, is_numeric, label))
        yield caption, figure
    maps = [cell for cell in scored if len(_varied(cell)) > 1]
    for data, cells in grouped(maps, lambda cell: cell.data).items():
        further = ", at the best of any further parameter" * any(len(_varied(c)) > 2 for c in cells)
        caption = (
            f"{data.title}: mean {subject} over each grid{first}{further}. A ring marks the "
            f"choice. Grey {last}."
        )
        yield caption, _maps(data, cells, label)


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
    return bool(score.is_demoted or score.failed_folds)


def _curve(axes: Axes, cell: Cell, style: dict[str, Any]) -> None:
    ((key, values),) = _varied(cell).items()
    scores = sorted(_scores(cell), key=lambda score: _place(score, key, values))
    x = np.array([values[_place(score, key, values)] for score in scores])
    y = np.array([score.score for score in scores], dtype=float)
    last, chosen = np.array([(_ranks_last(score), bool(score.chosen)) for score in scores]).T
    axes.plot(x, y, ms=3.5, **style)
    axes.plot(x[last], y[last], ls="", ms=3.5, mfc="white", **style)
    axes.plot(
        x[chosen], y[chosen], "o", ms=10, mfc="none", mew=1.3, mec=style["color"], clip_on=False
    )


def _curve_axes(parameter: str, is_numeric: bool, label: str, axes: Axes) -> None:
    axes.set_xlabel(name(symbol_of(parameter)))
    score_axis(axes, label)
    if is_numeric:
        logarithmic(axes, "x")


def _maps(data: Data, cells: Sequence[Cell], label: str) -> Figure:
    figure, panels = panel_grid(len(cells))
    known = [score for cell in cells for score in _scores(cell) if score.score is not None]
    shown = [score.score or 0 for score in [s for s in known if not _ranks_last(s)] or known]
    # One R² far below the others would leave them all the same colour.
    least = max(min(shown), max(shown) - 1) if data.is_regression else min(shown)
    for axes, cell in zip(panels, cells, strict=True):
        (down, rows), (across, columns), *_ = _varied(cell).items()
        grid = np.full((len(rows), len(columns)), np.nan)
        for score in _scores(cell):
            at = _place(score, down, rows), _place(score, across, columns)
            if score.score is not None and not _ranks_last(score):
                grid[at] = np.fmax(grid[at], score.score)
            if score.chosen:
                for colour, weight in (("white", 3), (COLOURS[1], 1.5)):
                    axes.plot(
                        *at[::-1], "o", ms=9, mfc="none", mec=colour, mew=weight, clip_on=False
                    )
        image = axes.imshow(grid, origin="lower", aspect="auto", vmin=least, vmax=max(shown))
        axes.set(
            title=name(cell.label), xlabel=name(symbol_of(across)), ylabel=name(symbol_of(down))
        )
        axes.set_facecolor("0.85")
        axes.grid(False)
        for axis, ticks in ((axes.xaxis, columns), (axes.yaxis, rows)):
            step = ceil(len(ticks) / MOST_TICKS)
            axis.set_ticks(range(0, len(ticks), step), [name(value_text(v)) for v in ticks[::step]])
    extend = "min" if least > min(shown) else "neither"
    figure.colorbar(image, ax=panels, label=label, aspect=30, extend=extend)
    figure.suptitle(name(data.title), fontweight="bold")
    return figure
