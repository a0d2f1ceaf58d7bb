"""Compiled branch and bound for least squares, on columns of full rank.

A node has fixed columns and free ones. It keeps two matrices of the free columns: their block of G
with the fixed ones eliminated, which gives the gain of each addition, and their block of G⁻¹ for
all that are still allowed, which gives the cost of each exclusion. The loss with all allowed
columns bounds the node. It branches on the column whose exclusion costs most, and enumerates its
last two places. The idea of the two matrices is Furnival and Wilson's (Technometrics, 1974).
"""

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.losses.compiled import compiled

PRODUCTS = 50_000_000  # after which the kernel returns, so that the clock and Ctrl-C are heard


class Tree:
    """The stack of nodes, one for each depth.

    G = `factor`·`factor`ᵀ, and `root` is the factor's inverse. The first `fixed` columns are in
    every support. The loss is `loss` − 2·`slopes`·w + wᵀGw.
    """

    def __init__(
        self, factor: Matrix, root: Matrix, slopes: Vector, loss: float, fixed: int, places: int
    ) -> None:
        size, parts = slopes.size - fixed, root @ slopes
        lower, upper = factor[fixed:, fixed:], root[fixed:, fixed:].T
        # The last row of each holds the free columns' prices, and their weights.
        self._grams, self._inverses = np.empty((2, places, size + 1, size))
        self._grams[0] = np.vstack([lower @ lower.T, lower @ parts[fixed:]])
        self._inverses[0] = np.vstack([upper @ upper.T, upper @ parts[fixed:]])
        self._losses = np.empty((places, 2))  # with the fixed columns alone, and with all allowed
        self._losses[0] = loss - parts[:fixed] @ parts[:fixed], loss - parts @ parts
        self._names = np.empty((places, size), dtype=np.intp)
        self._names[0], self._sizes = np.arange(size), np.full(places, size)
        self._found, self._depth = np.empty((size * size + 2 * size, 3)), 0

    @property
    def is_done(self) -> bool:
        return self._depth < 0

    def advance(self, to_beat: Vector) -> tuple[Vector, Indices]:
        """Go on until some supports lie below `to_beat`, the loss for each number of additions.

        Gives their losses, and for each a row of free columns that is padded with −1.
        """
        state = self._grams, self._inverses, self._losses, self._names, self._sizes
        self._depth, count, level = _advance(*state, self._depth, to_beat, self._found)
        path = self._names[np.arange(level), self._sizes[:level]]
        ends = self._found[:count, 1:].astype(np.intp)
        return self._found[:count, 0], np.hstack([np.tile(path, (count, 1)), ends])


@compiled
def _advance(
    grams: Matrix,
    inverses: Matrix,
    losses: Matrix,
    names: Matrix,
    sizes: Indices,
    depth: int,
    to_beat: Vector,
    found: Matrix,
) -> tuple[int, int, int]:
    """Give the depth at which to go on, the count of finds, and the depth of their node."""
    work, last, diagonal = 0, names.shape[1], np.empty(names.shape[1])
    while depth >= 0 and work < PRODUCTS:
        gram, inverse, size, name = grams[depth], inverses[depth], sizes[depth], names[depth]
        loss, bound, work = losses[depth, 0], losses[depth, 1], work + 1 + sizes[depth] ** 2
        if size == 0 or bound >= to_beat[depth + 1]:
            depth -= 1
            continue
        prices, weights, count = gram[last], inverse[last], 0
        if depth + 3 >= to_beat.size or bound >= to_beat[depth + 3]:
            for i in range(size):
                diagonal[i] = gram[i, i]
            for i in range(size):
                single = loss - prices[i] ** 2 / diagonal[i]
                if single < to_beat[depth + 1]:
                    found[count, 0], found[count, 1], found[count, 2] = single, name[i], -1
                    count += 1
                needed, share, hits = single - to_beat[depth + 2], 1 / diagonal[i], 0
                for j in range(i):
                    ratio = gram[i, j] * share
                    price, rest = prices[j] - ratio * prices[i], diagonal[j] - ratio * gram[i, j]
                    hits += price * price > needed * rest
                for j in range(i if hits else 0):
                    ratio = gram[i, j] * share
                    price, rest = prices[j] - ratio * prices[i], diagonal[j] - ratio * gram[i, j]
                    if price * price > needed * rest:
                        found[count, 0] = single - price * price / rest
                        found[count, 1], found[count, 2] = name[i], name[j]
                        count += 1
            if count:
                return depth - 1, count, depth
            depth -= 1
            continue
        best, cost, size = 0, -1.0, size - 1
        for j in range(size + 1):
            if weights[j] ** 2 > cost * inverse[j, j]:
                best, cost = j, weights[j] ** 2 / inverse[j, j]
        name[best], name[size] = name[size], name[best]
        for matrix in (gram, inverse):  # the chosen column goes last
            for j in range(size + 1):
                matrix[best, j], matrix[size, j] = matrix[size, j], matrix[best, j]
            for i in range(size + 2):
                row = matrix[i if i <= size else last]
                row[best], row[size] = row[size], row[best]
        is_leaf = depth + 4 >= to_beat.size
        goes_on = bound + cost < to_beat[depth + 1]
        for i in range(size + 1):
            k = i if i < size else last
            row, child, pivots = gram[k], grams[depth + 1, k], gram[size]
            ratio = row[size] / pivots[size]
            for j in range(size):
                child[j] = row[j] - ratio * pivots[j]
            row, child, pivots = inverse[k], inverses[depth + 1, k], inverse[size]
            ratio = row[size] / pivots[size]
            for j in range(0 if is_leaf else size):
                child[j] = row[j]
            for j in range(size if goes_on else 0):
                row[j] -= ratio * pivots[j]
        for j in range(size):
            names[depth + 1, j] = name[j]
        single = loss - prices[size] ** 2 / gram[size, size]
        sizes[depth], sizes[depth + 1], losses[depth, 1] = size, size, bound + cost
        losses[depth + 1, 0], losses[depth + 1, 1] = single, bound
        depth += 1
        if single < to_beat[depth]:
            found[0, 0], found[0, 1], found[0, 2] = single, -1, -1
            return depth, 1, depth
    return depth, 0, 0
