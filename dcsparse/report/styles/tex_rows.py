"""A sheet's rows in LaTeX, with their decimal points in line. Widths are in ems."""

from collections.abc import Iterator
from dataclasses import replace

from dcsparse.report.sheet import BY_METHOD, Block, Entry, Line, Sheet
from dcsparse.report.styles.layout import Panel, Ruler, Verbatim, Widths, at_point, panels, wrapped
from dcsparse.report.styles.tex_text import escaped, width
from dcsparse.text import one_line

LEAST_GAP = 0.4
DIGIT = width("0")
BOLDER = 1.16  # bold type over roman
STEPBACK = (
    r"% Bold digits are wider; this steps back by the excess, to keep the decimal points in line.",
    r"\def\stepback#1{\sbox0{\textbf{#1}}\hphantom{#1}\kern-\wd0\relax}",
)


def tex_panels(sheet: Sheet, room: float) -> list[Panel]:
    """Fold a sheet into the room, with each label's LaTeX heading in its place."""

    def heading(label: str) -> str:
        # The braces keep a switch of the font, or a leading bracket, to this cell.
        return Verbatim(f"{{{one_line(sheet.tex[label])}}}") if label in sheet.tex else label

    def relabelled(block: Block) -> Block:
        lines = (replace(line, label=heading(line.label)) for line in block.lines)
        return replace(block, lines=tuple(lines))

    if sheet.corner[-1] == BY_METHOD:
        sheet = replace(sheet, blocks=tuple(map(relabelled, sheet.blocks)))
    else:
        sheet = replace(sheet, columns=tuple(map(heading, sheet.columns)))
    return panels(sheet, Ruler(width, _halves, room, LEAST_GAP))


def header_rows(panel: Panel) -> list[str]:
    names = (" & ".join(["", *map(_centred, line)]) + r" \\" for line in panel.header)
    return [r"\toprule", *names, r"\midrule"]


def heading_rows(block: Block, across: int, room: float) -> Iterator[str]:
    lines = wrapped(block.heading, room / 2, width) if block.heading else []
    for place, line in enumerate(lines, start=1):
        detail = f", {escaped(block.detail)}" * (place == len(lines) and bool(block.detail))
        text = rf"\textbf{{\boldmath {escaped(line)}}}{detail}"
        yield rf"\multicolumn{{{across}}}{{@{{}}l}}{{{text}}} \\*"


def row(line: Line, panel: Panel) -> str:
    label = escaped(line.label)
    if line.is_aside and label:
        label = rf"\textsl{{{label}}}"
    elif label.startswith("("):
        label = "{}" + label  # booktabs would take it for the trimming of a rule
    return " & ".join([label, *map(_cell, line.entries, panel.columns)])


def _cell(entry: Entry, column: Widths) -> str:
    if not entry.is_number:
        return _centred(entry.text)
    whole, _ = at_point(entry.text)
    text = escaped(entry.text).replace("+", "$+$")
    if entry.is_best:
        text = rf"\stepback{{{escaped(whole)}}}\textbf{{{text}}}"
    text += rf"$\pm${entry.spread}" * bool(entry.spread)
    if entry.marks:
        text += f"$^{{{escaped(entry.marks).replace('$', '')}}}$"
    if entry.is_quoted:
        text = rf"\textsl{{{text}}}"
    centring = (column.width - column.whole - column.rest) / 2 // DIGIT * DIGIT
    return _blank(column.whole + centring - width(whole)) + text


def _blank(ems: float) -> str:
    """Write a space of this width, from unseen digits so that it is right in any font."""
    digits, left = divmod(round(ems, 2), DIGIT)
    unseen = rf"\phantom{{{'0' * int(digits)}}}" if digits else ""
    return unseen + rf"\kern{left:.2f}em " * (left > 0.01)


def _centred(text: str) -> str:
    return rf"\multicolumn{{1}}{{c}}{{{escaped(text)}}}" if text else ""


def _halves(entry: Entry) -> tuple[float, float]:
    whole, rest = at_point(entry.text)
    after = f"±{entry.spread}" * bool(entry.spread) + entry.marks
    return width(whole), width(rest) * (BOLDER if entry.is_best else 1) + width(after)
