"""Choose the rows of the dense simplex method's tableaus.

A row that is left out has α = 0, which can only understate the loss. So a vertex is optimal if it
is so for the rows in the working set, and no other row falls short of its margin.
"""

import numpy as np

from dcsparse.arrays import Indices, Mask
from dcsparse.losses.hinge.lp.basis import Vertex

FEWEST_ROWS = 400  # spare places, besides the rows on their margin and those known to fall short
SPARE_ROWS = 0.5  # the same, as a share of all those rows, if that is more
NEWCOMERS = 0.5  # the share of the spare places that goes to left-out rows which fall short
CHANCES = 2  # a row that has to come in more often stays for good, so that rounds cannot cycle


class WorkingRows:
    """The working set of rows for one LP."""

    def __init__(self, vertex: Vertex) -> None:
        """Begin with the start's short rows, unless its model is empty: then half of all rows fall
        short, though few may in the end."""
        size, basis = vertex.margins.size, vertex.basis
        is_known = basis.features.size > 0 or size <= FEWEST_ROWS
        self._inside: Mask = np.full(size, is_known)
        self._entries = np.zeros(size, dtype=int)

    def short(self, vertex: Vertex) -> Mask:
        """Tell which rows of the working set fall short of their margin."""
        return self._inside & vertex.is_short

    def choose(self, vertex: Vertex) -> Indices:
        """Renew the set, and return its rows besides the basis's.

        It keeps its short rows, and takes the worst of the others and those nearest their margin.
        """
        tight, chosen = vertex.basis.rows, self.short(vertex)
        chosen[tight] = True
        known = np.count_nonzero(chosen)
        room = max(FEWEST_ROWS, int(SPARE_ROWS * known))
        if chosen.size <= known + room:
            chosen[:] = True
        else:
            outside = np.flatnonzero(~chosen)
            outside = outside[np.argsort(vertex.clearance[outside], kind="stable")]
            short = np.count_nonzero(vertex.is_short[outside])
            worst = outside[: min(short, int(NEWCOMERS * room))]
            self._entries[worst] += 1
            chosen[worst] = chosen[outside[short : short + room - worst.size]] = True
            chosen |= self._entries > CHANCES
        self._inside = chosen.copy()
        chosen[tight] = False
        return np.flatnonzero(chosen)
