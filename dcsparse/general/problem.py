"""Present the user's f = g − h over K as a problem for the DCA loop, and for refits."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Mask, Vector
from dcsparse.dca.loop import Point
from dcsparse.dca.surrogates import Quadratic, Surrogate
from dcsparse.errors import InputError, SolverError
from dcsparse.general.conic import SHARED, ConicForm, column_counts, compiled
from dcsparse.general.dc_program import DCProgram
from dcsparse.general.subgradient import Subgradient
from dcsparse.general.units import entry_units, in_units
from dcsparse.general.watch import Watch
from dcsparse.general.working_set import Cost, Outcome, Reply, WorkingSets
from dcsparse.losses.cvxpy_program import TIGHT
from dcsparse.losses.subsets import Support

LOOSE = dict.fromkeys(TIGHT, 1e-8)
# Tried in turn. Redundant equalities, as in a refit on few entries, need more regularisation;
# columns of very different sizes can defeat the equilibration; a huge x needs less regularisation.
ATTEMPTS: tuple[dict[str, Any], ...] = (
    TIGHT,
    {**TIGHT, "static_regularization_constant": 1e-6},
    {**LOOSE, "equilibrate_enable": False},
    {**LOOSE, "static_regularization_constant": 1e-11},
)
# Exponential cones reach the same tolerances a third sooner unrefined. Nothing less is accepted.
UNREFINED = {**TIGHT, **{f"reduced_{name}": value for name, value in TIGHT.items()}}
UNREFINED["iterative_refinement_enable"] = False
NEGLIGIBLE = 1e-8  # a change of f that does not count, relative to the problem's magnitude
IDLE = 1e-8  # of the largest entry: a smaller one is the solver's rounding of 0
REFIT_STEPS = 30  # of DCA, at most, in a refit with an h
FAR, ENDLESS = 1e9, 1e6  # f is unbounded if a step FAR times the point lowers it ENDLESS magnitudes
SMALL = 10_000  # non-zeros, up to which pricing saves less than its further solves cost
LEAST_CAPACITY, HEADROOM = 48, 4  # entries in play, and as a multiple of an answer's non-zeros
TRACE = 1e-6  # the weight of g, over its size, beside the norm of the first point
NUDGE = 1e-3  # the most by which `nudged` moves an entry
STEEP = 100  # a second guess of a DCA step's size over the first, since a large θ can dwarf f
BATCH = 10  # the fewest entries that are let into play at once, if so many ask
JITTER = 1e-4  # the share by which the entries' gains are varied, so that rounding breaks no tie
CHECK_WORK, SLOPE_WORK = 1e-9, 3e-3  # seconds to evaluate f, for each datum, and to linearise h
UNBOUNDED_MESSAGE = (
    "The problem is unbounded: without the limit on non-zeros, g − h falls for ever. "
    "Add constraints that bound the variables."
)

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Fit:
    """The solver's reply for some entries, and f there. f is infinite unless the reply passed."""

    play: Indices
    reply: Reply
    loss: float


