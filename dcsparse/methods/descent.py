"""The SVM as a problem for the DCA loop: DCA1 to DCA4, and updating θ."""

import numpy as np
from scipy import sparse

from dcsparse.arrays import Vector
from dcsparse.dca.loop import Point, Scheme, Stopping, deadline_after, run_dca
from dcsparse.dca.surrogates import Polyhedral, Surrogate
from dcsparse.losses.hinge.certificate import Solution
from dcsparse.losses.training_set import HingeProblem
from dcsparse.methods.lossless import Leeway, PastRun
from dcsparse.methods.method import Training
from dcsparse.methods.settings import Outcome, Settings
from dcsparse.methods.ties import floored_polyhedral, floored_quadratic

ON_MARGIN = 1e-7  # the distance within which a margin equals 1
SMALL_COSTS = 10.0 ** np.arange(-5, -14, -2)  # the values of ε that `least_norm_fit` tries in turn
SAME_LOSS = 1e-9  # a model within this of the least loss has the least loss


def descend(training: Training, settings: Settings, scheme: Scheme) -> Outcome:
    """Run a scheme of fixed θ from the training's start, unless the last run gives the answer."""
    engine, scale, start = training.engine, training.scale, training.start
    if engine.past_run and (known := engine.past_run.outcome_for(settings, scale, start)):
        return known
    descent = Descent(training, settings)
    first = Point(np.zeros(training.problem.n_features) if start is None else start)
    outcome = descent.run(scheme, first)
    if engine.is_tuned:
        engine.past_run = PastRun(settings, scale, start, descent.leeway, outcome)
    return outcome


def random_start(n_features: int, *seed: int) -> Vector:
    """Draw a first point x⁰, uniformly from [−1, 1]ⁿ."""
    return np.random.default_rng(seed).uniform(-1.0, 1.0, n_features)


def theta_star(problem: HingeProblem, lam: float, scale: bool) -> float:
    """Compute the θ beyond which capped-ℓ1 has the same minimisers as the ℓ0 objective.

    It is θ* = (1 − λ)Δ/λ with Δ = max_j Σ c_i |a_ij|, on the columns that the penalty sees.
    """
    if scale:
        return (1 - lam) / lam * float((problem.costs @ abs(problem.Z)).max())
    shift = sparse.csr_array(problem.centre / problem.spread) if problem.is_sparse else None
    if shift is None:
        raw = problem.Z + np.outer(problem.labels, problem.centre / problem.spread)
    else:
        raw = problem.Z + sparse.csc_array(problem.labels[:, None]) @ shift.reshape((1, -1))
    return (1 - lam) / lam * float((problem.costs @ abs(raw) * problem.spread).max())


class Descent:
    """One DCA run on an SVM.

    It carries each surrogate from the penalty's x to the engine's standardised w = unit · x, and
    the answer back. The settings' time limit ends a run between iterations, with a model.
    """

    last: Solution

    def __init__(self, training: Training, settings: Settings) -> None:
        self._problem, self._engine, self._settings = training.problem, training.engine, settings
        self._scale = training.scale
        self._abandon_at, self._stop_at = training.abandon_at, deadline_after(settings.time_limit)
        self.unit = np.ones(self._problem.n_features) if self._scale else self._problem.spread
        self._solved, self.leeway = 0, Leeway()
        self._surrogate: Surrogate | None = None  # the one that gave the last iterate

    def run(self, scheme: Scheme, point: Point) -> Outcome:
        stopping = Stopping(self._settings.tolerance, self._settings.max_iter, self._stop_at)
        run = run_dca(self, scheme, point, stopping)
        return Outcome(
            self.last.weights,
            self.last.offset,
            run.status,
            iterations=len(run.objectives),
            objectives=run.objectives,
            thetas=run.thetas,
        )

    def minimise(self, surrogate: Surrogate, at: Point) -> Point:
        """Take one DCA step. A surrogate that repeats the last needs no solver."""
        lam = self._settings.lam
        if isinstance(surrogate, Polyhedral) and surrogate.equals(self._surrogate):
            return at
        self._surrogate = surrogate
        if self._settings.prefer_small:
            if isinstance(surrogate, Polyhedral):
                surrogate = floored_polyhedral(surrogate, lam)
            else:
                surrogate = floored_quadratic(surrogate, lam, self.unit)
        solution = self._solve(surrogate.rescaled(self.unit, 1 / (1 - lam)))
        unmoved = self._solved > 0 and solution.weights is self.last.weights
        self.leeway = self.leeway.after(self._problem, self._surrogate, solution)
        self.last, self._solved = solution, self._solved + 1
        return at if unmoved else self.point(solution)

    def _solve(self, surrogate: Surrogate) -> Solution:
        return self._engine.solve(surrogate, self._solved, self._abandon_at)

    def point(self, solution: Solution) -> Point:
        """Restate a solution as the paper's (x, b, ξ, ζ).

        A merged row counts in the norms as all the rows that it stands for.
        """
        problem, offset = self._problem, solution.offset
        x = solution.weights / self.unit
        slack = np.maximum(0.0, solution.shortfall(problem))
        loss = (1 - self._settings.lam) * float(problem.costs @ slack)
        b = offset if self._scale else offset + problem.centre @ x
        slack *= np.sqrt(problem.counts)
        return Point(x, (np.array([b]), slack[problem.labels > 0], slack[problem.labels < 0]), loss)

    def least_norm_fit(self) -> Point:
        """Find the model of least ‖x‖₁ among those of least loss.

        In an LP, that is the minimiser of loss + ε‖x‖₁ for every ε that is small enough.
        """
        rates = 1 / self.unit
        rates /= np.median(rates)
        least_loss = None
        for epsilon in SMALL_COSTS:
            self.last = self._solve(Polyhedral(epsilon * rates, epsilon * rates))
            loss = self._problem.loss(self.last.weights, self.last.offset)
            if least_loss is None and loss > SAME_LOSS:
                free = self._solve(Polyhedral(0 * rates, 0 * rates))
                least_loss = self._problem.loss(free.weights, free.offset)
            if loss <= (least_loss or 0.0) + SAME_LOSS:
                break
        return self.point(self.last)

    def loss_slopes(self, point: Point, j: int) -> float:
        """Add the left and the right derivative of f in x_j at the last iterate, with b held."""
        problem = self._problem
        shortfall = self.last.shortfall(problem)
        sloping_sides = 1.0 * (shortfall > ON_MARGIN) + (shortfall >= -ON_MARGIN)
        column = problem.columns(np.array([j]))[:, 0]
        if not self._scale:
            column = column * problem.spread[j] + problem.centre[j] * problem.labels
        return -(1 - self._settings.lam) * float(problem.costs * sloping_sides @ column)
