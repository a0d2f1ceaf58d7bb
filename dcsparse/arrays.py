"""The array types that the package passes around, and what several layers do with them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = Any  # a two-dimensional NumPy array, or a SciPy sparse array


def dense(matrix: Matrix) -> Vector:
    # Asked of the object, so that the penalties and the loop need no SciPy.
    return matrix.toarray() if hasattr(matrix, "toarray") else matrix


def winners(scores: Vector) -> Indices:
    """Each row's class. Two classes have one score, positive for the second; more have one each."""
    scores = scores[:, None] if scores.ndim == 1 else scores
    return (scores[:, 0] > 0).astype(np.intp) if scores.shape[1] == 1 else scores.argmax(axis=1)
