"""Find the row that names the columns, and where the data begin."""

from collections.abc import Sequence

import numpy as np

from dcsparse.arrays import Mask
from dcsparse.readers.cells.array import Cells
from dcsparse.readers.layout.likeness import (
    DEPTH,
    is_axis,
    is_numbering,
    likeness,
    may_be_axis,
    numeric_columns,
)
from dcsparse.readers.spelling import key

FEWEST_ROWS = 3  # of data, that show what a column holds


def find_header(cells: Cells, wanted: Sequence[str], expected: bool) -> tuple[int | None, int]:
    """Give the header's row, or None, and the first row of data.

    `wanted` are names that a header should hold. `expected` settles a doubt in its favour.
    """
    filled = (~cells[: 10 * DEPTH].blank).sum(axis=1)
    first = int(np.argmax(filled > np.median(filled[len(filled) // 2 :]) / 2))
    row = _row_holding(cells, wanted) if wanted else None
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


def holding(row: Cells, wanted: Sequence[str]) -> list[int]:
    """Find the wanted names among a row's words."""
    keys, columns = set(map(key, wanted)), np.flatnonzero(row.text)
    words = row[columns].spell() if keys else []
    return [
        int(j)
        for j, word in zip(columns, words, strict=False)
        if key(word) in keys or (word.startswith("#") and key(word[1:]) in keys)
    ]


def _row_holding(cells: Cells, wanted: Sequence[str]) -> int | None:
    """Of the top rows that have a wanted name and are no data, find the one with the most names."""
    numeric, blank = numeric_columns(cells), cells[:DEPTH].blank
    unnamed = blank[:, blank.all(axis=0).argmin()]  # the column of row names needs no heading
    filled = (~blank).sum(axis=1) + unnamed
    best, most = None, (0, False)
    for row in range(len(filled)):
        top, hits = cells[row], holding(cells[row], wanted)
        if not hits and best is None:
            continue
        firm, loose = likeness(cells, row, numeric)
        begins = bool(hits) and filled[row] >= 2 * filled[:row].max(initial=0)  # under titles
        if begins:
            # Here the name outweighs categories, and numbers too unless it is a label below.
            is_label = (cells.codes[row + 1 :, hits[0]] == top.codes[hits[0]]).any()
            is_data = firm > 0 and (is_label or best is not None)
        else:
            is_data = firm >= 0 and (firm + loose > 0 or _follows_data(cells, row, numeric))
        if is_data and not (hits and is_axis(cells[row:], numeric)):
            if best is not None and 2 * filled[best] > filled[row]:
                break
        elif hits:
            merit = top[top.text].distinct() + unnamed[row], firm < 0
            if begins or merit > most:
                best, most = row, merit
    return best


def _follows_data(cells: Cells, row: int, numeric: Mask) -> bool:
    return row > 1 and all(sum(likeness(cells, row - up, numeric)) > 0 for up in (1, 2))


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
    top, numeric = cells[0], numeric_columns(cells)
    if len(cells) == 1:
        return not top.number.any()
    firm, loose = likeness(cells, 0, numeric)
    if firm < 0 or firm + loose < 0 or (loose < 0 and may_be_axis(cells)):
        return True
    if loose > 0:
        return is_axis(cells, numeric)
    if not numeric.any():
        return not firm
    has_words = bool((top.text & ~top.censored)[numeric].any())
    return has_words or is_numbering(cells) or is_axis(cells, numeric)
