"""A simplex method for min L on a few of the user's own columns, however they are scaled.

The usual solvers work on standardised columns to absolute tolerances, so they miss a model that
needs a standardised weight of 1e12. Here each test is relative to the terms of the very sum that it
judges. That is slower, and so it serves only the supports that the others cannot be trusted with.

With v = (x, b) and A_i = y_i (a_i, −1), a vertex is given by as many equations as v has entries.
Each holds a row on its margin, A_i·v = 1, or holds an entry of v at 0. A step gives up one
equation, and follows that edge past the kinks of the loss until the loss stops falling.
"""

import logging
from math import inf

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.loop import check_deadline
from dcsparse.losses.hinge.subsets.bounds import EPSILON, independent_columns
from dcsparse.losses.subsets import Plane

NOISE = 8 * EPSILON  # a sum that is below this share of its terms counts as 0
PERTURBATION = 1e-11  # of the margins, against cycling
STEPS = 100  # for each entry of v
WIDEST_RANGE = 2.0**900  # no scaled value is larger, so that sums of them cannot overflow
HARMLESS = 1e-6  # rounding that can move the loss by no more is left out of it
STRETCHES = 1, 2, 16  # the factors by which a model is tried
HELD = -1  # in place of a row: the equation holds an entry of v at 0

log = logging.getLogger(__name__)


def measured_plane(values: Vector, labels: Vector, costs: Vector, x: Vector, b: float) -> Plane:
    """Measure a model's loss. Where rounding blurs the margins, each is taken at its worst."""
    with np.errstate(all="ignore"):
        shortfall = 1 - labels * (values @ x - b)
        blur = (EPSILON * np.abs(values)) @ np.abs(x) + EPSILON * abs(b)
        loss, worst = (costs @ np.maximum(one, 0.0) for one in (shortfall, shortfall + blur))
        loss = loss if worst - loss <= HARMLESS else worst
    return Plane(x, b, float(loss) if np.isfinite(loss) and np.isfinite(x).all() else inf)


def careful_fit(
    values: Vector, labels: Vector, costs: Vector, deadline: float = inf
) -> tuple[Plane, Vector]:
    """Find the model of least loss that double precision can hold, and the multipliers α."""
    is_free, x = independent_columns(values), np.zeros(values.shape[1])
    free = values[:, is_free]
    centre, unit = np.array([_frame(column) for column in free.T]).reshape(-1, 2).T
    A = np.column_stack([free / unit - centre / unit, -np.ones(labels.size)]) * labels[:, None]
    with np.errstate(all="ignore"):
        v, alpha = _Simplex(A, costs).solve(deadline)
        x[is_free] = v[:-1] / unit
        b = float(v[-1] + centre @ x[is_free])
        # Where the classes separate, a longer x lifts the margins clear of their rounding.
        planes = [measured_plane(values, labels, costs, k * x, k * b) for k in STRETCHES]
    empty_offset = -1.0 if costs @ labels > 0 else 1.0
    planes.append(measured_plane(values, labels, costs, np.zeros(x.size), empty_offset))
    least = min(plane.loss for plane in planes)
    return next(plane for plane in planes if plane.loss <= least + PERTURBATION), alpha


