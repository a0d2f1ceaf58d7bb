"""The stages of `minimize`: a first answer, a relaxation, DCA at some prices, and local search.

1. The first answer is a feasible point. No entry is in play at first, and the solver's proof that
   there is no such point says which entries to add.
2. The relaxation minimises g − h without a penalty. DCA starts there, or at the user's start, and
   the penalty sees each entry as a share of that point's largest one.
3. DCA runs from θ ≈ 1, where capped-ℓ1 is the plain ℓ1 norm. Under a limit on the non-zeros,
   bisection tries several values of λ.
4. Local search runs from the first answer, from each answer of DCA, and last from the best point.
"""

from dataclasses import replace
from itertools import product
from math import inf, sqrt

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.loop import Point, Status, Stopping, run_dca
from dcsparse.errors import SolverError
from dcsparse.general.problem import NEGLIGIBLE, GeneralProblem, support_of
from dcsparse.general.supports import Supports
from dcsparse.general.theta_schedule import NOISE, RisingTheta, penalty_units
from dcsparse.general.watch import Watch
from dcsparse.losses.subsets import Support
from dcsparse.methods.supports.local import LocalSearch

STOPPING = Stopping(max_iter=200)
TRIALS = 8  # the most values of λ that are tried for `max_nonzero`
PRICE_STEP = 8  # the factor between two of them, until they bracket the wanted number of non-zeros
CUTS = (1e-3, 1e-6, 1e-9)  # views of what counts as zero, relative to the largest entry
LARGE_OBJECTIVE = 1e6  # the last guess of the objective's size, if the solver fails with the others
LEAST_SHARE = 1e-3  # of |f| at the origin: the least size to expect of the objective if λ = 0
NO_MAGNITUDE = 1e-12  # a smaller objective is 0, and says nothing of the problem's size
BRIEF, PATIENCE = 1, 10  # idle rounds that end an exploration from a start, and the last one
BRIEF_WORK, WORK = 3.0, 30.0  # about the seconds that each of those may take
PRICES_WORK = 0.5  # after this much, further values of λ are tried only for want of an answer


