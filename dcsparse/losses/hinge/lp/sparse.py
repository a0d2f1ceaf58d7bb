"""HiGHS's dual simplex method on a working set of features, for sparse data.

Only the working set has rows in the dual LP. Every other feature rests at a kink of its surrogate,
which is 0 unless there is a zone. It may stay there while its price Z_j·α lies between the two
slopes at that kink. Each round solves the LP, prices all features with one product, adds those
that may not stay, and drops rows that have long been idle.
"""

import logging
from math import inf

import numpy as np

from dcsparse.arrays import Mask, Vector
from dcsparse.dca.loop import check_deadline
from dcsparse.dca.surrogates import Polyhedral, Zone
from dcsparse.losses.hinge.certificate import ROUNDING
from dcsparse.losses.hinge.lp.highs import DualLP
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.loss import Solution

BATCH = 20  # the fewest features worth adding, or dropping, in one round
PATIENCE = 3  # the rounds for which an idle row is kept
# HiGHS's tolerances are absolute, so it sees α in a unit that makes the largest about AIM.
AIM, NEAR_AIM, ACCURATE = 3.0, (0.1, 100.0), (1e-2, 1e5)
LEAST_RESCALING, MOST_RESCALINGS = 1e-8, 4
ROUNDOFF = 1e-12  # as a share of a zone's width, or of Σα

log = logging.getLogger(__name__)


class SparseSimplex:
    """Solves the LPs of one training set, each from the working set and basis of the last."""

    def __init__(self, problem: HingeProblem, zoned: bool) -> None:
        self._problem = problem
        self._lp = DualLP(problem, zoned)
        self._idle = np.empty(0, dtype=int)  # for each row, the rounds since it last mattered
        self._unit = 0.0
        self._zone: Zone | None = None
        self._sides = np.zeros(problem.n_features)  # −1, 0 or 1: the kink at which each rests

    def solve(self, surrogate: Polyhedral, deadline: float = inf) -> Solution:
        """Grow the working set until every feature outside it may rest where it is."""
        problem, lp = self._problem, self._lp
        if not self._unit:
            self._unit = min(problem.costs.max(), np.median(surrogate.right + surrogate.left) or 1)
        self._follow(surrogate.zone)
        dropped = np.zeros(problem.n_features, dtype=bool)
        while True:
            check_deadline(deadline)
            weights, lower, upper = self._resting(surrogate)
            steps, offset, alpha = self._solve_rescaled(surrogate)
            weights[lp.features] += steps
            prices = problem.prices(alpha)
            violation = np.maximum(prices - upper, lower - prices)
            violation[lp.features] = 0.0
            entering = np.flatnonzero(violation > ROUNDING * alpha.sum())
            moving = self._retire_idle_rows(steps, dropped)
            if not entering.size:
                log.debug("HiGHS ended on a working set of %d features.", lp.features.size)
                return Solution(weights, offset, alpha, prices)
            room = max(BATCH, moving // 2)
            if entering.size > room:
                urgency = violation[entering] / problem.column_norms[entering]
                passed = np.where(prices > upper, upper, lower)[entering]
                urgency /= np.abs(passed) + ROUNDOFF * alpha.sum()
                entering = entering[np.argpartition(-urgency, room)[:room]]
            lp.add(np.sort(entering))
            self._idle = np.concatenate([self._idle, np.zeros(entering.size, dtype=int)])

    def _solve_rescaled(self, surrogate: Polyhedral) -> tuple[Vector, float, Vector]:
        """Keep α near 1 in HiGHS's units, and solve again if it came out far from that."""
        for _ in range(MOST_RESCALINGS):
            steps, offset, alpha = self._lp.solve(surrogate, self._unit)
            size = alpha.max() / self._unit
            if not NEAR_AIM[0] < size < NEAR_AIM[1] and size > 0:
                self._unit *= max(size, LEAST_RESCALING) / AIM
            if ACCURATE[0] < size < ACCURATE[1] or size == 0:
                break
        return steps, offset, alpha

    def _follow(self, zone: Zone | None) -> None:
        """Send each feature whose kinks have moved back to the centre."""
        if zone is not None and self._zone is not None:
            self._sides *= (zone.centre == self._zone.centre) & (zone.width == self._zone.width)
        self._zone = zone

    def _resting(self, surrogate: Polyhedral) -> tuple[Vector, Vector, Vector]:
        """Find where the features rest, and the slopes to their left and right."""
        lower, upper, zone = -surrogate.left, surrogate.right, surrogate.zone
        if zone is None:
            return np.zeros(upper.size), lower, upper
        self._sides[self._lp.features] = 0.0
        weights = zone.centre + self._sides * zone.width
        self._lp.require(1 - self._problem.margins(weights, 0.0))
        high, low = np.flatnonzero(self._sides > 0), np.flatnonzero(self._sides < 0)
        upper = upper.copy()
        lower[high], upper[high] = upper[high], upper[high] + zone.right[high]
        upper[low], lower[low] = lower[low], lower[low] - zone.left[low]
        return weights, lower, upper

    def _retire_idle_rows(self, steps: Vector, dropped: Mask) -> int:
        """Drop the features that have long rested on a kink, and count those that move.

        No feature is dropped twice for one surrogate, and so the rounds cannot cycle.
        """
        features = self._lp.features
        at_kink = steps == 0
        if self._zone is not None:
            width = self._zone.width[features]
            at_kink |= np.abs(np.abs(steps) - width) <= ROUNDOFF * width
        self._idle = np.where(at_kink, self._idle + 1, 0)
        moving = int((~at_kink).sum())
        stale = (self._idle >= PATIENCE) & ~dropped[features]
        if stale.sum() > max(BATCH, moving // 2):
            dropped[features[stale]] = True
            self._sides[features[stale]] = np.sign(steps[stale])
            self._lp.drop(stale)
            self._idle = self._idle[~stale]
        return moving
