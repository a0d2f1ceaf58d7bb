"""The optimality conditions of a QP on the rows that are held at a margin of 1, as a linear system.

With v for the soft features' own weights and b, their columns A and their curvatures H, a step
(Δα, Δv) solves

    K Δα + A Δv = the rows' shortfall,      AᵀΔα − H Δv = Hv − Aᵀα.

Vectors hold the part for α and then the part for v.
"""

from typing import TypeAlias

import numpy as np
from scipy.linalg import blas

from dcsparse.arrays import Vector
from dcsparse.losses.compiled import compiled
from dcsparse.losses.linalg import Cholesky, plus_diagonal

# Shares of K's diagonal that are added to it, so that rows may depend on each other. Refinement
# undoes the least damping sooner, but after many pins only the larger leaves any correct digits.
LEAST_DAMPING, SAFE_DAMPING = 1e-13, 1e-10

# The transposes of L, of L⁻¹A and of M, where K = LLᵀ and H + AᵀK⁻¹A = MMᵀ.
Factors: TypeAlias = tuple[Vector, Vector, Vector]


def factored(kernel: Vector, columns: Vector, curvature: Vector, damping: float) -> Factors:
    """Factor the system of K, A and H. K's upper triangle is read, and overwritten."""
    # As y·Δα = 0, a multiple of yyᵀ changes no step. It makes K regular where only b did.
    diagonal, labels = kernel.diagonal(), columns[:, -1]
    lift = max(float(diagonal.min()), damping * float(diagonal.max())) or 1.0
    kernel = blas.dsyr(lift, labels, lower=True, a=kernel.T, overwrite_a=True).T
    root = Cholesky(plus_diagonal(kernel, damping * kernel.diagonal()))
    half = root.half_solve(columns)
    schur = Cholesky(plus_diagonal(half.T @ half, curvature))
    return root.upper, np.ascontiguousarray(half.T), schur.upper


@compiled
def bounded_step(factors: Factors, right: Vector, alpha: Vector, costs: Vector) -> Vector:
    """Move α in place, and return the step (Δα, Δv) before its rounding into α.

    A row whose α meets 0 or c on the way is pinned there: the rest of the step loses that multiple
    of the system's response to the row which leaves its α at rest. So nothing is factored again.
    """
    step, taken = _solved(factors, right.copy()), np.zeros(right.size)
    responses, pinned = np.empty((alpha.size, right.size)), np.zeros(alpha.size, dtype=np.bool_)
    for count in range(alpha.size + 1):
        row, length = _first_bound(alpha, step, costs)
        for i in range(alpha.size):
            alpha[i] = min(max(alpha[i] + length * step[i], 0.0), costs[i])
        _add(taken, length, step)
        if row < 0:
            break
        alpha[row] = costs[row] if step[row] > 0 else 0.0
        response = np.zeros(right.size)
        response[row] = 1.0
        response = _solved(factors, response)
        for k in range(count):
            _add(response, -responses[k, row], responses[k])
        if not response[row] > 0:  # the other rows cannot make up for this one
            break
        _add(step, -step[row] / response[row], response)
        pinned[row], size = True, np.sqrt(response[row])
        for i in range(right.size):
            responses[count, i] = response[i] / size
            step[i] = 0.0 if i < alpha.size and pinned[i] else (1 - length) * step[i]
    return taken


@compiled
def _first_bound(alpha: Vector, step: Vector, costs: Vector) -> tuple[int, float]:
    """Find the row that first meets a bound, and the share of the step until then; or −1 and 1."""
    row, length = -1, 1.0
    for i in range(alpha.size):
        room = costs[i] - alpha[i] if step[i] > 0 else alpha[i]
        if length * abs(step[i]) > room:
            row, length = i, room / abs(step[i])
    return row, length


@compiled
def _solved(factors: Factors, right: Vector) -> Vector:
    """Solve the system, and write the solution over its right-hand side."""
    root, half, schur = factors
    rows, soft = right[: len(root)], right[len(root) :]
    _forward(root, rows)
    for k in range(soft.size):
        soft[k] = _dot(half[k], rows) - soft[k]
    _forward(schur, soft)
    _backward(schur, soft)
    for k in range(soft.size):
        _add(rows, -soft[k], half[k])
    _backward(root, rows)
    return right


@compiled
def _forward(upper: Vector, x: Vector) -> None:
    """Solve a triangular system in place: x ← U⁻ᵀx."""
    for i in range(x.size):
        if x[i] != 0:
            x[i] /= upper[i, i]
            _add(x[i + 1 :], -x[i], upper[i, i + 1 :])


@compiled
def _backward(upper: Vector, x: Vector) -> None:
    """Solve a triangular system in place: x ← U⁻¹x."""
    for i in range(x.size - 1, -1, -1):
        x[i] = (x[i] - _dot(upper[i, i + 1 :], x[i + 1 :])) / upper[i, i]


@compiled
def _add(x: Vector, factor: float, y: Vector) -> None:
    for i in range(x.size):
        x[i] += factor * y[i]


@compiled
def _dot(x: Vector, y: Vector) -> float:
    total = 0.0
    for i in range(x.size):
        total += x[i] * y[i]
    return total
