"""What all figures share: their look, their panels and legends, and each series' style.

A figure has the size at which a journal prints it. Its panels are placed by hand, in inches, since
Matplotlib's layout engines take several times as long as the drawing.
"""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import StringIO
from math import ceil
from textwrap import wrap
from typing import Any, TypeAlias

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dcsparse.text import one_line

Style: TypeAlias = dict[str, Any]

# Okabe and Ito's colours, which readers with colour blindness can tell apart, and then Paul Tol's.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222"),
    *("#882255", "#999933", "#332288", "#117733", "#AA4499", "#777777", "#661100", "#44AA99"),
    "#CC6677",
)
# In grey, the marker's shape and fill tell 27 series apart, and the dashes help.
MARKERS, FILLS = "os^Dv<>*P", ("none", "full", "left")
DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)))
STYLE: dict[str, Any] = {
    "font.size": 7,
    "axes.titlesize": 8,
    "axes.titley": 1.0,  # so that it need not be measured against the ticks
    "axes.titlepad": 4,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "0.3",
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "0.92",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.0,
    "lines.markersize": 4.5,
    "lines.markeredgewidth": 0.9,
    **{f"{axis}tick.major.{key}": 2 for axis in "xy" for key in ("size", "pad")},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    "legend.frameon": False,
    "legend.borderaxespad": 0,
    "legend.columnspacing": 1.0,
    "legend.handlelength": 2.6,
    "legend.handletextpad": 0.25,
    "figure.autolayout": False,
    "savefig.bbox": "standard",
    "pdf.fonttype": 42,  # TrueType, since publishers refuse Type 3
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "dcsparse",  # so that the same figure gives the same bytes
    "text.parse_math": False,  # a user's name may hold dollar signs
    "text.usetex": False,
}
# A Times, as in most journals. It comes with Matplotlib, and embeds in half the time of DejaVu.
PRINT = {"font.family": ["STIXGeneral", "DejaVu Sans"], "font.size": 8, "axes.titlesize": 9}
COLUMN_WIDTH, PAGE_WIDTH = 3.4, 7.0  # inches, as are all the lengths below
LINE, LETTER = 0.135, 0.066  # the height of a title's line, and the mean width of its letters
LINE_SPACING = 1.1  # in sizes of the type; a font's own can be much wider
LABEL, Y_TICKS, X_TICKS, PAD = 0.15, 0.38, 0.16, 0.09
FEW_PANELS, MOST_PANELS = 12, 30  # with an axis label on each, and on one page


@contextmanager
def drawing(is_for_print: bool = False) -> Iterator[None]:
    """Put the style in force, while figures are made and saved."""
    style: Any = STYLE | (PRINT if is_for_print else {})
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the page's own text still shows the name
        yield


def series(place: int) -> Style:
    """Give the colour, the marker and the dashes of the first, second, … series."""
    fill, marker = divmod(place, len(MARKERS))
    return {
        "color": COLOURS[place % len(COLOURS)],
        "marker": MARKERS[marker],
        "fillstyle": FILLS[fill % len(FILLS)],
        "ls": DASHES[place % len(DASHES)],
    }


def panel_grid(
    titles: Sequence[str], xlabel: str, ylabel: str, legend: Mapping[str, Style], foot: float = 0.0
) -> tuple[Figure, list[Axes]]:
    """Make a panel for each title, above a legend and a `foot` of free space.

    One panel has a column's width, and several have the page's. Many share their axes' labels.
    """
    count, is_crowded = len(titles), len(titles) > FEW_PANELS
    down = ceil(count / (5 if is_crowded else 4))
    across = ceil(count / down)
    width = COLUMN_WIDTH if count == 1 else PAGE_WIDTH
    figure = Figure(figsize=(width, 1))
    foot += _legend(figure, legend)
    inner, outer = (0.0, LABEL) if is_crowded else (LABEL, 0.0)
    step = (width - outer) / across
    wide = step - inner - Y_TICKS - PAD
    names = [name(title, int((wide + 2 * PAD) / LETTER)) for title in titles]
    head = PAD + LINE * max(len(text.splitlines()) for text in names)
    high = min(1.9, 0.95 * wide)
    rise = head + high + X_TICKS + inner
    figure.set_figheight(height := foot + outer + down * rise)
    panels = []
    for place, title in enumerate(names):
        row, column = divmod(place, across)
        left, bottom = outer + column * step + inner + Y_TICKS, height - row * rise - head - high
        axes = figure.add_axes((left / width, bottom / height, wide / width, high / height))
        axes.set_title(title, linespacing=LINE_SPACING)
        axes.grid(not is_crowded)
        axes.set_xlabel(xlabel if not is_crowded or place + across >= count else "")
        axes.set_ylabel(ylabel if not is_crowded or not column else "")
        axes.xaxis.set_label_coords(0.5, -(X_TICKS + 0.02) / high)
        axes.yaxis.set_label_coords(-(Y_TICKS + 0.02) / wide, 0.5)
        panels.append(axes)
    return figure, panels


def name(text: str, letters: int = 26, lines: int = 3) -> str:
    """Wrap a label or a title into so many lines of so many letters, and cut the rest."""
    wrapped = wrap(one_line(text), letters)
    return "\n".join(wrapped[:lines]) + "…" * (len(wrapped) > lines)


def _legend(figure: Figure, styles: Mapping[str, Style]) -> float:
    """Name each series at the figure's foot, in as few rows as fit. Give the height it takes."""
    if not styles:
        return 0.0
    handles = [Line2D([], [], **style) for style in styles.values()]
    # Matplotlib leaves out a label that begins with an underscore.
    names = [f" {name(label, 21)}" for label in styles]
    renderer = FigureCanvasAgg(figure).get_renderer()
    for across in dict.fromkeys(ceil(len(names) / down) for down in range(1, len(names) + 1)):
        figure.legends.clear()
        legend = figure.legend(handles, names, loc="lower center", ncols=across)
        for text in legend.get_texts():
            text.set_linespacing(LINE_SPACING)
        box = legend.get_window_extent(renderer)
        if box.width <= figure.bbox.width:
            break
    return box.height / figure.dpi + 0.03


def inline_svg(figure: Figure) -> str:
    """Give the figure's SVG elements, in a box, for a page that refers to no other file."""
    for artist in figure.findobj():
        artist.set_clip_on(False)
    figure.savefig(text := StringIO(), format="svg")
    svg = text.getvalue()
    box, drawn = re.search('viewBox=".*?"', svg), svg.partition("</metadata>")[2]
    assert box
    return f'<svg {box[0]} aria-hidden="true">' + re.sub(r'<g id="\w+"', "<g", drawn)
