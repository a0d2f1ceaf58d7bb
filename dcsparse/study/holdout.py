"""Decide which rows are held out together, so that no row is predicted from its own relatives."""

from dataclasses import dataclass

import numpy as np

from dcsparse.arrays import Indices, Matrix
from dcsparse.datasets.leaks import copies, originals
from dcsparse.selection.folds import NEVER, Fold, group_folds, row_folds, splits_of

FOLDS = 5
SEED = 0
# From this many features on, equal rows stay together even if they may agree by chance.
FEATURES_FOR_COPIES = 10


@dataclass(frozen=True, eq=False)
class Relatives:
    """A number for each row, which related rows share.

    They are the user's groups, which are never split, or else the copies of a row, which are split
    only if a class has too few distinct rows for the folds.
    """

    families: Indices
    are_groups: bool = False

    @classmethod
    def of(cls, X: Matrix, groups: np.ndarray | None = None) -> "Relatives":
        if groups is not None:
            return cls(np.unique(groups, return_inverse=True)[1], are_groups=True)
        first = originals(X) if X.shape[1] >= FEATURES_FOR_COPIES else copies(X)
        return cls(np.arange(X.shape[0]) if first is None else first)

    def part(self, rows: Indices) -> "Relatives":
        return Relatives(self.families[rows], self.are_groups)

    def folds(self, y: np.ndarray) -> Indices:
        """Give each row's fold, or `NEVER` where training would else lack its class."""
        if self.are_groups:
            return group_folds(y, self.families, FOLDS, SEED)
        random, folds, dealt = np.random.default_rng(SEED), np.full(len(y), NEVER), 0
        for name in np.unique(y):
            rows = np.flatnonzero(y == name)
            _, families = np.unique(self.families[rows], return_inverse=True)
            if families.max() + 1 < min(FOLDS, rows.size):
                families = np.arange(rows.size)
            if rows.size > 1:
                folds[rows] = (dealt + random.permutation(families.max() + 1)[families]) % FOLDS
                dealt += families.max() + 1
        return folds

    def inner_splits(self, y: np.ndarray) -> list[Fold]:
        """Give the splits on which a size is chosen. With no relatives, they are SparseSVCCV's.

        A size must be chosen even where no family can be held out. The rows are then split singly,
        or, if each class has but one, scored on themselves.
        """
        rows = np.arange(len(y))
        has_relatives = np.unique(self.families).size < rows.size
        whole = splits_of(self.folds(y)) if has_relatives else []
        return whole or splits_of(row_folds(y, FOLDS, SEED)) or [(rows, rows)]
