"""Decide which rows are held out, so that none is predicted from its relatives or its future."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.datasets.leaks import copies
from dcsparse.selection.folds import NEVER, Fold, group_folds, row_folds, splits_of

FOLDS = 5
# From this many features on, even a few equal rows are taken for copies.
FEATURES_FOR_COPIES = 10
FIRST_PERIOD = 1 / 3  # of the rows; with fewer, the first models would drag the figures down
FEWEST_NUMBERS = 3  # held-out rows, with which a regression is measured


@dataclass(frozen=True, eq=False)
class Holdout:
    """What a split of the rows must respect.

    Attributes
    ----------
    families : A number that related rows share. They are the user's groups, which are never split,
        or else the copies of a row, which are split only if a class has too few distinct rows.
    times : If given, each fold is later than the rows that predict it.
    """

    families: Indices
    are_groups: bool = False
    times: Vector | None = None
    seed: int = 0

    @classmethod
    def of(
        cls, X: Matrix, groups: np.ndarray | None = None, times: Vector | None = None, seed: int = 0
    ) -> "Holdout":
        if groups is not None:
            return cls(np.unique(groups, return_inverse=True)[1], True, times, seed)
        first = copies(X, even_few=X.shape[1] >= FEATURES_FOR_COPIES)
        return cls(np.arange(X.shape[0]) if first is None else first, False, times, seed)

    def part(self, rows: Indices) -> "Holdout":
        times = None if self.times is None else self.times[rows]
        return replace(self, families=self.families[rows], times=times)

    def splits(self, y: np.ndarray) -> list[Fold]:
        """Give the splits on which a model is measured. There are none if too few rows can be."""
        if self.times is not None:
            return self._later_splits(y, self.times)
        folds = self.folds(y)
        held = y[folds != NEVER]
        is_enough = held.size >= FEWEST_NUMBERS if _is_numeric(y) else np.unique(held).size > 1
        return splits_of(folds) if is_enough else []

    def inner_splits(self, y: np.ndarray) -> list[Fold]:
        """Give the splits on which a size is chosen. For unrelated rows, they are SparseSVCCV's.

        A size must be chosen even where no family or later row can be held out. The rows are then
        split singly, or, if each class has but one, scored on themselves.
        """
        rows, found = np.arange(len(y)), []
        if self.times is not None:
            found = self._later_splits(y, self.times)
        if not found and np.unique(self.families).size < rows.size:
            found = splits_of(self.folds(y))
        return found or splits_of(row_folds(_strata(y), FOLDS, self.seed)) or [(rows, rows)]

    def folds(self, y: np.ndarray) -> Indices:
        """Give each row a fold at random, or `NEVER` where training would else lack its class."""
        y = _strata(y)
        if self.are_groups:
            return group_folds(y, self.families, FOLDS, self.seed)
        random, folds, dealt = np.random.default_rng(self.seed), np.full(len(y), NEVER), 0
        for name in np.unique(y):
            rows = np.flatnonzero(y == name)
            _, families = np.unique(self.families[rows], return_inverse=True)
            if families.max() + 1 < min(FOLDS, rows.size):
                families = np.arange(rows.size)
            if rows.size > 1:
                folds[rows] = (dealt + random.permutation(families.max() + 1)[families]) % FOLDS
                dealt += families.max() + 1
        return folds

    def _later_splits(self, y: np.ndarray, times: Vector) -> list[Fold]:
        """Cut the time after the first period into even folds, and predict each from its past.

        A family is held out whole, in the period of its first row.
        """
        starts = np.full(self.families.max() + 1, np.inf)
        np.minimum.at(starts, self.families, times)
        starts = starts[self.families]
        moments, before = (one[1:] for one in np.unique(np.sort(starts), return_index=True))
        if not moments.size:
            return []
        wanted = len(y) * np.linspace(FIRST_PERIOD, 1, FOLDS, endpoint=False)
        cuts = np.unique(moments[np.abs(before - wanted[:, None]).argmin(axis=1)])
        found = (
            (np.flatnonzero(times < cut), np.flatnonzero((cut <= starts) & (starts < end)))
            for cut, end in pairwise([*cuts, np.inf])
        )
        return [(train, held) for train, held in found if np.unique(y[train]).size > 1]


def _is_numeric(y: np.ndarray) -> bool:
    return y.dtype.kind == "f"


def _strata(y: np.ndarray) -> np.ndarray:
    """Give the kinds of row that the folds share out evenly: the classes, if there are any."""
    return np.zeros(len(y), np.intp) if _is_numeric(y) else y
