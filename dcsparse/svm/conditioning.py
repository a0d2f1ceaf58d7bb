"""Data on which double precision cannot find the best model.

The checks forgive rounding in the multipliers. That costs the bound as much times ‖w‖₁, which
matters once the best model needs standardised weights near 1e9.
"""

import numpy as np

from dcsparse.arrays import Indices, dense
from dcsparse.svm.problem import HingeProblem

ROUNDING, TOO_FINE = 1e-14, 1e-9  # in standardised units
MOST_WORK = 1e9  # for the singular values; a larger problem gets no deep proof anyway


class SwampedColumnWarning(UserWarning):
    """Its one argument is the column's index, or its name."""

    def __str__(self) -> str:
        return (
            f"In column {self.args[0]!r}, a few huge values hide the differences between the rest, "
            "so it may be overlooked; mark them as missing, or take logarithms."
        )


def swamped_columns(problem: HingeProblem) -> Indices:
    """Those in which a few huge values, such as a code for "missing", dwarf most differences."""
    if problem.is_sparse:
        Z = problem.Z
        values = Z.data * problem.labels[Z.indices]
        owners = np.repeat(np.arange(problem.n_features), np.diff(Z.indptr))
        gaps = np.diff(values[np.lexsort((values, owners))]) * (np.diff(owners) == 0)
        votes = np.bincount(owners[1:], _votes(gaps), problem.n_features)
    else:
        values = problem.Z * problem.labels[:, None]
        values.sort(axis=0)
        votes = _votes(np.diff(values, axis=0)).sum(axis=0)
    return np.flatnonzero(votes > 0)


def admits_proof(problem: HingeProblem) -> bool:
    """No column is swamped, and none follows from the others nearly but not quite."""
    if swamped_columns(problem).size:
        return False
    if problem.n_rows * problem.n_features**2 > MOST_WORK:
        return True
    sizes = np.linalg.svd(np.column_stack([dense(problem.Z), problem.labels]), compute_uv=False)
    return not ((sizes > 10 * ROUNDING * sizes[0]) & (sizes < TOO_FINE * sizes[0])).any()


def _votes(gaps: np.ndarray) -> np.ndarray:
    """+1 for a gap that is too fine, −1 for a wider one, and 0 between equal values."""
    return (gaps > ROUNDING).astype(np.int8) - 2 * (gaps >= TOO_FINE).astype(np.int8)
