"""The kernel K = Z diag(d) Zᵀ, through which the features act on the margins.

At a QP's optimum w_j = d_j Z_j·α, where d_j = 1/h_j is the feature's compliance. So the margins are
Kα − yb.
"""

from typing import Protocol

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.hinge.qp.compliance import Compliance
from dcsparse.losses.hinge.qp.products import drift, sparse_kernel

BLOCK = 80_000  # entries of Z to scale at a time, so that they stay in the cache
LEAST_WIDTH = 256  # columns of such a block, so that its product stays efficient
STALENESS = 1e-4  # the relative error left in K for each of its rows, as larger K cost more to form
MOST_STALENESS = 0.05
ONE_FEATURE = 0.1  # the share of that error beyond which a feature is updated
MOST_SHRINKAGE = 1e3  # by which updates may shrink K before their rounding calls for a new one


class Kernel(Protocol):
    def follow(self, compliance: Compliance, /, exactly: bool = False) -> None:
        """Move to new compliances. Unless `exactly`, small changes may be put off."""

    def on(self, rows: Indices, /) -> Vector:
        """Make a new array whose upper triangle is that of K[rows][:, rows], for rising `rows`."""


def make_kernel(problem: HingeProblem) -> Kernel:
    is_wide = not problem.is_sparse and problem.n_features > problem.n_rows
    return LazyKernel(problem) if is_wide else FreshKernel(problem)


class FreshKernel:
    """A kernel formed on the rows that are asked for, which is cheap for sparse or tall data."""

    _compliance: Vector

    def __init__(self, problem: HingeProblem) -> None:
        self._problem = problem

    def follow(self, compliance: Compliance, exactly: bool = False) -> None:
        self._compliance = compliance.capped

    def on(self, rows: Indices) -> Vector:
        problem = self._problem
        if not problem.is_sparse:
            return dense_kernel(problem.by_rows[rows], self._compliance)
        Z, places = problem.Z, np.full(problem.n_rows, -1)
        places[rows] = np.arange(rows.size)
        return sparse_kernel(Z.indptr, Z.indices, Z.data, self._compliance, places)


class LazyKernel:
    """A kernel kept on all rows, and updated for the features whose compliance has moved.

    Most compliances sink to a floor and stay there. What is left stale only slows the refinement
    that uses K; it does not change the answer.
    """

    def __init__(self, problem: HingeProblem) -> None:
        self._Z = problem.Z
        self._matrix = np.zeros((problem.n_rows, problem.n_rows))
        self._held = np.zeros(problem.n_features)  # the compliances that the matrix stands for
        self._peak = np.inf  # their largest sum since it was last formed
        self._staleness = min(STALENESS * problem.n_rows, MOST_STALENESS)

    def follow(self, compliance: Compliance, exactly: bool = False) -> None:
        new, allowed = compliance.capped, self._staleness * compliance.tail
        base = compliance.tail / len(self._Z)
        is_moved, stale = drift(new, self._held, ONE_FEATURE * self._staleness, base)
        moved, total = np.flatnonzero(is_moved), float(new.sum())
        self._peak = max(self._peak, total)
        is_worn = self._peak > MOST_SHRINKAGE * total
        if exactly or is_worn or stale > allowed or 2 * moved.size > new.size:
            self._matrix, self._held, self._peak = dense_kernel(self._Z, new), new.copy(), total
        elif moved.size:
            change = new[moved] - self._held[moved]
            up = change > 0
            self._matrix += dense_kernel(self._Z[:, moved[up]], change[up])
            self._matrix -= dense_kernel(self._Z[:, moved[~up]], -change[~up])
            self._held[moved] = new[moved]

    def on(self, rows: Indices) -> Vector:
        return self._matrix[rows].take(rows, axis=1)


def dense_kernel(Z: Vector, compliance: Vector) -> Vector:
    """Form the kernel Z diag(compliance) Zᵀ, one block of columns at a time."""
    width, roots = max(BLOCK // len(Z), len(Z), LEAST_WIDTH), np.sqrt(compliance)
    block = Z[:, :width] * roots[:width]
    kernel = block @ block.T
    for first in range(width, Z.shape[1], width):
        block = Z[:, first : first + width] * roots[first : first + width]
        kernel += block @ block.T
    return kernel
