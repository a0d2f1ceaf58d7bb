"""A file's cells before anything is known about them: what each format's reader gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from dcsparse.arrays import Indices
from dcsparse.datasets.files import limits
from dcsparse.errors import InputError

TEXT = pa.large_string()
_BATCH = 200_000


@dataclass(frozen=True, eq=False)
class Grid:
    """Cell (i, j) is words[codes[i, j]]. Word 0 is empty, and pads short rows.

    Attributes
    ----------
    lines, widths : Each row's line in the file, and its number of cells there.
    names, nominal : The columns' names, and the columns of categories, if the format says.
    separator : That of a text table.
    row_names : A header that is one name short means that R wrote the rows' names first.
    target_last : By the format's custom, the last column is the target.
    """

    words: pa.Array
    codes: Indices
    lines: Indices
    widths: Indices
    names: tuple[str, ...] | None = None
    nominal: frozenset[str] = frozenset()
    separator: str | None = None
    row_names: bool = False
    target_last: bool = False


def gather(rows: Iterable[tuple[int, Sequence[str]]]) -> Grid:
    """Rows come with their line numbers. Only one batch of cells is ever held as objects."""
    chunks: list[pa.Array] = []
    batch: list[str] = []
    lines, widths, widest = [], [], 0
    for line, cells in rows:
        lines.append(line)
        widths.append(len(cells))
        widest = max(widest, len(cells))
        limits.require_shape(len(lines), widest)
        batch += cells
        if len(batch) > _BATCH:
            chunks.append(pa.array(batch, TEXT))
            batch = []
    if not widest:
        raise InputError("It holds no rows. Export or save the table again.")
    words, flat = encode([*chunks, pa.array(batch, TEXT)])
    codes = np.zeros((len(lines), widest), flat.dtype)
    codes[np.arange(widest) < np.array(widths)[:, None]] = flat
    return Grid(words, codes, np.array(lines), np.array(widths))


def encode(chunks: list[pa.Array]) -> tuple[pa.Array, Indices]:
    """The distinct words, and each cell's place among them."""
    encoded = pa.chunked_array([pa.array([""], TEXT), *chunks]).dictionary_encode()
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])
    return encoded.chunks[-1].dictionary, codes[1:]
