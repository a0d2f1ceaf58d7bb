"""The compiled inner loop of the dense simplex method: a batch of pivots on a tableau.

Every variable has a convex piecewise-linear cost with three kinks and four pieces, where a kink at
±∞ is absent. A nonbasic variable sits on a kink, and a basic one lies inside a piece. The tableau T
says how the basic variables move with the nonbasic ones.

A pivot changes T by a matrix of rank one. Applied at once, that would be bound by the speed of the
memory. So a batch only records the changes, as T − UᵀV, and the caller applies them all in one
matrix product.
"""

from typing import NamedTuple

import numpy as np

from dcsparse.arrays import Indices, Mask, Vector
from dcsparse.losses.compiled import NOUGHT, compiled

OPTIMAL, BATCH_DONE, UNBOUNDED = 0, 1, 2
LEAST_GAIN = 1e-11  # a reduced cost below this share of Σα is rounding
LEAST_PIVOT = 1e-10  # an entry below this share of its column's length is rounding
FLAT = 1e-9  # an edge whose fall has shrunk to this share no longer falls
STEPS_A_PIVOT = 4  # a step from kink to kink needs no pivot, but a batch must still end


class Variables(NamedTuple):
    """The variables of a tableau.

    Attributes
    ----------
    kinks, slopes : Shapes (n, 3) and (n, 4). Piece p lies between the kinks p − 1 and p.
    values, places : A variable's value, and the number of its piece if basic, else of its kink.
    is_weight : True for a weight and for b, and false for a row's margin.
    basic, nonbasic : The variable of each row, and of each column, of the tableau.
    """

    kinks: Vector
    slopes: Vector
    values: Vector
    places: Indices
    is_weight: Mask
    basic: Indices
    nonbasic: Indices


@compiled
def pivot_batch(T: Vector, U: Vector, V: Vector, x: Variables) -> tuple[int, int]:
    """Pivot until U and V are full or no edge falls. Return why it stopped, and the pivots."""
    rates, lengths = _rates_and_lengths(T, x)
    tolerance = LEAST_GAIN * _sum_of_multipliers(rates, x)
    column, row = np.empty(T.shape[0] + 1), np.empty(T.shape[1])
    times, heap = np.empty(column.size), np.empty(column.size, dtype=np.intp)
    changes, count = np.empty(column.size), NOUGHT
    for turn in range(STEPS_A_PIVOT * len(U)):
        q, direction, gain = _steepest_edge(rates, lengths, x, tolerance)
        if q < 0:  # only rates that were computed afresh may end the method
            return (BATCH_DONE if turn else OPTIMAL), count
        length = _edge(T, U, V, count, q, direction, x, column)
        entering = x.nonbasic[q]
        x.places[entering] += direction > 0  # from its kink into the piece ahead
        p = _long_step(column, entering, gain, LEAST_PIVOT * length**0.5, x, times, heap, changes)
        if p < 0:
            return UNBOUNDED, count
        _add_rows(T, U, V, count, changes, rates)
        if p < len(T):
            _exchange(T, U, V, count, p, q, direction, column, row)
            _reprice(V[count], q, x.slopes[entering, x.places[entering]], length, rates, lengths)
            x.nonbasic[q], x.basic[p] = x.basic[p], entering
            count += 1
            if count == len(U):
                break
    return BATCH_DONE, count


@compiled
def _rates_and_lengths(T: Vector, x: Variables) -> tuple[Vector, Vector]:
    """For each edge, compute the basic variables' change of cost, and its squared length in w."""
    rates, lengths = np.zeros(T.shape[1]), np.zeros(T.shape[1])
    for j in range(lengths.size):
        lengths[j] = x.is_weight[x.nonbasic[j]]
    for i in range(len(T)):
        variable, row = x.basic[i], T[i]
        slope = x.slopes[variable, x.places[variable]]
        if x.is_weight[variable]:
            for j in range(row.size):
                rates[j] += slope * row[j]
                lengths[j] += row[j] * row[j]
        elif slope != 0:
            for j in range(row.size):
                rates[j] += slope * row[j]
    return rates, lengths


@compiled
def _sum_of_multipliers(rates: Vector, x: Variables) -> float:
    """Add up |α| over the tableau's rows, which gives the scale of all the prices."""
    total = 0.0
    for j in range(rates.size):
        if not x.is_weight[x.nonbasic[j]]:
            total += abs(rates[j])
    for variable in x.basic:
        if not x.is_weight[variable]:
            total -= x.slopes[variable, x.places[variable]]
    return total


@compiled
def _steepest_edge(
    rates: Vector, lengths: Vector, x: Variables, tolerance: float
) -> tuple[int, float, float]:
    """Find the column whose edge falls most for its length, its direction, and its rate of fall."""
    best, direction, gain, steepest = -1, 0.0, 0.0, 0.0
    for j in range(rates.size):
        variable = x.nonbasic[j]
        kink = x.places[variable]
        up, down = -rates[j] - x.slopes[variable, kink + 1], rates[j] + x.slopes[variable, kink]
        fall = max(up, down, 0.0)
        if fall * fall > steepest * lengths[j] and fall > tolerance:
            best, direction, gain = j, 1.0 if up > down else -1.0, fall
            steepest = fall * fall / lengths[j]
    return best, direction, gain


