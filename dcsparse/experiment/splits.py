"""The rows that a task trains on and is scored on."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from dcsparse.arrays import Matrix
from dcsparse.datasets.dataset import Dataset, resplit
from dcsparse.datasets.missing import completed
from dcsparse.losses.loss import Loss
from dcsparse.losses.named import LOSSES
from dcsparse.losses.standardise import SPARSE_BELOW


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
        """Both parts, standardised by the training rows.

        Data that are mostly zeros are not centred, as in a `Loss`. Centring would fill in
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
    return replace(data, X_train=train, X_test=test)


def _fold_of(data: Dataset, fold: int, folds: int, seed: int) -> Dataset:
    from sklearn.model_selection import KFold, StratifiedKFold

    X, y, kind = data.X_train, data.y_train, KFold if data.is_regression else StratifiedKFold
    train, held = list(kind(folds, shuffle=True, random_state=seed).split(y, y))[fold]
    return replace(data, X_train=X[train], y_train=y[train], X_test=X[held], y_test=y[held])
