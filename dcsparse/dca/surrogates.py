"""The separable convex functions that stand in for λΣr(x_j) during one iteration.

Constants are left out, since they do not move the minimiser.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from dcsparse.arrays import Vector

ON_KINK = 1e-12  # a step beyond a kink by this share is rounding, and would swamp an optimum of 0


@dataclass(frozen=True)
class Zone:
    """DCA4's further kinks: beyond `centre` ± `width`, the slopes steepen by `right` and `left`."""

    centre: Vector
    width: Vector
    right: Vector
    left: Vector


@dataclass(frozen=True)
class Polyhedral:
    """A piecewise-linear cost for each weight, which makes the subproblem an LP.

    It is Σ (u_j x_j⁺ + v_j x_j⁻), with `right` u ≥ 0 and `left` v ≥ 0.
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
        moved = (step != 0).nonzero()[0]
        step = step[moved]
        upward, size = step > 0, np.abs(step)
        total = np.where(upward, self.right[moved], self.left[moved]) @ size
        if zone is not None:
            beyond = size - zone.width[moved]
            beyond[beyond <= ON_KINK * size] = 0.0
            total += np.where(upward, zone.right[moved], zone.left[moved]) @ beyond
        return float(total)

    @cached_property
    def cheapest(self) -> float:
        """The least of all the costs u and v."""
        return float(min(self.right.min(initial=np.inf), self.left.min(initial=np.inf)))

    def equals(self, other: object) -> bool:
        """Tell whether the other surrogate has the same costs, and this very zone or none."""
        return (
            isinstance(other, Polyhedral)
            and self.zone is other.zone
            and bool((self.right == other.right).all() and (self.left == other.left).all())
        )

    def rescaled(self, unit: Vector, factor: float) -> "Polyhedral":
        """Change the units, which gives the function w ↦ factor · self(w / unit)."""
        rate, zone = factor / unit, self.zone
        if zone is not None:
            zone = Zone(zone.centre * unit, zone.width * unit, zone.right * rate, zone.left * rate)
        right = self.right * rate
        left = right if self.left is self.right else self.left * rate
        return Polyhedral(right, left, zone, self.steepness * factor)


@dataclass(frozen=True)
class Quadratic:
    """A quadratic cost for each weight, which makes the subproblem a QP.

    It is Σ q_j x_j², with `weights` q ≥ 0. `steepness` is the scheme's λη.
    """

    weights: Vector
    steepness: float = 0.0

    def __call__(self, x: Vector) -> float:
        return float(self.weights @ x**2)

    def rescaled(self, unit: Vector, factor: float) -> "Quadratic":
        """Change the units, which gives the function w ↦ factor · self(w / unit)."""
        weights = np.square(unit, dtype=float)
        np.divide(self.weights, weights, out=weights)
        weights *= factor
        return Quadratic(weights, self.steepness * factor)


@dataclass(frozen=True)
class Elastic:
    """Any cost that a user's algorithm can ask for: Σ l1_j|x_j| − ⟨linear, x⟩ + Σ l2_j x_j².

    Unlike the other two, it can be negative, and so the subproblem can be unbounded.
    """

    l1: Vector
    linear: Vector
    l2: Vector
    steepness: float = 0.0

    def __call__(self, x: Vector) -> float:
        return float(self.l1 @ np.abs(x) - self.linear @ x + self.l2 @ x**2)

    def rescaled(self, unit: Vector, factor: float) -> "Elastic":
        """Change the units, which gives the function w ↦ factor · self(w / unit)."""
        rate, steepness = factor / unit, self.steepness * factor
        return Elastic(self.l1 * rate, self.linear * rate, self.l2 * rate / unit, steepness)


Surrogate: TypeAlias = Polyhedral | Quadratic | Elastic
