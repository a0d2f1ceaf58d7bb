"""What all figures share: their look, their panels and legends, and each series' colour."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from io import StringIO
from math import ceil
from textwrap import fill
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dcsparse.text import one_line

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333")
MARKERS = "osD^vPX*<"
STYLE: dict[str, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "0.4",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.formatter.useoffset": False,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.08,
    "grid.color": "0.92",
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "dcsparse",  # so that the same figure gives the same bytes
    "text.parse_math": False,  # a user's name may hold dollar signs
    "text.usetex": False,
}
MOST_ACROSS = 4
PANEL_WIDTH, PANEL_HEIGHT = 2.7, 2.4  # inches


@contextmanager
def drawing() -> Iterator[None]:
    """Put the style in force, while figures are made and saved."""
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph")  # the page's own text still shows the name
        yield


def series(place: int) -> dict[str, Any]:
    """Give the colour and the marker of the first, second, … series of a figure."""
    return {"color": COLOURS[place % len(COLOURS)], "marker": MARKERS[place % len(MARKERS)]}


def panel_grid(count: int) -> tuple[Figure, list[Axes]]:
    down = ceil(count / MOST_ACROSS)
    across = ceil(count / down)
    size = PANEL_WIDTH * max(across, 2), PANEL_HEIGHT * down + 0.5 * (count == 1)
    figure = Figure(figsize=size, layout="constrained")
    return figure, [figure.add_subplot(down, across, k + 1) for k in range(count)]


def name(text: str) -> str:
    """Wrap a label or a title into lines that fit a panel."""
    return fill(one_line(text), 26)


def add_legend(figure: Figure, styles: Mapping[str, dict[str, Any]]) -> None:
    """Name each series beneath the figure, which grows to make room."""
    handles = [Line2D([], [], ls="", **style) for style in styles.values()]
    # Matplotlib leaves out a label that begins with an underscore.
    names = [f" {name(label)}" for label in styles]
    across = min(len(names), int(figure.get_figwidth() / (0.5 + 0.075 * max(map(len, names)))) or 1)
    figure.legend(handles, names, loc="outside lower center", ncols=across, handletextpad=0)
    figure.set_figheight(figure.get_figheight() + 0.25 * ceil(len(names) / across))


def inline_svg(figure: Figure) -> str:
    """Give the figure's SVG elements, in a box, for a page that refers to no other file."""
    for artist in figure.findobj():
        artist.set_clip_on(False)
    figure.savefig(text := StringIO(), format="svg")
    svg = text.getvalue()
    box, drawn = re.search('viewBox=".*?"', svg), svg.partition("</metadata>")[2]
    assert box
    return f'<svg {box[0]} aria-hidden="true">' + re.sub(r'<g id="\w+"', "<g", drawn)
