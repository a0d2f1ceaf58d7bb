"""Recognise numbers such as -999 that stand for a missing value."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dcsparse.arrays import Matrix, Vector
from dcsparse.readers.messages import listing, quote, quoted

_NINES = [10**digits - 1 for digits in range(2, 10)]
_SIZES = [
    *(nines + step for nines in _NINES for step in (0, -1, -2, 0.9, 0.99)),
    *(nines // 9 * digit for nines in _NINES for digit in (7, 8)),
]
# A single digit is an ordinary value too often for one cell to be evidence.
_DIGITS = (-9, -8, -7, -1, 9)
MARKS = np.round([*_SIZES, *np.negative(_SIZES), *_DIGITS], 2)
_LONE_GAP = 5  # times the other values' range, by which a mark that occurs once must lie apart
_WIDE = 200  # columns, among which some counts end in a far 99 by chance


def mark_warnings(X: Matrix, names: Sequence[str]) -> list[str]:
    """Warn of the columns that hold a usual mark far from all their other values."""
    if not X.size:
        return []
    suspects = np.isin(np.fmin.reduce(X), MARKS) | np.isin(np.fmax.reduce(X), MARKS)
    found = [(mark, j) for j in np.flatnonzero(suspects).tolist() for mark in _apart(X[:, j])]
    marks = sorted({mark for mark, _ in found})
    if X.shape[1] > _WIDE:
        apart = Counter(mark for mark, _ in found)
        marks = [mark for mark in marks if np.equal(X, mark).any(axis=0).sum() < 2 * apart[mark]]
    if not marks:
        return []
    where = listing(
        f"{mark:.12g} in {quote(names[j])} ({(X[:, j] == mark).sum():,})"
        for mark, j in found
        if mark in marks
    )
    options = " ".join(f"--missing {mark:.12g}" for mark in marks)
    remedy = f"add {options}"
    holding = np.flatnonzero(np.isin(X, marks).any(axis=0))
    if others := [names[j] for j in np.setdiff1d(holding, [j for _, j in found])]:
        remedy = f"empty those cells, since {options} would also empty some of {quoted(others)}"
    return [
        f"Read as numbers, though they lie far from their columns' other values: {where}. If they "
        f"mark missing values, they spoil the model: {remedy}."
    ]


def _apart(column: Vector) -> list[float]:
    """List the marks that lie further from the other values than those lie from each other."""
    values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    is_mark = np.isin(values, MARKS)
    if (others := values[~is_mark]).size < 2 or counts[~is_mark].sum() < counts.sum() / 3:
        return []
    gaps = np.maximum(others[0] - values, values - others[-1])
    least = np.where(counts > 1, 1, np.where(np.isin(values, _DIGITS), np.inf, _LONE_GAP))
    reach = least * np.ptp(others)
    is_far = np.where(values == 9, gaps >= reach, gaps > reach)  # as on a scale from 1 to 5
    # The second condition clears a column such as 95, 96, 97, 98, 99.
    return values[is_far & (gaps > np.abs(values) / 3)].tolist()
