"""Text tables: commas, semicolons, tabs, bars, or white space as R writes it.

A block of lines is split at once, into an Arrow array. Only a block with comments, or with
separators or line breaks inside quotes, goes line by line through the csv module.
"""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dcsparse.arrays import Indices
from dcsparse.errors import InputError
from dcsparse.readers import limits
from dcsparse.readers.cells.collector import Collector, Row
from dcsparse.readers.cells.grid import COMMENT_MARKS, Grid
from dcsparse.readers.cells.numerals import Characters
from dcsparse.readers.formats.dialect import Dialect, sniff
from dcsparse.readers.options import Request
from dcsparse.readers.source.decoding import Block, Text, count_of
from dcsparse.text import csv_cells_up_to

_OVERHANG = 131_072  # characters by which a quoted cell may run on past its first line
_TOKEN = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?!\S)|(\S+)')

_Split = tuple[pa.Array, Indices, Indices]  # all the cells, then each row's line and width


def recognises(text: Text) -> bool:
    return True


def read(text: Text, request: Request) -> Grid:
    first = next((line for _, line in text.lines()), "")
    declared = re.fullmatch(r'"?sep=(.)"?\1*', first.strip(" "))
    lines = (line for _, line in islice(text.lines(), bool(declared), None))
    dialect = sniff(lines, declared[1] if declared else None)
    return read_table(text, dialect, 2 if declared else 1)


def read_table(text: Text, dialect: Dialect, start: int, above: Iterable[Row] = ()) -> Grid:
    """Read the lines from `start` on, and put the rows `above` before them."""
    _require_shape(text, dialect.separator)
    collector = Collector()
    collector.add_rows(above)
    blocks = text.blocks(start)
    for block in blocks:
        if split := _split_block(block, dialect):
            collector.add(*split)
        else:
            collector.add_rows(_records(block, blocks, dialect))
    return replace(collector.grid(), separator=dialect.separator, row_names=dialect.row_names)


def _require_shape(text: Text, separator: str) -> None:
    """Refuse a table that is too large before any of its cells is kept."""
    if text.source.size <= 2 * limits.CELLS:  # a cell takes a character and a separator
        return
    cells = 0
    for _, block in text.blocks():
        if separator != " " and separator.isascii() and '"' not in block:
            cells += count_of(separator, block) + count_of("\n", block) + 1
    limits.require_shape(1, 1, cells)


def _split_block(block: Block, dialect: Dialect) -> _Split | None:
    """Split a whole block, unless one of its lines needs a closer look."""
    first, text = block
    if len(text) > limits.COLUMNS and '"' not in text and dialect.separator != " ":
        limits.require_shape(1, max(line.count(dialect.separator) for line in text.split("\n")))
    if "#" in text and (text.startswith("# ") or "\n# " in text):
        return None
    if dialect.separator == " " or not dialect.separator.isascii():
        cells, lines, widths = _split_by_arrow(text, dialect.separator)
    else:
        cells, lines, widths = _split_at_byte(f"{text}\n".encode(), ord(dialect.separator))
    if dialect.width and "'" in text and (widths > dialect.width).any():
        return None
    if '"' in text:
        if 2 * Characters(cells).within('"').sum() != count_of('"', text):
            return None
        cells = pc.ascii_trim(cells, '"')
    return cells, first + lines, widths


def _split_at_byte(content: bytes, separator: int) -> _Split:
    """Split lines that each end with a line break, in less than half the time that Arrow takes."""
    data = np.frombuffer(content, np.uint8)
    ends = np.flatnonzero((data == separator) | (data == ord("\n")))
    last_cells = np.flatnonzero(data.take(ends) == ord("\n"))
    widths, stops = np.diff(last_cells, prepend=-1), ends[last_cells]
    offsets = np.zeros(len(ends) + 1, np.int32)
    offsets[1:] = ends - np.arange(len(ends))
    joined = content.translate(None, bytes([separator, ord("\n")]))
    cells = pa.StringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(joined))
    starts, filled = np.append(0, stops[:-1] + 1), np.ones(len(stops), bool)
    for line in np.flatnonzero(data[starts] <= ord(" ")).tolist():
        filled[line] = bool(content[starts[line] : stops[line]].strip())
    if not filled.all():
        cells = cells.filter(np.repeat(filled, widths))
    return cells, np.flatnonzero(filled), widths[filled]


