"""From a point inside an LP's optimal face to one of its vertices.

The objective is linear while no weight crosses a kink and no row its margin. So, as long as the
rows on the margin leave the other weights a direction to move in, follow it downhill until one
more weight or row is pinned. The multipliers α hold for the whole face.
"""

from dataclasses import replace

import numpy as np
from scipy import linalg

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Polyhedral
from dcsparse.svm.certificate import Solution
from dcsparse.svm.problem import HingeProblem

PINNED = 1e-7  # the distance within which a weight is at a kink, or a row on its margin


def to_vertex(problem: HingeProblem, surrogate: Polyhedral, inner: Solution) -> Solution:
    kinks = surrogate.kinks()
    weights = _snapped(inner.weights, kinks)
    moving = np.flatnonzero(surrogate.moving(weights))
    A = np.column_stack([problem.columns(moving), -problem.labels])
    shortfall = 1 - problem.margins(inner.weights, inner.offset)
    # One linear form for each row and each kink, which is 0 when that one is pinned.
    at_kinks = np.tile(np.arange(moving.size), len(kinks))
    values = np.concatenate([-shortfall, (weights - kinks)[:, moving].ravel()])
    pinned = np.abs(values) <= PINNED
    u = np.append(weights[moving], inner.offset)
    slope = np.append(_slopes(surrogate, weights)[moving], 0.0)
    slope -= (problem.costs * (shortfall > PINNED)) @ A
    free = _null_space(A[pinned[: len(A)]])
    while free.shape[1]:
        direction = free[:, 0] * (-1 if slope @ free[:, 0] > 0 else 1)
        rates = np.concatenate([A @ direction, direction[at_kinks]])
        usable = ~pinned & (np.abs(rates) > 1e-9 * np.abs(direction).max())
        if not usable.any():
            break
        steps = np.where(usable, -values / np.where(usable, rates, 1.0), np.inf)
        ahead = np.where(steps >= 0, steps, np.inf)
        hit = int(ahead.argmin() if np.isfinite(ahead.min()) else np.abs(steps).argmin())
        u, values, pinned[hit] = u + steps[hit] * direction, values + steps[hit] * rates, True
        free = _without(free, A[hit] @ free if hit < len(A) else free[at_kinks[hit - len(A)]])
    weights[moving] = u[:-1]
    weights = _snapped(weights, kinks)
    return _polished(problem, surrogate, replace(inner, weights=weights, offset=u[-1]), pinned)


def _polished(
    problem: HingeProblem, surrogate: Polyhedral, rough: Solution, pinned: np.ndarray
) -> Solution:
    """Put the pinned rows exactly on their margin."""
    rows, weights = pinned[: problem.n_rows], rough.weights.copy()
    if not rows.any():
        return rough
    moving = np.flatnonzero(surrogate.moving(weights))
    A = np.column_stack([problem.columns(moving)[rows], -problem.labels[rows]])
    shortfall = 1 - problem.margins(weights, rough.offset)[rows]
    step = linalg.lstsq(A, shortfall, lapack_driver="gelsy")[0]
    weights[moving] += step[:-1]
    return replace(rough, weights=weights, offset=float(rough.offset + step[-1]))


def _snapped(weights: Vector, kinks: Vector) -> Vector:
    nearest = kinks[np.abs(weights - kinks).argmin(axis=0), np.arange(weights.size)]
    return np.where(np.abs(weights - nearest) <= PINNED, nearest, weights)


def _slopes(surrogate: Polyhedral, weights: Vector) -> Vector:
    zone = surrogate.zone
    step = weights if zone is None else weights - zone.centre
    slopes = np.where(step > 0, surrogate.right, -surrogate.left)
    if zone is None:
        return slopes
    return slopes + zone.right * (step > zone.width) - zone.left * (step < -zone.width)


def _null_space(A: Vector) -> Vector:
    return linalg.null_space(A, rcond=1e-10) if len(A) else np.eye(A.shape[1])


def _without(basis: Vector, form: Vector) -> Vector:
    """A basis of the directions on which a linear form vanishes, given its value on each."""
    pivot = int(np.abs(form).argmax())
    return np.delete(basis - np.outer(basis[:, pivot], form / form[pivot]), pivot, axis=1)
