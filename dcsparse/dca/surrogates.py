"""The separable convex functions that stand in for λΣr(x_j) during one iteration.

Constants are left out, since they do not move the minimiser.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from dcsparse.arrays import Vector


@dataclass(frozen=True)
class DeadZone:
    """Σ κ_j max(0, |x_j| − ω_j), with `slope` κ and `width` ω."""

    slope: Vector
    width: Vector


@dataclass(frozen=True)
class Polyhedral:
    """Σ (u_j x_j⁺ + v_j x_j⁻), with `right` u and `left` v, plus a dead zone for DCA4.

    `steepness` is the scheme's λη, against which a cost counts as negligible.
    """

    right: Vector
    left: Vector
    zone: DeadZone | None = None
    steepness: float = 0.0

    def __call__(self, x: Vector) -> float:
        total = self.right @ np.maximum(x, 0) - self.left @ np.minimum(x, 0)
        if self.zone is not None:
            total += self.zone.slope @ np.maximum(np.abs(x) - self.zone.width, 0)
        return float(total)

    def rescaled(self, unit: Vector, factor: float) -> "Polyhedral":
        """The function w ↦ factor · self(w / unit)."""
        rate = factor / unit
        zone = self.zone and DeadZone(self.zone.slope * rate, self.zone.width * unit)
        return Polyhedral(self.right * rate, self.left * rate, zone, self.steepness * factor)


@dataclass(frozen=True)
class Quadratic:
    """Σ q_j x_j², with `weights` q. `steepness` is the scheme's λη."""

    weights: Vector
    steepness: float = 0.0

    def __call__(self, x: Vector) -> float:
        return float(self.weights @ x**2)

    def rescaled(self, unit: Vector, factor: float) -> "Quadratic":
        """The function w ↦ factor · self(w / unit)."""
        return Quadratic(self.weights * factor / unit**2, self.steepness * factor)


Surrogate: TypeAlias = Polyhedral | Quadratic
