"""Fit a sheet into a given width: wrap its words, and fold its columns into panels."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from math import ceil

from dcsparse.report.sheet import BY_METHOD, Block, Entry, Line, Sheet

WIDEST_SHARE = 0.3  # of the room, for one name; a longer one is wrapped


class Verbatim(str):
    """Text in an output format's own markup, which is neither wrapped nor escaped."""


@dataclass(frozen=True)
class Ruler:
    """The way in which one output format measures text.

    `halves` gives a number's width before its decimal point, and from there on.

    `room` is the width to fit, and `gap` the least space between two columns.
    """

    width: Callable[[str], float]
    halves: Callable[[Entry], tuple[float, float]]
    room: float
    gap: float


@dataclass(frozen=True)
class Widths:
    """The lines of a column's header, its width, and the two halves of its widest numbers."""

    header: tuple[str, ...]
    width: float
    whole: float
    rest: float


@dataclass(frozen=True)
class Panel:
    """Those columns of a sheet that stand side by side. Each line of a block is one printed line.

    `stub` is the width of the lines' labels.
    """

    stub: float
    columns: tuple[Widths, ...]
    blocks: tuple[Block, ...]

    @property
    def widths(self) -> list[float]:
        return [self.stub, *(column.width for column in self.columns)]

    @property
    def header(self) -> list[tuple[str, ...]]:
        """The header's lines, with each name resting on the last."""
        upwards = zip_longest(*(column.header[::-1] for column in self.columns), fillvalue="")
        return list(upwards)[::-1]


def panels(sheet: Sheet, ruler: Ruler) -> list[Panel]:
    """Fold a sheet into as few panels as fit, with the columns shared evenly among them."""
    blocks = [
        replace(block, lines=tuple(one for line in block.lines for one in _printed(line, ruler)))
        for block in sheet.blocks
    ]
    lines = [line for block in blocks for line in block.lines]
    stub = max((ruler.width(line.label) for line in lines), default=0)
    for is_tight in (False, True):
        columns = [
            _column(name, [line.entries[place] for line in lines], ruler, is_tight)
            for place, name in enumerate(sheet.columns)
        ]
        spans = _folded([column.width + ruler.gap for column in columns], ruler.room - stub)
        if len(spans) == 1:
            break
    keeps_blanks = len(spans) == 1 or sheet.corner[-1] != BY_METHOD
    return [Panel(stub, tuple(columns[s]), tuple(_cut(blocks, s, keeps_blanks))) for s in spans]


def wrapped(text: str, limit: float, width: Callable[[str], float]) -> list[str]:
    """Break text into lines of at most that width. A word is split only if it is too long."""
    if isinstance(text, Verbatim):
        return [text]
    lines = [""]
    for word in text.split():
        if width(joined := f"{lines[-1]} {word}".lstrip()) <= limit:
            lines[-1] = joined
            continue
        lines += [""] * bool(lines[-1])
        for char in word:
            if lines[-1] and width(lines[-1] + char) > limit:
                lines.append("")
            lines[-1] += char
    return lines


def at_point(number: str) -> tuple[str, str]:
    """Split a number into its sign and whole digits, and all that follows them."""
    end = re.match(r"[+−]?\d*", number).end()  # type: ignore[union-attr]
    return number[:end], number[end:]


def _printed(line: Line, ruler: Ruler) -> Iterator[Line]:
    """Wrap a line's words, which may turn it into several lines."""

    def lines_of(text: str) -> list[str]:
        return wrapped(text, WIDEST_SHARE * ruler.room, ruler.width)

    def pieces(entry: Entry) -> list[Entry]:
        texts = [entry.text] if entry.is_number else lines_of(entry.text)
        return [replace(entry, text=text) for text in texts]

    rows = zip_longest(*map(pieces, line.entries), fillvalue=Entry())
    for label, entries in zip_longest(lines_of(line.label), rows):
        yield Line(label or "", entries or (Entry(),) * len(line.entries), line.is_aside)


def _column(name: str, entries: Sequence[Entry], ruler: Ruler, is_tight: bool) -> Widths:
    """Measure a column. A tight one wraps its name to the width of its entries if it can."""
    halves = [ruler.halves(entry) for entry in entries if entry.is_number] or [(0, 0)]
    whole, rest = map(max, zip(*halves, strict=True))
    body = max([whole + rest, *(ruler.width(one.text) for one in entries if not one.is_number)])
    limit = WIDEST_SHARE * ruler.room
    if is_tight:
        limit = min(limit, max([body, *map(ruler.width, name.split())]))
    header = wrapped(name, limit, ruler.width)
    return Widths(tuple(header), max(body, *map(ruler.width, header)), whole, rest)


def _folded(widths: Sequence[float], room: float) -> list[slice]:
    def filled(most: int) -> list[slice]:
        spans = [slice(0, 1)]
        for end in range(2, len(widths) + 1):
            span = slice(spans[-1].start, end)
            if sum(widths[span]) <= room and end - span.start <= most:
                spans[-1] = span
            else:
                spans.append(slice(end - 1, end))
        return spans

    greedy = filled(len(widths))
    return min(filled(ceil(len(widths) / len(greedy))), greedy, key=len)


def _cut(blocks: Sequence[Block], span: slice, keeps_blanks: bool) -> Iterator[Block]:
    """Keep these columns of the blocks, and drop the blocks and asides that are then blank.

    Other blank lines stay if it `keeps_blanks`.
    """

    def is_filled(line: Line) -> bool:
        return any(entry.text for entry in line.entries)

    def stays(line: Line) -> bool:
        return is_filled(line) or (keeps_blanks and bool(line.label) and not line.is_aside)

    for block in blocks:
        lines = [replace(line, entries=line.entries[span]) for line in block.lines]
        if any(map(is_filled, lines)) or not block.heading:
            yield replace(block, lines=tuple(filter(stays, lines)))
