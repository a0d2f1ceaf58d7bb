"""Solve the paper's general problem, min g − h + λ‖x‖₀ over a convex set, with `minimize`."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from math import inf, sqrt

import cvxpy as cp
import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.loop import DCARun, Point, Stopping, run_dca
from dcsparse.dca.schemes import make_scheme
from dcsparse.errors import InputError, SolverError, require_count
from dcsparse.general.dc_program import DCProgram, checked_program, set_values
from dcsparse.general.problem import GeneralProblem, nudged
from dcsparse.general.supports import SupportSearch, support_of
from dcsparse.general.theta_schedule import FIRST, NOISE, RisingTheta, penalty_units
from dcsparse.general.units import entry_units
from dcsparse.penalties import Penalty, make_penalty, require_between

STOPPING = Stopping(max_iter=200)
TRIALS = 8  # the most values of λ that are tried for `max_nonzero`
PRICE_STEP = 8  # the factor between two of them, until they bracket the wanted number of non-zeros
USUAL_LAM = 0.1
LARGE_OBJECTIVE = 1e6  # the last guess of the objective's size, if the solver fails with the others
LEAST_SHARE = 1e-3  # of |f| at the origin: the least size to expect of the objective if λ = 0
NO_MAGNITUDE = 1e-12  # a smaller objective is 0, and says nothing of the problem's size


@dataclass(frozen=True, eq=False)
class Result:
    """The best point found, which is feasible but need not be the global optimum.

    Attributes
    ----------
    x : In the variable's shape, and exactly 0 off its support.
    objective : g − h + λ‖x‖₀ at that point.
    """

    x: Vector
    objective: float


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
) -> Result:
    """Minimise g(x, y) − h(x, y) + λ‖x‖₀ over (x, y) ∈ K, and optionally ‖x‖₀ ≤ k.

    DCA runs on λΣr(x_j) from a minimiser of g − h. Its answer is refitted on its support, and
    single entries are then dropped, added or swapped while that helps. Afterwards all the cvxpy
    variables hold the solution.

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

    Raises
    ------
    ValueError
        If an argument is wrong, the problem is not DC, infeasible or unbounded, or no feasible
        point with at most k non-zeros was found.
    RuntimeError
        If the solver gave no answer that passes the checks.
    """
    lam = _checked_price(lam, max_nonzero)
    penalty_at = partial(make_penalty, penalty)
    make_scheme(method, penalty_at(FIRST if theta is None else theta), lam)
    stated = checked_program(g, h, x, constraints)
    units = np.ones(x.size)
    if theta is None:
        units = entry_units(stated, partial(_move_to_a_minimiser, stated, lam))
        stated = stated.in_units(units)
    problem = GeneralProblem(stated)
    relaxed = _relax(problem, lam)
    scheme = RisingTheta(method, penalty_at, lam, penalty_units(relaxed.x))
    if theta is not None:
        scheme = replace(scheme, unit=np.ones(x.size), first=theta, last=theta)

    def descend(price: float) -> DCARun:
        return run_dca(problem, replace(scheme, lam=price), relaxed, STOPPING)

    most = x.size if max_nonzero is None else min(int(max_nonzero), x.size)
    search = SupportSearch(problem, relaxed, lam, most)
    search.attempt(frozenset(), relaxed)
    search.attempt(support_of(relaxed.x, most=most), relaxed)
    if most > 0 and (lam > 0 or (most < x.size and search.room > 0)):
        guess = search.room / most if search.room < inf else problem.magnitude / most
        _try_prices(descend, search, lam, lam or guess, most)
    search.round(relaxed)
    search.improve()
    if problem.failures:
        warnings.warn(
            f"Clarabel failed in {problem.failures} DCA iterations, so the answer may be poor; "
            "scale the data to sizes near 1.",
            RuntimeWarning,
            stacklevel=2,
        )
    if (best := search.best) is None:
        raise InputError(
            f"No feasible point with at most {most} non-zeros was found; "
            "raise max_nonzero or loosen the constraints."
        )
    problem.assign(best)
    set_values(x, units * best.x)
    return Result(np.array(x.value), best.loss + lam * int(np.count_nonzero(best.x)))


def _checked_price(lam: float | None, max_nonzero: int | None) -> float:
    if max_nonzero is not None:
        require_count("max_nonzero", max_nonzero, least=0)
        if lam is None or (np.isscalar(lam) and lam == 0):
            return 0.0
    if lam is None:
        return USUAL_LAM
    require_between("lam", lam, 0)
    return float(lam)


def _relax(problem: GeneralProblem, lam: float) -> Point:
    """Minimise f over K with no regard to sparsity, and note the sizes of f and x on the way."""
    origin = problem.nearest_to_origin()
    everything = range(origin.x.size)
    at_origin = abs(origin.loss) if np.isfinite(origin.loss) else 0.0
    starts = [origin] if problem.is_convex else [origin, nudged(origin)]
    for guess in dict.fromkeys((max(1.0, at_origin), 1.0, LARGE_OBJECTIVE)):
        problem.magnitude = guess
        if fits := [fit for start in starts if (fit := problem.refit(everything, start))]:
            break
    else:
        raise SolverError("Clarabel failed to minimise g − h; scale the data to sizes near 1.")
    rough = min(fits, key=lambda fit: fit.loss)
    magnitude = max(abs(rough.loss), lam or LEAST_SHARE * at_origin)
    problem.magnitude = magnitude if lam or magnitude > NO_MAGNITUDE else 1.0
    problem.extent = float(np.abs(rough.x).max()) or 1.0
    return problem.refit(everything, rough) or rough


def _move_to_a_minimiser(stated: DCProgram, lam: float) -> None:
    problem = GeneralProblem(stated)
    problem.assign(_relax(problem, lam))


def _try_prices(
    descend: Callable[[float], DCARun], search: SupportSearch, lam: float, price: float, most: int
) -> None:
    """Run DCA at `price`, then bisect over prices from λ up for an answer of `most` non-zeros."""
    too_low, too_high = lam, inf
    for _ in range(TRIALS):
        point = descend(price).point
        search.round(point)
        count = len(support_of(point.x, NOISE))
        if count == most or (count < most and (price == lam or search.room == 0)):
            return
        if count > most:
            too_low = price
        else:
            too_high = price
        if too_high == inf:
            price *= PRICE_STEP
        else:
            price = sqrt(too_low * too_high) if too_low else price / PRICE_STEP
