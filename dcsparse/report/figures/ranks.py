"""The critical-difference diagram, with the tests of Benavoli, Corani and Mangili (JMLR, 2016).

Those tests can separate two neighbours and join the columns on both sides of them. So the columns
stand in rows, where a bar can pass one by, and each bar has a dot for each of its members.
"""

from collections.abc import Container, Iterator, Sequence
from functools import partial
from itertools import combinations, pairwise

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from dcsparse.charts import COLUMN_WIDTH, LABEL, LINE_SPACING, PAD, X_TICKS, Style, name
from dcsparse.report.cells import Run
from dcsparse.report.comparison import Comparison, Finding, told_apart
from dcsparse.report.figures.canvas import Plate, Styles, linear
from dcsparse.report.statistics import datasets_needed
from dcsparse.report.wording import listed

ROW, BAR_STEP, WIDEST_BARS = 0.15, 0.085, 1.1  # inches


def rank_plates(comparison: Comparison, styles: Styles) -> Iterator[Plate]:
    """Draw a diagram for each measure that is ranked on at least two datasets."""
    for finding in comparison.headline:
        if len(finding.ranking.datasets) > 1:
            suffix = f"-{finding.measure.metric.key}" * (finding is not comparison.headline[0])
            draw = partial(_diagram, comparison.run, finding, styles)
            yield Plate(f"ranks{suffix}", _caption(finding), draw)


def groups(labels: Sequence[str], apart: Container[frozenset[str]]) -> list[list[str]]:
    """Cover the pairs that are not apart by groups in which no pair is. Neighbours go first."""
    found: list[list[str]] = []
    for (first, one), (last, other) in combinations(enumerate(labels), 2):
        if frozenset((one, other)) in apart or any(one in g and other in g for g in found):
            continue
        members, middle = {one, other}, (first + last) / 2
        for _, label in sorted(enumerate(labels), key=lambda pair: abs(pair[0] - middle)):
            if not any(frozenset((label, member)) in apart for member in members):
                members.add(label)
        found.append([label for label in labels if label in members])
    for group in found[::-1]:  # later ones may have made it needless
        others = [set(other) for other in found if other is not group]
        if all(any(set(pair) <= other for other in others) for pair in combinations(group, 2)):
            found.remove(group)
    return found


def _caption(finding: Finding) -> str:
    ranking, baseline, count = finding.ranking, finding.labels[0], len(finding.duels) + 1
    caption = (
        f"Critical-difference diagram: the mean rank for {finding.measure.metric.name} over "
        f"{len(ranking.datasets)} datasets, with the best on top. Columns with a dot on the same "
        "bar are not told apart by Wilcoxon's test with Holm's correction, at the 5% level."
    )
    if count > 2:
        pairs = count * (count - 1) // 2
        caption += (
            f" The pairs with {baseline} are corrected among themselves, as in the verdicts, and "
            "the others for all pairs."
        )
        if len(ranking.datasets) < (needed := datasets_needed(pairs)):
            caption += f" To part any of those others takes {needed} datasets."
    if ranking.left_out:
        caption += (
            f" The ranks leave out {listed(ranking.left_out)}, for lack of comparable figures. "
            "Each test has all the datasets that its two columns share."
        )
    return caption


def _diagram(run: Run, finding: Finding, styles: Styles) -> Figure:
    means = finding.ranking.means
    order = sorted(means, key=means.__getitem__)
    bars = groups(order, told_apart(run, finding))
    names = [f"{name(label, 20, 2)} ({means[label]:.2f})" for label in order]
    high = ROW * len(order) * max(len(text.splitlines()) for text in names)
    foot = X_TICKS + LABEL + 0.02
    figure = Figure(figsize=(COLUMN_WIDTH, height := foot + high + PAD / 2))
    axes = figure.add_axes((0, 0, 1, 1))
    for row, label in enumerate(order):
        style: Style = styles[label] | {"ls": "", "label": label}
        axes.plot(means[label], row, ms=5, **style)
    axes.set_yticks(range(len(order)), names, linespacing=LINE_SPACING)
    axes.set(xlim=(0.6, len(order) + 0.4), ylim=(len(order) - 0.5, -0.5))
    axes.tick_params(axis="y", length=0, pad=3)
    axes.spines["left"].set_visible(False)
    renderer = FigureCanvasAgg(figure).get_renderer()
    widths = (text.get_window_extent(renderer).width for text in axes.get_yticklabels())
    left, right = max(widths) / figure.dpi + PAD, min(WIDEST_BARS, BAR_STEP * len(bars)) + PAD
    wide = COLUMN_WIDTH - left - right
    axes.set_position((left / COLUMN_WIDTH, foot / height, wide / COLUMN_WIDTH, high / height))
    linear(axes.xaxis, is_whole=True)
    axes.set_xlabel(f"Mean rank for {finding.measure.metric.name}")
    across: Style = {"transform": axes.get_yaxis_transform(), "clip_on": False, "zorder": 0}
    axes.hlines(range(len(order)), 0, 1 + (right - PAD) / wide, "0.9", lw=0.6, **across)
    for place, bar in enumerate(bars, start=1):
        _bar(axes, 1 + (right - PAD) * place / len(bars) / wide, [order.index(one) for one in bar])
    return figure


def _bar(axes: Axes, x: float, rows: Sequence[int]) -> None:
    """Join these rows beside the axes. The bar is thin where it passes another row by."""
    common: Style = {"transform": axes.get_yaxis_transform(), "clip_on": False, "scalex": False}
    for upper, lower in pairwise(rows):
        weight = 1.4 if lower == upper + 1 else 0.35
        axes.plot([x, x], [upper, lower], color="0.2", lw=weight, scaley=False, **common)
    axes.plot([x] * len(rows), rows, "o", color="0.2", ms=3.2, mew=0, scaley=False, **common)