@compiled
def _edge(
    T: Vector, U: Vector, V: Vector, count: int, q: int, sign: float, x: Variables, column: Vector
) -> float:
    """Fill in each basic variable's speed along an edge, and last the entering variable's own.

    Return the edge's squared length in the weights.
    """
    size = len(T)
    for i in range(size):
        column[i] = sign * T[i, q]
    for k in range(count):
        factor, update = sign * V[k, q], U[k]
        for i in range(size):
            column[i] -= factor * update[i]
    column[size] = sign
    length = 1.0 * x.is_weight[x.nonbasic[q]]
    for i in range(size):
        length += x.is_weight[x.basic[i]] * column[i] * column[i]
    return length


@compiled
def _long_step(
    speeds: Vector,
    entering: int,
    gain: float,
    least_speed: float,
    x: Variables,
    times: Vector,
    heap: Indices,
    changes: Vector,
) -> int:
    """Follow an edge past kink after kink, until the cost stops falling.

    Return the row whose variable stops on a kink, or −1 if the cost falls for ever. Fill in the
    change in each basic variable's slope, where the stopped one loses its slope altogether.
    """
    last, size = speeds.size - 1, NOUGHT
    for i in range(speeds.size):
        changes[i] = 0.0
        if abs(speeds[i]) > least_speed:
            times[i] = _time_to_kink(x, x.basic[i] if i < last else entering, speeds[i])
            if times[i] < np.inf:
                heap[size] = i
                size += 1
    for top in range(size // 2 - 1, -1, -1):
        _sift_down(heap, times, top, size)
    flat = FLAT * gain
    while size and times[heap[0]] < np.inf:
        i = heap[0]
        variable = x.basic[i] if i < last else entering
        piece, ahead = x.places[variable], 1 if speeds[i] > 0 else -1
        jump = x.slopes[variable, piece + ahead] - x.slopes[variable, piece]
        gain -= jump * speeds[i]
        if gain <= flat:
            for k in range(speeds.size):
                x.values[x.basic[k] if k < last else entering] += times[i] * speeds[k]
            changes[i] -= x.slopes[variable, piece]
            x.places[variable] -= ahead < 0
            x.values[variable] = x.kinks[variable, x.places[variable]]
            return i
        changes[i] += jump
        x.places[variable] += ahead
        times[i] = _time_to_kink(x, variable, speeds[i])
        _sift_down(heap, times, NOUGHT, size)
    return -1


@compiled
def _time_to_kink(x: Variables, variable: int, speed: float) -> float:
    kink = x.places[variable] - (speed < 0)
    if not 0 <= kink < 3:
        return np.inf
    return max((x.kinks[variable, kink] - x.values[variable]) / speed, 0.0)


@compiled
def _sift_down(heap: Indices, times: Vector, top: int, size: int) -> None:
    """Restore the order of a binary heap, whose first entry has the least time, below `top`."""
    item = heap[top]
    while 2 * top + 1 < size:
        child = 2 * top + 1
        if child + 1 < size and times[heap[child + 1]] < times[heap[child]]:
            child += 1
        if times[item] <= times[heap[child]]:
            break
        heap[top], top = heap[child], child
    heap[top] = item


@compiled
def _add_rows(T: Vector, U: Vector, V: Vector, count: int, factors: Vector, total: Vector) -> None:
    """Add the rows of T − UᵀV, each times its factor, to `total`."""
    through = np.zeros(count)
    for i in range(len(T)):
        if factors[i] != 0:
            factor, row = factors[i], T[i]
            for j in range(total.size):
                total[j] += factor * row[j]
            for k in range(count):
                through[k] += factor * U[k, i]
    for k in range(count):
        factor, row = through[k], V[k]
        for j in range(total.size):
            total[j] -= factor * row[j]


@compiled
def _exchange(
    T: Vector,
    U: Vector,
    V: Vector,
    count: int,
    p: int,
    q: int,
    sign: float,
    column: Vector,
    row: Vector,
) -> None:
    """Record the pivot on (p, q) in U and V. They alone hold the new row p and column q."""
    for j in range(row.size):
        row[j], T[p, j] = T[p, j], 0.0
    for k in range(count):
        factor, update = U[k, p], V[k]
        for j in range(row.size):
            row[j] -= factor * update[j]
        U[k, p] = V[k, q] = 0.0
    for i in range(len(T)):
        U[count, i], T[i, q] = sign * column[i], 0.0
    inverse = sign / column[p]
    for j in range(row.size):
        V[count, j] = inverse * row[j]
    U[count, p], V[count, q] = 1.0, -inverse


@compiled
def _reprice(
    ratios: Vector, q: int, slope: float, length: float, rates: Vector, lengths: Vector
) -> None:
    """Update the rates exactly after a pivot, and the lengths by Devex's estimate."""
    rate = rates[q] + slope
    rates[q] = lengths[q] = 0.0
    for j in range(rates.size):
        rates[j] -= rate * ratios[j]
        lengths[j] = max(lengths[j], length * ratios[j] * ratios[j])
