"""Figures of the cross-validation: a curve over one parameter, and a map over two."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dcsparse.charts import COLOURS, FEW_PANELS, Style, name, panel_grid
from dcsparse.experiment.records import ACCURACY, GridScore
from dcsparse.report.cells import Cell, Run, grouped
from dcsparse.report.figures.canvas import (
    Chart,
    Plate,
    Styles,
    by_column,
    by_dataset,
    linear,
    logarithmic,
    pages,
    score_axis,
)
from dcsparse.report.metrics import CRITERIA, is_number, parameters, symbol_of, value_text

MOST_TICKS = 4
SCALE_FOOT = 0.55  # inches, for a map's scale of colours


def validation_plates(run: Run, styles: Styles) -> Iterator[Plate]:
    """Draw each cell's validation score over the parameters that its grid varies."""
    scored = [c for c in run.cells.values() if any(s.score is not None for s in _scores(c))]
    # Cells that maximised different scores cannot share an axis.
    by_scoring = grouped(scored, lambda cell: cell.setup.scoring if cell.setup else ACCURACY)
    plates = (one for key, own in by_scoring.items() for one in _plates(run, key, own, styles))
    for number, plate in enumerate(plates, start=1):
        yield replace(plate, name=f"validation-{number}")


def _plates(run: Run, scoring: str, scored: Sequence[Cell], styles: Styles) -> Iterator[Plate]:
    first, criterion = " on the first split" * (run.repeats > 1), CRITERIA[scoring]
    subject, label = f"validation {criterion.name}", f"Validation {criterion.axis}"
    last = "ranks last, since a fold failed" + " or gave an empty model" * (scoring == ACCURACY)
    curves = [cell for cell in scored if len(_varied(cell)) == 1]
    for (parameter, is_numeric), cells in grouped(curves, _curve_kind).items():
        opening, xlabel = (
            f"Mean {subject} over {symbol_of(parameter)}{first}",
            _axis_name(parameter),
        )
        finish = partial(_axes, is_numeric, run.is_regression)
        if run.is_large:
            caption = (
                f"{opening}, less that of the chosen value. A thin line is one dataset, and the "
                "marks are their mean, at the values that all have."
            )
            chart = Chart(xlabel, f"Δ {criterion.axis}", _shortfalls, finish)
            yield from chart.plates("", caption, by_column(cells), styles)
        else:
            caption = f"{opening}. A ring marks the choice. A point without a mark {last}."
            chart = Chart(xlabel, label, _curve, finish)
            yield from chart.plates("", caption, by_dataset(cells), styles)
    maps = [cell for cell in scored if len(_varied(cell)) > 1]
    for data, cells in grouped(maps, lambda cell: cell.data).items():
        further = ", at the best of any further parameter" * any(len(_varied(c)) > 2 for c in cells)
        caption = (
            f"{data.title}: mean {subject} over each grid{first}{further}. A ring marks the "
            f"choice. Grey {last}."
        )
        for _, own in pages(cells, FEW_PANELS):
            yield Plate("", caption, partial(_maps, own, label), len(own))


def _axis_name(parameter: str) -> str:
    return name(symbol_of(parameter), lines=1)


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


def _line(cell: Cell) -> tuple[list[GridScore], np.ndarray, np.ndarray]:
    """Put a cell's grid points in order, and give their parameter's values and their scores."""
    ((key, values),) = _varied(cell).items()
    scores = sorted(_scores(cell), key=lambda score: _place(score, key, values))
    x = np.array([values[_place(score, key, values)] for score in scores])
    return scores, x, np.array([score.score for score in scores], dtype=float)


def _shortfalls(axes: Axes, cells: Sequence[Cell], style: Style) -> None:
    lines = []
    for scores, x, y in map(_line, cells):
        y -= next((one for one, score in zip(y, scores, strict=True) if score.chosen), np.nan)
        axes.plot(x, y, color=style["color"], lw=0.4, alpha=0.35)
        lines.append(dict(zip(x, y, strict=True)))
    shared = [x for x in lines[0] if all(np.isfinite(line.get(x, np.nan)) for line in lines)]
    axes.plot(shared, [np.mean([line[x] for line in lines]) for x in shared], lw=1.3, **style)


def _curve(axes: Axes, cells: Sequence[Cell], style: Style) -> None:
    scores, x, y = _line(*cells)
    last, chosen = np.array([(_ranks_last(score), bool(score.chosen)) for score in scores]).T
    axes.plot(x, y, ms=3, mew=0.7, lw=0.8, markevery=(~last).tolist(), **style)
    axes.plot(x[chosen], y[chosen], "o", ms=7.5, mfc="none", mec=style["color"], clip_on=False)


def _axes(is_numeric: bool, is_r2: bool, axes: Axes) -> None:
    if is_r2:
        score_axis(axes)
    else:
        linear(axes.yaxis)
    if is_numeric:
        logarithmic(axes.xaxis)


def _maps(cells: Sequence[Cell], label: str) -> Figure:
    data = cells[0].data
    figure, panels = panel_grid([cell.label for cell in cells], "", "", {}, SCALE_FOOT)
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
                for colour, weight in (("white", 2.4), (COLOURS[1], 1.2)):
                    axes.plot(
                        *at[::-1], "o", ms=7, mfc="none", mec=colour, mew=weight, clip_on=False
                    )
        image = axes.imshow(grid, origin="lower", aspect="auto", vmin=least, vmax=max(shown))
        axes.set(xlabel=_axis_name(across), ylabel=_axis_name(down))
        axes.set_facecolor("0.85")
        axes.grid(False)
        for axis, ticks in ((axes.xaxis, columns), (axes.yaxis, rows)):
            step = ceil(len(ticks) / MOST_TICKS)
            axis.set_ticks(range(0, len(ticks), step), [name(value_text(v)) for v in ticks[::step]])
    extend = "min" if least > min(shown) else "neither"
    width, height = figure.get_size_inches()
    scale = figure.add_axes((0.5 - 1.3 / width, 0.37 / height, 2.6 / width, 0.09 / height))
    label = f"{label}, on {name(data.title, lines=1)}"
    figure.colorbar(image, scale, orientation="horizontal", label=label, extend=extend)
    return figure
