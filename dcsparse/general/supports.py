"""Turn DCA's last iterate into a point with exact zeros: round, refit and try single changes."""

from collections.abc import Iterator
from itertools import zip_longest
from math import inf
from typing import TypeAlias

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.loop import Point
from dcsparse.dca.surrogates import Quadratic
from dcsparse.general.problem import NEGLIGIBLE, GeneralProblem

Support: TypeAlias = frozenset[int]

CUTS = (1e-3, 1e-6, 1e-9)  # relative to the largest entry
POLISH_WORK = 2e6  # over the problem's size, the subproblems that `improve` may solve,
FEWEST_SOLVES, MOST_SOLVES = 10, 400  # within these limits
HEAVY_RIDGE = 100  # in magnitudes of the objective, the cost of an entry as large as the largest


def support_of(x: Vector, cut: float = 0.0, most: int | None = None) -> Support:
    """Give the indices of the `most` largest entries above cut · max|x_j|."""
    sizes = np.abs(x)
    order = np.argsort(-sizes, kind="stable")[:most]
    return frozenset(order[sizes[order] > cut * sizes.max()].tolist())


class SupportSearch:
    """Keeps the best refit so far, by f + λ‖x‖₀, among those of at most `most` non-zeros.

    `relaxed` minimises f with no regard to sparsity.
    """

    def __init__(self, problem: GeneralProblem, relaxed: Point, lam: float, most: int) -> None:
        self._problem, self._relaxed, self._lam, self._most = problem, relaxed, lam, most
        self._tie = NEGLIGIBLE * problem.magnitude
        self._tried: set[Support] = set()
        self.best: Point | None = None

    @property
    def room(self) -> float:
        """How far more non-zeros could lower f at most."""
        if self.best is None or not self._problem.is_convex:
            return inf
        gap = self.best.loss - self._relaxed.loss
        return gap if gap > self._tie else 0.0

    def round(self, point: Point) -> None:
        """Refit on the point's support, for each of several views of what counts as zero."""
        for cut in CUTS:
            self.attempt(support_of(point.x, cut, self._most), point)

    def attempt(self, support: Support, at: Point) -> bool:
        """Refit, and say if that gave a new best point."""
        if support in self._tried or len(support) > self._most:
            return False
        self._tried.add(support)
        point = self._problem.refit(sorted(support), at)
        if point is None or self._score(point) >= self._score(self.best) - self._tie / 2:
            return False
        self.best = point
        return True

    def improve(self) -> None:
        """Drop, add or swap one entry while that helps.

        The allowance of subproblems shrinks as they grow, and does not depend on the clock.
        """
        allowance = int(
            np.clip(POLISH_WORK / self._problem.stated.size, FEWEST_SOLVES, MOST_SOLVES)
        )
        stop = self._problem.solves + allowance
        while (start := self.best) is not None:
            for support in self._neighbours(start):
                if self._problem.solves >= stop:
                    return
                if self.attempt(support, start):
                    break
            else:
                return

    def _score(self, point: Point | None) -> float:
        """Rank a point by f + λ‖x‖₀. Even at λ = 0, the sparser of two equal points wins."""
        if point is None:
            return inf
        return point.loss + max(self._lam, self._tie) * int(np.count_nonzero(point.x))

    def _neighbours(self, point: Point) -> Iterator[Support]:
        """Yield the supports that are one change away, the most promising first."""
        support = support_of(point.x)
        smaller = [support - {j} for j in sorted(support, key=lambda j: abs(point.x[j]))]
        can_grow = len(support) < self._most and self.room > self._lam
        grown = self._grown(support, point) if can_grow else iter(())
        for pair in zip_longest(smaller, [next(grown, None)]):
            yield from (one for one in pair if one is not None)
        if self.room > 0:
            queues = [grown, *(self._grown(base, point) for base in smaller)]
            while queues:
                for queue in list(queues):
                    if (candidate := next(queue, None)) is None:
                        queues.remove(queue)
                    else:
                        yield candidate

    def _grown(self, base: Support, at: Point) -> Iterator[Support]:
        """Yield `base` with one more entry, largest first under a heavy ridge on the others.

        Multipliers of x_j = 0 would say the same, but are arbitrary beside a bound x_j ≥ 0.
        """
        ridge = HEAVY_RIDGE * self._problem.magnitude / self._problem.extent**2
        stiffness = np.full(at.x.size, ridge)
        stiffness[list(base)] = 0.0
        pull = (self._problem.step(Quadratic(stiffness), at) or self._relaxed).x
        for j in np.argsort(-np.abs(pull), kind="stable").tolist():
            if j not in base and at.x[j] == 0:
                yield base | {j}