def _split_by_arrow(text: str, separator: str) -> _Split:
    lines = pc.utf8_trim_whitespace(pa.array(text.split("\n"), pa.string()))
    filled = np.flatnonzero(Characters(lines).sizes)
    if separator != " ":
        rows = pc.split_pattern(lines.take(filled), separator, max_splits=limits.COLUMNS)
    else:
        split = pc.ascii_split_whitespace if text.isascii() else pc.utf8_split_whitespace
        rows = split(lines.take(filled), max_splits=limits.COLUMNS)
    return rows.values, filled, np.diff(rows.offsets.to_numpy())


def _records(block: Block, later: Iterator[Block], dialect: Dialect) -> Iterator[Row]:
    """Split a block line by line. A quote that is open at its end takes in the next block."""
    pending = deque(enumerate(block[1].split("\n"), block[0]))

    def following() -> Iterator[tuple[int, str]]:
        while pending or (more := next(later, None)):
            if not pending and more:
                pending.extend(enumerate(more[1].split("\n"), more[0]))
            yield pending.popleft()

    while pending:
        number, line = pending.popleft()
        if line.startswith(COMMENT_MARKS) and line.count('"') % 2:
            line = line.replace('"', "″")  # a comment's stray quote opens nothing
        if line.startswith("# ") and line[2:].strip():  # it may be a header, as NumPy writes one
            head, *rest = _split(number, line[2:], following(), dialect)
            yield number, [f"# {head}", *rest]
        elif line.strip():
            yield number, _split(number, line, following(), dialect)


def _split(number: int, line: str, rest: Iterator[tuple[int, str]], dialect: Dialect) -> list[str]:
    if dialect.separator == " ":
        cells = _split_on_space(line)
    elif '"' in line:
        cells = _split_quoted(number, line, rest, dialect.separator)
    else:
        cells = line.split(dialect.separator, limits.COLUMNS)
    if dialect.width and len(cells) > dialect.width and "'" in line:
        return _rejoined(cells, dialect.separator)
    return cells


def _rejoined(pieces: list[str], separator: str) -> list[str]:
    """Put together again the cells that were split inside single quotes."""
    cells: list[str] = []
    opened = None
    for piece in pieces:
        word = piece.strip()
        closes = word.endswith("'") and not word.endswith("\\'")
        cells.append(piece)
        if word.startswith("'") and (word != "'" or opened is None):
            opened = None if closes and word != "'" else len(cells) - 1
        elif opened is not None and closes:
            cells[opened:], opened = [separator.join(cells[opened:])], None
    return cells


def _split_on_space(line: str) -> list[str]:
    if '"' not in line:
        return line.split(None, limits.COLUMNS)
    return [bare or re.sub(r'\\"|""', '"', inner) for inner, bare in _TOKEN.findall(line)]


def _split_quoted(
    number: int, line: str, rest: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    """Split one record, which takes more lines from `rest` while a quote is open."""
    taken = [f"{line}\n"]

    def feed() -> Iterator[str]:
        yield taken[0]
        for _, more in rest:
            taken.append(f"{more}\n")
            yield taken[-1]

    try:
        with csv_cells_up_to(len(line) + _OVERHANG):
            cells = next(csv.reader(feed(), delimiter=separator, skipinitialspace=True))
            if len(taken) > 1:  # a stray quote would swallow the rows below it
                next(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(
            f'Line {number} opens a quote (") that does not close where a cell ends, or within '
            f"{_OVERHANG:,} characters. Remove or close it."
        ) from None
    return cells
