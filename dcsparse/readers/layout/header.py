"""Find the row that names the columns, and where the data begin."""

from collections.abc import Sequence

import numpy as np

from dcsparse.arrays import Mask
from dcsparse.readers.cells.array import Cells
from dcsparse.readers.spelling import key

DEPTH = 200  # rows in which to look
FEWEST_ROWS = 3  # of data, that show what a column holds


def find_header(cells: Cells, wanted: Sequence[str], expected: bool) -> tuple[int | None, int]:
    """Give the header's row, or None, and the first row of data.

    `wanted` are names that a header should hold. `expected` settles a doubt in its favour.
    """
    filled = (~cells[: 10 * DEPTH].blank).sum(axis=1)
    full = filled > np.median(filled[len(filled) // 2 :]) / 2
    first = int(np.argmax(full))
    row = _row_holding(cells, wanted, full)
    if row is None:
        row = _row_of_names(cells, first)
    if row is None and (expected or _heads(cells[first:])):
        row = first
    return (None, first) if row is None else (row, row + 1)


def describes_columns(cells: Cells, fewest_rows: int, follows_one: bool) -> bool:
    """Tell whether the first row gives units or questions: words that no row of data has."""
    if len(cells) <= fewest_rows or cells[0].number.any():
        return False
    top, below, numeric = cells[0], cells[1:], numeric_columns(cells)
    words = ~top.missing & ~top.censored
    if (below.codes[:, words] == top.codes[words]).any():
        return False
    texts = np.flatnonzero(words & ~numeric)
    categories = sum(below[:DEPTH, j].distinct() <= len(below[:DEPTH]) / 4 for j in texts[:DEPTH])
    out_of_place = int(words[numeric].sum()) + categories
    # One word beside other filled cells is more likely a fault in a row of data.
    is_alone = words.sum() == 1 < len(top) and len(below) >= FEWEST_ROWS
    return out_of_place > (0 if is_alone and (follows_one or not texts.size) else 1)


def numeric_columns(cells: Cells) -> Mask:
    """Find the columns that hold numbers, judged well below any title."""
    low = cells[len(cells) // 2 :][:DEPTH]
    return low.number.sum(axis=0) > low.text.sum(axis=0)


def holding(row: Cells, wanted: Sequence[str]) -> list[int]:
    """Find the wanted names among a row's words."""
    keys, columns = set(map(key, wanted)), np.flatnonzero(row.text)
    words = row[columns].spell() if keys else []
    return [
        int(j)
        for j, word in zip(columns, words, strict=False)
        if key(word) in keys or (word.startswith("#") and key(word[1:]) in keys)
    ]


def _row_holding(cells: Cells, wanted: Sequence[str], full: Mask) -> int | None:
    """Find the fullest of the top rows that have a wanted name which does not recur below it."""
    best, most = None, 0
    for row in range(min(len(cells), DEPTH) if wanted else 0):
        top = cells[row]
        if (hits := holding(top, wanted)) and (size := top[top.text].distinct()) > most:
            below = cells.codes[row + 1 :, hits[0]]
            if not below.size or (below == top.codes[hits[0]]).mean() < 0.1:
                best, most = row, size
        elif best is not None and full[row] and top.number.any():
            break
    return best


def _row_of_names(cells: Cells, first: int) -> int | None:
    """Of the rows with words above numbers, find the one with the most distinct cells."""
    numeric = numeric_columns(cells)
    best, most = None, 0
    for row in range(first, min(len(cells), first + DEPTH)):
        top = cells[row]
        numbers = (top.number | top.censored)[numeric].sum()
        if (top.text & ~top.censored)[numeric].sum() > numbers:
            if (size := top[~top.blank].distinct()) > most:
                best, most = row, size
        elif numbers > numeric.sum() / 2:
            break
    return best


def _heads(cells: Cells) -> bool:
    """Tell whether a first row with no words above numbers is a header all the same."""
    top, below, numeric = cells[0], cells[1:], numeric_columns(cells)
    if not len(below):
        return not top.number.any()
    words = top.text & ~top.censored
    for column in np.flatnonzero(words & ~numeric)[:DEPTH]:
        if (below.codes[:, column] == top.codes[column]).any():
            return False
        if below[:, column].distinct() <= len(below) / 4:
            return True  # a word that is none of its column's few categories
    if not numeric.any() or words[numeric].any():
        return True
    # pandas numbers the columns that have no names.
    numbers = top[top.number].spell()
    return len(numbers) > 2 and numbers == [str(j) for j in range(len(numbers))]
