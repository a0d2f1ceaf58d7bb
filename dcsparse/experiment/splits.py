"""The rows that a task trains on and is scored on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from dcsparse.arrays import Matrix, Vector
from dcsparse.datasets.dataset import Dataset, resplit
from dcsparse.datasets.missing import completed
from dcsparse.losses.hinge.loss import hinge_loss
from dcsparse.losses.loss import Loss
from dcsparse.losses.standardise import SPARSE_BELOW


@dataclass(frozen=True, eq=False)
class Split:
    """Training rows and scored rows, with missing values filled from the training rows alone.

    The scored rows are a fold's validation rows, or the test rows if `fold` is None.
    """

    data: Dataset
    repeat: int
    fold: int | None

    @cached_property
    def loss(self) -> Loss:
        return hinge_loss(self.data.X_train, self.data.y_train)

    @cached_property
    def standardised(self) -> tuple[Matrix, Matrix]:
        """Both parts, standardised by the training rows.

        Data that are mostly zeros are not centred, as in `hinge_loss`. Centring would fill in
        the zeros, and so slow an estimator that skips them, as our own solvers do.
        """
        from sklearn.preprocessing import StandardScaler

        train, scored = self.data.X_train, self.data.X_test
        keeps_zeros = sparse.issparse(train) or np.count_nonzero(train) < SPARSE_BELOW * train.size
        scaler = StandardScaler(with_mean=not keeps_zeros).fit(train)
        return scaler.transform(train), scaler.transform(scored)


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
                data = _fold_of(data, fold, folds, seed)
            last = self._last = key, Split(filled_in(data), repeat, fold)
        return last[1]


def filled_in(data: Dataset) -> Dataset:
    """Fill the missing values of both parts with the medians of the training rows."""
    train, test = completed(data.X_train, data.X_test)
    return Dataset(
        data.name, train, data.y_train, test, data.y_test, data.feature_names, data.notes
    )


def powc(predicted: Vector, y: Vector) -> float:
    """Compute the percentage of well-classified rows."""
    return 100 * int(np.count_nonzero(predicted == y)) / y.size


def _fold_of(data: Dataset, fold: int, folds: int, seed: int) -> Dataset:
    from sklearn.model_selection import StratifiedKFold

    X, y = data.X_train, data.y_train
    train, held = list(StratifiedKFold(folds, shuffle=True, random_state=seed).split(y, y))[fold]
    return Dataset(data.name, X[train], y[train], X[held], y[held], data.feature_names)
