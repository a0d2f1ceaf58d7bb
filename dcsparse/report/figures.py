"""Figures of a run: its cross-validation, its accuracies and its iterations."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dcsparse.experiment.store import Results, Row

Draw = Callable[[Axes, list[Row], dict[str, Any]], None]
MARKERS = "osD^vPX*"


def run_figures(results: Results) -> Iterator[tuple[str, str, Figure]]:
    """A name, a caption and a figure, for each kind that the run has data for."""
    scored = [row for row in results.runs if row["sf"] is not None]
    updating = {(r["dataset"], r["column"]) for r in results.runs if r["method"] == "theta_update"}
    fixed = [row for row in results.traces if (row["dataset"], row["column"]) not in updating]
    rising = [row for row in results.traces if (row["dataset"], row["column"]) in updating]
    kinds: list[tuple[str, str, list[Row], Draw]] = [
        (
            "accuracy",
            "Test accuracy against the features selected, one mark a fit.",
            scored,
            _accuracy,
        ),
        (
            "objective",
            "f + λΣr(x) along the first start's run, over its first value.",
            fixed,
            _objective,
        ),
        ("theta", "θ along the updating procedure.", rising, _theta),
    ]
    for name, caption, rows, draw in kinds:
        if rows:
            yield name, caption, _by_dataset(results, rows, draw)
    if (
        results.cv
        and len({row["lam"] for row in results.cv if row["dataset"] == results.cv[0]["dataset"]})
        == 1
    ):
        yield (
            "validation",
            "Validation accuracy over θ.",
            _by_dataset(results, results.cv, _over_theta),
        )
    elif results.cv:
        for place, (dataset, rows) in enumerate(_grouped(results.cv, "dataset").items(), start=1):
            caption = (
                f"{_title(results, dataset)}: validation accuracy over λ and θ, at the best a. "
                "A cross marks the choice; grey means an empty model in some fold."
            )
            yield f"validation-{place}", caption, _maps(rows)


def _by_dataset(results: Results, rows: list[Row], draw: Draw) -> Figure:
    """One panel for each dataset. A column keeps its colour throughout the run."""
    labels = list(dict.fromkeys(row["column"] for row in (*results.runs, *rows)))
    styles = {
        label: {"color": f"C{k % 10}", "marker": MARKERS[k % len(MARKERS)], "markersize": 4}
        for k, label in enumerate(labels)
    }
    datasets = _grouped(rows, "dataset")
    figure, panels = _panels(len(datasets))
    for axes, (dataset, own) in zip(panels, datasets.items(), strict=True):
        axes.set_title(_plain(_title(results, dataset)))
        for label, series in _grouped(own, "column").items():
            draw(axes, series, styles[label])
    drawn = list(_grouped(rows, "column"))
    handles = [Line2D([], [], **styles[label]) for label in drawn]  # type: ignore[arg-type]
    figure.legend(handles, [" " + _plain(label) for label in drawn], loc="outside right center")
    return figure


def _accuracy(axes: Axes, rows: list[Row], style: dict[str, Any]) -> None:
    axes.plot(
        [max(row["sf"], 0.5) for row in rows], _values(rows, "powc_test"), ls="", alpha=0.6, **style
    )
    axes.set(xscale="log", xlabel="features", ylabel="POWC2, %")


def _objective(axes: Axes, rows: list[Row], style: dict[str, Any]) -> None:
    values = _values(rows, "objective")
    axes.plot(_values(rows, "iteration"), values / (values[0] or 1), markevery=[0, -1], **style)
    axes.set(xscale="log", xlabel="iteration")


def _theta(axes: Axes, rows: list[Row], style: dict[str, Any]) -> None:
    axes.plot(_values(rows, "iteration"), _values(rows, "theta"), **style)
    axes.set(yscale="log", xlabel="iteration", ylabel="θ")


def _over_theta(axes: Axes, rows: list[Row], style: dict[str, Any]) -> None:
    best = {theta: max(_values(own, "powc")) for theta, own in _grouped(rows, "theta").items()}
    axes.plot([theta or 1 for theta in best], list(best.values()), **style)
    axes.set(xscale="log", xlabel="θ", ylabel="POWC, %")


def _maps(rows: list[Row]) -> Figure:
    columns = _grouped(rows, "column")
    figure, panels = _panels(len(columns))
    scores = _values([row for row in rows if not row["empty_folds"]] or rows, "powc")
    for axes, (label, own) in zip(panels, columns.items(), strict=True):
        lams, thetas = (sorted({row[key] or 0 for row in own}) for key in ("lam", "theta"))
        grid = np.full((len(lams), len(thetas)), np.nan)
        for row in own:
            at = lams.index(row["lam"]), thetas.index(row["theta"] or 0)
            if not row["empty_folds"]:
                grid[at] = np.fmax(grid[at], row["powc"])
            if row["chosen"]:
                axes.plot(at[1], at[0], "x", color="red")
        image = axes.imshow(
            grid, origin="lower", aspect="auto", vmin=scores.min(), vmax=scores.max()
        )
        axes.set(title=_plain(label), xlabel="θ", ylabel="λ", facecolor="0.85")
        for axis, ticks in ((axes.xaxis, thetas), (axes.yaxis, lams)):
            step = ceil(len(ticks) / 5)
            axis.set_ticks(range(0, len(ticks), step), [f"{tick:g}" for tick in ticks[::step]])
    figure.colorbar(image, ax=panels, label="POWC, %")
    return figure


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    across = min(count, 4)
    down = ceil(count / across)
    figure = Figure(figsize=(2.7 * across + 1.6, 2.5 * down), layout="constrained")
    return figure, [figure.add_subplot(down, across, k + 1) for k in range(count)]


def _grouped(rows: Iterable[Row], key: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups


def _values(rows: list[Row], key: str) -> np.ndarray:
    return np.array([row[key] for row in rows], dtype=float)


def _title(results: Results, dataset: str) -> str:
    return str(results.manifest["datasets"].get(dataset, {}).get("title", dataset))


def _plain(text: str) -> str:
    """Matplotlib would read what lies between two dollar signs as a formula."""
    return text.replace("$", r"\$")
