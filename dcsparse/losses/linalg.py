"""Symmetric systems, straight through LAPACK: SciPy's wrappers cost more than a small solve."""

import numpy as np
from scipy.linalg import lapack

from dcsparse.arrays import Vector
from dcsparse.errors import SolverError

BOOSTS = (1e-14, 1e-12, 1e-10, 1e-7)  # the shares by which a singular matrix's diagonal is raised
TINY = 1e-200  # raises a diagonal entry of 0


class Cholesky:
    """A factor of a positive semidefinite matrix, whose diagonal is raised if it is singular."""

    def __init__(self, matrix: Vector) -> None:
        self._factor, failed = lapack.dpotrf(matrix.T, lower=True, clean=False)
        for boost in BOOSTS:
            if not failed:
                return
            raised = matrix + np.diag(boost * matrix.diagonal() + TINY)
            self._factor, failed = lapack.dpotrf(raised.T, lower=True, clean=False)
        if failed:
            raise SolverError("A Newton system is not positive definite.")

    def solve(self, right: Vector) -> Vector:
        return lapack.dpotrs(self._factor, right, lower=True)[0]

    def half_solve(self, right: Vector) -> Vector:
        """Compute L⁻¹ · right, where the matrix is LLᵀ."""
        return lapack.dtrtrs(self._factor, right, lower=True)[0]

    @property
    def upper(self) -> Vector:
        """The factor Lᵀ, stored by rows. What lies below its diagonal means nothing."""
        return self._factor.T


def plus_diagonal(matrix: Vector, diagonal: np.ndarray | float) -> Vector:
    """Add in place, and return the matrix."""
    matrix.flat[:: len(matrix) + 1] += diagonal
    return matrix
