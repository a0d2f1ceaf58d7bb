"""Sheets as LaTeX tables that fit the text of an `article` unscaled, and break across pages."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from dcsparse.report.sheet import Block, Entry, Line, Part, Prose, Sheet
from dcsparse.report.styles.layout import Panel, Ruler, Widths, at_point, panels, wrapped
from dcsparse.report.styles.tex_text import escaped, width

# Widths are in ems of \footnotesize. An article's text is 40.6 wide at 10pt, 38.9 at 11pt and 39
# at 12pt, on A4 and on letter paper alike.
ROOM = 38.6
LEAST_GAP, WIDEST_GAP = 0.4, 2.0
FIXED_GAP = 0.25  # of a table that fills the line, whose further space TeX shares out
FILL = r"\extracolsep{\fill}"
# A page may end after booktabs' own rules, which would part a table from its summary or notes.
INNER_RULE = r"\noalign{\kern\aboverulesep\hrule height\lightrulewidth\kern\belowrulesep}"
LAST_RULE = r"\noalign{\kern\aboverulesep\hrule height\heavyrulewidth\kern1ex}"
DIGIT = width("0")
BOLDER = 1.16  # bold type over roman
LONGEST_UNBROKEN = 16  # lines; a page may end inside a longer block
LONGEST_ATTACHED = 16  # lines; longer notes follow the table, where they can break
OPENING = (
    r"% Needs \usepackage{booktabs,longtable}.",
    r"\begingroup\footnotesize",
    r"\setlength{\LTcapwidth}{\linewidth}\LTchunksize=200",
    r"% Bold digits are wider; this steps back by the excess, to keep the decimal points in line.",
    r"\def\stepback#1{\sbox0{\textbf{#1}}\hphantom{#1}\kern-\wd0\relax}",
)


def as_latex(part: Part) -> str:
    return _prose(part) if isinstance(part, Prose) else _tables(part)


def _prose(prose: Prose) -> str:
    title = rf"\par\noindent\textbf{{{_paragraph(prose.title)}}}"
    items = (rf"\item {_paragraph(sentence)}" for sentence in prose.sentences)
    notes = (rf"{{\footnotesize\raggedright {_paragraph(note)}\par}}" for note in prose.notes)
    return "\n".join([title, r"\begin{itemize}\raggedright", *items, r"\end{itemize}", *notes])


def _tables(sheet: Sheet) -> str:
    """Write a numbered table for each panel, with the notes under the last."""
    folded, lines = panels(sheet, Ruler(width, _halves, ROOM, LEAST_GAP)), list(OPENING)
    texts = sheet.notes_marking("Bold")
    notes = [r"\raggedright", *(_paragraph(text) + r"\par" for text in texts)]
    is_attached = sum(len(wrapped(text, ROOM, width)) for text in texts) <= LONGEST_ATTACHED
    for number, panel in enumerate(folded, start=1):
        lines += [*_head(sheet, panel, number, len(folded)), *_body(panel), LAST_RULE]
        if number == len(folded) and is_attached:
            # A row keeps the notes on the table's page. Its box has no width, to widen no column.
            row = rf"\multicolumn{{{len(panel.widths)}}}{{@{{}}c@{{}}}}"
            lines += [row + r"{\makebox[0pt]{\parbox[t]{\linewidth}{%", *notes, r"}}} \\"]
        lines.append(r"\end{longtable}")
    return "\n".join([*lines, *notes * (not is_attached), r"\endgroup"])


def _head(sheet: Sheet, panel: Panel, number: int, count: int) -> Iterator[str]:
    across = len(panel.widths)
    title = _paragraph(sheet.title) + f", part {number} of {count}" * (count > 1)
    label = re.sub(r"[^A-Za-z0-9.]+", "-", sheet.key) + f"-{number}" * (number > 1)
    names = (" & ".join(["", *map(_centred, line)]) + r" \\" for line in panel.header)
    header = [r"\toprule", *names, r"\midrule"]
    is_narrow = sum(panel.widths) + WIDEST_GAP * across < ROOM
    gap, side, fill = (WIDEST_GAP, r"\fill", "") if is_narrow else (FIXED_GAP, "0pt", FILL)
    yield rf"\setlength{{\tabcolsep}}{{{gap / 2:g}em}}"
    yield rf"\setlength{{\LTleft}}{{{side}}}\setlength{{\LTright}}{{{side}}}"
    yield rf"\begin{{longtable}}{{@{{{fill}}}{'l' * across}@{{}}}}"
    yield rf"\caption{{{title}}}\label{{tab:{label}}} \\"
    yield from (*header, r"\endfirsthead")
    yield rf"\multicolumn{{{across}}}{{@{{}}l}}{{\tablename~\thetable, continued}} \\"
    yield from (*header, r"\endhead", r"\bottomrule", r"\endfoot", r"\endlastfoot")


def _body(panel: Panel) -> Iterator[str]:
    for place, block in enumerate(panel.blocks):
        if place:
            yield r"\addlinespace" if block.heading else INNER_RULE
        yield from _heading(block, len(panel.widths))
        is_whole, is_last = len(block.lines) <= LONGEST_UNBROKEN, block is panel.blocks[-1]
        for line, following in zip_longest(block.lines, block.lines[1:]):
            is_tied = (
                (is_whole or following.is_aside) if following else is_last or not block.heading
            )
            yield _row(line, panel) + (r" \\*" if is_tied else r" \\")


def _heading(block: Block, across: int) -> Iterator[str]:
    lines = wrapped(block.heading, ROOM / 2, width) if block.heading else []
    for place, line in enumerate(lines, start=1):
        detail = f", {escaped(block.detail)}" * (place == len(lines) and bool(block.detail))
        text = rf"\textbf{{\boldmath {escaped(line)}}}{detail}"
        yield rf"\multicolumn{{{across}}}{{@{{}}l}}{{{text}}} \\*"


def _row(line: Line, panel: Panel) -> str:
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


def _paragraph(text: str) -> str:
    """Escape running text, and let a word that is longer than half a line break."""
    words = (wrapped(word, ROOM / 2, width) for word in text.split())
    return r"\allowbreak{}".join(map(escaped, " ".join(map("\n".join, words)).split("\n")))
