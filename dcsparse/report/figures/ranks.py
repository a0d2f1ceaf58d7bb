"""Demšar's critical-difference diagram."""

from collections.abc import Iterator, Sequence
from math import ceil
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dcsparse.charts import COLOURS
from dcsparse.report.comparison import Comparison, Finding
from dcsparse.report.figures.canvas import Plate
from dcsparse.report.statistics import LEVEL, critical_difference
from dcsparse.report.verdicts import FEWEST_DATASETS
from dcsparse.report.wording import listed
from dcsparse.text import one_line

ROW_HEIGHT = 0.22  # inches
BAR_STEP = 0.45  # rows between two bars


def rank_plates(comparison: Comparison) -> Iterator[Plate]:
    """Draw a diagram for each measure that is ranked on at least two datasets."""
    findings = [one for one in comparison.headline if len(one.ranking.datasets) > 1]
    if not findings:
        return
    rows = sum(len(finding.ranking.labels) / 2 + 7.5 for finding in findings)
    figure = Figure(figsize=(7.5, ROW_HEIGHT * rows + 0.4), layout="constrained")
    for place, finding in enumerate(findings, start=1):
        _diagram(figure.add_subplot(len(findings), 1, place), finding)
    titles = listed(one_line(data.title) for one in findings for data in one.ranking.datasets)
    figure.suptitle(fill(f"Mean ranks over {titles}", 85), fontweight="bold", fontsize=10)
    caption = (
        "Critical-difference diagrams, with the best column on the left. A thick bar joins columns "
        "that cannot be told apart: their mean ranks differ by less than the critical difference "
        "(CD) of Nemenyi's test at the 5% level, or Friedman's test finds no difference at all, "
        f"or there are fewer than {FEWEST_DATASETS} datasets, too few to rely on either test."
    )
    if left_out := [name for finding in findings for name in finding.ranking.left_out]:
        caption += f" Left out where comparable figures are lacking: {listed(left_out)}."
    yield Plate("ranks", caption, figure)


def ranks_differ(finding: Finding) -> bool:
    """Tell whether Nemenyi's test may be read at all.

    Its critical difference is a normal approximation. It would part two columns after four wins in
    four, which chance gives one time in eight.
    """
    if len(finding.ranking.datasets) < FEWEST_DATASETS:
        return False
    return finding.friedman is None or finding.friedman.p < LEVEL


def cliques(ranks: Sequence[float], gap: float) -> list[tuple[float, float]]:
    """Find the longest runs of sorted ranks that span less than `gap`, and give their ends."""
    spans: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = max(place for place, other in enumerate(ranks) if other - rank < gap)
        if last > first and not (spans and last <= spans[-1][1]):
            spans.append((first, last))
    return [(ranks[first], ranks[last]) for first, last in spans]


def _diagram(axes: Axes, finding: Finding) -> None:
    ranked = sorted(finding.ranking.means.items(), key=lambda item: item[1])
    count, datasets = len(ranked), len(finding.ranking.datasets)
    gap = critical_difference(count, datasets)
    bars = cliques([rank for _, rank in ranked], gap if ranks_differ(finding) else count)
    for place, (low, high) in enumerate(bars, start=1):
        ends = [low - 0.04, high + 0.04]
        axes.plot(ends, [BAR_STEP * place] * 2, color=COLOURS[1], lw=3.5, zorder=3, clip_on=False)
    top, half, margin = BAR_STEP * len(bars) + 0.8, ceil(count / 2), 0.06 * (count - 1)
    for place, (label, rank) in enumerate(ranked):
        is_left = place < half
        depth = top + (place if is_left else count - 1 - place)
        edge = 1 - margin if is_left else count + margin
        axes.plot([rank, rank, edge], [0, depth, depth], color="0.25", lw=0.9, clip_on=False)
        text = fill(f"{one_line(label)} ({rank:.2f})", 32)
        offset, side = (-4, "right") if is_left else (4, "left")
        axes.annotate(
            text, (edge, depth), (offset, 0), textcoords="offset points", ha=side, va="center"
        )
    bottom = top + half
    reach = 1 + min(gap, count - 1)
    axes.plot([1, reach], [bottom] * 2, "|-", color=COLOURS[0], clip_on=False)
    beyond = ", longer than the axis" * (gap > count - 1)
    axes.text(1, bottom + 0.35, f"CD = {gap:.2f}{beyond}", va="top", color=COLOURS[0])
    axes.set(xlim=(1 - margin, count + margin), ylim=(bottom + 1.6, 0), yticks=[])
    axes.set_xticks(range(1, count + 1, ceil(count / 15)))
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    measure = finding.measure.metric.name
    axes.set_xlabel(f"Mean rank for {measure}, over {datasets} datasets")
    axes.set_ylabel(measure[0].upper() + measure[1:], fontweight="bold", labelpad=115)
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set(visible=True, bounds=(1, count))
    axes.grid(False)
