"""Raise θ step by step, for any scheme and penalty: the paper's θᵏ⁺¹ = θᵏ + Δθᵏ, Δθᵏ = θᵏ/5."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.loop import Point
from dcsparse.dca.schemes import make_scheme
from dcsparse.dca.surrogates import Polyhedral, Surrogate
from dcsparse.penalties import Penalty

FIRST = 1.01  # ℓp⁺ needs θ > 1
GROWTH = 1.2
LAST = 1e5
NOISE = 1e-6  # in the units that the penalty sees, a smaller entry is the solver's rounding
SIGNLESS = 1e-3 * NOISE  # a smaller entry is passed to the scheme as 0
FLAT = 1e-3  # r is flat at t if t·r′(t) is below this
JITTER = 0.01  # the share by which the entries' units differ
FLOOR = 1e-6  # the least cost of |x_j|, in units of λ


@dataclass(frozen=True)
class RisingTheta:
    """A scheme for λΣr(x_j / unit_j), whose θ grows by a fifth in each iteration up to `last`.

    θ rests while r is flat at every non-zero entry, since a larger one would then change nothing.
    """

    method: str
    penalty_at: Callable[[float], Penalty]
    lam: float
    unit: Vector
    first: float = FIRST
    last: float = LAST
    theta: float = 0.0
    settled: bool = False

    def advanced(self, point: Point) -> "RisingTheta":
        if self.theta == 0:
            return replace(self, theta=self.first)
        t = np.abs(point.x) / self.unit
        t = t[t > NOISE]
        flat = (self.theta * t > 1) & (t * self.penalty_at(self.theta).slope(t) < FLAT)
        if self.theta >= self.last or flat.all():
            return replace(self, settled=True)
        return replace(self, theta=min(self.last, GROWTH * self.theta), settled=False)

    def surrogate(self, x: Vector) -> Surrogate:
        scheme = make_scheme(self.method, self.penalty_at(self.theta), self.lam)
        t = x / self.unit
        # DCA1 would take the sign of rounding noise for the side on which an entry lies.
        surrogate = scheme.surrogate(np.where(np.abs(t) > SIGNLESS, t, 0.0))
        if isinstance(surrogate, Polyhedral):
            # Were both sides free, an interior-point method could let x⁺ and x⁻ drift off.
            right = np.maximum(surrogate.right, FLOOR * self.lam)
            left = np.maximum(surrogate.left, FLOOR * self.lam)
            surrogate = replace(surrogate, right=right, left=left)
        return surrogate.rescaled(self.unit, 1.0)

    def cost(self, x: Vector) -> float:
        return make_scheme(self.method, self.penalty_at(self.theta), self.lam).cost(x / self.unit)


def penalty_units(x: Vector) -> Vector:
    """Choose units just over max|x_j|. They differ by a seeded 1%, so equal columns do not tie."""
    largest = float(np.abs(x).max()) or 1.0
    return largest * np.random.default_rng(0).uniform(FIRST, FIRST + JITTER, x.size)
