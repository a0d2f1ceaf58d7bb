"""Grow a set of features for as long as its least loss stays above a threshold.

The dual of L(N) is max Σα subject to 0 ≤ α ≤ c, y·α = 0 and Z_j·α = 0 for j in N. A feature joins
N by one more equation, from which the dual simplex method goes on. Its objective only falls, so an
attempt ends as soon as that passes the threshold. Nothing here is trusted: the caller checks α.
"""

from typing import NamedTuple

import numpy as np

from dcsparse.arrays import Indices, Mask, Vector
from dcsparse.losses.compiled import compiled

FEASIBLE = 1e-13  # the amount by which an α or a price may leave its range
LEAST_PIVOT = 1e-9
PERTURBATION = 1e-9  # of the objective, against cycling
MOST_PIVOTS = 500  # for one feature
PRICE = -1  # in place of an α's index: the row holds a price, Z_j·α or y·α


class DualTableau(NamedTuple):
    """How the basic variables and the objective depend on the non-basic α.

    Attributes
    ----------
    table : Row j starts as the price of feature j; y·α and the objective follow. Column 0 holds
        the values, and each other column the rates of change with one non-basic α.
    basic : The α that each row holds, or `PRICE`.
    nonbasic, moves : The α of each column, and +1 if that is at 0 or −1 if it is at its cap.
    width : The number of columns in use, as an array of one entry.
    """

    table: Vector
    basic: Indices
    nonbasic: Indices
    moves: Vector
    width: Indices

    def copy(self) -> "DualTableau":
        return DualTableau._make(np.copy(part) for part in self)


def first_tableau(columns: Vector, costs: Vector) -> DualTableau:
    """Give the tableau with every α at its cap, and no equation yet for any of the `columns`."""
    size, count = columns.shape
    gains = 1 - PERTURBATION * np.random.default_rng(0).random(size)
    rates = np.vstack([columns.T, gains])
    table = np.ascontiguousarray(np.column_stack([rates @ costs, rates]))
    basic, nonbasic = np.full(count, PRICE), np.arange(-1, size)
    return DualTableau(table, basic, nonbasic, -np.ones(size + 1), np.array([size + 1]))


@compiled
def admit(t: DualTableau, costs: Vector, feature: int, threshold: float) -> bool:
    """Hold a feature's price at 0. False, with the tableau spoilt, if the loss falls too far."""
    row, excess = feature, t.table[feature, 0]
    for _ in range(MOST_PIVOTS):
        column = _long_step(t, costs, row, excess)
        if column:
            _pivot(t, costs, row, column)
        elif abs(excess) > FEASIBLE:
            return False
        if t.table[-1, 0] < threshold:
            return False
        row, excess = _worst_row(t, costs)
        if row < 0:
            return True
    return False


@compiled
def grow(
    t: DualTableau, spare: DualTableau, costs: Vector, wanted: Mask, threshold: float, tries: int
) -> None:
    """Admit the `wanted` features that promise to lower the loss least, until `tries` have failed.

    Those that are admitted are struck from `wanted`.
    """
    untried = wanted.copy()
    while tries:
        feature = _mildest(t, untried)
        if feature < 0:
            return
        untried[feature] = False
        _assign(spare, t)
        if admit(t, costs, feature, threshold):
            wanted[feature] = False
        else:
            _assign(t, spare)
            tries -= 1


@compiled
def multipliers(t: DualTableau, costs: Vector) -> Vector:
    """Give the tableau's α."""
    alpha = np.zeros(costs.size)
    for column in range(1, t.width[0]):
        if t.moves[column] < 0:
            alpha[t.nonbasic[column]] = costs[t.nonbasic[column]]
    for row, i in enumerate(t.basic):
        if i != PRICE and t.table[row, 0] > FEASIBLE:
            alpha[i] = min(t.table[row, 0], costs[i])
    return alpha


