"""Build a grid from rows of text, or from typed columns, one batch of cells at a time."""

from array import array
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.errors import InputError
from dcsparse.readers import limits
from dcsparse.readers.cells.array import Cells
from dcsparse.readers.cells.grid import Grid, Roles
from dcsparse.readers.cells.meanings import Meanings, interpret
from dcsparse.readers.cells.numerals import BLANK, STORED, STYLES, Characters, NumeralParser
from dcsparse.readers.messages import NO_ROWS

_BATCH = 100_000  # cells

Row = tuple[int, Sequence[str]]  # its line, and its cells
ColumnValues: TypeAlias = np.ndarray | pa.Array | pa.ChunkedArray  # numbers, or Arrow's text


class _Encoder:
    """Gives each cell of text its code and its value."""

    def __init__(self) -> None:
        self._parser = NumeralParser()
        self._codes: dict[str, int] = {}

    def encode(self, cells: pa.Array, widths: Indices) -> tuple[np.ndarray, Vector]:
        cells = _bare(cells)
        styles, values = self._parser.parse(cells, widths)
        codes, places = styles.astype(np.int32), np.flatnonzero(styles == BLANK)
        if places.size:
            words, known = cells.take(places).dictionary_encode(), self._codes
            found = [
                known.setdefault(word, len(known) + len(STYLES)) if word else BLANK
                for word in words.dictionary.to_pylist()
            ]
            limits.require_texts(len(known))
            codes[places] = np.array(found)[words.indices.to_numpy()]
        return codes, values

    def finish(self) -> tuple[Meanings, np.dtype]:
        """Interpret the words, and name the smallest type that holds every code."""
        words = pa.array(list(self._codes), pa.large_string())
        self._codes.clear()
        return interpret(words), np.min_scalar_type(len(words) + len(STYLES))


def _bare(cells: pa.Array) -> pa.Array:
    """Take the spaces and the single quotes from around each cell."""
    content = bytes(cells.buffers()[2] or b"")
    if b" " in content:
        cells = pc.ascii_trim_whitespace(cells)
    if b"'" in content and (quoted := Characters(cells).within("'")).any():
        inner = pc.utf8_slice_codeunits(cells.filter(quoted), 1, -1)
        inner = pc.replace_substring_regex(inner, r"['\\]'", "'")
        cells = pc.replace_with_mask(cells, pa.array(quoted), inner)
    return cells


class Collector:
    """Gathers rows of text. Its buffers grow in place, so that no cell is ever held twice."""

    def __init__(self) -> None:
        self._encoder = _Encoder()
        self._codes, self._values = array("i"), array("d")
        self._lines, self._widths, self._widest = array("q"), array("q"), 0

    def add(self, cells: pa.Array, lines: Indices, widths: Indices) -> None:
        """Add rows whose cells follow each other in one array."""
        self._widest = max(self._widest, int(widths.max(initial=0)))
        limits.require_shape(len(self._lines) + len(lines), self._widest)
        self._lines.frombytes(lines.astype(np.int64).tobytes())
        self._widths.frombytes(widths.astype(np.int64).tobytes())
        if len(cells):
            codes, values = self._encoder.encode(cells, widths)
            self._codes.frombytes(codes.view(np.uint8).data)
            self._values.frombytes(values.view(np.uint8).data)

    def add_rows(self, rows: Iterable[Row]) -> None:
        batch: list[str] = []
        lines, widths = [], []
        for line, cells in rows:
            batch += cells
            lines.append(line)
            widths.append(len(cells))
            if len(batch) > _BATCH:
                self.add(pa.array(batch, pa.string()), np.array(lines), np.array(widths))
                batch, lines, widths = [], [], []
        self.add(pa.array(batch, pa.string()), np.array(lines, int), np.array(widths, int))

    def grid(self) -> Grid:
        """Hand over all that was added."""
        if not self._widest:
            raise InputError(NO_ROWS)
        meanings, smallest = self._encoder.finish()
        widths = np.asarray(self._widths)
        codes, self._codes = np.asarray(self._codes).astype(smallest), array("i")
        values, self._values = np.asarray(self._values), array("d")
        cells = Cells(meanings, _padded(codes, widths, BLANK), _padded(values, widths, np.nan))
        return Grid(cells, np.asarray(self._lines), widths)


def _padded(flat: np.ndarray, widths: Indices, filler: float) -> Matrix:
    shape = (len(widths), widths.max())
    if flat.size == shape[0] * shape[1]:
        return flat.reshape(shape)
    padded = np.full(shape, filler, flat.dtype)
    padded[np.arange(shape[1]) < widths[:, None]] = flat
    return padded


def grid_of_rows(rows: Iterable[Row]) -> Grid:
    collector = Collector()
    collector.add_rows(rows)
    return collector.grid()


def grid_of_columns(names: Sequence[str], columns: Sequence[ColumnValues], roles: Roles) -> Grid:
    """Join typed columns of one length. A matrix of numbers stands for several columns."""
    rows = len(columns[0]) if columns else 0
    if not (rows and names):
        raise InputError(NO_ROWS)
    limits.require_shape(rows, len(names))
    is_matrix = isinstance(columns[0], np.ndarray) and columns[0].ndim == 2
    values = np.empty((rows, len(names)), order="C" if is_matrix else "F")
    encoder, place = _Encoder(), 0
    texts: dict[int, np.ndarray] = {}
    for column in columns:
        if isinstance(column, np.ndarray):
            block = column.reshape(rows, -1)
            values[:, place : place + block.shape[1]] = block
            place += block.shape[1]
            continue
        texts[place] = np.empty(rows, np.int32)
        for start in range(0, rows, _BATCH):
            part, cells = slice(start, start + _BATCH), _as_text(column.slice(start, _BATCH))
            texts[place][part], values[part, place] = encoder.encode(
                cells, np.ones(len(cells), int)
            )
        place += 1
    meanings, smallest = encoder.finish()
    codes = np.where(np.isnan(values), smallest.type(BLANK), smallest.type(STORED))
    for place, column in texts.items():
        codes[:, place] = column
    lines, widths = np.arange(1, rows + 1), np.full(rows, len(names))
    return Grid(Cells(meanings, codes, values), lines, widths, tuple(names), roles)


def _as_text(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    text = pc.fill_null(pc.cast(column, pa.string()), "")
    return text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text
