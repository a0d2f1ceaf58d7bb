"""The hinge's `SubsetOracle`, and the model that it gives for a support.

Among the hyperplanes of least loss, that is the one of widest margin, and so of least ‖w‖₂. Since
the loss is polyhedral, it minimises L + ε‖w‖² for every ε that is small enough.
"""

import logging
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from time import monotonic

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.surrogates import Quadratic
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.hinge.qp.solver import QuadraticSolver
from dcsparse.losses.hinge.subsets.careful import measured_plane
from dcsparse.losses.hinge.subsets.moves import NewtonMoves
from dcsparse.losses.hinge.subsets.refit import LPRefitter
from dcsparse.losses.subsets import Contest, Plane, Prover, Refit, Support

TIE_COST = 1e-9  # of a unit of ‖w‖₁; it ranks supports that separate the classes by their margin
MOST_RELAXED = 300  # features, beyond which the loss of them all is not worth its LP
RELAXED_SHARE = 0.7  # nor is it beyond this many for each row, since it is then nearly always 0
LEAST_SECONDS = 2.0  # with less time left, the cuts' compiled code is not worth loading
MOST_ENTRIES = 100_000  # of Z, beyond which the cuts' dense tableau is too slow
RIDGES = 10.0 ** np.arange(-4, -15, -2)  # the values of ε, tried in turn
SAME_LOSS = 1e-9  # a model within this of the least loss has the least loss

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class HingeSubsets:
    problem: HingeProblem
    engine: str
    easy_work = 0.5  # an easy proof then ends without the cuts' compiled code

    @cached_property
    def _moves(self) -> NewtonMoves:
        return NewtonMoves(self.problem)

    def moves(self, include: Support) -> NewtonMoves:
        return self._moves

    def importance(self, refit: Refit) -> Vector:
        return self._moves.importance(refit)

    @property
    def most_relaxed(self) -> float:
        return min(self.problem.n_rows * RELAXED_SHARE, MOST_RELAXED)

    def refitter(self, deadline: float = inf, breaks_ties: bool = False) -> LPRefitter:
        return LPRefitter(self.problem, self.engine, TIE_COST * breaks_ties, deadline)

    def prover(
        self, candidates: Indices, include: Support, most: float, best: Contest, deadline: float
    ) -> Prover | None:
        problem = self.problem
        is_small = problem.n_rows * candidates.size <= MOST_ENTRIES
        has_time = deadline - monotonic() >= LEAST_SECONDS
        if self.engine != "auto" or problem.clipped or not (is_small and has_time):
            return None
        from dcsparse.losses.hinge.cuts.prover import CutProver  # it loads Numba

        everything, least_loss = tuple(sorted([*candidates.tolist(), *include])), 0.0
        if len(everything) <= self.most_relaxed:
            least_loss = self.refitter(deadline).proven(everything).bound
        return CutProver(problem, candidates, include, most, least_loss, best, deadline)

    def plane(self, support: Support) -> Plane:
        problem, features = self.problem, list(support)
        if not support:
            return problem.empty
        vertex, weights = self.refitter().proven(support), np.zeros(problem.n_features)
        weights[features] = _least_norm(problem.restricted(vertex.features), vertex)
        widest = problem.plane(weights, problem.best_offset(weights))
        if vertex.plane is None:
            return widest
        # The QP saw clipped or ill-conditioned columns, so its model is measured on the real ones.
        values, x = problem.values(vertex.features), widest.weights[features]
        plane = measured_plane(values, problem.labels, problem.costs, x, widest.offset)
        plane = vertex.plane if plane.loss > vertex.value + SAME_LOSS else plane
        weights[features] = plane.weights
        return replace(plane, weights=weights)


def _least_norm(problem: HingeProblem, vertex: Refit) -> Vector:
    """Find the first ridge solution that has the vertex's loss, or else keep the vertex."""
    solver = QuadraticSolver(problem)
    for turn, epsilon in enumerate(RIDGES):
        try:
            ridge = solver.solve(Quadratic(np.full(problem.n_features, epsilon)), turn)
        except SolverError as error:
            log.info("The search for the widest margin skips the ridge %g: %s", epsilon, error)
            continue
        if problem.value(ridge.weights, ridge.offset) <= vertex.value + SAME_LOSS:
            return ridge.weights
    log.info("No ridge reaches the least loss; keeping the LP's hyperplane.")
    return vertex.weights
