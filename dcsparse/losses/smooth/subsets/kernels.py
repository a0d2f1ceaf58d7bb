"""The compiled core of the search: every add, drop and swap of a least-squares fit at once.

The model is (const − 2g·w + wᵀGw)/2. For a support S, its tableau holds

    `inverse` H = G_SS⁻¹,   `shifts` B = H G_S·,   `weights` w = H g_S,
    `rests` d_j = G_jj − G_jS B_j,   `prices` c_j = g_j − G_jS w.

Twice the loss then falls by c_j²/d_j if j is added, and rises by w_i²/H_ii if i is dropped. Each
change of S costs O(pk), for p columns and k features.
"""

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.losses.compiled import NOUGHT, compiled

LEAST_REST = 1e-8  # of a column's variance; with less, products cannot tell its gain
LEAST_GAIN = 1e-12
MOST_SWAPS = 4  # for each feature; only rounding could lead to more
CONCAVITIES, ITERATIONS = (8.0, 3.0, 1.5), 3  # γ in each stage of `relax`, and its length
LOOSE, MOST_SWEEPS = 0.02, 30  # its tolerance, as a share of λ


@compiled
def swap_gains(
    shifts: Matrix, inverse: Matrix, weights: Vector, rests: Vector, prices: Vector, gains: Matrix
) -> None:
    """Fill in twice the fall of the loss if the feature i gives way to the column j."""
    for i in range(len(gains)):
        share, ratio = 1 / inverse[i, i], weights[i] / inverse[i, i]
        for j in range(rests.size):
            shift = shifts[i, j]
            price, rest = prices[j] + ratio * shift, rests[j] + share * shift * shift
            gains[i, j] = (price * price / rest if rest > LEAST_REST else 0.0) - ratio * weights[i]


@compiled
def polish(
    gram: Matrix,
    bend: float,
    slopes: Vector,
    start: Indices,
    fixed: int,
    size: int,
    chosen: Indices,
) -> tuple[int, float]:
    """Add or drop greedily from `start` to `size` features, and then swap while that gains.

    G is `gram` with `bend` on its diagonal, and g is `slopes`. The first `fixed` of `start` stay.
    The support is left in `chosen`. Gives its size, and twice the fall of the loss from w = 0.
    """
    width, room = slopes.size, chosen.size
    shifts, inverse = np.empty((room, width)), np.empty((room, room))
    weights, rests, prices = np.empty(room), np.empty(width), np.empty(width)
    gains = np.empty((room, width))
    for j in range(width):
        rests[j], prices[j] = gram[j, j] + bend, slopes[j]
    count, kept = NOUGHT, 0
    for place in range(start.size):
        if rests[start[place]] > LEAST_REST:
            _add(gram, bend, shifts, inverse, weights, rests, prices, chosen, count, start[place])
            count += 1
            kept += place < fixed
        elif place < fixed:  # it takes a place, though it adds nothing
            size -= 1
    for _ in range(MOST_SWAPS * room + room):
        best, leaving, entering = LEAST_GAIN, NOUGHT - 1, NOUGHT - 1
        for i in range(kept, count):
            cost = weights[i] ** 2 / inverse[i, i]
            if (count > size and leaving < 0) or cost < best:
                best, leaving = cost, i
        if leaving < 0 and count < size:
            for j in range(width):
                if rests[j] > LEAST_REST and prices[j] ** 2 > best * rests[j]:
                    best, entering = prices[j] ** 2 / rests[j], j
        if leaving < 0 and entering < 0:
            swap_gains(shifts, inverse, weights, rests, prices, gains[:count])
            best = 100 * LEAST_GAIN
            for i in range(kept, count):
                for j in range(width):
                    if gains[i, j] > best and j != chosen[i]:
                        best, leaving, entering = gains[i, j], i, j
            if leaving < 0:
                break
        if leaving >= 0:
            _drop(shifts, inverse, weights, rests, prices, chosen, count, leaving)
            count -= 1
        if entering >= 0:
            _add(gram, bend, shifts, inverse, weights, rests, prices, chosen, count, entering)
            count += 1
    fall = 0.0  # measured afresh, so that the tableau's rounding can only understate it
    for i in range(count):
        fall += weights[i] * (2 * slopes[chosen[i]] - (bend + 1e-14) * weights[i])
        for k in range(count):
            fall -= weights[i] * gram[chosen[i], chosen[k]] * weights[k]
    return count, fall


