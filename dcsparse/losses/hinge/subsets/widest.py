"""Among the hyperplanes of least loss on given features, the one with the widest margin.

That is the one of least ‖w‖₂. Since the loss is polyhedral, it minimises L + ε‖w‖² for every ε that
is small enough. Where b is still free, it goes to the middle of its range.
"""

import logging
from dataclasses import replace

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.surrogates import Quadratic
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.qp.solver import QuadraticSolver
from dcsparse.losses.hinge.subsets.careful import measured_plane
from dcsparse.losses.hinge.subsets.refit import Refit, Refitter
from dcsparse.losses.subsets import Support, Task
from dcsparse.losses.training_set import HingeProblem, Plane

RIDGES = 10.0 ** np.arange(-4, -15, -2)  # the values of ε, tried in turn
SAME_LOSS = 1e-9  # a model within this of the least loss has the least loss
FLAT = 1e-12  # a slope of the loss in b up to this size is 0

log = logging.getLogger(__name__)


def widest_fit(problem: HingeProblem, support: Indices) -> tuple[Vector, float]:
    """Fit the widest margin on a support, and give all the standardised weights and b."""
    return widest_model(Task(problem), tuple(support.tolist()))[:2]


def widest_model(task: Task, support: Support) -> tuple[Vector, float, Plane | None]:
    """Fit the widest margin, as standardised w and b, and in the user's units if those fail it."""
    problem, features = task.problem, list(support)
    weights = np.zeros(problem.n_features)
    if not support:
        return weights, problem.empty_offset, None
    vertex = Refitter(task).proven(support)
    weights[features] = _least_norm(problem.restricted(vertex.features), vertex)
    offset = _middle_offset(problem, weights)
    if vertex.plane is None:
        return weights, offset, None
    # The QP saw clipped or ill-conditioned columns, so its model must be measured on the real ones.
    x = weights[features] / problem.spread[features]
    b = offset + float(problem.centre[features] @ x)
    plane = measured_plane(problem.values(vertex.features), problem.labels, problem.costs, x, b)
    if plane.loss > vertex.value + SAME_LOSS:
        plane, weights[features], offset = vertex.plane, vertex.weights, vertex.offset
    every = np.zeros(problem.n_features)
    every[features] = plane.weights
    return weights, offset, replace(plane, weights=every)


def _least_norm(problem: HingeProblem, vertex: Refit) -> Vector:
    """Find the first ridge solution that has the vertex's loss, or else keep the vertex."""
    solver = QuadraticSolver(problem)
    for turn, epsilon in enumerate(RIDGES):
        try:
            ridge = solver.solve(Quadratic(np.full(problem.n_features, epsilon)), turn)
        except SolverError as error:
            log.info(
                "Skipping the ridge %g in the search for the widest margin: %s", epsilon, error
            )
            continue
        if problem.loss(ridge.weights, ridge.offset) <= vertex.value + SAME_LOSS:
            return ridge.weights
    log.info("No ridge reaches the least loss; keeping the LP's hyperplane.")
    return vertex.weights


def _middle_offset(problem: HingeProblem, weights: Vector) -> float:
    """Give the middle of the range of b in which the loss is least.

    The loss's slope in b starts at minus the negative class's cost, and each kink adds c_i.
    """
    kinks = (problem.margins(weights, 0.0) - 1) * problem.labels
    order = np.argsort(kinks)
    slopes = np.cumsum(problem.costs[order]) - problem.costs[problem.labels < 0].sum()
    ends = np.searchsorted(slopes, [-FLAT, FLAT]).clip(max=order.size - 1)
    return float(kinks[order[ends]].mean())
