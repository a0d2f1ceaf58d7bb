"""The one DCA loop, and the two roles that it plays against each other."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from math import inf
from time import monotonic
from typing import Protocol

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Surrogate


class Status(StrEnum):
    """Why a method stopped."""

    CONVERGED = "converged"
    ITERATION_CAP = "iteration_cap"
    TIME_LIMIT = "time_limit"  # with the best model found until then
    OPTIMAL = "optimal"
    OPTIMAL_IN_BOX = "optimal_in_box"  # among the models inside the MILP's big-M box
    NO_INCUMBENT = "no_incumbent"  # the time ran out before the solver handed over a model


@dataclass(frozen=True)
class Point:
    """An iterate: x, the blocks of other variables (b, ξ and ζ in the SVM), and f there.

    A start may give x alone. A step that brings further blocks never counts as converged.
    """

    x: Vector
    others: tuple[Vector, ...] = ()
    loss: float = inf


class LossTerm(Protocol):
    """The loss f and its feasible set, with a solver for the convex subproblems."""

    def minimise(self, surrogate: Surrogate, at: Point, /) -> Point:
        """Minimise f + surrogate, with any concave part of f linearised at `at`."""


class Scheme(Protocol):
    """The penalty term, with a rule for its convex surrogates and for its θ."""

    @property
    def theta(self) -> float: ...

    @property
    def settled(self) -> bool:
        """False while the scheme has still to move its θ."""

    def advanced(self, point: Point, /) -> "Scheme":
        """Give the scheme for the iteration that starts at `point`."""

    def surrogate(self, x: Vector, /) -> Surrogate:
        """Build a convex function that lies above `cost` and touches it at x, up to a constant.

        Updating θ frees weights by its own rule, so its surrogate need not, nor its objective fall.
        """

    def cost(self, x: Vector, /) -> float:
        """Evaluate the penalty term, λΣr(x_j)."""


@dataclass(frozen=True)
class Stopping:
    """The paper's τ, a cap on the iterations, and a deadline on the `time.monotonic` clock."""

    tolerance: float = 1e-5
    max_iter: int = 1000
    deadline: float = inf


@dataclass(frozen=True)
class DCARun:
    """The last iterate, and f + λΣr(x_j) and θ after each iteration."""

    point: Point
    status: Status
    objectives: tuple[float, ...]
    thetas: tuple[float, ...]


def run_dca(
    problem: LossTerm,
    scheme: Scheme,
    point: Point,
    stopping: Stopping,
    after_step: Callable[[], None] = lambda: None,
) -> DCARun:
    """Minimise the loss plus the surrogate at the last point, until the points stop moving."""
    objectives: list[float] = []
    thetas: list[float] = []
    status = Status.ITERATION_CAP
    for _ in range(stopping.max_iter):
        scheme = scheme.advanced(point)
        previous, point = point, problem.minimise(scheme.surrogate(point.x), point)
        objectives.append(point.loss + scheme.cost(point.x))
        thetas.append(scheme.theta)
        after_step()
        if scheme.settled and has_converged(previous, point, stopping.tolerance):
            status = Status.CONVERGED
            break
        if monotonic() >= stopping.deadline:
            status = Status.TIME_LIMIT
            break
    return DCARun(point, status, tuple(objectives), tuple(thetas))


def has_converged(old: Point, new: Point, tolerance: float) -> bool:
    """Tell whether the last step was small enough to stop, by the paper's rule.

    For the SVM it is ‖Δx‖ + |Δb| + ‖Δξ‖ + ‖Δζ‖ ≤ τ(1 + ‖x‖ + |b| + ‖ξ‖ + ‖ζ‖), at the old point.
    """
    if new is old or len(new.others) != len(old.others):
        return new is old
    before, after = (old.x, *old.others), (new.x, *new.others)
    step = sum(_norm(a - b) for a, b in zip(after, before, strict=True))
    return step <= tolerance * (1 + sum(map(_norm, before)))


def _norm(block: Vector) -> float:
    return float(np.vdot(block, block)) ** 0.5


class OutOfTime(Exception):
    """Abandons work that cannot end before its deadline. Whoever set the deadline catches it."""


def check_deadline(deadline: float) -> None:
    """Raise `OutOfTime` once the deadline has passed."""
    if monotonic() >= deadline:
        raise OutOfTime


def deadline_after(seconds: float | None) -> float:
    return inf if seconds is None else monotonic() + seconds
