"""A basis of the LP, and the vertex and the multipliers that it determines.

A basis has k features whose weights are free to move, and k + 1 rows that lie exactly on their
margin. Every other weight rests on a kink of its cost. With B = [Z, −y] on those rows and features,
one system in B gives the weights and b, and one in Bᵀ gives those rows' α.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from dcsparse.arrays import Indices, Vector
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.lp import scans
from dcsparse.losses.hinge.lp.scans import Terms
from dcsparse.losses.hinge.problem import HingeProblem

SINGULAR = 1e-13  # the ratio of the least to the largest pivot of a basis that cannot be trusted
ON_KINK = 1e-13  # the relative distance within which a basic weight equals a kink


@dataclass(frozen=True, eq=False)
class Basis:
    """The features that may move, the rows on their margin, and where the other weights rest.

    `resting` holds every weight, with 0 for the basic `features`.
    """

    features: Indices
    rows: Indices
    resting: Vector


@dataclass(frozen=True, eq=False)
class DenseLP:
    """One LP: the problem, its Zᵀ, the surrogate's terms, and each row's needed margin and cost."""

    problem: HingeProblem
    columns: Vector
    terms: Terms
    needed: Vector
    costs: Vector

    def design(self, features: Indices, rows: Indices) -> Vector:
        """Gather [Z, −y] on these features and rows, in column-major order."""
        out = np.empty((features.size + 1, rows.size))
        scans.block(self.columns, features, rows, out)
        out[-1] = -self.problem.labels[rows]
        return out.T

    def prices(self, features: Indices, alpha: Vector) -> Vector:
        """Compute [Z, −y]ᵀα on these features."""
        prices = np.empty(features.size + 1)
        prices[:-1] = scans.some_prices(self.columns, features, alpha)
        prices[-1] = -self.problem.labels @ alpha
        return prices

    def pieces(self, features: Indices) -> tuple[Vector, Vector]:
        kinks, slopes = np.empty((features.size, 3)), np.empty((features.size, 4))
        scans.pieces(self.terms, features, kinks, slopes)
        return kinks, slopes


class Vertex:
    """The point of a basis: `free` holds the basic weights and then b. α may leave its bounds."""

    def __init__(self, lp: DenseLP, basis: Basis) -> None:
        self._lp, self.basis = lp, basis
        self.factor = _factor(lp.design(basis.features, basis.rows))
        self._resting_margins = np.zeros(lp.problem.n_rows)
        if lp.terms.centre.size:
            moved = np.flatnonzero(basis.resting != 0)
            self._resting_margins = scans.combination(lp.columns, moved, basis.resting[moved])
        self._kinks, slopes = lp.pieces(basis.features)
        self.free = self._free_for(lp.needed[basis.rows])
        self.margins = self._margins_at(self.free)
        self.pieces = (self._kinks < self.free[:-1, None]).sum(axis=1)
        self.clearance = self.margins - lp.needed
        self.is_short = self.clearance < 0
        self.is_short[basis.rows] = False
        self._slopes = slopes[np.arange(len(slopes)), self.pieces]

    def unperturbed(self) -> tuple[Vector, float, Vector]:
        """Compute all the weights, b and the margins, for rows that need a margin of exactly 1."""
        free, weights = self._free_for(1.0), self.basis.resting.copy()
        near = np.abs(self._kinks - free[:-1, None]) <= ON_KINK * max(np.abs(free).max(), 1.0)
        on_kink, kink = np.nonzero(near)
        free[on_kink] = self._kinks[on_kink, kink]
        weights[self.basis.features] = free[:-1]
        return weights, float(free[-1]), self._margins_at(free)

    def _free_for(self, margins: Vector | float) -> Vector:
        return lapack.dgetrs(*self.factor, margins - self._resting_margins[self.basis.rows])[0]

    def _margins_at(self, free: Vector) -> Vector:
        basic = scans.combination(self._lp.columns, self.basis.features, free)
        return self._resting_margins + basic - free[-1] * self._lp.problem.labels

    def multipliers(self, others: Vector) -> Vector:
        """Complete the other rows' α, so that each basic feature's price equals its slope."""
        alpha, wanted = others.copy(), np.append(self._slopes, 0.0)
        if others.any():
            wanted -= self._lp.prices(self.basis.features, others)
        alpha[self.basis.rows] = lapack.dgetrs(*self.factor, wanted, trans=1)[0]
        return alpha


def _factor(matrix: Vector) -> tuple[Vector, Indices]:
    factor, order, _ = lapack.dgetrf(matrix, overwrite_a=True)
    pivots = np.abs(factor.diagonal())
    if not pivots.min() > SINGULAR * pivots.max():
        raise SolverError("A basis of the simplex method is singular.")
    return factor, order
