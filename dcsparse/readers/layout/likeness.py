"""Weigh how much one row is like the others, to tell a row of data from a header."""

import re

import numpy as np

from dcsparse.arrays import Mask, Matrix, Vector
from dcsparse.readers import limits
from dcsparse.readers.cells.array import Cells

DEPTH = 200  # rows in which to look
_COLUMNS = 50  # of words, and of numbers, that have a vote
_CELLS = 200_000  # among which a word is sought again
_FEWEST_ROWS = 5  # that show the range of a column
_DIGITS = re.compile(r"\d+")


def numeric_columns(cells: Cells) -> Mask:
    """Find the columns that hold numbers, judged well below any title."""
    low = cells[len(cells) // 2 :][:DEPTH]
    return low.number.sum(axis=0) > low.text.sum(axis=0)


def likeness(cells: Cells, row: int, numeric: Mask) -> tuple[int, int]:
    """Count the row's cells that suit their columns, less those that are out of place.

    The first count is of numbers and serial names. The second is of categories, which prove less,
    since a category may be spelt like its column's name.
    """
    top = cells[row]
    words = np.flatnonzero(top.text & ~top.censored)[:_COLUMNS]
    numbers = np.flatnonzero(top.number & numeric)[:_COLUMNS]
    columns = np.append(words, numbers)
    others = _unlike(cells[: _CELLS // max(1, columns.size), columns], top[columns])
    firm, loose = _usual(_floats(top[numbers]), _floats(others[:DEPTH, words.size :])), 0
    for k, (j, word) in enumerate(zip(words, top[words].spell(), strict=True)):
        column = others[:, k]
        if numeric[j]:
            firm -= 1
        elif (column.codes == top.codes[j]).any():
            loose += 1
        elif column.distinct() <= len(column) / 4:
            loose -= 1
        elif serials := {_DIGITS.sub("0", name) for name in column[-20:].spell() if name}:
            firm += "0" in (form := _DIGITS.sub("0", word)) and form in serials
            firm -= "0" not in form and len(serials) == 1 and "0" in min(serials)
    return firm, loose


def is_axis(cells: Cells, numeric: Mask) -> bool:
    """Tell whether the first row's numbers name the columns, as wavelengths or years do."""
    columns = np.flatnonzero(cells[0].number & numeric)
    if columns.size < 3:
        return False
    columns = columns[:DEPTH]
    top, below = _floats(cells[0, columns]), _unlike(cells[:DEPTH, columns], cells[0, columns])
    run = _ordered_run(top)
    top, rows = top[run], _floats(below[:, run])
    # The target's heading and an identifier's may be numbers outside the series.
    if top.size < max(3, columns.size - 2) or len(rows) < _FEWEST_ROWS:
        return False
    # How likely a row of data is to be in this order: step by step, or as a whole smooth curve.
    follow = (np.sign(np.diff(rows)) == np.sign(top[1] - top[0])).sum(axis=0)
    chance = max(((follow + 1) / (len(rows) + 2)).prod(), _are_ordered(rows).mean())
    is_even = _are_even(top) and _are_even(rows).mean() < 0.5
    if np.mean(_beyond(top, rows, 1 if is_even or chance < 0.01 else 50)) >= 0.75:
        return True
    is_new = (rows == top).any(axis=0).mean() < 0.5  # unlike ranks, or answers from 1 to 5
    return bool(is_new and chance < (0.1 if is_even else 1e-4))


def may_be_axis(cells: Cells) -> bool:
    """Tell whether the first row's numbers are very few, or in an order that most rows lack."""
    values = _floats(cells[:DEPTH, np.flatnonzero(cells[0].number)[:DEPTH]])
    ordered = _are_ordered(values)
    return values.shape[1] < 3 or bool(ordered[0] and ordered.mean() < 0.5)


def is_numbering(cells: Cells) -> bool:
    """Tell whether the first row counts from 0, as pandas heads columns that have no names."""
    columns = np.flatnonzero(cells[0].number)
    if columns.size < 3 or cells[0, columns].spell() != [str(j) for j in range(columns.size)]:
        return False
    below = _floats(cells[1:DEPTH, columns[:DEPTH]])
    return len(below) < _FEWEST_ROWS or _are_even(below).mean() < 0.5


def _unlike(cells: Cells, row: Cells) -> Cells:
    """Leave out the row and its copies, since a header may come again. A lone label may too."""
    same = np.asarray(cells.same_as(row).all(axis=1))
    same[same.argmax() + 1 :] &= len(row) > 1
    return cells[~same]


def _floats(cells: Cells) -> Matrix:
    """Read numbers under either decimal mark. One past the limit is refused later."""
    values = cells.floats(np.isnan(cells.floats()))
    return np.clip(values, -limits.MAGNITUDE, limits.MAGNITUDE)


def _usual(top: Vector, rows: Matrix) -> int:
    """Count the numbers that lie among their columns' own, unless they only count up."""
    if top.size > 1 and (np.diff(top) == 1).all():
        return 0
    return top.size if len(rows) < _FEWEST_ROWS else int((~_beyond(top, rows, 1)).sum())


def _beyond(top: Vector, rows: Matrix, spans: float) -> Mask:
    """Find the numbers that lie outside their column's range by so many times its width."""
    low, high = np.fmin.reduce(rows), np.fmax.reduce(rows)
    return np.maximum(low - top, top - high) > spans * (high - low)


def _ordered_run(values: Vector) -> slice:
    """Find the longest stretch that only rises, or only falls."""
    signs = np.sign(np.diff(values))
    ends = np.flatnonzero(np.r_[True, (signs[1:] != signs[:-1]) | (signs[1:] == 0), True])
    longest = np.diff(ends).argmax()
    return slice(ends[longest], ends[longest + 1] + 1)


def _are_ordered(rows: Matrix) -> Mask:
    return np.abs(np.sign(np.diff(rows)).sum(axis=1)) == rows.shape[1] - 1


def _are_even(values: Matrix) -> Mask:
    """Tell for each row whether most of its steps are one and the same."""
    steps = np.diff(values)
    middle = steps[..., [steps.shape[-1] // 2]]
    return (np.isclose(steps, middle, 1e-6, 0) & (steps != 0)).mean(axis=-1) >= 0.75
