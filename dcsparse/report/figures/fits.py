"""Figures of the final fits: the test score against features, and recovery of the true ones."""

from collections.abc import Iterator, Sequence
from statistics import fmean, geometric_mean
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from dcsparse.charts import FEW_PANELS, Style
from dcsparse.report.cells import Cell, Data, Run, grouped, known_values
from dcsparse.report.figures.canvas import (
    Chart,
    Facet,
    Plate,
    Styles,
    by_dataset,
    linear,
    logarithmic,
    score_axis,
)
from dcsparse.report.metrics import SF, SUPPORT_F1, scores_of, value_text
from dcsparse.report.ranking import comparable_means, without_holes
from dcsparse.report.statistics import Estimate, mean_interval
from dcsparse.report.wording import listed
from dcsparse.text import counted

WIDEST_LINEAR = 40  # features; a panel with larger models gets a logarithmic axis
QUANTITIES = {  # a simulation's keys, as an axis and as a title name them
    "rows": ("Training rows", "{} rows"),
    "features": ("Features", "{} features"),
    "nonzero": ("True features", "{} true"),
    "correlation": ("Correlation", "correlation {}"),
    "snr": ("Signal-to-noise ratio", "SNR {}"),
}
UNORDERED = "Simulation"  # the axis of those that differ from all others in several keys
Points = Sequence[tuple[float, float]]


class Course(NamedTuple):
    """A column's support F1 at each value of the quantity that varies."""

    quantity: str
    scores: dict[Any, Estimate]


def accuracy_plates(run: Run, styles: Styles) -> Iterator[Plate]:
    """Draw the test score against the number of features: over the datasets, and on each."""
    scores, stem = scores_of(run), "r2" if run.is_regression else "accuracy"
    chart = Chart("Selected features", f"Test {scores.usual.axis}", _cloud, _cloud_axes, False)
    opening = f"Test {scores.usual.name} against the number of features"
    points = {place: _points(run, cell) for place, cell in run.cells.items()}
    cells = [cell for place, cell in run.cells.items() if points[place]]
    scored = (cell for cell in run.cells.values() if cell.means(scores.test.key))
    unknown = [cell.label for cell in scored if not cell.means(SF.key)]
    ending = "; up and to the left is better."
    if unknown:
        ending += f" Not drawn where the number of features is unknown: {listed(unknown)}."
    means, datasets = _overall(run)
    if len(datasets) > 1:
        caption = (
            f"{opening}, over {len(datasets)} datasets{ending} The score is their mean, and the "
            "number of features their geometric mean."
        )
        others = [cell.label for cell in cells if cell.label not in means]
        if others := others + [data.title for data in run.distinct if data not in datasets]:
            caption += f" Left out, for a missing fit or only empty models: {listed(others)}."
        yield from chart.plates(f"{stem}-mean", caption, [("", means)], styles)
    caption = (
        f"{opening}{ending} A large mark is a column's mean, and a small one is one "
        f"{'split' if run.repeats > 1 else 'fit'}."
    )
    panels = [
        (title, {label: points[cell.data.name, label] for label, (cell,) in own.items()})
        for title, own in by_dataset(cells)
    ]
    yield from chart.plates(stem, caption, panels, styles)


def recovery_plates(run: Run, styles: Styles) -> Iterator[Plate]:
    """Draw support F1 against each quantity in which alone some simulations differ."""
    simulations = [
        data
        for data in run.distinct
        if data.simulate and any(cell.means(SUPPORT_F1.key) for cell in run.row(data))
    ]
    designs = {data: data.simulate or {} for data in simulations}
    varied = [key for key in QUANTITIES if len({one[key] for one in designs.values()}) > 1]
    panels, drawn = [], set[Data]()
    for key in varied:
        held = [other for other in varied if other != key]
        titles = {
            data: ", ".join(QUANTITIES[k][1].format(value_text(design[k], 6)) for k in held)
            for data, design in designs.items()
        }
        for title, own in grouped(simulations, titles.__getitem__).items():
            if len(along := dict(sorted({designs[data][key]: data for data in own}.items()))) > 1:
                panels.append(_courses(run, title, QUANTITIES[key][0], along))
                drawn.update(along.values())
    caption = (
        "Recovery of the true features. Support F1 is 1 if exactly those are selected, and 0 if "
        f"none is. A mark is the mean of {counted(run.repeats, 'draw')}"
        f"{', and a bar is its 95% interval' * (run.repeats > 1)}."
    )
    if len(simulations) > 1 and (others := [data for data in simulations if data not in drawn]):
        numbered = dict(enumerate(others, start=1))
        panels.append(_courses(run, "", UNORDERED, numbered))
        caption += f" Simulation {listed(f'{k} is {data.title}' for k, data in numbered.items())}."
    chart = Chart("", "Support F1", _course, _course_axes)
    yield from chart.plates("recovery", caption, panels, styles, FEW_PANELS)


