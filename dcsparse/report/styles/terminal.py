"""Sheets as plain text that fits the terminal."""

import os
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from rich.cells import cell_len

from dcsparse.report.sheet import Entry, Part, Prose
from dcsparse.report.styles.layout import Panel, Ruler, Widths, at_point, panels, wrapped
from dcsparse.text import one_line

BOLD, FAINT, PLAIN = "\x1b[1m", "\x1b[2m", "\x1b[0m"
NARROWEST = 60  # a smaller window gets lines of this width
WIDEST_PROSE = 100
GAP = 2


def as_text(part: Part) -> str:
    """Print a part as text. The best figures are bold on a terminal, and starred elsewhere."""
    is_styled = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    screen = _Screen(max(shutil.get_terminal_size().columns, NARROWEST), is_styled)
    lines = [screen.styled(line, BOLD) for line in screen.paragraph(part.title)]
    notes = part.notes
    if isinstance(part, Prose):
        items = (screen.paragraph(sentence, "- ", "  ") for sentence in part.sentences)
        lines += ["", *(line for item in items for line in item), *[""] * bool(part.notes)]
    else:
        for panel in panels(part, Ruler(_width, screen.halves, screen.columns, GAP)):
            lines += ["", *screen.panel(panel)]
        notes = part.notes_marking("Bold" if is_styled else "*")
    for note in notes:
        lines += screen.paragraph(note, "", "  ")
    return "\n".join(lines)


@dataclass(frozen=True)
class _Screen:
    columns: int
    is_styled: bool

    def styled(self, text: str, style: str) -> str:
        return f"{style}{text}{PLAIN}" if self.is_styled and text else text

    def paragraph(self, text: str, first: str = "", later: str = "") -> list[str]:
        lines = wrapped(one_line(text), min(self.columns, WIDEST_PROSE) - len(later), _width)
        return [(later if place else first) + line for place, line in enumerate(lines)]

    def halves(self, entry: Entry) -> tuple[float, float]:
        whole, rest = self._parts(entry)
        return _width(whole), _width(rest)

    def panel(self, panel: Panel) -> Iterator[str]:
        stub, *widths = map(int, panel.widths)
        rule, space = "─" * (stub + sum(widths) + GAP * len(widths)), " " * GAP
        for names in panel.header:
            yield space.join([" " * stub, *map(_centred, names, widths)]).rstrip()
        for place, block in enumerate(panel.blocks):
            yield "" if place and block.heading else rule
            if block.heading:
                yield from (self.styled(text, BOLD) for text in self.paragraph(block.full_heading))
            for line in block.lines:
                cells = map(self._cell, line.entries, panel.columns)
                text = space.join([_padded(line.label, stub), *cells]).rstrip()
                yield self.styled(text, FAINT) if line.is_aside else text
        yield rule

    def _parts(self, entry: Entry) -> tuple[str, str]:
        whole, rest = at_point(entry.text)
        rest += f" ± {entry.spread}" * bool(entry.spread) + entry.marks
        if entry.is_quoted:
            return f"[{whole}", f"{rest}]"
        return "*" * (entry.is_best and not self.is_styled) + whole, rest

    def _cell(self, entry: Entry, column: Widths) -> str:
        if not entry.is_number:
            return _centred(entry.text, int(column.width))
        whole, rest = self._parts(entry)
        before = int(column.width - column.whole - column.rest) // 2 + int(column.whole)
        after = int(column.width) - before - _width(rest)
        shown = self.styled(whole + rest, BOLD) if entry.is_best else whole + rest
        return " " * (before - _width(whole)) + shown + " " * after


def _width(text: str) -> int:
    return cell_len(one_line(text))


def _padded(text: str, width: int) -> str:
    return one_line(text) + " " * (width - _width(text))


def _centred(text: str, width: int) -> str:
    before = (width - _width(text)) // 2
    return " " * before + _padded(text, width - before)
