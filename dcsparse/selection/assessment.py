"""Cross-validation around the whole procedure, so that no scored row took part in any choice."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed
from scipy import sparse

from dcsparse.arrays import Indices, Matrix
from dcsparse.selection.procedure import Size, learn

FOLDS = 5
# With fewer features, equal rows are more likely two cases alike than one case twice.
_FEATURES_FOR_COPIES = 10


@dataclass(frozen=True, eq=False)
class Assessment:
    """
    Attributes
    ----------
    right, scored : For each class, its held-out rows that were predicted rightly, and all.
    selections : For each feature, the number of folds that selected it.
    """

    folds: int
    right: dict[str, int]
    scored: dict[str, int]
    selections: Indices

    @property
    def accuracy(self) -> float:
        return sum(self.right.values()) / sum(self.scored.values())

    @property
    def balanced_accuracy(self) -> float:
        return float(np.mean([self.right[name] / rows for name, rows in self.scored.items()]))


def deal(X: Matrix, y: np.ndarray) -> Indices:
    """Each row's fold. Classes are spread evenly, and copies of a row stay together.

    A class's only row gets −1 and is never held out, since training would then lack the class.
    """
    originals = _originals(X) if X.shape[1] >= _FEATURES_FOR_COPIES else np.arange(len(y))
    random, folds, dealt = np.random.default_rng(0), np.full(len(y), -1), 0
    for name in np.unique(y):
        rows = np.flatnonzero(y == name)
        _, groups = np.unique(originals[rows], return_inverse=True)
        if groups.max() + 1 < min(FOLDS, rows.size):
            groups = np.arange(rows.size)
        if rows.size > 1:
            folds[rows] = (dealt + random.permutation(groups.max() + 1)[groups]) % FOLDS
            dealt += groups.max() + 1
    return folds


def assess(
    X: Matrix, y: np.ndarray, size: Size, folds: Indices, advance: Callable[[], None], jobs: int = 1
) -> Assessment | None:
    """None if fewer than two classes have a row to spare."""
    scored = folds >= 0
    if np.unique(y[scored]).size < 2:
        return None
    right, selections = np.zeros(len(y), bool), np.zeros(X.shape[1], np.intp)
    numbers = np.unique(folds[scored])
    rests = (np.flatnonzero(folds != fold) for fold in numbers)
    fits = Parallel(jobs, return_as="generator")(delayed(learn)(X[r], y[r], size) for r in rests)
    for learnt, fold in zip(fits, numbers, strict=True):
        held = np.flatnonzero(folds == fold)
        right[held] = learnt.rule.predict(X[held][:, learnt.support]) == y[held]
        selections[learnt.support] += 1
        advance()
    names = np.unique(y[scored]).tolist()
    return Assessment(
        numbers.size,
        {name: int(right[y == name].sum()) for name in names},
        {name: int((y == name).sum()) for name in names},
        selections,
    )


def _originals(X: Matrix) -> Indices:
    """For each row, the first that equals it."""
    if sparse.issparse(X):
        X = sparse.csr_array(X).sorted_indices()
        spans = map(slice, X.indptr[:-1], X.indptr[1:])
        contents = (X.indices[span].tobytes() + X.data[span].tobytes() for span in spans)
    else:
        contents = (row.tobytes() for row in X)
    first: dict[bytes, int] = {}
    return np.array([first.setdefault(content, row) for row, content in enumerate(contents)])
