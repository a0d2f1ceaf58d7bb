"""The separable convex functions that stand in for λΣr(x_j) during one iteration.

Constants are left out, since they do not move the minimiser.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from dcsparse.arrays import Indices, Mask, Vector


@dataclass(frozen=True)
class Zone:
    """DCA4's further kinks: beyond `centre` ± `width`, the slopes steepen by `right` and `left`."""

    centre: Vector
    width: Vector
    right: Vector
    left: Vector


@dataclass(frozen=True)
class Polyhedral:
    """Σ (u_j x_j⁺ + v_j x_j⁻), with `right` u ≥ 0 and `left` v ≥ 0.

    With a `zone`, x is measured from the zone's centre. `steepness` is the scheme's λη, against
    which a cost counts as negligible.
    """

    right: Vector
    left: Vector
    zone: Zone | None = None
    steepness: float = 0.0

    def __call__(self, x: Vector) -> float:
        zone = self.zone
        step = x if zone is None else x - zone.centre
        moved = np.flatnonzero(step != 0)
        upward, size = step[moved] > 0, np.abs(step[moved])
        total = np.where(upward, self.right[moved], self.left[moved]) @ size
        if zone is not None:
            beyond = size - zone.width[moved]
            beyond[beyond <= 1e-12 * size] = 0.0  # rounding, which would swamp an optimum of 0
            total += np.where(upward, zone.right[moved], zone.left[moved]) @ beyond
        return float(total)

    def kinks(self) -> Vector:
        """One row for each kink that a term has, in rising order."""
        zone = self.zone
        if zone is None:
            return np.zeros((1, self.right.size))
        return zone.centre + np.outer([-1.0, 0.0, 1.0], zone.width)

    def moving(self, x: Vector) -> Mask:
        """Which x_j lie off every kink."""
        return np.asarray((x != self.kinks()).all(axis=0))

    def restricted(self, kept: Indices) -> "Polyhedral":
        """The terms of the `kept` coordinates alone."""
        zone = self.zone
        if zone is not None:
            zone = Zone(zone.centre[kept], zone.width[kept], zone.right[kept], zone.left[kept])
        return Polyhedral(self.right[kept], self.left[kept], zone, self.steepness)

    def rescaled(self, unit: Vector, factor: float) -> "Polyhedral":
        """The function w ↦ factor · self(w / unit)."""
        rate, zone = factor / unit, self.zone
        if zone is not None:
            zone = Zone(zone.centre * unit, zone.width * unit, zone.right * rate, zone.left * rate)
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
