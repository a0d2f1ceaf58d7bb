"""A two-class dataset, and its split into training and test rows."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.errors import InputError


@dataclass(frozen=True, eq=False)
class Rows:
    """Labelled rows as a source holds them. The first `n_train`, if given, are its own split."""

    X: Matrix
    y: Vector
    feature_names: tuple[str, ...]
    n_train: int | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Dataset:
    """Labels are ±1, and NaN marks a missing value."""

    name: str
    X_train: Matrix
    y_train: Vector
    X_test: Matrix
    y_test: Vector
    feature_names: tuple[str, ...]
    notes: tuple[str, ...] = ()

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
    """The source's own split; else a seeded, stratified one of `n_train` rows, or two thirds."""
    size = rows.y.size
    if rows.n_train is not None:
        train, test = np.arange(rows.n_train), np.arange(rows.n_train, size)
    else:
        train = _stratified(rows.y, n_train or round(2 * size / 3), seed)
        test = np.setdiff1d(np.arange(size), train)
    if not test.size:
        raise InputError(f"The dataset {name} has no rows left to test on; give it more rows.")
    X, y = rows.X, rows.y
    return Dataset(name, X[train], y[train], X[test], y[test], rows.feature_names, rows.notes)


def signs(name: str, labels: np.ndarray) -> Vector:
    """+1 for the label that sorts last, and −1 for the other."""
    classes = np.unique(labels)
    if classes.size != 2:
        raise InputError(
            f"The dataset {name} has {classes.size} classes, and an experiment needs two; "
            "merge some, or use `dcsparse fit`."
        )
    return np.where(labels == classes[1], 1.0, -1.0)


def _stratified(y: Vector, count: int, seed: int) -> Indices:
    rng = np.random.default_rng(seed)
    positive, negative = (rng.permutation(np.flatnonzero(side)) for side in (y > 0, y < 0))
    share = round(count * positive.size / y.size)
    return np.sort(np.concatenate([positive[:share], negative[: count - share]]))
