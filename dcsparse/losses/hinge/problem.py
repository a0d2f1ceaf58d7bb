"""The hinge loss of a standardised training set:

    L(w, b) = Σ c_i max(0, 1 − Z_i·w + y_i b).

The costs c sum to 2. When the classes are balanced they are the paper's 1/N_A and 1/N_B.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from dcsparse.arrays import Vector
from dcsparse.losses.loss import Loss

COST_TIE = 1e-9  # two classes whose costs differ by less weigh the same
ON_MARGIN = 1e-7  # the distance within which a margin equals 1
FLAT = 1e-12  # a slope of the loss in b up to this size is 0


@dataclass(frozen=True, eq=False)
class HingeProblem(Loss):
    """The formulas of the hinge loss, which is all that its solvers know of it.

    The `clipped` columns of Z serve to rank features only: a support that holds one is judged on
    the user's own values.
    """

    name = "hinge"
    is_smooth = False
    clipped: frozenset[int] = frozenset()

    def of_margins(self, margins: Vector) -> float:
        return float(self.costs @ np.maximum(0.0, 1 - margins))

    def pulls(self, margins: Vector) -> Vector:
        shortfall = 1 - margins
        return self.costs * (0.5 * (shortfall > ON_MARGIN) + 0.5 * (shortfall >= -ON_MARGIN))

    def slacks(self, margins: Vector) -> tuple[Vector, Vector]:
        """Give the paper's ξ and ζ. In their norms, a merged row counts as all its rows."""
        slack = np.maximum(0.0, 1 - margins) * np.sqrt(self.counts)
        return slack[self.labels > 0], slack[self.labels < 0]

    def best_offset(self, weights: Vector) -> float:
        """Give the middle of the range of b in which the loss is least.

        The slope in b starts at minus the negative class's cost, and each kink adds c_i. At w = 0
        with balanced costs all b in [−1, 1] tie, and the one that names the larger class wins.
        """
        if not weights.any():
            lead = self.costs @ self.labels
            if abs(lead) < COST_TIE:
                lead = self.counts @ self.labels
            return -1.0 if lead > 0 else 1.0
        kinks = (self.margins(weights, 0.0) - 1) * self.labels
        order = np.argsort(kinks)
        slopes = np.cumsum(self.costs[order]) - self.costs[self.labels < 0].sum()
        ends = np.searchsorted(slopes, [-FLAT, FLAT]).clip(max=order.size - 1)
        return float(kinks[order[ends]].mean())

    def slope_bound(self, scale: bool) -> float:
        """Compute Δ = max_j Σ c_i |a_ij|."""
        if scale:
            return float((self.costs @ abs(self.Z)).max())
        shifts = self.centre / self.spread
        if self.is_sparse:
            raw = self.Z + sparse.csc_array(self.labels[:, None]) @ sparse.csr_array(shifts[None])
        else:
            raw = self.Z + np.outer(self.labels, shifts)
        return float((self.costs @ abs(raw) * self.spread).max())
