"""Figures of the final fits: the test score against features, and the course of the iterations."""

from collections.abc import Iterator
from functools import partial
from statistics import fmean
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from dcsparse.experiment.records import Iteration
from dcsparse.report.cells import Cell, Run, known_values
from dcsparse.report.figures.canvas import Plate, by_dataset, logarithmic, score_axis
from dcsparse.report.metrics import scores_of
from dcsparse.report.wording import listed

WIDEST_LINEAR = 40  # features; a panel with larger models gets a logarithmic axis


def accuracy_plates(run: Run) -> Iterator[Plate]:
    cells = [cell for cell in run.cells.values() if _points(run, cell)]
    if not cells:
        return

    def draw(axes: Axes, cell: Cell, style: dict[str, Any]) -> None:
        features, accuracy = zip(*_points(run, cell), strict=True)
        common: dict[str, Any] = style | {"ls": "", "clip_on": False}
        axes.plot(features, accuracy, ms=3.5, alpha=0.4, mew=0, **common)
        # Hollow, so that equal means do not hide one another.
        axes.plot(fmean(features), fmean(accuracy), ms=9, mfc="none", mew=1.6, zorder=3, **common)

    scores = scores_of(run)
    figure = by_dataset(run, cells, draw, partial(_accuracy_axes, f"Test {scores.usual.axis}"))
    caption = (
        f"Test {scores.usual.name} against the number of features; up and to the left is better. "
        "A large mark is a column's mean, and a small one is one "
        f"{'split' if run.repeats > 1 else 'fit'}."
    )
    scored = (cell for cell in run.cells.values() if cell.means(scores.test.key))
    unknown = [cell.label for cell in scored if not cell.means("sf")]
    if unknown:
        caption += f" Not drawn where the number of features is unknown: {listed(unknown)}."
    yield Plate("r2" if run.is_regression else "accuracy", caption, figure)


def iteration_plates(run: Run) -> Iterator[Plate]:
    traced = [cell for cell in run.cells.values() if _first_trace(cell)]
    rising = [cell for cell in traced if not cell.inits]
    first = "first split's " * (run.repeats > 1)
    if fixed := [cell for cell in traced if cell.inits]:
        caption = (
            f"The approximate objective f + λΣr(x) after each iteration from the {first}first "
            "start, as a share of its value after the first. A mark ends each run."
        )
        if own := [cell.label for cell in fixed if cell.setup and ":" in cell.setup.name]:
            caption += (
                f" For {listed(own)}, r is the column's penalty, or the count if it has no θ. That "
                "need not be what it minimises, so its curve can rise."
            )
        yield Plate("objective", caption, by_dataset(run, fixed, _objective, _objective_axes))
    if rising:
        caption = f"θ after each iteration of the {first}updating procedure."
        yield Plate("theta", caption, by_dataset(run, rising, _theta, _theta_axes))


def _points(run: Run, cell: Cell) -> list[tuple[float, float]]:
    key = scores_of(run).test.key
    if run.repeats > 1:
        features, scores = cell.means("sf"), cell.means(key)
        return [(features[split], scores[split]) for split in features if split in scores]
    return [(f.sf, one) for f in cell.fits if f.sf is not None for one in known_values([f], key)]


def _accuracy_axes(label: str, axes: Axes) -> None:
    """Label and scale a panel's axes, so that an empty model is drawn at 0."""
    axes.set_xlabel("Selected features")
    axes.margins(0.09)
    score_axis(axes, label)
    least, most = axes.dataLim.intervalx
    if most <= WIDEST_LINEAR:
        axes.set_xlim(0, 1.08 * most + 0.5)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    elif least >= 1:
        logarithmic(axes, "x")
    else:
        axes.set_xscale("symlog", linthresh=1, linscale=0.4)
        axes.set_xlim(0, 1.5 * most)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_locator(NullLocator())


def _first_trace(cell: Cell) -> list[Iteration]:
    return [step for step in cell.trace if step.repeat == cell.trace[0].repeat]


def _objective(axes: Axes, cell: Cell, style: dict[str, Any]) -> None:
    trace = _first_trace(cell)
    shares = [step.objective / (trace[0].objective or 1) for step in trace]
    axes.plot([step.iteration for step in trace], shares, markevery=[-1], ms=5, **style)


def _objective_axes(axes: Axes) -> None:
    axes.set(xlabel="Iteration", ylabel="Relative objective")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    logarithmic(axes, "x")


def _theta(axes: Axes, cell: Cell, style: dict[str, Any]) -> None:
    trace = _first_trace(cell)
    thetas = [step.theta or 0 for step in trace]
    axes.plot([step.iteration for step in trace], thetas, ms=3, **style)


def _theta_axes(axes: Axes) -> None:
    axes.set(xlabel="Iteration", ylabel="θ")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    logarithmic(axes, "y")