def _points(run: Run, cell: Cell) -> Points:
    key = scores_of(run).test.key
    if run.repeats > 1:
        features, scores = cell.means("sf"), cell.means(key)
        return [(features[split], scores[split]) for split in features if split in scores]
    return [(f.sf, one) for f in cell.fits if f.sf is not None for one in known_values([f], key)]


def _overall(run: Run) -> tuple[dict[str, Points], list[Data]]:
    """Average each column's features and score over the datasets where all have both."""
    table: dict[Data, dict[str, tuple[float, float]]] = {}
    for data in run.distinct:
        table[data] = {}
        for label, score in comparable_means(run, data, scores_of(run).test, run.labels).items():
            if any(sizes := run.cells[data.name, label].means(SF.key).values()):
                table[data][label] = fmean(sizes), score
    labels, datasets = without_holes(table, run.labels)

    def point(label: str) -> tuple[float, float]:
        sizes, scores = zip(*(table[data][label] for data in datasets), strict=True)
        return geometric_mean(sizes), fmean(scores)

    return {label: [point(label)] for label in labels}, datasets


def _cloud(axes: Axes, points: Points, style: Style) -> None:
    features, scores = zip(*points, strict=True)
    if len(points) > 1:
        faint: Style = {"ms": 2.5, "alpha": 0.4, "mew": 0, "fillstyle": "full", "clip_on": False}
        axes.plot(features, scores, **style | faint)
    # The hollow marks lie on top, so that equal means do not hide one another.
    depth = 4 if style["fillstyle"] == "none" else 3
    axes.plot(fmean(features), fmean(scores), ms=5.5, zorder=depth, clip_on=False, **style)


def _cloud_axes(axes: Axes) -> None:
    """Scale a panel's axes, so that an empty model is drawn at 0."""
    axes.margins(0.09)
    score_axis(axes)
    least, most = axes.dataLim.intervalx
    if most <= WIDEST_LINEAR:
        axes.set_xlim(0, 1.08 * most + 0.5)
        linear(axes.xaxis, is_whole=True)
    elif least >= 1:
        logarithmic(axes.xaxis, is_whole=True)
    else:
        axes.set_xscale("symlog", linthresh=1, linscale=0.4)
        axes.set_xlim(0, 1.5 * most)
        axes.xaxis.get_major_locator().set_params(numticks=4)  # type: ignore[call-arg]
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_locator(NullLocator())


def _courses(run: Run, title: str, quantity: str, along: dict[Any, Data]) -> Facet[Course]:
    def scores(label: str) -> dict[Any, Estimate]:
        draws = {x: run.cells[data.name, label].means(SUPPORT_F1.key) for x, data in along.items()}
        return {x: mean_interval([*f.values()]).within(0, 1) for x, f in draws.items() if f}

    return title, {label: Course(quantity, own) for label in run.labels if (own := scores(label))}


def _course(axes: Axes, course: Course, style: Style) -> None:
    scores = course.scores
    if course.quantity == UNORDERED:
        style = style | {"ls": ""}
    axes.plot(list(scores), [score.mean for score in scores.values()], clip_on=False, **style)
    for x, score in scores.items():
        if score.interval:
            axes.vlines(x, *score.interval, color=style["color"], lw=0.6, alpha=0.5)
    axes.set_xlabel(course.quantity)


def _course_axes(axes: Axes) -> None:
    axes.set_ylim(0, 1.02)
    if axes.get_xlabel() == UNORDERED:
        linear(axes.xaxis, is_whole=True)
    else:
        logarithmic(axes.xaxis)
