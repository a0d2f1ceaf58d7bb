"""L(S), the least loss of a model on the features S.

A hot LP on the standardised columns answers nearly every support. The careful simplex method takes
over where that LP fails, where its tolerances could hide a better model, or where the model would
not survive its return to the user's units.

The hot LP is HiGHS's, since the dense simplex method of `lp` takes 1.0 to 1.7 times as long on
refits.
"""

import logging
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.loop import check_deadline
from dcsparse.dca.surrogates import Polyhedral
from dcsparse.errors import SolverError
from dcsparse.losses.fallback import Attempts, first_to_pass
from dcsparse.losses.hinge.engine import Engine
from dcsparse.losses.hinge.lp.highs import DualLP
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.hinge.subsets.bounds import EPSILON, proven_loss
from dcsparse.losses.hinge.subsets.careful import HARMLESS, careful_fit
from dcsparse.losses.loss import Solution
from dcsparse.losses.subsets import ACCURACY, Refit, Support

FEASIBLE = ACCURACY / 100  # the residual that the hot LP may leave in a constraint of the dual
LARGE_WEIGHTS = 1e5  # a standardised ‖w‖₁ beyond this strains the LP's tolerances
NEARLY_DEPENDENT = 1e-15, 1e-6  # the relative singular values that the LP may take for 0
MOST_SCREENED = 20  # features, up to which a support's singular values are cheap beside its LP
HOT_FEATURES, HOT_ENTRIES = 120, 200_000  # dense supports beyond both are left to the engine
ALPHA_RANGE = 100  # HiGHS sees α in units in which the largest cost is this
SPARE_ROWS = 12  # unused features' rows to keep, since they often come back
# A model of a refit's seconds: for the call, for a row, and for an entry of Z.
CALL_WORK, ROW_WORK, DENSE_WORK, SPARSE_WORK = 2e-4, 6e-7, 1e-7, 1e-8
CAREFUL_WORK = 4  # times that of a hot refit

log = logging.getLogger(__name__)


