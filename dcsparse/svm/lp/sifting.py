"""The interior-point method on working sets of rows and of features.

A row outside the set has α = 0, and a feature outside it rests at its centre. Each round solves
the small LP, then takes in the rows that miss their margin and the features whose price exceeds
their cost. Rounds are solved loosely until the sets settle.
"""

from math import inf

import numpy as np

from dcsparse.arrays import Mask, Vector, dense
from dcsparse.dca.loop import keep_to
from dcsparse.dca.surrogates import Polyhedral
from dcsparse.errors import SolverError
from dcsparse.svm.certificate import NEGLIGIBLE, ROUNDING, Solution
from dcsparse.svm.lp.interior import boxed_lp, solve_interior
from dcsparse.svm.lp.vertex import to_vertex
from dcsparse.svm.problem import HingeProblem

LOOSE, TIGHT = 1e-2, 1e-11
PRUNING_ROUNDS = 8  # after these the sets only grow, and so the rounds end
MOST_ENTRIES = 60_000_000


def sift(
    problem: HingeProblem, surrogate: Polyhedral, near: Solution, deadline: float = inf
) -> Solution:
    """A vertex of the LP. `near` answers a similar LP, and suggests the first working sets."""
    centre = np.zeros(problem.n_features) if surrogate.zone is None else surrogate.zone.centre
    needed = 1 - problem.margins(centre, 0.0)
    rows, features = np.zeros(problem.n_rows, bool), np.zeros(problem.n_features, bool)
    tolerance = LOOSE
    for turn in range(50):
        keep_to(deadline)
        prices = problem.prices(near.alpha) if near.prices is None else near.prices
        margins = problem.margins(near.weights, near.offset)
        slopes = np.where(prices > 0, surrogate.right, surrogate.left)
        demand = np.abs(prices) / (slopes + ROUNDING * near.alpha.sum() + NEGLIGIBLE)
        unmet = np.count_nonzero(~rows & (margins < 1)) + np.count_nonzero(~features & (demand > 1))
        if turn and not unmet and tolerance == TIGHT:
            return to_vertex(problem, surrogate, near)
        if turn and unmet <= 0.02 * (rows.sum() + features.sum()):
            tolerance = TIGHT
        if not turn:
            features = near.weights != centre
        elif turn < PRUNING_ROUNDS and unmet:
            rows, features = rows & (margins < 1.3), features & (demand > 0.7)
        rows = _grown(rows, -margins, -1.15, max(1500, rows.sum() // 2))
        features = _grown(features, demand, 0.85, max(400, features.sum() // 2))
        for side in (problem.labels > 0, problem.labels < 0):
            rows[np.flatnonzero(side)[margins[side].argmin()]] = True
        if max(rows.sum(), features.sum()) * features.sum() > MOST_ENTRIES:
            break
        near = _solve(problem, surrogate, rows, features, needed, centre, near, tolerance)
    raise SolverError("The working sets of an LP did not settle.")


def _grown(members: Mask, merit: Vector, least: float, room: int) -> Mask:
    """The set, with the best `room` outsiders whose merit exceeds `least`."""
    outside = np.flatnonzero(~members & (merit > least))
    grown = members.copy()
    grown[outside[np.argsort(-merit[outside], kind="stable")[:room]]] = True
    return grown


def _solve(
    problem: HingeProblem,
    surrogate: Polyhedral,
    rows: Mask,
    features: Mask,
    needed: Vector,
    centre: Vector,
    near: Solution,
    tolerance: float,
) -> Solution:
    kept = np.flatnonzero(features)
    A = np.column_stack([dense(problem.Z[:, kept][rows]), -problem.labels[rows]])
    lp = boxed_lp(A, problem.costs[rows], needed[rows], surrogate.restricted(kept))
    unit = (total if (total := near.alpha.sum()) > 1e-15 else 1.0) / rows.sum()
    u, inside = solve_interior(lp, unit, tolerance)
    weights, alpha = centre.copy(), np.zeros(problem.n_rows)
    weights[kept] += u[:-1]
    alpha[rows] = np.clip(inside, 0, problem.costs[rows])
    return Solution(weights, float(u[-1]), alpha, problem.prices(alpha))
