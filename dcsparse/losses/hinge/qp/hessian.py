"""Solve (H + σA_JᵀA_J)d = g for changing sets of rows J, where A = [Z, −y] and H = diag(h, 0).

With fewer features than rows in J, factor that matrix. Otherwise eliminate the stiff features,
whose h is large, into M = I/σ + Z_J diag(1/h) Z_Jᵀ. The soft ones and b would swamp M, so they
stay as unknowns of a second system, H_soft + A_softᵀM⁻¹A_soft.

While J differs from the factored set in a few rows only, Woodbury's identity corrects for those.
"""

import logging
from collections.abc import Callable

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Mask, Matrix, Vector, dense
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.linalg import Cholesky, plus_diagonal

SOFT = 1e-9  # h/σ below which a feature is soft
FEW_FEATURES = 150  # up to here, a new factor costs less than any bookkeeping
MOST_CORRECTIONS = 60  # rows by which J may differ from the factored set
MOST_SOFT = 3  # features for each row. So many span the rows, and swamp nothing.
LEAST_CURVATURE = 1e-20  # over σ. It keeps the matrix regular where h is 0.

log = logging.getLogger(__name__)


class Hessian:
    """Solves Newton's systems, and keeps its factorisation from one step to the next."""

    def __init__(self, problem: HingeProblem, h: Vector) -> None:
        self._problem, self._h = problem, h
        self._inside, self._sigma = np.zeros(problem.n_rows, dtype=bool), 0.0
        self._inverse: Callable[[Vector], Vector] = np.copy
        self._solved: dict[int, tuple[Vector, Vector]] = {}  # a row of A, and the inverse times it

    def solve(self, inside: Mask, sigma: float, gradient: Vector) -> Vector:
        """Solve the Newton system for the rows J = `inside`."""
        changed = np.flatnonzero(inside != self._inside)
        few = MOST_CORRECTIONS if self._h.size > FEW_FEATURES else 0
        if sigma == self._sigma and changed.size <= few:
            step = self._inverse(gradient)
            if not changed.size:
                return step
            step = self._corrected(step, changed, np.where(inside[changed], 1.0, -1.0))
            if step @ gradient > 0:
                return step
        self._inside, self._sigma, self._solved = inside, sigma, {}
        self._inverse = self._factored(np.flatnonzero(inside), sigma)
        return self._inverse(gradient)

    def _corrected(self, step: Vector, changed: Indices, signs: Vector) -> Vector:
        """Correct the step for a matrix with the `changed` rows added (+1) or taken out (−1)."""
        rows, solved = self._rows_and_images(changed.tolist())
        capacitance = plus_diagonal(rows @ solved.T, signs / self._sigma)
        try:
            return step - np.linalg.solve(capacitance, rows @ step) @ solved
        except np.linalg.LinAlgError:
            log.debug("Woodbury's correction is singular, so the Hessian is factored anew")
            return 0 * step

    def _rows_and_images(self, wanted: list[int]) -> tuple[Vector, Vector]:
        """Give these rows of A, and the factored inverse times each. Both are remembered."""
        if new := [row for row in wanted if row not in self._solved]:
            rows = np.column_stack([dense(self._problem.by_rows[new]), -self._problem.labels[new]])
            self._solved |= zip(new, zip(rows, self._inverse(rows.T).T, strict=True), strict=True)
        pairs = [self._solved[row] for row in wanted]
        return np.array([row for row, _ in pairs]), np.array([image for _, image in pairs])

    def _factored(self, rows: Indices, sigma: float) -> Callable[[Vector], Vector]:
        Z, labels = self._problem.by_rows[rows], self._problem.labels[rows]
        # Without rows nothing curbs b, so damp it; the line search finds the length.
        curvature = np.append(self._h, 0.0 if rows.size else sigma) + LEAST_CURVATURE * sigma
        if not rows.size:
            return lambda g: (g.T / curvature).T
        if self._h.size <= max(rows.size, FEW_FEATURES):
            A = np.column_stack([dense(Z), -labels])
            return Cholesky(plus_diagonal(sigma * (A.T @ A), curvature)).solve
        return _eliminated(Z, labels, curvature, sigma)


def _eliminated(
    Z: Matrix, labels: Vector, curvature: Vector, sigma: float
) -> Callable[[Vector], Vector]:
    """Build a function that solves the system through M and the second system."""
    soft = np.flatnonzero(curvature[:-1] < SOFT * sigma)
    if soft.size > MOST_SOFT * labels.size:
        soft = np.sort(np.argsort(curvature[:-1], kind="stable")[: MOST_SOFT * labels.size])
    compliance = 1 / curvature[:-1]
    compliance[soft] = 0.0
    scaled = Z @ sparse.diags_array(compliance**0.5) if sparse.issparse(Z) else Z * compliance**0.5
    kernel = Cholesky(plus_diagonal(dense(scaled @ scaled.T), 1 / sigma))
    A_soft, soft = np.column_stack([dense(Z[:, soft]), -labels]), np.append(soft, -1)
    half = kernel.half_solve(A_soft)
    schur, transposed = Cholesky(plus_diagonal(half.T @ half, curvature[soft])), Z.T

    def inverse(gradient: Vector) -> Vector:
        free = (gradient[:-1].T * compliance).T
        pushed = Z @ free
        soft_step = schur.solve(gradient[soft] - half.T @ kernel.half_solve(pushed))
        reaction = transposed @ kernel.solve(pushed + A_soft @ soft_step)
        step = np.empty_like(gradient)
        step[:-1] = free - (reaction.T * compliance).T
        step[soft] = soft_step
        return step

    return inverse
