"""Find two features that predict the labels together, though each alone may say nothing."""

from dataclasses import dataclass

import numpy as np

from dcsparse.arrays import Mask
from dcsparse.losses.training_set import HingeProblem
from dcsparse.methods.supports.pool import LEAST_INDEPENDENCE

ALL_PAIRS_UP_TO = 500  # columns
SOME_PAIRS = 30_000  # that are tried among more columns than that
MOST_PRODUCTS = 5e7  # multiplications for the pairs' correlations
MOST_VALUES = 500_000  # in the dense copy of the anchors


@dataclass(frozen=True)
class Pair:
    """Two features, their correlation ρ, and the number of pairs that they were the best of."""

    features: tuple[int, int]
    correlation: float
    rivals: int


def best_pair(problem: HingeProblem, usable: Mask) -> Pair:
    """Find the two usable features that explain most of the labels by least squares.

    With r the correlations with the labels, a pair explains r_a² + (r_j − ρ r_a)² / (1 − ρ²).
    Where the pairs are too many, one of the two must be an anchor: among the best alone.
    """
    share, labels = problem.counts / problem.counts.sum(), problem.labels
    means = problem.prices(share * labels)
    alone = problem.prices(share) - means * (share @ labels)
    affordable = min(
        np.inf if problem.n_features <= ALL_PAIRS_UP_TO else SOME_PAIRS / problem.n_features,
        MOST_PRODUCTS / problem.Z.size,
        MOST_VALUES / problem.n_rows,
    )
    candidates = np.flatnonzero(usable)
    count = min(max(int(affordable), 1), candidates.size)
    anchors = np.sort(candidates[np.argpartition(-np.abs(alone[candidates]), count - 1)[:count]])
    correlations = (problem.columns(anchors).T * share) @ problem.Z
    correlations -= np.outer(means[anchors], means)
    independence = 1 - correlations**2
    explained = (alone - correlations * alone[anchors, None]) ** 2
    explained /= np.where(independence > LEAST_INDEPENDENCE, independence, np.inf)
    explained += alone[anchors, None] ** 2
    explained[:, ~usable] = -1.0
    explained[np.arange(count), anchors] = -1.0
    row, partner = np.unravel_index(np.argmax(explained), explained.shape)
    features = int(anchors[row]), int(partner)
    return Pair(features, float(correlations[row, partner]), count * candidates.size)
