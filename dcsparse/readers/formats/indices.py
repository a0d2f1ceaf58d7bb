"""Sparse rows of 0 and 1, as in the NIPS 2003 challenge: a line lists the indices of its ones."""

import re
from collections import Counter
from itertools import islice, pairwise

import numpy as np

from dcsparse.errors import InputError
from dcsparse.readers import limits
from dcsparse.readers.cells.grid import SparseRows
from dcsparse.readers.formats.svmlight import by_used_index
from dcsparse.readers.options import Request
from dcsparse.readers.source.decoding import Text

_DIGITS = re.compile(r"[0-9 \t]*")
_LONGEST = len(str(limits.INDEX)) - 1  # digits
_SAMPLE_LINES = 50


def recognises(text: Text) -> bool:
    """Look for rising whole numbers, in lines whose lengths differ more than a table's could."""
    sizes = Counter[int]()
    for _, line in islice(text.lines(), _SAMPLE_LINES):
        if (row := _indices(line)) is None:
            return False
        sizes.update([len(row)] if row else [])
    return len(sizes) >= 3 and max(sizes.values()) <= sizes.total() / 2


def read(text: Text, request: Request) -> SparseRows:
    """Read every line as a row, since an empty one is a row of zeros."""
    rows, size = [], 0
    for number, line in text.lines():
        if (row := _indices(line)) is None:
            raise InputError(
                f"Line {number} does not list indices in rising order, as the first lines do. "
                "Mend it."
            )
        size += len(row)
        limits.require_shape(number, len(row), size)
        rows.append(np.array(row, np.int32))
    while not rows[-1].size:
        rows.pop()
    request.notes.append("Read each line as the indices of a row's ones.")
    X, names = by_used_index(np.ones(size), np.concatenate(rows), np.cumsum([0, *map(len, rows)]))
    return SparseRows(X, names, [""] * len(rows), np.arange(1, len(rows) + 1))


def _indices(line: str) -> list[int] | None:
    if not _DIGITS.fullmatch(line):
        return None
    words = line.split(None, limits.COLUMNS)
    if max(map(len, words), default=0) > _LONGEST or not all(map(str.isdecimal, words[-1:])):
        return None
    row = list(map(int, words))
    return row if all(left < right for left, right in pairwise(row)) else None
