"""The dual simplex method on a working set of features.

Only the working set has rows in the dual LP. Every other feature rests at a kink of its surrogate:
0, or with a dead zone ±ω. It may stay there while its price Z_j·α lies between the two slopes at
that kink. Each round solves the LP, prices all features with one product, adds those that may not
stay, and drops rows that have long been idle.
"""

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.surrogates import Polyhedral
from dcsparse.errors import SolverError
from dcsparse.svm.certificate import ROUNDING, Solution
from dcsparse.svm.lp.highs import DualLP
from dcsparse.svm.problem import HingeProblem

MAX_ROUNDS = 2000
P = dict(least=20, grow=0.5, idle=3, ratio=1, keep=0.5)


class WorkingSetSimplex:
    def __init__(self, problem: HingeProblem, zoned: bool) -> None:
        self._problem = problem
        self._lp = DualLP(problem, zoned)
        self._idle = np.empty(0, dtype=int)  # for each row, the rounds since it last mattered
        self._unit = 0.0
        self._sides = np.zeros(problem.n_features)  # of the kinks at which the features rest
        self._last: Polyhedral | None = None

    def solve(self, surrogate: Polyhedral) -> Solution:
        problem, lp = self._problem, self._lp
        if not self._unit:
            typical = np.median(np.abs(surrogate.right) + np.abs(surrogate.left))
            self._unit = min(problem.costs.max(), typical or 1.0)
        self._choose_kinks(surrogate)
        for _ in range(MAX_ROUNDS):
            weights, lower, upper = self._resting(surrogate)
            weights[lp.features], offset, alpha = self._solve_rescaled(surrogate)
            prices = problem.prices(alpha)
            violation = np.maximum(prices - upper, lower - prices)
            violation[lp.features] = 0.0
            entering = np.flatnonzero(violation > ROUNDING * alpha.sum())
            moving = self._note_idle(surrogate, weights)
            if not entering.size:
                self._drop_idle(surrogate, weights, moving)
                return Solution(weights, offset, alpha, prices)
            self._drop_idle(surrogate, weights, moving)
            room = max(P["least"], int(P["grow"] * moving))
            if entering.size > room:
                urgency = violation[entering] / problem.column_norms[entering]
                if P["ratio"]:
                    price = prices[entering]
                    slope = np.where(price > upper[entering], upper[entering], lower[entering])
                    urgency /= np.abs(slope) + 1e-12 * alpha.sum()
                entering = entering[np.argpartition(-urgency, room)[:room]]
            lp.add(np.sort(entering))
            self._idle = np.concatenate([self._idle, np.zeros(entering.size, dtype=int)])
        raise SolverError("The working set did not settle.")

    def _solve_rescaled(self, surrogate: Polyhedral) -> tuple[Vector, float, Vector]:
        for _ in range(4):
            weights, offset, alpha = self._lp.solve(surrogate, self._unit)
            size = alpha.max() / self._unit
            if not 0.1 < size < 100 and size > 0:
                self._unit *= max(size, 1e-8) / 3
            if 1e-2 < size < 1e5 or size == 0:
                break
        return weights, offset, alpha

    def _choose_kinks(self, surrogate: Polyhedral) -> None:
        """A feature whose surrogate has changed shape goes to the kink where it is least."""
        last, self._last = self._last, surrogate
        if surrogate.zone is None:
            return
        least = _cheapest_sides(surrogate)
        if last is None or last.zone is None or last.zone.width[0] != surrogate.zone.width[0]:
            self._sides = least
        else:
            self._sides = np.where(least == _cheapest_sides(last), self._sides, least)

    def _resting(self, surrogate: Polyhedral) -> tuple[Vector, Vector, Vector]:
        """The weights outside the working set, and the slopes to their left and right."""
        weights, lower, upper = np.zeros(self._sides.size), -surrogate.left, surrogate.right
        if zone := surrogate.zone:
            self._sides[self._lp.features] = 0.0
            weights = self._sides * zone.width
            high, low = self._sides > 0, self._sides < 0
            lower, upper = (
                np.where(high, upper, lower - low * zone.slope),
                np.where(low, lower, upper + high * zone.slope),
            )
            self._lp.require(1 - self._problem.margins(weights, 0.0))
        return weights, lower, upper

    def _note_idle(self, surrogate: Polyhedral, weights: Vector) -> int:
        features = self._lp.features
        sizes = np.abs(weights[features])
        at_kink = sizes == 0
        if surrogate.zone is not None:
            width = surrogate.zone.width[features]
            at_kink |= np.abs(sizes - width) <= 1e-12 * width
        self._idle = np.where(at_kink, self._idle + 1, 0)
        return int((~at_kink).sum())

    def _drop_idle(self, surrogate, weights, moving) -> None:
        stale = self._idle >= P["idle"]
        if stale.sum() > max(P["least"], P["keep"] * moving):
            leaving = self._lp.features[stale]
            self._sides[leaving] = np.sign(weights[leaving])
            self._lp.drop(stale)
            self._idle = self._idle[~stale]


def _cheapest_sides(surrogate: Polyhedral) -> Vector:
    return 1.0 * (surrogate.right < 0) - (surrogate.left < 0)
