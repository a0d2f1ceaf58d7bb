"""What a user could do in place of `minimize`. Each gives a support, to be judged by its refit."""

import warnings
from contextlib import suppress

import cvxpy as cp
import numpy as np
from scipy.special import expit

from benchmarks.general.kinds import Deviations, Kind, Logistic, Tracking

BISECTIONS = 8  # of the ℓ1 norm's weight
ZERO = 1e-5  # of the largest entry
TANGENTS = np.linspace(-6, 6, 25)  # the margins at which they touch the logistic loss
BIG_M = 6.0  # twice the largest weight that a kind draws


def greedy_with_swaps(kind: Kind) -> list[int]:
    """Add the best entry until there are enough, then make the best swap while one gains."""
    support: list[int] = []

    def additions(base: list[int]) -> list[list[int]]:
        return [[*base, j] for j in range(kind.entries) if j not in support]

    while len(support) < kind.most:
        support = min(additions(support), key=kind.refit)
    while True:
        bases = (support[:k] + support[k + 1 :] for k in range(kind.most))
        best = min((one for base in bases for one in additions(base)), key=kind.refit)
        if kind.refit(best) >= kind.refit(support) * (1 - 1e-9):
            return support
        support = best


def l1_with_refit(kind: Kind) -> list[int]:
    """Bisect the weight of an ℓ1 norm for the wanted size, and keep the best set of large entries.

    With x ≥ 0 and Σx = 1 the norm is constant, so one solve is all that there is to try.
    """
    x, weight = cp.Variable(kind.entries), cp.Parameter(nonneg=True)
    cost = kind.loss(kind.A @ x) + weight * cp.norm1(x)
    problem, supports = cp.Problem(cp.Minimize(cost), kind.constraints(x)), []
    slopes = kind.A.T @ (np.sign(kind.y) if isinstance(kind, Deviations) else kind.y)
    high = 2 * np.abs(slopes).max()
    low = high / 100
    for _ in range(1 if isinstance(kind, Tracking) else BISECTIONS):
        weight.value = (low * high) ** 0.5
        with warnings.catch_warnings(action="ignore"):
            problem.solve(solver="CLARABEL", accept_unknown=True)
        sizes = np.abs(x.value)
        supports.append(np.argsort(-sizes)[: kind.most].tolist())
        count = np.count_nonzero(sizes > ZERO * max(sizes.max(), 1))
        if count == kind.most:
            break
        low, high = (weight.value, high) if count > kind.most else (low, weight.value)
    return min(supports, key=kind.refit)


def mixed_integer(kind: Kind, seconds: float) -> list[int] | None:
    """Solve the big-M model until the time is up, by HiGHS if it is linear and else by SCIP.

    cvxpy passes exponential cones to neither, so tangents stand in for the logistic loss.
    Give None if no x other than 0 was found.
    """
    x, used = cp.Variable(kind.entries), cp.Variable(kind.entries, boolean=True)
    bound = (1.0 if isinstance(kind, Tracking) else BIG_M) * used
    fitted, costs = cp.Variable(kind.rows), cp.Variable(kind.rows, nonneg=True)
    within = [*kind.constraints(x), fitted == kind.A @ x, x <= bound, -x <= bound]
    within.append(cp.sum(used) <= kind.most)
    cost, options = cp.sum(costs), {"solver": "HIGHS", "time_limit": seconds}
    if isinstance(kind, Logistic):
        margins = cp.multiply(kind.y, fitted)
        within += [costs >= np.logaddexp(0, -t) - expit(-t) * (margins - t) for t in TANGENTS]
    elif isinstance(kind, Deviations):
        within += [costs >= fitted - kind.y, costs >= kind.y - fitted]
    else:
        cost = kind.loss(fitted)
        options = {"solver": "SCIP", "scip_params": {"limits/time": seconds}}
    with suppress(cp.SolverError), warnings.catch_warnings(action="ignore"):
        cp.Problem(cp.Minimize(cost), within).solve(**options)
    support = [] if used.value is None else np.flatnonzero(used.value > 0.5).tolist()
    return support if 0 < len(support) <= kind.most else None
