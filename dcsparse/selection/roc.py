"""The ROC curve of a classifier's scores, and the area under it."""

import numpy as np

from dcsparse.arrays import Mask, Vector


def roc_curve(scores: Vector, is_positive: Mask) -> tuple[Vector, Vector]:
    """Give the false and true positive rates as the threshold falls past each distinct score."""
    ranks = np.unique(-scores, return_inverse=True)[1] + 1
    false, true = (np.bincount(ranks, rows).cumsum() for rows in (~is_positive, is_positive))
    return false / false[-1], true / true[-1]


def auc(scores: Vector, is_positive: Mask) -> float:
    """Give the share of pairs in which a positive row outscores a negative one. A tie is half."""
    across, up = roc_curve(scores, is_positive)
    return min(float(np.trapezoid(up, across)), 1.0)
