"""The compiled loops of the QP solver. Each reads its data from memory once."""

import numpy as np

from dcsparse.arrays import Indices, Mask, Vector
from dcsparse.losses.compiled import compiled
from dcsparse.losses.hinge.problem import HingeProblem


def response(
    problem: HingeProblem, alpha: Vector, compliance: Vector, prices: Vector
) -> tuple[Vector, Vector]:
    """Add Zᵀα to the prices p in place, and return the weights w = compliance · p and Zw."""
    if problem.is_sparse:
        Z = problem.by_rows
        return _sparse_response(Z.indptr, Z.indices, Z.data, alpha, compliance, prices)
    return _dense_response(np.ascontiguousarray(problem.Z.T), alpha, compliance, prices)


@compiled
def _dense_response(
    columns: Vector, alpha: Vector, compliance: Vector, prices: Vector
) -> tuple[Vector, Vector]:
    """Compute `response` in one pass over Zᵀ. Four distant columns at a time stream faster."""
    n_features, n_rows = columns.shape
    weights, scores = np.empty(n_features), np.zeros(n_rows)
    quarter = n_features // 4
    for j0 in range(quarter):
        j1, j2, j3 = j0 + quarter, j0 + 2 * quarter, j0 + 3 * quarter
        z0, z1, z2, z3 = columns[j0], columns[j1], columns[j2], columns[j3]
        p0 = p1 = p2 = p3 = 0.0
        for i in range(n_rows):
            p0 += z0[i] * alpha[i]
            p1 += z1[i] * alpha[i]
            p2 += z2[i] * alpha[i]
            p3 += z3[i] * alpha[i]
        p0, p1, p2, p3 = p0 + prices[j0], p1 + prices[j1], p2 + prices[j2], p3 + prices[j3]
        w0, w1 = p0 * compliance[j0], p1 * compliance[j1]
        w2, w3 = p2 * compliance[j2], p3 * compliance[j3]
        prices[j0], prices[j1], prices[j2], prices[j3] = p0, p1, p2, p3
        weights[j0], weights[j1], weights[j2], weights[j3] = w0, w1, w2, w3
        for i in range(n_rows):
            scores[i] += z0[i] * w0 + z1[i] * w1 + z2[i] * w2 + z3[i] * w3
    for j in range(4 * quarter, n_features):
        price = 0.0
        for i in range(n_rows):
            price += columns[j, i] * alpha[i]
        prices[j] += price
        weights[j] = prices[j] * compliance[j]
        for i in range(n_rows):
            scores[i] += columns[j, i] * weights[j]
    return weights, scores


@compiled
def _sparse_response(
    starts: Indices,
    features: Indices,
    values: Vector,
    alpha: Vector,
    compliance: Vector,
    prices: Vector,
) -> tuple[Vector, Vector]:
    """Compute `response` from Z's CSR arrays. Unsigned indices spare a test for negative ones."""
    change, scores = np.zeros(prices.size), np.empty(alpha.size)
    for i in range(alpha.size):
        if alpha[i] != 0:
            for k in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
                change[np.uint64(features[k])] += values[k] * alpha[i]
    prices += change
    weights = prices * compliance
    for i in range(alpha.size):
        score = 0.0
        for k in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
            score += values[k] * weights[np.uint64(features[k])]
        scores[i] = score
    return weights, scores


@compiled
def sparse_kernel(
    starts: Indices, rows: Indices, values: Vector, compliance: Vector, places: Indices
) -> Vector:
    """Give the upper triangle of Z diag(compliance) Zᵀ on some rows, from Z's sorted CSC arrays.

    Row i has the place `places[i]` in it, or −1 if it is left out. Each column adds its outer
    product, so that Z is read in the order of its storage.
    """
    size = places.max() + 1
    kernel = np.zeros((size, size))
    held, entries = np.empty(size + 1, dtype=np.uint32), np.empty(size + 1)
    for j in range(compliance.size):
        count = np.uint64(0)
        for k in range(np.uint64(starts[j]), np.uint64(starts[j + 1])):
            place = places[np.uint64(rows[k])]
            held[count], entries[count] = place, values[k]
            count += np.uint64(place >= 0)  # a branch here could not be predicted
        for first in range(count):
            line, factor = kernel[held[first]], entries[first] * compliance[j]
            for other in range(np.uint64(first), count):
                line[held[other]] += factor * entries[other]
    return kernel


@compiled
def violations(margins: Vector, alpha: Vector, costs: Vector) -> tuple[Vector, Mask, float]:
    """Measure how far each margin is from what its α demands.

    Also give the rows with 0 < α < c, and the worst of the errors.
    """
    errors, is_tight, worst = np.empty(alpha.size), np.empty(alpha.size, dtype=np.bool_), 0.0
    for i in range(alpha.size):
        can_rise, can_fall, shortfall = alpha[i] < costs[i], alpha[i] > 0, 1 - margins[i]
        errors[i] = max(shortfall * can_rise, -shortfall * can_fall)
        is_tight[i] = can_rise and can_fall
        worst = max(worst, errors[i]) if np.isfinite(shortfall) else np.inf
    return errors, is_tight, worst


@compiled
def drift(new: Vector, old: Vector, share: float, base: float) -> tuple[Mask, float]:
    """Find the compliances that have moved, and measure how far the others have drifted.

    One has moved if |new − old| / (new + base) exceeds `share`. The drift is base times the sum of
    that ratio over the others.
    """
    moved, rest = np.empty(new.size, dtype=np.bool_), 0.0
    for j in range(new.size):
        change = abs(new[j] - old[j])
        is_large = change > share * (new[j] + base)
        moved[j] = is_large
        rest += 0.0 if is_large else change * base / (new[j] + base)
    return moved, rest
