"""A Cholesky factor that follows a changing set of columns, at O(k²) for each change."""

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.losses.compiled import compiled
from dcsparse.losses.linalg import Cholesky, plus_diagonal

DAMPING = 1e-13  # raises the diagonal, so that rounding cannot send dependent columns far
FEW_CHANGES = 0.06  # the share of the columns beyond which a new factor is the cheaper


class Factor:
    """The U for which UᵀU is the block of G on `columns`, plus their bends on its diagonal."""

    def __init__(self) -> None:
        self.columns, self._bends = np.empty(0, dtype=np.intp), np.empty(0)
        self._upper = np.empty((0, 0))  # with room to spare

    def cover(self, gram: Matrix, wanted: Indices, bends: Vector) -> None:
        """Hold the wanted columns of G, in any order. `bends` has an entry for each of G's."""
        is_new = np.zeros(len(gram), dtype=bool)
        is_new[wanted] = True
        stays = is_new[self.columns] & (bends[self.columns] == self._bends)
        is_new[self.columns[stays]] = False
        new, gone = np.flatnonzero(is_new), np.flatnonzero(~stays)
        raised = bends + DAMPING * (1 + gram.diagonal())
        if new.size + gone.size > 2 + FEW_CHANGES * wanted.size or wanted.size > len(self._upper):
            block = plus_diagonal(gram[np.ix_(wanted, wanted)], raised[wanted])
            self._upper = np.empty((wanted.size * 5 // 4 + 8,) * 2)
            self._upper[: wanted.size, : wanted.size] = Cholesky(block).upper
            self.columns = wanted
        else:
            for place in gone[::-1].tolist():
                _remove(self._upper, self.columns.size, place)
                self.columns = np.delete(self.columns, place)
            for j in new.tolist():
                size, column = self.columns.size, gram[j, self.columns]
                _substitute(self._upper, column, False)
                self._upper[:size, size] = column
                self._upper[size, size] = (max(gram[j, j] - column @ column, 0) + raised[j]) ** 0.5
                self.columns = np.append(self.columns, j)
        self._bends = bends[self.columns]

    def solve(self, right: Vector) -> Vector:
        _substitute(self._upper, solution := right.copy(), True)
        return solution


@compiled
def _substitute(upper: Matrix, v: Vector, is_whole: bool) -> None:
    """Replace v by U⁻ᵀv, and that by U⁻¹ times it if the solve is whole."""
    for i in range(v.size):
        v[i] /= upper[i, i]
        value, row, rest = v[i], upper[i, i + 1 : v.size], v[i + 1 :]
        for j in range(rest.size):
            rest[j] -= value * row[j]
    for i in range(v.size - 1 if is_whole else -1, -1, -1):
        value, row, rest = v[i], upper[i, i + 1 : v.size], v[i + 1 :]
        for j in range(rest.size):
            value -= row[j] * rest[j]
        v[i] = value / upper[i, i]


@compiled
def _remove(upper: Matrix, size: int, place: int) -> None:
    """Delete a column of U, and restore the triangle by Givens rotations."""
    for i in range(size):
        row = upper[i, max(place, i - 1) : size]
        for j in range(row.size - 1):
            row[j] = row[j + 1]
    for i in range(place, size - 1):
        top, below = upper[i, i : size - 1], upper[i + 1, i : size - 1]
        length = (top[0] ** 2 + below[0] ** 2) ** 0.5
        cosine, sine = top[0] / length, below[0] / length
        for j in range(top.size):
            top[j], below[j] = cosine * top[j] + sine * below[j], cosine * below[j] - sine * top[j]
