"""The rows that a task trains on and is scored on."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from dcsparse.arrays import Matrix, Vector
from dcsparse.datasets.dataset import Dataset, fold_of, resplit
from dcsparse.datasets.missing import completed
from dcsparse.losses.loss import Loss
from dcsparse.losses.named import LOSSES
from dcsparse.losses.standardise import SPARSE_BELOW
from dcsparse.selection.folds import Fold, group_folds, splits_of


@dataclass(frozen=True, eq=False)
class Split:
    """Training rows and scored rows, with missing values filled from the training rows alone.

    The scored rows are a fold's validation rows, or the test rows if `fold` is None.
    """

    data: Dataset
    repeat: int
    fold: int | None
    _losses: dict[tuple[str, float | None], Loss] = field(default_factory=dict, init=False)

    def loss(self, name: str, alpha: float | None = None) -> Loss:
        """Pose a loss on the training rows, once for all the columns that share it."""
        if (name, alpha) not in self._losses:
            X, y = self.data.X_train, self.data.y_train
            self._losses[name, alpha] = LOSSES[name].of(X, y, alpha=alpha)
        return self._losses[name, alpha]

    @cached_property
    def standardised(self) -> tuple[Matrix, Matrix]:
        """Both parts, standardised by the training rows."""
        return self._scaler.transform(self.data.X_train), self._scaler.transform(self.data.X_test)

    def in_own_units(self, weights: Vector, offset: float) -> tuple[Vector, float]:
        """Carry the score a·x − b of the standardised rows into the units of the data."""
        scaler = self._scaler
        weights = weights / scaler.scale_
        return weights, offset + (float(scaler.mean_ @ weights) if scaler.with_mean else 0.0)

    @cached_property
    def _scaler(self) -> Any:
        """Data that are mostly zeros are not centred, as in a `Loss`.

        Centring would fill in the zeros, and so slow an estimator that skips them, as ours do.
        """
        from sklearn.preprocessing import StandardScaler

        train = self.data.X_train
        keeps_zeros = sparse.issparse(train) or np.count_nonzero(train) < SPARSE_BELOW * train.size
        return StandardScaler(with_mean=not keeps_zeros).fit(train)


class Splits:
    """Cuts one dataset's splits. It keeps the last one, which the next column's task will want."""

    def __init__(self, data: Dataset) -> None:
        self._data = data
        self._last: tuple[object, Split] | None = None

    def __reduce__(self) -> Any:
        return Splits, (self._data,)

    def get(self, seed: int, repeat: int, fold: int | None, folds: int) -> Split:
        key, last = (seed, repeat, fold, folds), self._last
        if last is None or last[0] != key:
            last = self._last = None  # frees the memory first
            data = resplit(self._data, repeat, seed)
            if fold is not None:
                data = fold_of(data, folds_of(data, folds, seed)[fold][0])
            last = self._last = key, Split(filled_in(data), repeat, fold)
        return last[1]


def filled_in(data: Dataset) -> Dataset:
    """Fill the missing values of both parts with the medians of the training rows."""
    train, test = completed(data.X_train, data.X_test)
    return replace(data, X_train=train, X_test=test)


def folds_of(data: Dataset, count: int, seed: int) -> list[Fold]:
    """Cut the training rows into folds, with each class in its share, and each group whole."""
    y, groups = data.y_train, data.train_groups
    if groups is not None:
        return splits_of(group_folds(0 * y if data.is_regression else y, groups, count, seed))
    from sklearn.model_selection import KFold, StratifiedKFold

    kind = KFold if data.is_regression else StratifiedKFold
    return list(kind(count, shuffle=True, random_state=seed).split(y, y))