class GeneralSearch:
    """Looks for the least f + λ‖x‖₀ with at most `most` non-zeros. It may raise `OutOfTime`."""

    def __init__(self, problem: GeneralProblem, lam: float, most: int, watch: Watch) -> None:
        self._problem, self._lam, self._most, self._watch = problem, lam, most, watch
        self._supports = Supports(problem, lam, most, watch)
        self._local = LocalSearch(self._supports, {})

    @property
    def best(self) -> Point | None:
        return self._supports.best

    def run(self, scheme: RisingTheta, theta: float | None, start: Vector | None) -> Status:
        """Search, by DCA under the `scheme`, whose units are the user's."""
        problem, most = self._problem, self._most
        self._watch.begin("first answer")
        origin = problem.point(problem.first_fit(most))
        self._supports.offer(origin)
        given = [] if start is None else [replace(origin, x=start / problem.units)]
        # The objective's size is not known yet, so the start is refitted under both guesses of it.
        for point, guess in product(given, {max(1.0, abs(origin.loss)), abs(origin.loss) or 1.0}):
            self._supports.near, problem.magnitude = point, guess
            self._supports.objectives(support_of(point.x, most=most))
        self._watch.enforce()

        problem.make_room(max(int(np.count_nonzero(origin.x)), 0 if self._lam else most))
        self._supports.afresh = None if problem.is_convex else problem.nudged(origin)
        relaxed = self._relax(origin)
        for point in given:
            self._explore(self._round(point), BRIEF, BRIEF_WORK)
        self._round(relaxed)
        # Under a price, DCA reaches a large support sooner than adding one entry at a time does.
        smallest = self._local.judge(support_of(origin.x))
        self._explore(smallest, BRIEF, BRIEF_WORK if self._lam else WORK)
        self._explore(self._local.best(most), BRIEF, BRIEF_WORK)
        if theta is None:
            scheme = replace(scheme, unit=penalty_units(relaxed.x))
        else:
            scheme = replace(scheme, first=theta, last=theta)
        self._try_prices(scheme, given[0] if given else relaxed, relaxed)
        self._supports.afresh = None  # which would more than double the longest stage
        is_finished = self._explore(self._local.best(most), PATIENCE, WORK)
        return Status.CONVERGED if is_finished else Status.ITERATION_CAP

    def _round(self, point: Point) -> Support:
        """Refit on the point's largest entries, and give the best of those supports.

        If none is feasible, give the whole support, for the search to drop entries from.
        """
        local, self._supports.near = self._local, point
        rounded: dict[Support, float] = {}
        for support in dict.fromkeys(support_of(point.x, cut, self._most) for cut in CUTS):
            rounded |= self._supports.objectives(support)
        local.objectives |= rounded
        best = min(rounded, key=rounded.__getitem__)
        return best if rounded[best] < inf else local.judge(support_of(point.x, CUTS[-1]))

    def _explore(self, support: Support, patience: int, work: float) -> bool:
        """Search from a support, and tell whether the allowance of work sufficed."""
        self._watch.begin("local search")
        allowance = self._problem.work + work
        self._local.explore(support, self._most, patience, allowance)
        return self._problem.work < allowance

    def _relax(self, origin: Point) -> Point:
        """Minimise f with no regard to sparsity, and note the sizes of f and x on the way."""
        self._watch.begin("relaxing")
        problem, at_origin = self._problem, abs(origin.loss)
        starts = [origin] if self._supports.afresh is None else [origin, self._supports.afresh]
        for guess in dict.fromkeys((max(1.0, at_origin), 1.0, LARGE_OBJECTIVE)):
            problem.magnitude = guess
            rough = min(map(problem.relaxed, starts), key=lambda fit: fit.loss)
            if rough.loss < inf:
                break
        else:
            raise SolverError("Clarabel failed to minimise g − h; scale the data to sizes near 1.")
        point = problem.point(rough)
        magnitude = max(abs(point.loss), self._lam or LEAST_SHARE * at_origin)
        problem.magnitude = magnitude if self._lam or magnitude > NO_MAGNITUDE else 1.0
        problem.extent = float(np.abs(point.x).max()) or 1.0
        fit = problem.relaxed(point)
        return problem.point(fit) if fit.loss < inf else point

    def _descend(self, scheme: RisingTheta, start: Point) -> Point:
        """Run DCA, and again with more room for as long as its answer fills half the capacity."""
        self._watch.begin("DCA")
        problem = self._problem
        while True:
            point = run_dca(problem, scheme, start, STOPPING).point
            size = len(support_of(point.x, CUTS[0], self._most))
            if 2 * size <= problem.capacity or problem.capacity >= point.x.size:
                return point
            self._round(point)
            problem.make_room(size)

    def _room(self, relaxed: Point) -> float:
        """Estimate how far more non-zeros could lower f."""
        if self.best is None or not self._problem.is_convex:
            return inf
        gap = abs(self.best.loss - relaxed.loss)
        return gap if gap > NEGLIGIBLE * self._problem.magnitude else 0.0

    def _try_prices(self, scheme: RisingTheta, start: Point, relaxed: Point) -> None:
        """Run DCA at λ, then bisect over prices from λ up for an answer of `most` non-zeros."""
        problem, lam, most, room = self._problem, self._lam, self._most, self._room(relaxed)
        if most == 0 or (lam == 0 and (most == start.x.size or room == 0)):
            return
        price = lam or (room if room < inf else problem.magnitude) / most
        too_low, too_high, allowance = lam, inf, problem.work + PRICES_WORK
        for _ in range(TRIALS):
            point = self._descend(replace(scheme, lam=price), start)
            self._explore(self._round(point), BRIEF, BRIEF_WORK)
            count = len(support_of(point.x, NOISE))
            if count == most or (count < most and (price == lam or self._room(relaxed) == 0)):
                return
            if problem.work > allowance and self.best is not None:
                return
            if count > most:
                too_low = price
            else:
                too_high = price
            if too_high == inf:
                price *= PRICE_STEP
            else:
                price = sqrt(too_low * too_high) if too_low else price / PRICE_STEP