def _frame(column: Vector) -> tuple[float, float]:
    """Pick a centre among the closest values, and a power of 2 near their distance from it."""
    halves = np.unique(column / 2)  # their differences cannot overflow
    centre = halves[np.diff(halves).argmin()]
    distances = np.sort(np.abs(halves - centre))
    usual = max(distances[1 + (halves.size - 2) // 4], distances[-1] / WIDEST_RANGE)
    return 2 * centre, np.ldexp(0.5, np.frexp(usual)[1])


class _Simplex:
    def __init__(self, A: Vector, costs: Vector) -> None:
        self._A, self._sizes, self._costs = A, np.abs(A), costs
        self._targets = 1 + PERTURBATION * np.random.default_rng(0).random(len(A))
        self._basis = np.full(A.shape[1], HELD)
        self._inverse = np.eye(A.shape[1])
        self._is_short = np.ones(len(A), dtype=bool)  # the rows that fall short of their margins

    def solve(self, deadline: float) -> tuple[Vector, Vector]:
        """Go from vertex to vertex, and give the last v and α. The caller checks both."""
        for _ in range(STEPS * self._basis.size):
            check_deadline(deadline)
            edge = self._falling_edge()
            if edge is None or not self._follow(*edge):
                break
        else:
            log.info("The careful simplex method stopped at its limit on the steps.")
        is_row = self._basis != HELD
        alpha = self._costs * self._is_short
        alpha[self._basis[is_row]] = self._multipliers()[0][is_row]
        return self._inverse @ is_row, np.nan_to_num(alpha).clip(0.0, self._costs)

    def _multipliers(self) -> tuple[Vector, Vector]:
        """Compute each equation's multiplier, and the size of the terms that were summed for it."""
        pull = self._costs * self._is_short
        return -(pull @ self._A) @ self._inverse, (pull @ self._sizes) @ np.abs(self._inverse)

    def _falling_edge(self) -> tuple[int, float] | None:
        """Find the equation whose multiplier is farthest out of range, and the way to leave it."""
        multipliers, terms = self._multipliers()
        caps = np.where(self._basis == HELD, 0.0, self._costs[self._basis])
        excess = np.nan_to_num(np.maximum(-multipliers, multipliers - caps) / terms)
        place = int(excess.argmax())
        return (place, -np.sign(multipliers[place])) if excess[place] > NOISE else None

    def _follow(self, place: int, sign: float) -> bool:
        """Move to the lowest point of an edge. False if that is no vertex in double precision."""
        direction, leaving = sign * self._inverse[:, place], self._basis[place]
        rates = self._A @ direction
        rates[np.abs(rates) <= NOISE * (self._sizes @ np.abs(direction))] = 0.0
        rates[self._basis[self._basis != HELD]] = 0.0
        turns_short = leaving != HELD and sign < 0
        passed = self._kinks_to_lowest(rates, self._costs[leaving] if turns_short else 0.0)
        if not passed.size:
            return False
        basis = self._basis.copy()
        basis[place] = passed[-1]
        if (inverse := self._inverted(basis)) is None:
            return False
        self._basis, self._inverse = basis, inverse
        self._is_short[passed] ^= True
        self._is_short[passed[-1]] = False
        if turns_short:
            self._is_short[leaving] = True
        return True

    def _kinks_to_lowest(self, rates: Vector, rising: float) -> np.ndarray:
        """Find the rows that cross their margins, in order, up to the one at which the slope turns.

        The rising and the falling part of the slope are summed apart: a running total would lose
        the ordinary rows behind a huge one.
        """
        is_short, slopes = self._is_short, self._costs * rates
        v = self._inverse @ np.where(self._basis == HELD, 0.0, self._targets[self._basis])
        rows = np.flatnonzero(np.where(is_short, rates > 0, rates < 0))
        steps = (self._targets[rows] - self._A[rows] @ v) / rates[rows]
        rows = rows[np.argsort(steps, kind="stable")]
        rising -= slopes[is_short & (rates < 0)].sum()
        rises = rising + np.cumsum(np.maximum(-slopes[rows], 0.0))
        falls = np.append(np.cumsum(np.maximum(slopes[rows], 0.0)[::-1])[::-1], 0.0)[1:]
        return rows[: np.count_nonzero(rises < falls * (1 - NOISE)) + 1]

    def _inverted(self, basis: np.ndarray) -> Vector | None:
        """Invert the equations' matrix, with a refinement that gets its tiny entries right too."""
        identity = np.eye(basis.size)
        B = np.where((basis == HELD)[:, None], identity, self._A[basis])
        sizes = np.abs(B).max(axis=1)
        B /= sizes[:, None]
        try:
            inverse = np.linalg.inv(B)
        except np.linalg.LinAlgError:
            return None
        inverse += inverse @ (identity - B @ inverse)
        return inverse / sizes if np.isfinite(inverse).all() else None
