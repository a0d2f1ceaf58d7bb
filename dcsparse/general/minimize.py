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
from dcsparse.docstrings import documented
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
    """The best point that `minimize` found, which is feasible but need not be the global optimum.

    Attributes
    ----------
    x : ndarray
        The solution, in the variable's shape. The entries that were not chosen are exactly 0.
    objective : float
        The value of g − h + λ‖x‖₀ at that point.
    status : str
        Why the search ended: "converged", "time_limit" or "iteration_cap". `minimize` explains
        each.
    n_solves : int
        The number of convex problems that were solved.

    See Also
    --------
    minimize : The function that returns it.
    """

    x: Vector
    objective: float
    status: Status
    n_solves: int


@documented()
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
    """Find a solution with few non-zero entries to a problem that is written in cvxpy.

    The *zero-norm* ‖x‖₀ is the number of entries of x that are not zero, and their positions are
    its *support*. Let y stand for all the other variables, let g and h be convex functions, and
    let K be a convex set. The problem is that of [1]_::

        minimise  g(x, y) − h(x, y) + λ ‖x‖₀   over (x, y) in K,   optionally with ‖x‖₀ ≤ k

    Ask for sparsity with a price λ for each non-zero, with a limit k on their number, or with
    both. The answer is feasible, but need not be the global optimum. Afterwards all your cvxpy
    variables hold it. Their values before the call play no part.

    Parameters
    ----------
    g : cvxpy.Expression or float
        A convex scalar expression, or a number. It may hold other variables besides x.
    x : cvxpy.Variable
        The real variable to make sparse, of any shape.
    constraints : list of cvxpy.Constraint, default=None
        The convex constraints that make up K.
    lam : float, default=None
        The price λ, above 0 and in the units of g. An entry is kept only if it lowers g − h by
        more than this. None means 0.1, or 0 if `max_nonzero` is given.
    h : cvxpy.Expression, default=None
        A convex scalar expression that is subtracted from g. Most problems need none. It lets you
        state a loss that is not convex as a *difference of convex* (DC) functions.
    max_nonzero : int, default=None
        The limit k on the number of non-zero entries of x. None means no limit.
    method : {"dca1", "dca2", "dca3", "dca4"}, default="dca2"
        Which of the paper's four schemes builds the convex problems; see the Notes.
    penalty : str or type, default="capped_l1"
        The function r that stands in for the count of non-zeros. Give a name from the Notes, or
        a subclass of `ConcavePenalty`.
    theta : float, default=None
        A fixed value of the penalty's parameter θ, which applies to x in its own units. With
        None, θ rises step by step, and the units of x do not matter.
    time_limit : float, default=None
        The seconds after which the best answer so far is returned. After a very short limit, that
        may be x = 0. Compiling the problem and finding a first feasible point are never cut
        short. Without a limit, the answer does not depend on the clock.
    start : array-like, default=None
        A value of x to start from, in its shape, such as an earlier answer. It need not be
        feasible; see the Notes.
    progress : bool, default=False
        Whether to print the time, the stage and the best objective to standard error. A line
        comes at each new stage, and about once a second between solves.

    Returns
    -------
    Result
        An object with four attributes. ``x`` is the solution, in the variable's shape and with
        exact zeros. ``objective`` is g − h + λ‖x‖₀ there. ``n_solves`` counts the convex problems
        that were solved. ``status`` says why the search ended:

        - "converged": it found no more improvements. That is no proof that the answer is the best.
        - "time_limit": the time ran out.
        - "iteration_cap": the final search used up its fixed allowance of work. To go on, call
          again with ``start=result.x``.

    Raises
    ------
    ValueError
        In any of these cases:

        - An argument is wrong. Or g, h or a constraint is not convex by cvxpy's rules, a variable
          is integer or complex, or the data hold NaN. These are found before any solve.
        - A penalty of yours is not concave and increasing at some θ that is reached.
        - No point satisfies the constraints.
        - g − h has no lower bound, even if `max_nonzero` would have bounded it. A large problem
          that is unbounded only with many non-zeros can go unnoticed.
        - No feasible point with at most k non-zeros was found. Such a point may still exist, and
          a `start` near it helps.
    RuntimeError
        If the time ran out before such a point was found. Also if the convex solver, Clarabel,
        fails to find a first feasible point, or to minimise g − h without a penalty.
    KeyboardInterrupt
        After Ctrl-C, once the solve in hand has ended. Your variables then hold the best feasible
        answer so far, or None if there is none yet.

    Warns
    -----
    RuntimeWarning
        If Clarabel fails in some iterations. The answer is feasible, but may be poor.

    See Also
    --------
    SparseRegression : Least squares on few columns, without constraints.
    ConcavePenalty : The base class for a penalty of your own.

    Notes
    -----
    **The method.** The zero-norm jumps at 0, so it is replaced by a sum ``Σ r(|x_j|)``. The
    *penalty* r is a continuous function, and the larger its parameter θ, the closer the sum is to
    a count. *DCA*, the algorithm for DC functions, minimises the result by a series of convex
    problems. A local search then drops, adds and swaps entries of its answers.

    In the penalty's place, "dca1" puts an ℓ1 norm and a linear term, "dca2" a reweighted ℓ1
    norm, and "dca3" a reweighted sum of squares. "dca4" also takes a penalty that is not
    concave. With a concave one it equals "dca1".

    $PENALTY_LIST

    **A start.** The search begins with the support of `start`. Under `max_nonzero` it takes the
    k largest entries, each measured in a unit that comes from the problem's data. That one solve
    is never cut short, so a start with thousands of non-zeros is slow. The answer is no worse
    than a feasible start with at most k non-zeros, up to the solver's accuracy. The exception is
    an h that holds other variables, since a start gives no values for them.

    $REFERENCES

    Examples
    --------
    The second entry would lower g by only 0.01, which is less than its price:

    >>> import cvxpy as cp
    >>> from dcsparse import minimize
    >>> x = cp.Variable(3)
    >>> g = cp.sum_squares(x - [3, 0.1, -2])
    >>> result = minimize(g, x, lam=1)
    >>> print(result.x.round(2).tolist(), round(result.objective, 2), result.status)
    [3.0, 0.0, -2.0] 2.01 converged

    Here there is a limit instead of a price, and a constraint:

    >>> minimize(g, x, [x <= 0.5], max_nonzero=1).x.round(2).tolist()
    [0.0, 0.0, -2.0]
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
