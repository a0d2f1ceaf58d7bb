"""The SVM as a problem for the DCA loop: DCA1 to DCA4, and updating θ."""

from math import inf

import numpy as np
from scipy import sparse

from dcsparse.arrays import Vector
from dcsparse.dca.loop import Point, Scheme, Stopping, deadline_after, run_dca
from dcsparse.dca.schemes import make_scheme
from dcsparse.dca.surrogates import Polyhedral, Surrogate
from dcsparse.dca.theta_update import UpdatingTheta
from dcsparse.svm.certificate import Solution
from dcsparse.svm.engine import Engine
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.settings import Outcome, Settings
from dcsparse.svm.ties import floored_polyhedral, floored_quadratic

ON_MARGIN = 1e-7  # the distance within which a margin equals 1


def descend(
    problem: HingeProblem,
    engine: Engine,
    settings: Settings,
    start: Vector | None = None,
    scale: bool = True,
    abandon_at: float = inf,
) -> Outcome:
    """Run DCA from x = `start`, or 0. The penalty sees standardised weights if `scale`.

    The settings' time limit ends a run between iterations, with a model; `abandon_at` ends it at
    once, with `OutOfTime`.
    """
    stopping = Stopping(settings.tolerance, settings.max_iter, deadline_after(settings.time_limit))
    svm = Subproblems(problem, engine, settings, scale, abandon_at)
    scheme: Scheme
    if settings.method == "theta_update":
        limit = theta_star(problem, settings.lam, scale)
        scheme = UpdatingTheta(settings.lam, settings.theta_step, limit, svm.loss_slopes)
        point = svm.least_norm_fit()
    else:
        scheme = make_scheme(settings.method, settings.penalty, settings.lam, settings.smoothing)
        x = np.zeros(problem.n_features) if start is None else start
        point = Point(x)
    run = run_dca(svm, scheme, point, stopping)
    return Outcome(
        svm.last.weights,
        svm.last.offset,
        run.status,
        iterations=len(run.objectives),
        objectives=run.objectives,
        thetas=run.thetas,
    )


def random_start(n_features: int, *seed: int) -> Vector:
    """x⁰ uniform on [−1, 1]ⁿ."""
    return np.random.default_rng(seed).uniform(-1.0, 1.0, n_features)


def theta_star(problem: HingeProblem, lam: float, scale: bool) -> float:
    """θ* = (1 − λ)Δ/λ with Δ = max_j Σ c_i |a_ij|. Beyond it, capped-ℓ1 is exact."""
    if scale:
        return (1 - lam) / lam * float((problem.costs @ abs(problem.Z)).max())
    shift = sparse.csr_array(problem.centre / problem.spread) if problem.is_sparse else None
    if shift is None:
        raw = problem.Z + np.outer(problem.labels, problem.centre / problem.spread)
    else:
        raw = problem.Z + sparse.csc_array(problem.labels[:, None]) @ shift.reshape((1, -1))
    return (1 - lam) / lam * float((problem.costs @ abs(raw) * problem.spread).max())


class Subproblems:
    """Carries surrogates in x to the engine's standardised w = unit · x, and the answers back."""

    last: Solution

    def __init__(
        self,
        problem: HingeProblem,
        engine: Engine,
        settings: Settings,
        scale: bool,
        deadline: float = inf,
    ) -> None:
        self._problem, self._engine, self._settings = problem, engine, settings
        self._scale, self._deadline = scale, deadline
        self.unit = np.ones(problem.n_features) if scale else problem.spread
        self._solved = 0

    def minimise(self, surrogate: Surrogate, at: Point) -> Point:
        lam = self._settings.lam
        if self._settings.prefer_small:
            if isinstance(surrogate, Polyhedral):
                surrogate = floored_polyhedral(surrogate, lam)
            else:
                surrogate = floored_quadratic(surrogate, lam, self.unit)
        solution = self._solve(surrogate.rescaled(self.unit, 1 / (1 - lam)))
        unmoved = self._solved > 0 and solution.weights is self.last.weights
        self.last, self._solved = solution, self._solved + 1
        return at if unmoved else self.point(solution)

    def _solve(self, surrogate: Surrogate) -> Solution:
        return self._engine.solve(surrogate, self._solved, self._deadline)

    def point(self, solution: Solution) -> Point:
        """The paper's (x, b, ξ, ζ). A merged row counts in the norms as all that it stands for."""
        problem, offset = self._problem, solution.offset
        x = solution.weights / self.unit
        slack = np.maximum(0.0, solution.shortfall(problem))
        loss = (1 - self._settings.lam) * float(problem.costs @ slack)
        b = offset if self._scale else offset + problem.centre @ x
        slack *= np.sqrt(problem.counts)
        return Point(x, (np.array([b]), slack[problem.labels > 0], slack[problem.labels < 0]), loss)

    def least_norm_fit(self) -> Point:
        """Among the minimisers of the loss alone, the one of least ‖x‖₁.

        In an LP, that is the minimiser of loss + ε‖x‖₁ for every ε that is small enough.
        """
        rates = 1 / self.unit
        rates /= np.median(rates)
        least_loss = None
        for epsilon in 10.0 ** np.arange(-5, -14, -2):
            self.last = self._solve(Polyhedral(epsilon * rates, epsilon * rates))
            loss = self._problem.loss(self.last.weights, self.last.offset)
            if least_loss is None and loss > 1e-9:
                free = self._solve(Polyhedral(0 * rates, 0 * rates))
                least_loss = self._problem.loss(free.weights, free.offset)
            if loss <= (least_loss or 0.0) + 1e-9:
                break
        return self.point(self.last)

    def loss_slopes(self, point: Point, j: int) -> float:
        """The left plus the right derivative of f in x_j at the last iterate, with b held."""
        problem = self._problem
        shortfall = self.last.shortfall(problem)
        sloping_sides = 1.0 * (shortfall > ON_MARGIN) + (shortfall >= -ON_MARGIN)
        column = problem.columns(np.array([j]))[:, 0]
        if not self._scale:
            column = column * problem.spread[j] + problem.centre[j] * problem.labels
        return -(1 - self._settings.lam) * float(problem.costs * sloping_sides @ column)
