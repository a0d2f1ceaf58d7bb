"""Choose the number of features, or λ, by cross-validation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.errors import InputError, require_count
from dcsparse.methods.method import Settings
from dcsparse.selection.folds import Fold
from dcsparse.selection.learner import Learner, Predictor, smaller
from dcsparse.selection.sample import Sample

USUAL_SIZE = 10
LEAST_ROOM = 5  # sizes that are tried beyond the included features, if no limit is given
USUAL_LAMS = (0.4, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)
SCORE_DIGITS = 9  # beyond which two scores tie

Scorer = Callable[[Predictor, Sample], float]
Merits = Callable[[Predictor, Sample, Sample], Vector]


@dataclass(frozen=True, eq=False)
class Curve:
    """The held-out score of each candidate, and the place of the one that was chosen.

    `frequency` is the share of the folds in which the chosen one selected each feature, and
    `error` the standard error of the best score.
    """

    tried: list[Settings]
    scores: Vector
    best: int
    frequency: Vector
    error: float = 0.0

    @property
    def chosen(self) -> Settings:
        return self.tried[self.best]

    @property
    def is_by_size(self) -> bool:
        return not self.chosen.lam

    @property
    def axis(self) -> list[float]:
        """Each candidate's λ, or else its number of features."""
        return [settings.lam or settings.max_features or 0 for settings in self.tried]


def usual_size(included: int) -> int:
    """Give the most features that are tried if the user sets no limit."""
    return max(USUAL_SIZE, included + LEAST_ROOM)


def candidates(
    base: Settings, width: int, most: int | None = None, lams: Sequence[float] | None = None
) -> list[Settings]:
    """List `base` at each size up to `most`, or else at each λ, from the sparsest on."""
    if lams is None and base.method.path:
        most = usual_size(len(base.include)) if most is None else most
        require_count("max_features", most)
        return smaller(replace(base, lam=0.0, max_features=min(most, width)))
    prices = np.ravel(USUAL_LAMS if lams is None else lams).tolist()
    if not prices:
        raise InputError("lams is empty; give at least one λ.")
    tried = (replace(base, lam=lam, max_features=most) for lam in prices)
    return sorted(tried, key=lambda settings: -settings.lam)


def merits(fitted: Predictor, test: Sample, whole: Sample) -> Vector:
    """Score each held-out row, so that the mean is an accuracy, or in a regression R²."""
    if not whole.kind.is_regression:
        return 1.0 * (fitted.predict(test.X) == test.y)
    deviations = whole.y - np.average(whole.y, weights=whole.weights)
    size = np.abs(deviations).max() or 1.0  # in which units no square overflows
    variance = np.average((deviations / size) ** 2, weights=whole.weights) or 1.0
    return 1 - ((fitted.predict(test.X) - test.y) / size) ** 2 / variance


def choose(
    sample: Sample,
    tried: list[Settings],
    splits: list[Fold],
    scorer: Scorer | None = None,
    merits: Merits = merits,
    errors_allowed: float = 0.0,
) -> Curve:
    """Score each candidate on the folds, and choose the first that is as good as the best.

    It may fall short by `errors_allowed` standard errors. One whose model is empty in any fold
    comes last. With no scorer, the score is the mean of `merits` over all held-out rows, which are
    weighed as in the loss.
    """
    stakes, by_fold, supports = sample.stakes(), [], []
    for train, held in splits:
        fits, test = Learner(sample.part(train)).fit_each(tried), sample.part(held)
        supports.append([one.support for one in fits])
        if scorer:
            by_fold.append([scorer(one, test) for one in fits])
        else:
            by_fold.append([float(stakes[held] @ merits(one, test, sample)) for one in fits])
    if scorer:
        sums = _where_defined(np.array(by_fold))
        sizes = np.ones(len(sums))
    else:
        sums, sizes = np.array(by_fold), np.array([stakes[held].sum() for _, held in splits])
    scores = sums.sum(axis=0) / sizes.sum()
    best = _best(scores, supports)
    # With folds of one size, this is the standard deviation of their scores over √folds.
    spread = np.linalg.norm(sums[:, best] - scores[best] * sizes) / sizes.sum()
    error = float(spread * np.sqrt(sizes.size / max(sizes.size - 1, 1)))
    if errors_allowed:
        best = _best(np.minimum(scores, scores[best] - errors_allowed * error), supports)
    selected = np.concatenate([fold[best] for fold in supports])
    frequency = np.bincount(selected, minlength=sample.X.shape[1]) / len(splits)
    return Curve(tried, scores, best, frequency, error)


def _where_defined(by_fold: Matrix) -> Matrix:
    defined = ~np.isnan(by_fold).any(axis=1)
    if not defined.any():
        raise InputError(
            "The scorer is undefined on every fold; use folds that hold each class and several "
            "rows, or another scorer."
        )
    return by_fold[defined]


def _best(scores: Vector, supports: list[list[Indices]]) -> int:
    ever_empty = np.array([[not one.size for one in fold] for fold in supports]).any(axis=0)
    return int(np.lexsort((-np.round(scores, SCORE_DIGITS), ever_empty))[0])
