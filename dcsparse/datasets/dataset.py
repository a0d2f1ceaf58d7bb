"""A dataset with two classes or a numeric target, and its split into training and test rows."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Mask, Matrix, Vector
from dcsparse.errors import InputError

Seed: TypeAlias = int | tuple[int, int]
AS_REGRESSION = "If the target is a measurement, set `loss: squared`."


@dataclass(frozen=True, eq=False)
class Rows:
    """Labelled rows as a source holds them. The first `n_train`, if given, are its own split.

    The fields after it are those of a `Dataset`.
    """

    X: Matrix
    y: Vector
    feature_names: tuple[str, ...]
    n_train: int | None = None
    notes: tuple[str, ...] = ()
    is_regression: bool = False
    groups: Indices | None = None
    subjects: tuple[str, ...] = ()
    truth: Indices | None = None


@dataclass(frozen=True, eq=False)
class Dataset:
    """A dataset's training and test rows.

    Attributes
    ----------
    name : str
        The dataset's name.
    X_train, X_test : ndarray or scipy.sparse array of shape (n_rows, n_features)
        The training and the test rows, which are not standardised. NaN marks a missing value, and
        `load_dataset` fills those with the medians of the training rows.
    y_train, y_test : ndarray of shape (n_rows,)
        Their labels, −1 or 1, or else the numeric target as it is.
    feature_names : tuple of str
        The name of each column.
    notes : tuple of str
        What the reader of the data noticed, and what it did about it.
    is_regression : bool
        Whether the target is numeric.
    groups : ndarray or None
        A number for each training row and then each test row. Rows that share one stay on one
        side of every split.
    subjects : tuple of str
        Without groups, the columns that look like a subject who has several rows.
    truth : ndarray or None
        The positions of the features that make the target, where that is known.
    redraw : callable or None
        For a simulation, the function that makes the dataset of a seed and a repeat.

    See Also
    --------
    load_dataset : The function that returns it.
    """

    name: str
    X_train: Matrix
    y_train: Vector
    X_test: Matrix
    y_test: Vector
    feature_names: tuple[str, ...]
    notes: tuple[str, ...] = ()
    is_regression: bool = False
    groups: Indices | None = None
    subjects: tuple[str, ...] = ()
    truth: Indices | None = None
    redraw: Callable[[int, int], "Dataset"] | None = None

    @property
    def train_groups(self) -> Indices | None:
        """The `groups` of the training rows, if there are any."""
        return None if self.groups is None else self.groups[: self.y_train.size]

    @property
    def pooled(self) -> tuple[Matrix, Vector]:
        """The training rows above the test rows, and their labels."""
        return stacked(self.X_train, self.X_test), np.concatenate([self.y_train, self.y_test])

    @property
    def n_features(self) -> int:
        """The number of columns."""
        return len(self.feature_names)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of all values, labels and names, and of any groups and truth."""
        digest = hashlib.sha256("\0".join(self.feature_names).encode())
        blocks: list[Matrix] = [self.X_train, self.y_train, self.X_test, self.y_test]
        blocks += [one for one in (self.groups, self.truth) if one is not None]
        for block in blocks:
            digest.update(repr(tuple(map(int, block.shape))).encode())
            parts = (block.indptr, block.indices, block.data) if sparse.issparse(block) else [block]
            for part in parts:
                digest.update(np.ascontiguousarray(part, dtype="<f8").data)
        return digest.hexdigest()


def split(name: str, rows: Rows, seed: int, n_train: int | None = None) -> Dataset:
    """Take the source's own split, or else a random one of `n_train` rows or two thirds."""
    size = rows.y.size
    if rows.n_train is not None:
        train = np.arange(rows.n_train)
    else:
        train = _drawn(
            rows.y, rows.groups, n_train or round(2 * size / 3), seed, rows.is_regression
        )
    if train.size == size:
        units = "rows" if rows.groups is None else "groups"
        raise InputError(f"The dataset {name} has no rows left to test on; give it more {units}.")
    parts = _parts(rows.X, rows.y, rows.groups, train)
    kept = ("feature_names", "notes", "is_regression", "subjects", "truth")
    return Dataset(name, **parts, **{key: getattr(rows, key) for key in kept})


