"""A dataset with two classes or a numeric target, and its split into training and test rows."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.errors import InputError

AS_REGRESSION = "If the target is a measurement, set `loss: squared`."


@dataclass(frozen=True, eq=False)
class Rows:
    """Labelled rows as a source holds them. The first `n_train`, if given, are its own split."""

    X: Matrix
    y: Vector
    feature_names: tuple[str, ...]
    n_train: int | None = None
    notes: tuple[str, ...] = ()
    is_regression: bool = False


@dataclass(frozen=True, eq=False)
class Dataset:
    """A dataset's training and test rows.

    Labels are ±1, or a regression's own numbers. NaN marks a missing value.
    """

    name: str
    X_train: Matrix
    y_train: Vector
    X_test: Matrix
    y_test: Vector
    feature_names: tuple[str, ...]
    notes: tuple[str, ...] = ()
    is_regression: bool = False

    @property
    def n_features(self) -> int:
        return len(self.feature_names)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of all values, labels and names."""
        digest = hashlib.sha256("\0".join(self.feature_names).encode())
        blocks: list[Matrix] = [self.X_train, self.y_train, self.X_test, self.y_test]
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
        train, test = np.arange(rows.n_train), np.arange(rows.n_train, size)
    else:
        train = _drawn(rows.y, n_train or round(2 * size / 3), seed, rows.is_regression)
        test = np.setdiff1d(np.arange(size), train)
    if not test.size:
        raise InputError(f"The dataset {name} has no rows left to test on; give it more rows.")
    parts = rows.X[train], rows.y[train], rows.X[test], rows.y[test]
    return Dataset(name, *parts, rows.feature_names, rows.notes, rows.is_regression)


def resplit(data: Dataset, repeat: int, seed: int) -> Dataset:
    """Pool the rows and cut a repeat's random split, of the same sizes. Repeat 0 is `data`."""
    if not repeat:
        return data
    X, y = stacked(data.X_train, data.X_test), np.concatenate([data.y_train, data.y_test])
    train = _drawn(y, data.y_train.size, (seed, repeat), data.is_regression)
    test = np.setdiff1d(np.arange(y.size), train)
    return replace(data, X_train=X[train], y_train=y[train], X_test=X[test], y_test=y[test])


def smaller_class(data: Dataset, repeat: int) -> int:
    """Count the training rows of a repeat's smaller class, which no seed changes."""
    y = data.y_train
    if repeat:
        pooled = np.concatenate([y, data.y_test])
        y = pooled[_stratified(pooled, y.size, 0)]
    return int(min((y > 0).sum(), (y < 0).sum()))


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


def _drawn(y: Vector, count: int, seed: int | tuple[int, int], is_regression: bool) -> Indices:
    """Draw the training rows, with each class in its share."""
    if is_regression:
        return np.sort(np.random.default_rng(seed).permutation(y.size)[:count])
    return _stratified(y, count, seed)


def _stratified(y: Vector, count: int, seed: int | tuple[int, int]) -> Indices:
    rng = np.random.default_rng(seed)
    positive, negative = (rng.permutation(np.flatnonzero(side)) for side in (y > 0, y < 0))
    share = round(count * positive.size / y.size)
    return np.sort(np.concatenate([positive[:share], negative[: count - share]]))
