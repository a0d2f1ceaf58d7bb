"""Mehrotra's interior-point method for a dense LP, by normal equations.

With A = [Z, −y] and u = (w, b), the dual of min L + s has one equation for each column of A:

    min −Σ m_i α_i + Σ ω_k g_k   subject to   Aᵀα − Sg = 0,   0 ≤ α ≤ c,   lower ≤ g ≤ upper.

Each kink of s has one piece g_k, which spans the jump in the slope there, and S adds up a
feature's pieces. The multipliers are u. Every step solves (AᵀΘ_αA + SΘ_gSᵀ)Δu = r, where Θ is the
inverse of the barrier's Hessian.
"""

from dataclasses import dataclass

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.surrogates import Polyhedral
from dcsparse.svm.linalg import Cholesky, plus_diagonal

MOST_STEPS = 100


@dataclass(frozen=True, eq=False)
class BoxedLP:
    """min cost·v subject to Bv = 0 and lower ≤ v ≤ upper, for v = (α, g) and B = [Aᵀ, −S]."""

    A: Vector
    owners: Indices  # the feature of each piece
    cost: Vector
    lower: Vector
    upper: Vector

    def times(self, v: Vector) -> Vector:
        rows, columns = self.A.shape
        return v[:rows] @ self.A - np.bincount(self.owners, v[rows:], columns)

    def transposed_times(self, u: Vector) -> Vector:
        return np.concatenate([self.A @ u, -u[self.owners]])

    def normal_matrix(self, theta: Vector) -> Vector:
        rows, columns = self.A.shape
        scaled = self.A * np.sqrt(theta[:rows, None])
        return plus_diagonal(scaled.T @ scaled, np.bincount(self.owners, theta[rows:], columns))


def boxed_lp(A: Vector, costs: Vector, needed: Vector, surrogate: Polyhedral) -> BoxedLP:
    """The dual for rows that need the margins `needed`, with w measured from the zone's centre."""
    zero = np.zeros(surrogate.right.size)
    pieces = [(zero, -surrogate.left, surrogate.right)]
    if zone := surrogate.zone:
        pieces += [(zone.width, zero, zone.right), (-zone.width, -zone.left, zero)]
    kink, lower, upper = np.concatenate(pieces, axis=1)
    kept = np.flatnonzero(upper > lower)
    return BoxedLP(
        A,
        kept % max(zero.size, 1),
        np.concatenate([-needed, kink[kept]]),
        np.concatenate([0 * costs, lower[kept]]),
        np.concatenate([costs, upper[kept]]),
    )


def solve_interior(lp: BoxedLP, unit: float, tolerance: float) -> tuple[Vector, Vector]:
    """u and α, once the relative gap and the residuals are small. `unit` is a guess of α's size."""
    rows, u = len(lp.A), np.zeros(lp.A.shape[1])
    room, force = _start(lp, unit)
    best = (np.inf, u, room[0, :rows])
    for _ in range(MOST_STEPS):
        v = np.where(room[0] < room[1], lp.lower + room[0], lp.upper - room[1])
        primal, dual = lp.times(v), lp.cost + lp.transposed_times(u) - force[0] + force[1]
        size = max(v[:rows].sum(), 1e-3 * unit)  # the optimum may be 0
        error = max(
            np.vdot(room, force) / size, np.abs(primal).max() / size, np.abs(dual[:rows]).max()
        )
        if error < best[0]:
            best = (error, u, v[:rows])
        if error <= tolerance or (best[0] < 1e-8 and error > 2 * best[0]):
            break
        room, force, u = _step(lp, room, force, u, primal, dual)
    return best[1], best[2]


def _start(lp: BoxedLP, unit: float) -> tuple[Vector, Vector]:
    """v's distances from its lower and its upper bound, and their multipliers, well centred.

    v starts near 0. The piece of a far kink starts much nearer, since its cost presses it there.
    """
    span = lp.upper - lp.lower
    pressure = np.maximum(np.abs(lp.cost), 1.0)
    least = np.minimum(unit / pressure, span / 2)
    room = np.clip([-lp.lower, lp.upper], least, span - least)
    return room, unit / np.maximum(room, 1e-3 * unit / pressure)


def _step(
    lp: BoxedLP, room: Vector, force: Vector, u: Vector, primal: Vector, dual: Vector
) -> tuple[Vector, Vector, Vector]:
    """A predictor, a corrector, and Gondzio's further correctors while they lengthen the step."""
    theta = 1 / (force / room).sum(axis=0)
    factor = Cholesky(lp.normal_matrix(theta))

    def direction(target: Vector) -> tuple[Vector, Vector, Vector, float, float]:
        """Newton's step toward room · force = target, and how far each half may go."""
        pull = target / room - force
        free = theta * (pull[0] - pull[1] - dual)
        du = factor.solve(primal + lp.times(free))
        dv = free - theta * lp.transposed_times(du)
        refinement = factor.solve(primal + lp.times(dv))
        du, dv = du + refinement, dv - theta * lp.transposed_times(refinement)
        d_room = np.array([dv, -dv])
        d_force = pull - force * d_room / room
        return d_room, d_force, du, _reach(room, d_room), _reach(force, d_force)

    mu = np.vdot(room, force) / room.size
    d_room, d_force, du, far, dual_far = direction(0 * room)
    goal = mu * (np.mean((room + far * d_room) * (force + dual_far * d_force)) / mu) ** 3
    target = goal - d_room * d_force
    d_room, d_force, du, far, dual_far = direction(target)
    for _ in range(3):
        hoped = (room + min(1, far + 0.2) * d_room) * (force + min(1, dual_far + 0.2) * d_force)
        target = target + np.maximum(np.clip(hoped, goal / 10, goal * 10) - hoped, -10 * goal)
        trial = direction(target)
        if trial[3] + trial[4] < far + dual_far + 0.02:
            break
        d_room, d_force, du, far, dual_far = trial
    far, dual_far = 0.995 * far, 0.995 * dual_far
    return room + far * d_room, force + dual_far * d_force, u + dual_far * du


def _reach(positive: Vector, change: Vector) -> float:
    """The longest step up to 1 that keeps every entry at or above 0."""
    return 1 / max(1.0, float((-change / positive).max()))