@compiled
def _add(
    gram: Matrix,
    bend: float,
    shifts: Matrix,
    inverse: Matrix,
    weights: Vector,
    rests: Vector,
    prices: Vector,
    chosen: Indices,
    count: int,
    new: int,
) -> None:
    rest, price, row = rests[new], prices[new], shifts[count]
    for j in range(rests.size):
        row[j] = gram[new, j] / rest
    row[new] += bend / rest
    for i in range(count):
        factor, old = gram[new, chosen[i]] / rest, shifts[i]
        for j in range(rests.size):
            row[j] -= factor * old[j]
    for i in range(count):
        inverse[i, count] = inverse[count, i] = -shifts[i, new] / rest
    for i in range(count):
        shift, old = shifts[i, new], shifts[i]
        weights[i] -= shift * price / rest
        for k in range(count):
            inverse[i, k] -= shift * inverse[count, k]
        for j in range(rests.size):
            old[j] -= shift * row[j]
    for j in range(rests.size):
        rests[j] -= rest * row[j] ** 2
        prices[j] -= price * row[j]
    inverse[count, count], weights[count], chosen[count] = 1 / rest, price / rest, new


@compiled
def _drop(
    shifts: Matrix,
    inverse: Matrix,
    weights: Vector,
    rests: Vector,
    prices: Vector,
    chosen: Indices,
    count: int,
    old: int,
) -> None:
    pivot, weight, row, last = inverse[old, old], weights[old], shifts[old], count - 1
    for j in range(rests.size):
        rests[j] += row[j] ** 2 / pivot
        prices[j] += weight / pivot * row[j]
    for i in range(count):
        if i != old:
            factor, other = inverse[i, old] / pivot, shifts[i]
            weights[i] -= factor * weight
            for k in range(count):
                inverse[i, k] -= factor * inverse[old, k]
            for j in range(rests.size):
                other[j] -= factor * row[j]
    for j in range(rests.size):
        row[j] = shifts[last, j]
    for k in range(count):
        inverse[old, k] = inverse[last, k]
    for i in range(count):
        inverse[i, old] = inverse[i, last]
    weights[old], chosen[old] = weights[last], chosen[last]


@compiled
def relax(gram: Matrix, bend: float, slopes: Vector, lam: float, fixed: int, w: Matrix) -> None:
    """Move w[0] to the lasso's answer at λ, and leave in w[1] where DCA2 goes from there.

    A weight costs max(0, λ − G_jj|w_j|/γ), under a γ that shrinks. The first `fixed` cost nothing.
    """
    width = slopes.size
    prices, costs = np.empty(width), np.empty(width)
    for j in range(width):
        prices[j], w[1, j] = slopes[j], w[0, j]
    for j in range(width):
        if w[0, j] != 0:
            for i in range(width):
                prices[i] -= w[0, j] * gram[j, i]
    for turn in range(1 + len(CONCAVITIES) * ITERATIONS):
        gamma = CONCAVITIES[(turn - 1) // ITERATIONS] if turn else np.inf
        for j in range(width):
            costs[j] = max(0.0, lam - gram[j, j] * abs(w[1, j]) / gamma) if j >= fixed else 0.0
        for _ in range(MOST_SWEEPS):
            miss = 0.0
            for j in range(width):
                pull = prices[j] + gram[j, j] * w[1, j]
                if w[1, j] != 0 or abs(pull) > costs[j]:
                    shrunk = pull - min(max(pull, -costs[j]), costs[j])
                    change = shrunk / (gram[j, j] + bend + LEAST_REST) - w[1, j]
                    miss = max(miss, gram[j, j] * abs(change))
                    w[1, j] += change
                    for i in range(width):
                        prices[i] -= change * gram[j, i]
            if miss <= LOOSE * lam:
                break
        if not turn:
            for j in range(width):
                w[0, j] = w[1, j]
