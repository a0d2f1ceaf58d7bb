"""Sheets as a bare `tabular`, for a float in a journal's two-column text.

The title and the notes become comments, from which to write the caption. Only the key to the marks
is printed, since a reader cannot guess it.
"""

from collections.abc import Iterable, Iterator, Sequence

from dcsparse.report.sheet import Part, Prose, Sheet, marks_in
from dcsparse.report.styles import tex_rows
from dcsparse.report.styles.layout import Panel, wrapped
from dcsparse.report.styles.tex_text import escaped, width

# The float that holds a table of each width, in ems of \footnotesize. The first and the last are a
# column and the text of elsarticle's layout 3p, which is the narrowest.
FLOATS = {26.0: "table", 31.0: "table in IEEEtran, and table* in elsarticle", 55.0: "table*"}
COLUMN = min(FLOATS)
WIDEST_GAP = 1.2
SLACK = 1.03  # the widths are estimates, so the gaps between columns leave room for an error
MOST_ROWS = 56  # on one of their pages, with a caption
NARROWEST_KEY = 12.0
OPENING = (
    r"\begingroup\footnotesize",
    r"% The rules are finer with \usepackage{booktabs}.",
    r"\ifdefined\toprule\else\let\toprule\hline\let\midrule\hline\let\bottomrule\hline\fi",
    *tex_rows.STEPBACK,
)


def as_tabular(part: Part) -> str:
    if isinstance(part, Prose):
        return "\n".join(_comments([part.title, *part.sentences, *part.notes]))
    folded, room = _folded(part)
    remarks = [*_comments([part.title, *part.notes_marking("Bold")]), f"% Float: {FLOATS[room]}."]
    tables = "\\par\\medskip\n".join("\n".join(_tabular(part, one, room)) for one in folded)
    return "\n".join([*remarks, *OPENING, tables + r"\endgroup"])


def float_advice(parts: Iterable[Part]) -> Iterator[str]:
    """Say what a float must be like to hold these parts, unless any float will do."""
    sheets = [part for part in parts if isinstance(part, Sheet)]
    if len(sheets) > 1:
        yield f"These are {len(sheets)} tables; for one, give one run's folder and one --metric."
    for sheet in sheets:
        folded, room = _folded(sheet)
        lines = (line for panel in folded for line in _tabular(sheet, panel, room))
        if (rows := sum(line.endswith(r"\\") for line in lines)) > MOST_ROWS:
            yield (
                f"“{sheet.title}” has {rows} rows, and a page holds about {MOST_ROWS}; choose "
                "fewer with --column or --metric, or use --format latex, which breaks across pages."
            )
        if room > COLUMN:
            yield f"“{sheet.title}” needs the float {FLOATS[room]}."


def _folded(sheet: Sheet) -> tuple[list[Panel], float]:
    """Set a sheet in the narrowest float in which it is whole, and needs no further rows."""

    def rows(folded: Sequence[Panel]) -> int:
        return sum(len(block.lines) for panel in folded for block in panel.blocks)

    layouts = {room: tex_rows.tex_panels(sheet, room) for room in FLOATS}
    for room, folded in layouts.items():
        is_whole = len(folded) == 1 and sum(folded[0].widths) <= room
        if is_whole and rows(folded) <= rows(layouts[max(FLOATS)]):
            break
    return folded, room


def _tabular(sheet: Sheet, panel: Panel, room: float) -> Iterator[str]:
    across, total = len(panel.widths), SLACK * sum(panel.widths)
    least, most = tex_rows.LEAST_GAP / 4, WIDEST_GAP / 2
    yield rf"\tabcolsep=\dimexpr(\linewidth-{total:.1f}em)/{2 * across - 2}\relax"
    yield rf"\ifdim\tabcolsep>{most}em \tabcolsep={most}em\relax\fi"
    yield rf"\ifdim\tabcolsep<{least}em \tabcolsep={least}em\relax\fi"
    yield rf"\begin{{tabular}}{{@{{}}{'l' * across}@{{}}}}"
    yield from tex_rows.header_rows(panel)
    for place, block in enumerate(panel.blocks):
        if place:
            yield r"\noalign{\smallskip}" if block.heading else r"\midrule"
        yield from (line.removesuffix("*") for line in tex_rows.heading_rows(block, across, room))
        yield from (tex_rows.row(line, panel) + r" \\" for line in block.lines)
    yield r"\bottomrule"
    marks = marks_in(panel.blocks)
    for note in (one for one in sheet.notes if one[0] in marks):
        for line in wrapped(note, max(total, NARROWEST_KEY), width):
            yield rf"\multicolumn{{{across}}}{{@{{}}l@{{}}}}{{{escaped(line)}}} \\"
    yield r"\end{tabular}"


def _comments(texts: Sequence[str]) -> Iterator[str]:
    return (f"% {escaped(line)}" for text in texts for line in wrapped(text, 96, len))
