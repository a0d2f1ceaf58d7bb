"""With few rows and many features, a QP is equivalent to one with at most twice as many features
as rows.

At the optimum w_j = Z_j·α / h_j, so the features act on the margins only through the kernel
K = Z diag(1/h) Zᵀ. Any L with LLᵀ = K can stand in for them, with h = 1. The features of least h
stay as they are, since they would drown the others in K.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import lapack

from dcsparse.arrays import Vector
from dcsparse.svm.certificate import Solution
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.qp.newton import solve_newton

BLOCK = 80_000  # entries of Z to scale at a time, so that they stay in the cache


def suits_kernel(problem: HingeProblem) -> bool:
    return (
        not problem.is_sparse and problem.n_rows <= 400 and problem.n_features > 3 * problem.n_rows
    )


def solve_by_kernel(problem: HingeProblem, h: Vector, start: Solution | None) -> Solution:
    rows = problem.n_rows
    soft = np.argpartition(h, rows)[:rows]
    soft = np.sort(soft[h[soft] < 1e-3 * h[soft].max()])
    compliance = 1 / np.maximum(h, 1e-300)
    compliance[soft] = 0.0
    root = _root(_kernel(problem.Z, np.sqrt(compliance)))
    size = np.abs(root).max(initial=0) or 1.0
    small = replace(problem, Z=np.hstack([problem.Z[:, soft], root / size]))
    small_h = np.append(h[soft], np.full(root.shape[1], size**-2))
    if start is not None:
        guess = np.append(start.weights[soft], size * (start.alpha @ root))
        start = Solution(guess, start.offset, start.alpha)
    answer = solve_newton(small, small_h, start, keep_weights=False)
    prices = problem.prices(answer.alpha)
    weights = prices * compliance
    weights[soft] = answer.weights[: soft.size]
    margins = problem.margins(weights, answer.offset)
    return Solution(weights, answer.offset, answer.alpha, prices, margins)


def _kernel(Z: Vector, factors: Vector) -> Vector:
    kernel, width = np.zeros((len(Z), len(Z))), max(BLOCK // len(Z), 256)
    for first in range(0, Z.shape[1], width):
        block = Z[:, first : first + width] * factors[first : first + width]
        kernel += block @ block.T
    return kernel


def _root(kernel: Vector) -> Vector:
    """L with LLᵀ = kernel, by Cholesky's method with pivoting, which copes with a low rank."""
    factor, order, rank, _ = lapack.dpstrf(kernel, lower=True)
    root = np.empty((len(kernel), rank))
    root[order - 1] = np.tril(factor)[:, :rank]
    return root
