"""Find what lets a held-out row be predicted from itself: subjects, and copies of rows or data.

`run` and `fit` both ask here, so they have the same doubts about a table.
"""

import hashlib
from math import comb

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Matrix, Vector, dense

FEWEST_COPIES, LEAST_SHARE = 2, 0.01  # fewer copies move no score by more than a point
BEYOND_CHANCE = 10  # times as many equal rows as chance would give
WIDE = 100  # rows that agree in this many columns are taken for copies, however alike all rows are


def originals(X: Matrix) -> Indices:
    """Find for each row the first that equals it."""
    if sparse.issparse(X):
        X = sparse.csr_array(X).sorted_indices()
        spans = map(slice, X.indptr[:-1], X.indptr[1:])
        contents = (X.indices[span].tobytes() + X.data[span].tobytes() for span in spans)
    else:
        contents = (row.tobytes() for row in X)
    first: dict[bytes, int] = {}
    return np.array([first.setdefault(content, row) for row, content in enumerate(contents)])


def copies(X: Matrix, groups: np.ndarray | None = None, even_few: bool = False) -> Indices | None:
    """Give each row's original, or None if too few are copies, or rows agree only by chance.

    Copies within one group do not count, since no split parts them. With `even_few`, any
    number is enough.
    """
    first = originals(X)
    is_copy = first != np.arange(first.size) if groups is None else groups[first] != groups
    if is_copy.sum() < max(FEWEST_COPIES, LEAST_SHARE * first.size):
        return first if even_few else None
    return None if X.shape[1] < WIDE and _agree_by_chance(X, first) else first


def subject_note(name: str, option: str) -> str:
    """Warn of a column that looks like a subject. `option` is how the user names a group."""
    return (
        f"{name!r} looks like a subject with several rows. If it is, the accuracy is too high, "
        "since a subject's rows fall on both sides of a split and give each other away. Add "
        f"{option} {name!r}."
    )


def copies_note(first: Indices, are_kept_together: bool = False) -> str:
    """Warn of the rows that `copies` has found."""
    return (
        f"{first.size - np.unique(first).size:,} rows are copies of others. A model that is scored "
        "on a copy of a row that it learnt from looks better than it is"
        + ", so they were held out together wherever the folds allow" * are_kept_together
        + ". If they were made to balance the classes, or by mistake, remove them."
    )


def fingerprint(X: Matrix, y: Vector, is_regression: bool) -> str:
    """Hash a dataset, whatever the order of its rows and columns, or which class is positive."""
    if sparse.issparse(X):
        X = sparse.csr_array(X)
        values = sparse.csr_array((_hashed(X.data), X.indices, X.indptr), X.shape)
    else:
        values = _hashed(X)

    def digest(target: Vector) -> str:
        labels = _hashed(target)
        columns = _mixed(values.T @ labels)  # sums of whole numbers are the same in any order
        return hashlib.sha256(np.sort(values @ columns + labels).astype("<u8").data).hexdigest()

    return (digest(y) if is_regression else min(digest(y), digest(-y)))[:24]


def _agree_by_chance(X: Matrix, first: Indices) -> bool:
    """Tell whether as many equal rows are to be expected as there are.

    Two different rows agree in one half of the columns with some chance, and in both halves with
    about the product of the two. The columns are dealt to the halves by their number of values.
    """
    distinct = np.unique(first)
    X = dense(X[distinct])
    variety = np.count_nonzero(np.diff(np.sort(np.nan_to_num(X), axis=0), axis=0), axis=0)
    order, sides = np.argsort(variety, kind="stable"), np.arange(variety.size) % 2
    # Among equals, adjacent columns go to one half, since they may encode one category.
    sides = sides[np.lexsort((sides, variety[order]))]
    expected = float(comb(first.size, 2))
    for half in (order[sides == 0], order[sides == 1]):
        sizes = np.bincount(originals(X[:, half]))
        expected *= (sizes @ (sizes - 1) / 2 + 1) / (comb(distinct.size, 2) + 1)
    # Many people may give the lowest answer to every question.
    is_floor = (X.min(axis=0) == X).all(axis=1)
    return int((np.bincount(first)[distinct] - 1)[~is_floor].sum()) <= BEYOND_CHANCE * expected


def _hashed(values: np.ndarray) -> np.ndarray:
    plain = np.where(np.isnan(values), np.nan, values + 0.0)  # one NaN, and no −0
    return _mixed(plain.astype(np.float64, copy=False).view(np.uint64))


def _mixed(bits: np.ndarray) -> np.ndarray:
    """Scramble 64-bit numbers in place. Zero stays zero, so sparse and dense rows hash alike."""
    for _ in range(2):
        bits ^= bits >> np.uint64(31)
        bits *= np.uint64(0x9E3779B97F4A7C15)
    return bits
