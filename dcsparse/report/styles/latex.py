"""Sheets as LaTeX tables that fit the text of an `article` unscaled, and break across pages."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from dcsparse.report.sheet import Part, Prose, Sheet
from dcsparse.report.styles.layout import Panel, wrapped
from dcsparse.report.styles.tex_rows import STEPBACK, header_rows, heading_rows, row, tex_panels
from dcsparse.report.styles.tex_text import escaped, width

# Widths are in ems of \footnotesize. An article's text is 40.6 wide at 10pt, 38.9 at 11pt and 39
# at 12pt, on A4 and on letter paper alike.
ROOM = 38.6
WIDEST_GAP = 2.0
FIXED_GAP = 0.25  # of a table that fills the line, whose further space TeX shares out
FILL = r"\extracolsep{\fill}"
# A page may end after booktabs' own rules, which would part a table from its summary or notes.
INNER_RULE = r"\noalign{\kern\aboverulesep\hrule height\lightrulewidth\kern\belowrulesep}"
LAST_RULE = r"\noalign{\kern\aboverulesep\hrule height\heavyrulewidth\kern1ex}"
LONGEST_UNBROKEN = 16  # lines; a page may end inside a longer block
LONGEST_ATTACHED = 16  # lines; longer notes follow the table, where they can break
OPENING = (
    r"% Needs \usepackage{booktabs,longtable}.",
    r"\begingroup\footnotesize",
    r"\setlength{\LTcapwidth}{\linewidth}\LTchunksize=200",
    *STEPBACK,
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
    folded, lines = tex_panels(sheet, ROOM), list(OPENING)
    texts = sheet.notes_marking("Bold")
    notes = [r"\raggedright", *(_paragraph(text) + r"\par" for text in texts)]
    is_attached = sum(len(wrapped(text, ROOM, width)) for text in texts) <= LONGEST_ATTACHED
    for number, panel in enumerate(folded, start=1):
        lines += [*_head(sheet, panel, number, len(folded)), *_body(panel), LAST_RULE]
        if number == len(folded) and is_attached:
            # A row keeps the notes on the table's page. Its box has no width, to widen no column.
            across = rf"\multicolumn{{{len(panel.widths)}}}{{@{{}}c@{{}}}}"
            lines += [across + r"{\makebox[0pt]{\parbox[t]{\linewidth}{%", *notes, r"}}} \\"]
        lines.append(r"\end{longtable}")
    return "\n".join([*lines, *notes * (not is_attached), r"\endgroup"])


def _head(sheet: Sheet, panel: Panel, number: int, count: int) -> Iterator[str]:
    across = len(panel.widths)
    title = _paragraph(sheet.title) + f", part {number} of {count}" * (count > 1)
    label = re.sub(r"[^A-Za-z0-9.]+", "-", sheet.key) + f"-{number}" * (number > 1)
    header = header_rows(panel)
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
        yield from heading_rows(block, len(panel.widths), ROOM)
        is_whole, is_last = len(block.lines) <= LONGEST_UNBROKEN, block is panel.blocks[-1]
        for line, following in zip_longest(block.lines, block.lines[1:]):
            is_tied = (
                (is_whole or following.is_aside) if following else is_last or not block.heading
            )
            yield row(line, panel) + (r" \\*" if is_tied else r" \\")


def _paragraph(text: str) -> str:
    """Escape running text, and let a word that is longer than half a line break."""
    words = (wrapped(word, ROOM / 2, width) for word in text.split())
    return r"\allowbreak{}".join(map(escaped, " ".join(map("\n".join, words)).split("\n")))