@compiled
def _mildest(t: DualTableau, allowed: Mask) -> int:
    """Find the allowed feature whose price is least beside the rates at which it can change."""
    best, least = -1, np.inf
    for feature in range(allowed.size):
        if allowed[feature]:
            price = t.table[feature, 0]
            score = price * price / _squared_length(t, feature)
            if score < least:
                best, least = feature, score
    return best


@compiled
def _worst_row(t: DualTableau, costs: Vector) -> tuple[int, float]:
    """Find the basic α that is farthest out of its range, by the steepest edge, and by how much."""
    worst, worst_excess, most = -1, 0.0, 0.0
    for row, i in enumerate(t.basic):
        if i != PRICE:
            value = t.table[row, 0]
            excess = value - min(max(value, 0.0), costs[i])
            if abs(excess) > FEASIBLE:
                score = excess * excess / (1 + _squared_length(t, row))
                if score > most:
                    worst, worst_excess, most = row, excess, score
    return worst, worst_excess


@compiled
def _squared_length(t: DualTableau, row: int) -> float:
    rates, total = t.table[row, 1 : t.width[0]], LEAST_PIVOT
    for k in range(rates.size):
        total += rates[k] * rates[k]
    return total


@compiled
def _long_step(t: DualTableau, costs: Vector, row: int, excess: float) -> int:
    """Choose the column to enter, or 0. An α that runs out of room goes to its other bound."""
    table, width, sign = t.table, t.width[0], -1.0 if excess > 0 else 1.0
    rates, gains, moves, ratios = table[row], table[-1], t.moves, np.empty(width)
    for k in range(width):
        rate = sign * moves[k] * rates[k]
        ratios[k] = abs(gains[k]) / rate if rate > LEAST_PIVOT else np.inf
    ratios[0], left = np.inf, abs(excess)
    while True:
        column, least = 0, np.inf
        for k in range(width):
            if ratios[k] < least:
                column, least = k, ratios[k]
        if not column:
            return 0
        cap = costs[t.nonbasic[column]]
        left -= cap * abs(rates[column])
        if left <= FEASIBLE:
            return column
        for other in range(len(table)):
            table[other, 0] += moves[column] * cap * table[other, column]
        moves[column], ratios[column] = -moves[column], np.inf


@compiled
def _pivot(t: DualTableau, costs: Vector, row: int, column: int) -> None:
    """Exchange a row's variable, which goes to its nearest bound, with a column's α."""
    table, width, leaving, entering = t.table, t.width[0], t.basic[row], t.nonbasic[column]
    is_capped = leaving != PRICE and table[row, 0] > costs[leaving] / 2
    table[row, 0] -= costs[leaving] if is_capped else 0.0
    factor = -1 / table[row, column]
    table[row, column] = -1.0
    rates = np.empty(width)
    for k in range(width):
        rates[k] = table[row, k] * factor
    for other in range(len(table)):
        line = table[other]
        rate, line[column] = line[column], 0.0
        for k in range(width):
            line[k] += rate * rates[k]
    for k in range(width):
        table[row, k] = rates[k]
    table[row, 0] += costs[entering] if t.moves[column] < 0 else 0.0
    t.basic[row], t.nonbasic[column] = entering, leaving
    t.moves[column] = -1.0 if is_capped else 1.0
    if leaving == PRICE:  # it stays at 0, so its column is of no more use
        last = t.width[0] = width - 1
        t.nonbasic[column], t.moves[column] = t.nonbasic[last], t.moves[last]
        for other in range(len(table)):
            table[other, column] = table[other, last]


@compiled
def _assign(target: DualTableau, source: DualTableau) -> None:
    width = target.width[0] = source.width[0]
    for row in range(len(source.table)):
        to, original = target.table[row], source.table[row]
        for k in range(width):
            to[k] = original[k]
    for row in range(source.basic.size):
        target.basic[row] = source.basic[row]
    for k in range(width):
        target.nonbasic[k], target.moves[k] = source.nonbasic[k], source.moves[k]