class LPRefitter:
    """The hinge's `Refitter`, which solves min L + cost · ‖w‖₁ on given features."""

    def __init__(self, problem: HingeProblem, engine: str, cost: float, deadline: float) -> None:
        self._problem, self._engine, self._cost, self.deadline = problem, engine, cost, deadline
        self._hot = _HotLP(problem, cost)
        self.work = 0.0

    def __call__(self, support: Support) -> Refit:
        check_deadline(self.deadline)
        self.work += self._work(len(support))
        return first_to_pass(self._attempts(support), self._check_conditioning)

    def proven(self, support: Support, enough: float = inf) -> Refit:
        """Refit, and prove a bound on L(S). A bound that reaches `enough` need not be tight."""
        refit = self._bounded(self(support))
        if refit.plane or refit.bound >= min(enough, refit.value - ACCURACY):
            return refit
        log.info("The dual point for features %s fails on the user's values.", support)
        careful = self._bounded(self._careful(refit.features))
        better = careful if careful.value < refit.value - ACCURACY else refit
        return replace(better, bound=max(refit.bound, careful.bound))

    def _attempts(self, support: Support) -> Attempts[Refit]:
        """List the hot LP, with a second try from cold, or the engine; then the careful method."""
        features = np.array(support, dtype=np.intp)
        if self._problem.clipped.isdisjoint(support):
            if not self._suits_hot(features.size):
                yield "The engine's refit", partial(self._by_engine, features)
            elif not (yield "The hot refit", partial(self._by_hot, features)):
                yield "The refit from cold", partial(self._by_hot, features)
        yield "The careful refit", partial(self._careful, features)

    def _suits_hot(self, size: int) -> bool:
        problem = self._problem
        is_small = problem.is_sparse or size <= HOT_FEATURES or size * problem.n_rows <= HOT_ENTRIES
        return not size or (self._engine == "auto" and is_small)

    def _by_hot(self, features: Indices) -> Refit:
        columns = self._problem.columns(features)
        try:
            refit = self._measured(features, columns, self._hot.solve(features))
            self._check_duality(refit, columns)
        except SolverError:
            self._hot = _HotLP(self._problem, self._cost)  # only a new LP forgets a bad basis
            raise
        return refit

    def _by_engine(self, features: Indices) -> Refit:
        engine = Engine(self._problem.restricted(features), self._engine)
        costs = np.full(features.size, self._cost)
        solution = engine.solve(Polyhedral(costs, costs), deadline=self.deadline)
        return self._measured(features, self._problem.columns(features), solution)

    def _measured(self, features: Indices, columns: Vector, solution: Solution) -> Refit:
        weights, offset = solution.weights, solution.offset
        margins = columns @ weights - offset * self._problem.labels
        value = self._problem.of_margins(margins) + self._cost * float(np.abs(weights).sum())
        return Refit(features, weights, offset, solution.alpha, margins, value)

    def _check_conditioning(self, refit: Refit) -> None:
        if not refit.plane and (self._may_hide_better(refit) or self._is_blurred(refit)):
            raise SolverError(f"The features {refit.features} are ill-conditioned.")

    def _check_duality(self, refit: Refit, columns: Vector) -> None:
        """Raise a `SolverError` unless α is feasible for the dual and the two values meet."""
        excess = np.abs(refit.alpha @ columns).max(initial=0.0) - self._cost
        residual = max(excess, abs(refit.alpha @ self._problem.labels))
        gap = refit.value - refit.alpha.sum()
        if not (residual <= FEASIBLE and gap <= ACCURACY):
            raise SolverError(f"HiGHS left a residual of {residual:.1e} and a gap of {gap:.1e}.")

    def _may_hide_better(self, refit: Refit) -> bool:
        """Tell whether the weights are huge, or an unused column nearly follows from the rest."""
        if np.abs(refit.weights).sum() > LARGE_WEIGHTS:
            return True
        if not refit.used.size < refit.features.size <= MOST_SCREENED:
            return False
        columns = self._problem.columns(refit.features)
        sizes = np.linalg.svd(np.column_stack([columns, self._problem.labels]), compute_uv=False)
        least, most = sizes[0] * np.array(NEARLY_DEPENDENT)
        return bool(((sizes > least) & (sizes < most)).any())

    def _is_blurred(self, refit: Refit) -> bool:
        """Tell whether columns lie so far from 0 that the user's b would round the margins off."""
        problem, features = self._problem, refit.features
        distances = np.abs(problem.centre[features]) / problem.spread[features]
        return bool(EPSILON * distances @ np.abs(refit.weights) > HARMLESS)

    def _careful(self, features: Indices) -> Refit:
        problem = self._problem
        self.work += CAREFUL_WORK * self._work(features.size)
        values = problem.values(features)
        plane, alpha = careful_fit(values, problem.labels, problem.costs, self.deadline)
        with np.errstate(over="ignore", invalid="ignore"):
            margins = problem.labels * (values @ plane.weights - plane.offset)
        weights = plane.weights * problem.spread[features]
        offset = plane.offset - float(problem.centre[features] @ plane.weights)
        # The cost only breaks ties, so huge weights must not make it outweigh the loss.
        value = plane.loss + self._cost * min(float(np.abs(weights).sum()), LARGE_WEIGHTS)
        return Refit(features, weights, offset, alpha, margins, value, plane=plane)

    def _bounded(self, refit: Refit) -> Refit:
        if refit.value <= ACCURACY:
            return refit
        problem = self._problem
        values = problem.values(refit.features)
        return replace(refit, bound=proven_loss(values, problem.labels, problem.costs, refit.alpha))

    def _work(self, size: int) -> float:
        entry = SPARSE_WORK if self._problem.is_sparse else DENSE_WORK
        return CALL_WORK + self._problem.n_rows * (ROW_WORK + entry * size)


class _HotLP:
    """One dual LP for all supports. A feature outside the support has a row that binds nothing."""

    def __init__(self, problem: HingeProblem, cost: float) -> None:
        self._lp, self._cost = DualLP(problem, zoned=False), cost
        self._unit = problem.costs.max() / ALPHA_RANGE
        self._places: dict[int, int] = {}

    def solve(self, features: Indices) -> Solution:
        lp, support = self._lp, features.tolist()
        if new := [j for j in support if j not in self._places]:
            self._places |= {j: lp.features.size + k for k, j in enumerate(new)}
            lp.add(np.array(new))
        places = [self._places[j] for j in support]
        costs = np.full(lp.features.size, inf)
        costs[places] = self._cost
        weights, offset, alpha = lp.solve_symmetric(costs, self._unit)
        if new and lp.features.size > len(support) + SPARE_ROWS:
            lp.drop(costs == inf)
            self._places = {j: k for k, j in enumerate(lp.features.tolist())}
        return Solution(weights[places], offset, alpha)
