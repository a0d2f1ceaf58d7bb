"""Compiled passes over the features, which NumPy would make with copies or in several passes.

`columns` is Zᵀ in row-major order, so that `columns[j]` holds feature j.
"""

from typing import NamedTuple

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.surrogates import Polyhedral
from dcsparse.losses.compiled import compiled

_NO_ZONE = (np.empty(0),) * 4


class Terms(NamedTuple):
    """A polyhedral surrogate as plain arrays. Without a zone, the last four are empty."""

    right: Vector
    left: Vector
    centre: Vector
    width: Vector
    far_right: Vector
    far_left: Vector


def terms_of(surrogate: Polyhedral) -> Terms:
    zone = surrogate.zone
    far = _NO_ZONE if zone is None else (zone.centre, zone.width, zone.right, zone.left)
    return Terms(surrogate.right, surrogate.left, *far)


@compiled
def pieces(terms: Terms, features: Indices, kinks: Vector, slopes: Vector) -> None:
    """Fill in the three kinks and the four slopes of each feature's cost."""
    for k, j in enumerate(features):
        centre, width, far_right, far_left = 0.0, np.inf, 0.0, 0.0
        if terms.centre.size:
            centre, width = terms.centre[j], terms.width[j]
            far_right, far_left = terms.far_right[j], terms.far_left[j]
        kinks[k, 0], kinks[k, 1], kinks[k, 2] = centre - width, centre, centre + width
        slopes[k, 0], slopes[k, 1] = -terms.left[j] - far_left, -terms.left[j]
        slopes[k, 2], slopes[k, 3] = terms.right[j], terms.right[j] + far_right


@compiled
def slopes_around(terms: Terms, j: int, weight: float) -> tuple[float, float]:
    """Give the slopes of feature j's cost just below and just above a weight."""
    right, left = terms.right[j], -terms.left[j]
    centre = terms.centre[j] if terms.centre.size else 0.0
    below, above = right if weight > centre else left, right if weight >= centre else left
    if terms.centre.size:
        low, high = centre - terms.width[j], centre + terms.width[j]
        below += terms.far_right[j] * (weight > high) - terms.far_left[j] * (weight <= low)
        above += terms.far_right[j] * (weight >= high) - terms.far_left[j] * (weight < low)
    return below, above


@compiled
def demands(
    terms: Terms, weights: Vector, prices: Vector, basic: Indices, tolerance: float
) -> tuple[Vector, int]:
    """Measure how far each nonbasic feature's price passes the slopes at its kink, as a share of
    them. Also count those that pass by more than the tolerance."""
    demand, count = np.empty(prices.size), 0
    if terms.centre.size:
        for j in range(prices.size):
            below, above = slopes_around(terms, j, weights[j])
            up = (prices[j] - above - tolerance) / (abs(above) + tolerance)
            demand[j] = max(up, (below - prices[j] - tolerance) / (abs(below) + tolerance))
    else:
        for j in range(prices.size):
            right, left = terms.right[j], terms.left[j]
            cost = (right if prices[j] > 0 else left) + tolerance
            demand[j] = (abs(prices[j]) - cost) / cost
    for j in basic:
        demand[j] = -np.inf
    for j in range(prices.size):
        count += demand[j] > 0
    return demand, count


@compiled
def block(columns: Vector, features: Indices, rows: Indices, out: Vector) -> None:
    """Copy Z[rows, features]ᵀ to the first rows of `out`."""
    for k, j in enumerate(features):
        column, target = columns[j], out[k]
        for i in range(rows.size):
            target[i] = column[rows[i]]


@compiled
def combination(columns: Vector, features: Indices, weights: Vector) -> Vector:
    """Compute Z[:, features] @ weights."""
    total = np.zeros(columns.shape[1])
    for k, j in enumerate(features):
        weight, column = weights[k], columns[j]
        for i in range(total.size):
            total[i] += weight * column[i]
    return total


@compiled
def some_prices(columns: Vector, features: Indices, alpha: Vector) -> Vector:
    """Compute Z[:, features]ᵀ @ α."""
    prices = np.empty(features.size)
    for k, j in enumerate(features):
        total, column = 0.0, columns[j]
        for i in range(alpha.size):
            total += column[i] * alpha[i]
        prices[k] = total
    return prices


@compiled
def costs_of_models(terms: Terms, ends: Indices, features: Indices, weights: Vector) -> Vector:
    """Evaluate the surrogate on many models, each given by its weights off the centre.

    Model k has the entries from `ends[k]` up to `ends[k + 1]`.
    """
    costs = np.empty(ends.size - 1)
    for model in range(costs.size):
        total = 0.0
        for k in range(ends[model], ends[model + 1]):
            j, step = features[k], weights[k]
            if terms.centre.size:
                step -= terms.centre[j]
                far = terms.far_right[j] if step > 0 else terms.far_left[j]
                total += far * max(abs(step) - terms.width[j], 0.0)
            total += max(terms.right[j] * step, -terms.left[j] * step)
        costs[model] = total
    return costs


@compiled
def prices_fit(
    terms: Terms, features: Indices, weights: Vector, prices: Vector, factor: float, slack: float
) -> bool:
    """Tell whether each of these features' prices, times the factor, is a slope at its weight."""
    for j in features:
        below, above = slopes_around(terms, j, weights[j])
        if not below - slack <= factor * prices[j] <= above + slack:
            return False
    return True
