"""Present the user's f = g − h over K as a problem for the DCA loop."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product

import cvxpy as cp
import numpy as np

from dcsparse.arrays import Vector, dense
from dcsparse.dca.loop import Point
from dcsparse.dca.surrogates import Surrogate
from dcsparse.errors import InputError, SolverError
from dcsparse.general.dc_program import DCProgram
from dcsparse.general.program import (
    ATTEMPTS,
    CLARABEL,
    INFEASIBLE,
    SOLVED,
    UNBOUNDED,
    CompiledProgram,
    Restriction,
    flat,
    flat_value,
    run_solver,
)

FEASIBLE = 1e-7  # the violation that passes, relative to the size of a constraint's terms
NEGLIGIBLE = 1e-8  # a change of f that does not count, relative to the problem's magnitude
REFIT_STEPS = 30  # of DCA, at most, in a refit with an h
FAR, ENDLESS = 1e9, 1e6  # f is unbounded if a step FAR times the point lowers it ENDLESS magnitudes
NUDGE = 1e-3  # the most by which `nudged` moves an entry
UNBOUNDED_MESSAGE = (
    "The problem is unbounded: without the limit on non-zeros, g − h falls for ever. "
    "Add constraints that bound the variables."
)


class GeneralProblem:
    """Solves the convex subproblems, checks each answer for feasibility, and evaluates f at it.

    `magnitude` and `extent` are the sizes to expect of the objective and of x. `solves` counts
    all subproblems, and `failures` the DCA iterations that were lost.
    """

    def __init__(self, stated: DCProgram) -> None:
        self.stated, self.magnitude, self.extent = stated, 1.0, 1.0
        self.solves = self.failures = 0
        self.is_convex = bool(stated.h.is_affine())
        self._variables = (stated.x, *stated.others)
        g, h = stated.g, stated.h
        self._f = g - h
        self._program = CompiledProgram(
            self._f if self.is_convex else g,
            flat(stated.x),
            stated.constraints,
            () if self.is_convex else h.variables(),
        )
        self._linearised: tuple[Point, list[Vector]] | None = None

    def minimise(self, surrogate: Surrogate, at: Point) -> Point:
        """Take one DCA step. If the solver fails, stay at `at`: the next θ may fare better."""
        if (point := self.step(surrogate, at)) is None:
            self.failures += 1
            return at
        return point

    def refit(self, support: Sequence[int], at: Point, steps: int = REFIT_STEPS) -> Point | None:
        """Minimise f with x = 0 off `support`. Give None if no feasible point was found.

        With an h, this is DCA from `at`, and the minimum is local.
        """
        excluded = np.ones(at.x.size, dtype=bool)
        excluded[list(support)] = False
        point = self.step(Restriction(excluded), at)
        for _ in range(0 if self.is_convex else steps - 1):
            if point is None or (after := self.step(Restriction(excluded), point)) is None:
                break
            if after.loss >= point.loss - NEGLIGIBLE * self.magnitude:
                break
            self._refuse_endless_descent(point, after)
            point = after
        return point

    def nearest_to_origin(self) -> Point:
        """Find the point of least norm in K, or refuse the problem because K is empty."""
        norm = sum(cp.sum_squares(variable) for variable in self._variables)
        statuses = []
        within = [*self.stated.constraints, *self.stated.g.domain]
        # A large norm can make the solver cry infeasible, so ask again without it.
        for weight, options in product((1, 0), ATTEMPTS):
            status = run_solver(cp.Problem(cp.Minimize(weight * norm), within), options)
            statuses.append(status)
            if status in SOLVED:
                return self.point([flat_value(variable) for variable in self._variables])
        if any(status in INFEASIBLE for status in statuses):
            raise InputError("The problem is infeasible; remove or loosen some constraints.")
        raise SolverError("Clarabel found no feasible point; scale the data to sizes near 1.")

    def point(self, blocks: Sequence[Vector]) -> Point:
        """Give x and the other variables these values, and evaluate f there."""
        self.assign(Point(blocks[0], tuple(blocks[1:])))
        with np.errstate(all="ignore"):
            loss = np.asarray(self._f.value).item()
        return Point(blocks[0], tuple(blocks[1:]), np.inf if np.isnan(loss) else loss)

    def assign(self, point: Point) -> None:
        for variable, block in zip(self._variables, (point.x, *point.others), strict=True):
            variable.save_value(block.reshape(variable.shape, order="F").copy())

    def step(self, term: Surrogate | Restriction, at: Point) -> Point | None:
        """Solve one subproblem. Give None if it is infeasible or no attempt passes the checks."""
        self.solves += 1
        # The solver's tolerances are absolute, so slopes must not fade when x is large.
        divisor = self.magnitude / max(1.0, self.extent)
        program = self._program.load(term, self._tilts(at), divisor)
        unbounded = 0
        for options in ATTEMPTS:
            status = run_solver(program, options)
            unbounded += status in UNBOUNDED
            if status in INFEASIBLE and isinstance(term, Restriction) and term.excluded.any():
                return None
            if status in SOLVED:
                x, *others = (flat_value(variable) for variable in self._variables)
                if isinstance(term, Restriction):
                    x[term.excluded] = 0.0
                point = self.point([x, *others])
                if np.isfinite(point.loss) and self._holds_feasible_point():
                    return point
        # h lies above its tangent, so g − h falls at least as far as the subproblem does.
        if unbounded > 1:
            raise InputError(UNBOUNDED_MESSAGE)
        return None

    def _tilts(self, at: Point) -> list[Vector]:
        if self.is_convex:
            return []
        if self._linearised is None or self._linearised[0] is not at:
            self.assign(at)
            self._linearised = at, subgradient(self.stated.h)
        return self._linearised[1]

    def _holds_feasible_point(self) -> bool:
        for constraint in self.stated.constraints:
            with np.errstate(all="ignore"):
                violation = np.max(constraint.violation())
            if violation <= FEASIBLE:
                continue
            terms = (*constraint.args, *constraint.variables(), *constraint.constants())
            sizes = np.array([np.max(abs(term.value)) for term in terms])
            if not violation <= FEASIBLE * sizes[np.isfinite(sizes)].max(initial=0.0):
                return False
        return True

    def _refuse_endless_descent(self, old: Point, new: Point) -> None:
        """Refuse a g − h that still falls far along the last step, though each step is bounded."""
        before, after = (old.x, *old.others), (new.x, *new.others)
        steps = [a - b for a, b in zip(after, before, strict=True)]
        reach = FAR * (1 + max(np.abs(block).max() for block in after))
        reach /= max(np.abs(step).max() for step in steps)
        far = self.point([a + reach * step for a, step in zip(after, steps, strict=True)])
        if far.loss < new.loss - ENDLESS * self.magnitude and self._holds_feasible_point():
            with np.errstate(all="ignore"):
                bounds = [bound for variable in self._variables for bound in variable.domain]
                if all(np.max(bound.violation()) <= 1 for bound in bounds):
                    raise InputError(UNBOUNDED_MESSAGE)


def nudged(point: Point) -> Point:
    """Move a point by a small seeded step, since for many h DCA would never leave the origin."""
    rng = np.random.default_rng(0)
    x, *others = (b + NUDGE * rng.uniform(0.1, 1, b.size) for b in (point.x, *point.others))
    return replace(point, x=x, others=tuple(others))


def subgradient(h: cp.Expression) -> list[Vector]:
    """Give the subgradient as one flat block for each of `h.variables()`."""
    with suppress(NotImplementedError, ValueError, TypeError), np.errstate(all="ignore"):
        gradient = h.grad
        blocks = [gradient[variable] for variable in h.variables()]
        if all(block is not None for block in blocks):
            return [np.ravel(dense(b)) for b in blocks]
    return _from_multipliers(h)


def _from_multipliers(h: cp.Expression) -> list[Vector]:
    """Serve atoms with no gradient in cvxpy: the multiplier of min {h(v) : v = vᵏ} is −∂h(vᵏ)."""
    pins = [flat(variable) == flat_value(variable) for variable in h.variables()]
    if run_solver(cp.Problem(cp.Minimize(h), pins), CLARABEL) not in SOLVED:
        raise SolverError("h has no subgradient at an iterate; constrain it to inside its domain.")
    return [-np.ravel(pin.dual_value) for pin in pins]