def resplit(data: Dataset, repeat: int, seed: int) -> Dataset:
    """Pool the rows and cut a repeat's random split, of the same sizes. Repeat 0 is `data`."""
    if not repeat:
        return data
    if data.redraw:
        return data.redraw(seed, repeat)
    return replace(data, **_parts(*data.pooled, data.groups, _training_rows(data, repeat, seed)))


def fold_of(data: Dataset, train: Indices) -> Dataset:
    """Keep these of the training rows, and make the other training rows the test rows."""
    return replace(data, **_parts(data.X_train, data.y_train, data.train_groups, train))


def smaller_class(data: Dataset, repeat: int, seed: int) -> int:
    """Count the training rows, or groups, of a repeat's smaller class. A regression has one."""
    if data.redraw:
        data, repeat = resplit(data, repeat, seed), 0
    train = _training_rows(data, repeat, seed) if repeat else np.arange(data.y_train.size)
    units = train if data.groups is None else data.groups[train]
    is_positive = np.concatenate([data.y_train, data.y_test])[train] > 0
    classes = [units] if data.is_regression else [units[is_positive], units[~is_positive]]
    return min(np.unique(one).size for one in classes)


def stacked(upper: Matrix, lower: Matrix) -> Matrix:
    """Put two blocks of rows one above the other."""
    if sparse.issparse(upper) or sparse.issparse(lower):
        return sparse.vstack([sparse.csr_array(upper), sparse.csr_array(lower)], format="csr")
    return np.vstack([upper, lower])


def signs(name: str, labels: np.ndarray) -> Vector:
    """Encode the label that sorts last as +1, and the other as −1."""
    classes = np.unique(labels)
    if classes.size != 2:
        remedy = f" {AS_REGRESSION}" if classes.size > 2 and are_numbers(classes) else ""
        raise InputError(
            f"The dataset {name} has {classes.size} classes, and an experiment needs two; "
            f"merge some, or use `dcsparse fit`.{remedy}"
        )
    return np.where(labels == classes[1], 1.0, -1.0)


def are_numbers(labels: np.ndarray) -> bool:
    try:
        return bool(np.isfinite(np.char.replace(labels.astype(str), ",", ".").astype(float)).all())
    except ValueError:
        return False


def _parts(X: Matrix, y: Vector, groups: Indices | None, train: Indices) -> dict[str, Any]:
    test = np.setdiff1d(np.arange(y.size), train)
    ordered = None if groups is None else groups[np.concatenate([train, test])]
    parts = {"X_train": X[train], "y_train": y[train], "X_test": X[test], "y_test": y[test]}
    return parts | {"groups": ordered}


def _training_rows(data: Dataset, repeat: int, seed: int) -> Indices:
    y = np.concatenate([data.y_train, data.y_test])
    return _drawn(y, data.groups, data.y_train.size, (seed, repeat), data.is_regression)


def _drawn(
    y: Vector, groups: Indices | None, count: int, seed: Seed, is_regression: bool
) -> Indices:
    """Draw the training rows, with each class in its share."""
    if groups is not None:
        rare = np.zeros(y.size, bool) if is_regression else y == (-1 if y.sum() > 0 else 1)
        return _whole_groups(groups, rare, count / y.size, seed)
    if is_regression:
        return np.sort(np.random.default_rng(seed).permutation(y.size)[:count])
    return _stratified(y, count, seed)


def _whole_groups(groups: Indices, is_rare: Mask, share: float, seed: Seed) -> Indices:
    """Draw groups up to this share of the rows, apart for those with and without the rare class.

    Each side gets at least one group of each kind, if there are two.
    """
    rng, sizes, chosen = np.random.default_rng(seed), np.bincount(groups), []
    with_rare = np.unique(groups[is_rare])
    for kind in filter(len, (with_rare, np.setdiff1d(groups, with_rare))):
        order = rng.permutation(kind)
        totals = sizes[order].cumsum()
        nearest = int(np.abs(totals - share * totals[-1]).argmin()) + 1
        chosen.append(order[: max(1, min(nearest, order.size - 1))])
    return np.flatnonzero(np.isin(groups, np.concatenate(chosen)))


def _stratified(y: Vector, count: int, seed: Seed) -> Indices:
    rng = np.random.default_rng(seed)
    positive, negative = (rng.permutation(np.flatnonzero(side)) for side in (y > 0, y < 0))
    share = round(count * positive.size / y.size)
    return np.sort(np.concatenate([positive[:share], negative[: count - share]]))
