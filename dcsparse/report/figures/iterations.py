"""Figures of the course of the iterations, from the first start on the first split."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes

from dcsparse.charts import Style
from dcsparse.experiment.records import FinalFit, Iteration
from dcsparse.report.cells import Cell, Run, grouped
from dcsparse.report.figures.canvas import (
    LEAST_SPAN,
    Chart,
    Facet,
    Plate,
    Styles,
    by_column,
    by_dataset,
    logarithmic,
)
from dcsparse.report.metrics import OBJECTIVE, SHORTEST_TIME, Terms, value_text
from dcsparse.report.notes import shared_terms

LEAST_HEIGHT = 0.02  # of a panel, relative to its values, so that rounding looks like no descent


@dataclass(frozen=True)
class Descent:
    """A cell's first final fit, and those of its iterations that have an ℓ0 objective."""

    fit: FinalFit
    steps: Sequence[Iteration]


def objective_plates(run: Run, styles: Styles) -> Iterator[Plate]:
    """Draw f + λ‖x‖₀, which all methods share, against the iterations and against CPU time."""
    panels = list(_descents(run))
    first = " on the first split" * (run.repeats > 1)
    opening = f"The ℓ0 objective f + λ‖x‖₀ of each iterate, from the first start{first}, against"
    ending = (
        "A mark ends each run. The methods minimise approximations of it, so it can rise. A panel "
        f"holds only columns with the same {shared_terms(run)}."
    )
    traced = [(title, {k: one for k, one in own.items() if one.steps}) for title, own in panels]
    chart = Chart("Iteration", OBJECTIVE.name, _by_iteration, _iteration_axes)
    yield from chart.plates("objective", f"{opening} the iterations. {ending}", traced, styles)
    if traced != panels:
        ending += " A method without iterates has only its mark."
    chart = Chart("CPU time, s", OBJECTIVE.name, _by_time, _time_axes)
    yield from chart.plates("objective-time", f"{opening} CPU time. {ending}", panels, styles)


def theta_plates(run: Run, styles: Styles) -> Iterator[Plate]:
    rising = [cell for cell in run.cells.values() if _first_trace(cell) and not cell.inits]
    first = "first split's " * (run.repeats > 1)
    caption = f"θ after each iteration of the {first}updating procedure"
    caption += ", with a line for each dataset." if run.is_large else "."
    panels = by_column(rising) if run.is_large else by_dataset(rising)
    chart = Chart("Iteration", "θ", _thetas, _iteration_axes)
    yield from chart.plates("theta", caption, panels, styles)


def untraced(run: Run) -> Iterator[str]:
    """Say why iterations that were stored have no figure of their objective."""
    traces = filter(None, map(_first_trace, run.cells.values()))
    if any(trace[0].l0_objective is None for trace in traces):
        yield (
            "An earlier dcsparse stored iterations without their ℓ0 objective, so they are not "
            "drawn. To get that figure, run the experiment again into a new folder."
        )


def _first_trace(cell: Cell) -> list[Iteration]:
    return [step for step in cell.trace if step.repeat == 0]


def _descents(run: Run) -> Iterator[Facet[Descent]]:
    """Make a panel for each set of columns whose objectives can be compared, if one iterates."""
    for data in run.available:
        found = [
            (split, cell.label, Descent(fits[0], _priced_steps(cell)))
            for cell in run.row(data)
            for split, fits in cell.splits.items()
            if split.repeat == 0 and fits[0].objective is not None
        ]
        leagues = grouped(found, lambda one: (one[0], Terms.of(one[2].fit)))
        leagues = {key: own for key, own in leagues.items() if any(d.steps for *_, d in own)}
        for (_, terms), own in leagues.items():
            title = ", ".join([data.title, *_distinctions(terms, [t for _, t in leagues])])
            yield title, {label: descent for _, label, descent in own}


def _priced_steps(cell: Cell) -> list[Iteration]:
    return [step for step in _first_trace(cell) if step.l0_objective is not None]


def _distinctions(terms: Terms, others: Sequence[Terms]) -> Iterator[str]:
    """Name the terms in which a dataset's panels differ."""
    for place, form in enumerate(("{}", "α = {}", "λ = {}")):
        if terms[place] is not None and len({one[place] for one in others} - {None}) > 1:
            yield form.format(value_text(terms[place])).replace(" ", "\N{NO-BREAK SPACE}")


def _by_iteration(axes: Axes, descent: Descent, style: Style) -> None:
    points = ((step.iteration, step.l0_objective) for step in descent.steps)
    axes.plot(*zip(*points, strict=True), markevery=[-1], **style)


def _by_time(axes: Axes, descent: Descent, style: Style) -> None:
    """Draw steps, since an iterate stays the answer until the next is ready."""
    points = [(step.cpu_s, step.l0_objective) for step in descent.steps]
    seconds, values = zip(*points, (descent.fit.cpu_s, descent.fit.objective), strict=True)
    times = [max(one or 0, SHORTEST_TIME) for one in seconds]
    axes.plot(times, values, markevery=[-1], drawstyle="steps-post", **style)


def _thetas(axes: Axes, cells: Sequence[Cell], style: Style) -> None:
    for cell in cells:
        points = ((step.iteration, step.theta or 0) for step in _first_trace(cell))
        axes.plot(*zip(*points, strict=True), markevery=[-1], **style)


def _iteration_axes(axes: Axes) -> None:
    _widen(axes, axes.dataLim.xmin)
    logarithmic(axes.xaxis, is_whole=True)


def _time_axes(axes: Axes) -> None:
    _widen(axes, axes.dataLim.xmax / LEAST_SPAN)  # so that it is always logarithmic
    logarithmic(axes.xaxis)


def _widen(axes: Axes, left: float) -> None:
    """Make a panel reach to the left so far, and scale its vertical axis."""
    axes.update_datalim([(left, axes.dataLim.ymin * (1 + LEAST_HEIGHT))])
    axes.margins(0.07)
    logarithmic(axes.yaxis)
