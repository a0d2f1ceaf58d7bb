"""The array types that the package passes around, and what several layers do with them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = Any  # a two-dimensional NumPy array, or a SciPy sparse array

TIE = 1e-7  # scores this close are equal but for a solver's rounding; the margin is 1


def is_sparse(matrix: Matrix) -> bool:
    return hasattr(matrix, "toarray")  # asked of the object, since SciPy is slow to import


def dense(matrix: Matrix) -> Vector:
    return matrix.toarray() if is_sparse(matrix) else matrix


def least_of_runs(ranks: Indices, order: Indices, is_new: Mask) -> Indices:
    """Give each item the least rank in its run. In `order`, a run begins wherever `is_new`."""
    least = np.empty_like(order)
    least[order] = np.minimum.reduceat(ranks[order], np.flatnonzero(is_new))[is_new.cumsum() - 1]
    return least


def class_scores(scores: Vector) -> Matrix:
    """Give one column for each class. Two classes have one score, so the first is given 0."""
    scores = scores[:, None] if scores.ndim == 1 else scores
    return np.column_stack([np.zeros(len(scores)), scores]) if scores.shape[1] == 1 else scores


def winners(scores: Vector) -> Indices:
    """Find each row's class: the first of those whose score is within `TIE` of the highest."""
    scores = class_scores(scores)
    return np.argmax(scores >= scores.max(axis=1, keepdims=True) - TIE, axis=1)
