"""Parquet."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dcsparse.datasets.files import limits
from dcsparse.datasets.files.grid import TEXT, Grid, encode
from dcsparse.datasets.files.words import quoted
from dcsparse.errors import InputError


def read_parquet(content: bytes, notes: list[str]) -> Grid:
    from pyarrow.parquet import ParquetFile

    try:
        file = ParquetFile(pa.BufferReader(content))
        about = file.metadata
        limits.require_shape(about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        limits.require_bytes(sum(group.total_byte_size for group in groups))
        table = file.read(use_threads=False)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError("This Parquet file is damaged or cut short. Save it again.") from error
    names, chunks, nominal, unread = [], [], set(), []
    for name, column in zip(table.column_names, table.columns, strict=True):
        try:
            chunks += _spell(column).chunks
        except pa.ArrowException:
            unread.append(name)
            continue
        names.append(name)
        if pa.types.is_dictionary(column.type):
            nominal.add(name)
    if unread:
        notes.append(f"Left out, as neither numbers nor text: {quoted(unread)}.")
    if not (names and table.num_rows):
        raise InputError("It holds no rows. Export or save the table again.")
    words, codes = encode(chunks)
    lines = np.arange(1, table.num_rows + 1)
    widths = np.full(table.num_rows, len(names))
    return Grid(
        words, codes.reshape(len(names), -1).T, lines, widths, tuple(names), frozenset(nominal)
    )


def _spell(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Arrow writes the shortest digits that give the same number back."""
    text = pc.cast(column, TEXT)
    return pc.fill_null(text, "") if text.null_count else text
