"""What every DC algorithm shares: its start, its subproblems' units and ties, and its cut."""

from dataclasses import replace
from functools import lru_cache
from math import inf

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.loop import DCARun, Point, Scheme, Status, Stopping, deadline_after, run_dca
from dcsparse.dca.surrogates import Elastic, Polyhedral, Quadratic, Surrogate
from dcsparse.losses.loss import Loss, Solution, SubproblemSolver, loss_share
from dcsparse.methods.method import Model, Settings

SHARE_OF_LOSS, SHARE_OF_PENALTY = 1e-6, 1e-3  # an LP's floor is negligible beside both
QP_SHARE_OF_LOSS, QP_SHARE_OF_PENALTY = 1e-8, 1e-5  # and so is a QP's
JITTER = 0.01  # features' floors differ by this share, so that equal columns do not tie
BEYOND = 1e-9  # the share by which a weight must pass 1/θ for PiL to count as penalising it


@lru_cache(maxsize=2)  # the fits of a sweep share their start
def random_start(n_features: int, *seed: int) -> Vector:
    """Draw a first point x⁰, uniformly from [−1, 1]ⁿ."""
    start = np.random.default_rng(seed).uniform(-1.0, 1.0, n_features)
    start.flags.writeable = False
    return start


class Descent:
    """One run of DCA on f = (1 − λ)L.

    It carries each surrogate from the penalty's x to the solver's standardised w = unit · x, and
    the answer back. The settings' time limit ends a run between iterations, with a model. At
    `abandon_at`, on the `time.monotonic` clock, a solve raises `OutOfTime`.
    """

    last: Solution

    def __init__(
        self, loss: Loss, solver: SubproblemSolver, settings: Settings, abandon_at: float = inf
    ) -> None:
        self.loss, self.settings, self.share = loss, settings, loss_share(settings.lam)
        self.unit = np.ones(loss.n_features) if settings.scale else loss.units
        deadline = deadline_after(settings.time_limit)
        self.stopping = Stopping(settings.tolerance, settings.max_iter, deadline)
        self._solver, self._abandon_at, self._solved = solver, abandon_at, 0
        self._surrogate: Surrogate | None = None  # the one that gave the last iterate

    @property
    def start(self) -> Point:
        size, seed = self.loss.n_features, self.settings.start_seed
        return Point(np.zeros(size) if seed is None else random_start(size, *seed))

    def run(self, scheme: Scheme, start: Point | None = None) -> DCARun:
        return run_dca(self, scheme, start or self.start, self.stopping, self.notify)

    def notify(self, solution: Solution | None = None) -> None:
        """Tell the settings' observer that an iteration has ended, at this solution or the last."""
        if observer := self.settings.observer:
            observer(lambda: self.model(DCARun(self.start, Status.ITERATION_CAP, (), ()), solution))

    def minimise(self, surrogate: Surrogate, at: Point) -> Point:
        """Take one DCA step from the last iterate. A surrogate that repeats needs no solver."""
        if isinstance(surrogate, Polyhedral) and surrogate.equals(self._surrogate):
            return at
        cost = surrogate
        if self.settings.prefer_small:
            cost = floored(surrogate, self.share, self.unit)
        solution = self.solve(cost.rescaled(self.unit, 1 / self.share))
        unmoved = self._solved > 0 and solution.weights is self.last.weights
        self.last, self._surrogate, self._solved = solution, surrogate, self._solved + 1
        return at if unmoved else self.point(solution)

    def solve(self, surrogate: Surrogate) -> Solution:
        """Minimise L plus a surrogate of w."""
        return self._solver.solve(surrogate, self._solved, self._abandon_at)

    def point(self, solution: Solution) -> Point:
        """Restate a solution as the paper's iterate, which for the SVM is (x, b, ξ, ζ)."""
        loss, x = self.loss, solution.weights / self.unit
        margins = solution.margins_on(loss)
        b = solution.offset
        if not self.settings.scale:
            b = b * loss.score_spread + float(loss.centre @ x)
        others = np.array([b]), *loss.slacks(margins)
        value = loss.value(solution.weights, solution.offset, margins)
        return Point(x, others, self.share * value)

    def model(self, run: DCARun, solution: Solution | None = None) -> Model:
        """Make the last solution's model, without the weights that are too small to count."""
        loss, settings, solution = self.loss, self.settings, solution or self.last
        weights, offset = solution.weights, solution.offset
        support = (weights != 0).nonzero()[0]
        kept = weights[support]
        penalised = np.abs(kept) / self.unit[support]
        is_small = (np.abs(kept) if settings.unit_free_cut else penalised) <= settings.threshold
        if is_small.any():
            weights = weights.copy()
            weights[support[is_small]] = 0.0
            # A raw weight is cut with the paper's b held, and so with its column's centre.
            if not (settings.scale or settings.unit_free_cut):
                offset += float(loss.centre[support] @ (kept * is_small / loss.spread[support]))
        width = settings.penalty.width
        return Model.of(
            loss.plane(weights, offset),
            loss,
            settings,
            run.status,
            iterations=len(run.objectives),
            objectives=run.objectives,
            thetas=run.thetas,
            cut=int(is_small.sum()),
            penalised=int((penalised > width * (1 + BEYOND)).sum()) if width else None,
        )


def floored(surrogate: Surrogate, share: float, unit: Vector) -> Surrogate:
    """Give every weight a small cost, so that the subproblem has one solution.

    Otherwise the solver's whim would choose among the values of a weight that costs nothing.
    `share` is 1 − λ. In an LP, no |x_j| costs less than min(1e-6(1 − λ), 1e-3 λη), times a fixed
    factor in [1, 1.01]. In a QP, no w_j² costs less than min(1e-8(1 − λ), 1e-5 λη/unit_j), where
    w_j = unit_j · x_j is near 1.
    """
    if isinstance(surrogate, Quadratic):
        floor = QP_SHARE_OF_LOSS * share * unit
        np.minimum(floor, QP_SHARE_OF_PENALTY * surrogate.steepness, out=floor)
        floor *= unit
        return replace(surrogate, weights=np.maximum(surrogate.weights, floor, out=floor))
    highest = (1 + JITTER) * min(SHARE_OF_LOSS * share, SHARE_OF_PENALTY * surrogate.steepness)
    if not isinstance(surrogate, Elastic) and surrogate.cheapest >= highest:
        return surrogate
    floor = highest / (1 + JITTER) * _factors(unit.size)
    if isinstance(surrogate, Elastic):
        cheapest = surrogate.l1 - np.abs(surrogate.linear)
        is_free = (cheapest >= 0) & (cheapest < floor) & (surrogate.l2 == 0)
        return replace(surrogate, l1=surrogate.l1 + is_free * (floor - cheapest))
    right, left = np.maximum(surrogate.right, floor), np.maximum(surrogate.left, floor)
    return replace(surrogate, right=right, left=left)


@lru_cache(maxsize=8)
def _factors(size: int) -> Vector:
    return np.random.default_rng(0).uniform(1.0, 1 + JITTER, size)
