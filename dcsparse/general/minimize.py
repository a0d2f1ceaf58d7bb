"""Solve the paper's general problem, min g − h + λ‖x‖₀ over a convex set, with `minimize`."""

import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from dcsparse.arrays import Vector, dense
from dcsparse.dca.concavity import bears_vertical_start, require_concave
from dcsparse.dca.loop import OutOfTime, Status
from dcsparse.dca.schemes import make_scheme
from dcsparse.errors import InputError, SolverError, require_count
from dcsparse.general.dc_program import checked_program
from dcsparse.general.problem import GeneralProblem
from dcsparse.general.search import GeneralSearch
from dcsparse.general.theta_schedule import FIRST, RisingTheta
from dcsparse.general.watch import Watch
from dcsparse.penalties import Penalty, make_penalty, require_between

USUAL_LAM = 0.1


@dataclass(frozen=True, eq=False)
class Result:
    """The best point found, which is feasible but need not be the global optimum.

    Attributes
    ----------
    x : In the variable's shape, and exactly 0 off its support.
    objective : g − h + λ‖x‖₀ at that point.
    status : "converged"; "time_limit"; or "iteration_cap" if the search used up its fixed
        allowance of work.
    n_solves : The number of convex problems that went to the solver.
    """

    x: Vector
    objective: float
    status: Status
    n_solves: int


def minimize(
    g: cp.Expression | float,
    x: cp.Variable,
    constraints: Iterable[cp.Constraint] | None = None,
    lam: float | None = None,
    h: cp.Expression | None = None,
    max_nonzero: int | None = None,
    *,
    method: str = "dca2",
    penalty: str | type[Penalty] = "capped_l1",
    theta: float | None = None,
    time_limit: float | None = None,
    start: "ArrayLike | None" = None,
    progress: bool = False,
) -> Result:
    """Minimise g(x, y) − h(x, y) + λ‖x‖₀ over (x, y) ∈ K, and optionally ‖x‖₀ ≤ k.

    DCA runs on λΣr(x_j), and a local search drops, adds and swaps entries of its answers.
    Afterwards all the cvxpy variables hold the solution. After Ctrl-C, which raises
    `KeyboardInterrupt` as usual, they hold the best feasible point so far.

    Parameters
    ----------
    g, h : Convex scalar expressions. Any variables in them besides x are the paper's y.
    x : The variable to make sparse, of any shape.
    constraints : The convex set K.
    lam : λ > 0, the price of one non-zero. By default 0.1, or 0 beside `max_nonzero`.
    max_nonzero : k.
    method : "dca1", "dca2", "dca3" or "dca4".
    penalty : The name of r, or a subclass of `ConcavePenalty`.
    theta : A fixed θ, in the units of x. By default θ rises step by step, and each entry
        gets its own unit from the problem's data, so that the units of x do not matter.
    time_limit : The seconds after which the best point so far is returned. Compiling the problem,
        finding a first feasible point and refitting `start` are never cut short.
    start : A value of x to start from, such as an earlier answer. It need not be feasible.
    progress : Whether to print the stage and the best objective to standard error as they change.

    Returns
    -------
    Result
        With the solution `x`, its `objective`, the `status` ("converged", "time_limit" or
        "iteration_cap"), and `n_solves`, the number of convex problems that were solved.

    Raises
    ------
    ValueError
        If an argument is wrong, the problem is not DC, infeasible or unbounded, or no feasible
        point with at most k non-zeros was found.
    RuntimeError
        If the solver gave no answer that passes the checks, or the time ran out before there was
        a feasible point with at most k non-zeros.
    """
    lam = _checked_price(lam, max_nonzero)
    penalty_at = _checked_penalties(penalty, method, FIRST if theta is None else theta, lam)
    if time_limit is not None and time_limit != np.inf:
        require_between("time_limit", time_limit, 0)
    watch = Watch(time_limit, progress)
    stated = checked_program(g, h, x, constraints)
    given = None if start is None else _checked_start(start, x)
    most = x.size if max_nonzero is None else min(int(max_nonzero), x.size)
    search, status = None, Status.TIME_LIMIT
    try:
        watch.begin("compiling")
        problem = GeneralProblem(stated, watch)
        search = GeneralSearch(problem, lam, most, watch)
        scheme = RisingTheta(method, penalty_at, lam, 1 / problem.units)
        with suppress(OutOfTime):
            status = search.run(scheme, theta, given)
    finally:
        # Whatever ended the search, the variables must not keep the values of its last trial.
        if search is not None and search.best is not None:
            problem.assign(search.best)
        else:
            stated.clear()
    watch.begin(status)
    if problem.failures:
        warnings.warn(
            f"Clarabel failed in {problem.failures} DCA iterations, so the answer may be poor; "
            "scale the data to sizes near 1.",
            RuntimeWarning,
            stacklevel=2,
        )
    if (best := search.best) is not None:
        objective = best.loss + lam * int(np.count_nonzero(best.x))
        return Result(np.array(dense(x.value)), objective, status, watch.solves)
    if status is Status.TIME_LIMIT:
        raise SolverError(
            f"The time ran out before a feasible point with at most {most} non-zeros was found; "
            "raise time_limit, or give such a point as start."
        )
    raise InputError(
        f"No feasible point with at most {most} non-zeros was found; "
        "raise max_nonzero, loosen the constraints, or give a start near such a point."
    )


def _checked_price(lam: float | None, max_nonzero: int | None) -> float:
    if max_nonzero is not None:
        require_count("max_nonzero", max_nonzero, least=0)
        if lam is None or (np.isscalar(lam) and lam == 0):
            return 0.0
    if lam is None:
        return USUAL_LAM
    require_between("lam", lam, 0)
    return float(lam)


def _checked_penalties(
    kind: str | type[Penalty], method: str, first: float, lam: float
) -> Callable[[float], Penalty]:
    """Check the penalty at the first θ now, and at each later one when θ gets there."""
    is_borne = bears_vertical_start(method, starts_at_zero=True)
    make_scheme(method, penalty := make_penalty(kind, first), lam)
    require_concave(penalty, may_start_vertically=is_borne)

    @cache
    def penalty_at(theta: float) -> Penalty:
        # A slope by finite differences grows rough as θ rises, which does the search no harm.
        later = make_penalty(kind, theta)
        require_concave(later, may_start_vertically=is_borne, checks_derivative=False)
        return later

    return penalty_at


def _checked_start(start: Any, x: cp.Variable) -> Vector:
    values = None
    with suppress(TypeError, ValueError):
        values = np.asarray(dense(start))
    if values is None or values.dtype.kind not in "biuf":
        raise InputError(
            "start must be an array of real numbers; pass a value of x, such as result.x."
        )
    if values.shape != x.shape:
        raise InputError(f"start has the shape {values.shape}; give it that of x, {x.shape}.")
    if not np.isfinite(values).all():
        raise InputError("start holds NaN or infinity; replace those values.")
    return values.astype(float).ravel(order="F")