class GeneralProblem:
    """Solves the convex subproblems, checks each answer for feasibility, and evaluates f at it.

    A point's x is measured in `units`.

    Attributes
    ----------
    magnitude, extent : The sizes to expect of the objective and of x.
    capacity : The most entries that a DCA step brings into play, unless feasibility takes more.
    work : An estimate of the seconds spent, which is the same in every run.
    failures : The DCA iterations that were lost.
    """

    def __init__(self, stated: DCProgram, watch: Watch) -> None:
        self.stated, self._watch = stated, watch
        self.is_convex = bool(stated.h.is_affine())
        form = compiled(stated)
        self.units = entry_units(stated, form)
        self.form = in_units(form, self.units)
        self._sets = WorkingSets(self.form)
        self._ends = np.cumsum([variable.size for variable in stated.variables])
        self.magnitude, self.extent, self.work, self.failures = 1.0, 1.0, 0.0, 0
        self.capacity = LEAST_CAPACITY
        if reason := _reason_not_to_price(self.form):
            self._stop_pricing(reason)
        self._jitter = np.random.default_rng(0).uniform(1, 1 + JITTER, self.units.size)
        stated.assign(np.zeros(variable.size) for variable in stated.variables)
        self._at_zero, self._subgradient = stated.value(), Subgradient(stated)
        self._linearised: tuple[Point, Vector] | None = None

    def make_room(self, size: int) -> None:
        """Raise the capacity to suit an answer with this many non-zeros."""
        self.capacity = max(self.capacity, HEADROOM * size)

    def _stop_pricing(self, reason: str) -> None:
        log.info("DCA solves the whole problem, since %s.", reason)
        self.make_room(self.units.size)

    def nudged(self, origin: Point) -> Point:
        """Move a point by a small seeded step, since for many h DCA would never leave the origin.

        If h feels some entry only when that is moved itself, no price can tell its worth.
        """
        rng, n = np.random.default_rng(0), origin.x.size
        x, *others = (b + NUDGE * rng.uniform(0.1, 1, b.size) for b in (origin.x, *origin.others))
        point = Point(x, tuple(others))

        def is_felt(moved: Mask) -> Mask:
            at = replace(point, x=np.where(moved, x, origin.x))
            return self._cost(at).q[:n] != self.form.q[:n]

        if self.capacity < 2 * n:
            is_odd = np.arange(n) % 2 == 1
            is_felt_at_zero = np.where(is_odd, is_felt(~is_odd), is_felt(is_odd))
            if (is_felt(np.full(n, True)) & ~is_felt_at_zero).any():
                self._stop_pricing("h has no slope in some entries while they are 0")
        return point

    def first_fit(self, most: int) -> Fit:
        """Find a feasible point on few entries, or refuse the problem because K is empty.

        Each proof that the entries in play are too few says which to add.
        """
        form, n, play = self.form, self.units.size, np.empty(0, dtype=np.intp)
        size = max(1.0, abs(self._at_zero)) if np.isfinite(self._at_zero) else 1.0
        # Seek the point of least norm. Without a trace of g, its helpers could drift off.
        norm = sparse.diags_array(1.0 * (column_counts(form.readout) > 0), format="csc")
        cost = Cost(norm + TRACE / size * form.P, TRACE / size * form.q, 1.0)
        while (fit := self._solve(play, cost)).loss == inf:
            gains = self._sets.gains(fit.reply, cost) * self._jitter
            is_proof = fit.reply.outcome is Outcome.INFEASIBLE
            if play.size == n or (is_proof and gains.max() <= 0):
                return self._any_fit(play, is_proof)
            # Grow gently up to `most`, in the hope of an answer, and quickly beyond.
            count = min(1 + play.size // 4, most - play.size) if play.size < most else 1 + play.size
            others = np.setdiff1d(np.arange(n), play)
            play = np.union1d(play, others[np.argsort(-gains[others], kind="stable")[:count]])
        return fit

    def _any_fit(self, play: Indices, seems_infeasible: bool) -> Fit:
        """Ask once more with no cost, since a large one can make the solver cry infeasible."""
        fit = self._solve(play, Cost(0 * self.form.P, 0 * self.form.q, 1.0))
        if fit.loss < inf:
            return fit
        domain = self.stated.g.domain
        can_be_empty = self.stated.constraints or any(limit.variables() for limit in domain)
        if can_be_empty and (seems_infeasible or fit.reply.outcome is Outcome.INFEASIBLE):
            raise InputError("The problem is infeasible; remove or loosen some constraints.")
        raise SolverError("Clarabel found no feasible point; scale the data to sizes near 1.")

    def minimise(self, surrogate: Surrogate, at: Point) -> Point:
        """Take one DCA step. If the solver fails, stay at `at`: the next θ may fare better."""
        cost = self._cost(at, surrogate)
        for divisor in (cost.divisor, STEEP * cost.divisor):
            if (fit := self._priced(replace(cost, divisor=divisor), at, self.capacity)).loss < inf:
                return self.point(fit)
        self.failures += 1
        return at

    def relaxed(self, at: Point) -> Fit:
        """Minimise f with no regard to sparsity, on half the capacity, so that DCA has room."""
        return self._descent(lambda one: self._priced(self._cost(one), one, self.capacity // 2), at)

    def refit(self, support: Indices, at: Point) -> Fit:
        """Minimise f with x = 0 off `support`. With an h this is DCA from `at`, and is local."""
        return self._descent(lambda point: self._solve(support, self._cost(point)), at)

    def additions(self, fit: Fit, at: Point) -> tuple[Indices, Vector]:
        """List the entries that a refit would gain by, each alone, with the rates of gain."""
        return self._asking(fit, self._cost(at), alone=True)

    def point(self, fit: Fit) -> Point:
        v = self._sets.variables(fit.reply)
        _, *others = np.split(self.form.readout @ v + self.form.origin, self._ends[:-1])
        return Point(v[: self.units.size], tuple(others), fit.loss)

    def assign(self, point: Point) -> None:
        self.stated.assign((self.units * point.x, *point.others))

    def _priced(self, cost: Cost, at: Point, most: int) -> Fit:
        """Minimise the cost, and let entries into play while their prices show a gain.

        The first in play are the support of `at`, so the step descends even if `most` ends it.
        """
        n, play = self.units.size, np.array(support_of(at.x, IDLE), dtype=np.intp)
        if most >= n:
            play = np.arange(n)
        elif play.size > most:
            play = np.array(support_of(at.x, most=most // 2))
        while True:
            fit, count = self._solve(play, cost), max(BATCH, play.size)
            if fit.reply.outcome is not Outcome.INFEASIBLE:
                count = min(count, most - play.size)
            if count <= 0 or play.size == n or not (asking := self._asking(fit, cost)[0]).size:
                return fit
            play = np.union1d(play, asking[:count])

    def _descent(self, step: Callable[[Point], Fit], at: Point) -> Fit:
        """Take one step from `at`, and with an h go on while f falls."""
        fit = step(at)
        for _ in range(0 if self.is_convex or fit.loss == inf else REFIT_STEPS - 1):
            after = step(point := self.point(fit))
            if after.loss >= fit.loss - NEGLIGIBLE * self.magnitude:
                break
            self._refuse_endless_descent(point, self.point(after))
            fit = after
        return fit

    def _cost(self, at: Point, surrogate: Surrogate | None = None) -> Cost:
        q = self.form.q
        if not self.is_convex:
            if self._linearised is None or self._linearised[0] is not at:
                self.assign(at)
                self.work += SLOPE_WORK + CHECK_WORK * self.stated.size
                self._linearised = at, q - self.form.readout.T @ self._subgradient()
            q = self._linearised[1]
        # The solver's tolerances are absolute, so slopes must not fade when x is large.
        return Cost(self.form.P, q, self.magnitude / max(1.0, self.extent), surrogate)

    def _asking(self, fit: Fit, cost: Cost, alone: bool = False) -> tuple[Indices, Vector]:
        """List the entries out of play whose price shows a gain, the largest first."""
        gains = self._sets.gains(fit.reply, cost, alone) * self._jitter
        least: float | Vector = 0.0
        if fit.reply.outcome is Outcome.SOLVED:
            least = NEGLIGIBLE * self.magnitude / self.extent
            if isinstance(cost.surrogate, Quadratic):  # an entry gains (rate)² / (4 · weight)
                least = np.maximum(least, np.sqrt(4 * cost.surrogate.weights * least * self.extent))
        asking = np.flatnonzero(gains > least)
        asking = asking[np.argsort(-gains[asking], kind="stable")]
        return asking, gains[asking]

    def _solve(self, play: Indices, cost: Cost) -> Fit:
        """Solve one subproblem, and check the answer on the problem as the user wrote it."""
        unbounded = 0
        for settings in (UNREFINED, *ATTEMPTS) if self.form.cones.exp else ATTEMPTS:
            reply = self._sets.solve(play, cost, {**settings, "time_limit": self._watch.left()})
            self._watch.count_solve()
            self.work += reply.work + CHECK_WORK * self.stated.size
            fit, unbounded = Fit(play, reply, inf), unbounded + (reply.outcome is Outcome.UNBOUNDED)
            if reply.outcome is Outcome.INFEASIBLE and play.size < self.units.size:
                return fit
            if reply.outcome is Outcome.SOLVED:
                self.assign(self.point(fit))
                if np.isfinite(loss := self.stated.value()) and self.stated.is_feasible():
                    return replace(fit, loss=loss)
        self._watch.left()  # or the last attempt, cut short, would pass for a failure
        # h lies above its tangent, so g − h falls at least as far as the subproblem does.
        if unbounded > 1:
            raise InputError(UNBOUNDED_MESSAGE)
        return fit

    def _refuse_endless_descent(self, old: Point, new: Point) -> None:
        """Refuse a g − h that still falls far along the last step, though each step is bounded."""
        before, after = (old.x, *old.others), (new.x, *new.others)
        steps = [a - b for a, b in zip(after, before, strict=True)]
        reach = FAR * (1 + max(np.abs(block).max() for block in after))
        reach /= max(np.abs(step).max() for step in steps)
        x, *others = (a + reach * step for a, step in zip(after, steps, strict=True))
        self.assign(Point(x, tuple(others)))
        stated = self.stated
        if stated.value() < new.loss - ENDLESS * self.magnitude and stated.is_feasible():
            with np.errstate(all="ignore"):
                bounds = [bound for variable in stated.variables for bound in variable.domain]
                if all(np.max(bound.violation()) <= 1 for bound in bounds):
                    raise InputError(UNBOUNDED_MESSAGE)


def _reason_not_to_price(form: ConicForm) -> str | None:
    """Say why leaving entries out of a DCA step would not pay for the further solves, if so."""
    sizes = column_counts(form.A) + column_counts(form.P)
    if form.cones.psd:
        return "a semidefinite constraint is as large without any entry of x"
    if 2 * sizes[form.owners == SHARED].sum() > sizes.sum():
        return "most of its coefficients belong to variables that no entry of x takes with it"
    return "it is small" if sizes.sum() <= SMALL else None


def support_of(x: Vector, cut: float = 0.0, most: int | None = None) -> Support:
    """Give the indices of the `most` largest entries above cut · max|x_j|."""
    sizes = np.abs(x)
    order = np.argsort(-sizes, kind="stable")[:most]
    return tuple(sorted(order[sizes[order] > cut * sizes.max()].tolist()))
