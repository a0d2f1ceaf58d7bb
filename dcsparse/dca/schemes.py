"""DCA1 to DCA4: four ways to build a convex surrogate of λΣr(x_j) at the current point."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.loop import Point, Scheme
from dcsparse.dca.surrogates import Polyhedral, Quadratic, Zone
from dcsparse.errors import InputError, require_choice
from dcsparse.penalties import ConcavePenalty, Penalty, name_of

SCHEMES = ("dca1", "dca2", "dca3", "dca4")
SMOOTHING = 1e-14  # DCA3's ε: its root must lie well below the 1e-5 at which a weight counts


@dataclass(frozen=True)
class FixedTheta:
    """What the four schemes share. Most x_j are 0, so they evaluate r on the support alone."""

    penalty: Penalty
    lam: float

    @property
    def theta(self) -> float:
        return self.penalty.theta

    @property
    def settled(self) -> bool:
        return True

    @property
    def steepness(self) -> float:
        return self.lam * self.penalty.eta

    def advanced(self, point: Point) -> Self:
        return self

    def cost(self, x: Vector) -> float:
        magnitudes = np.abs(x[x != 0])
        values = self.penalty.value(np.append(magnitudes, 0.0))
        return self.lam * float(values[:-1].sum() + values[-1] * (x.size - magnitudes.size))


@dataclass(frozen=True)
class DCA1(FixedTheta):
    """λη‖x‖₁ − ⟨z̄, x⟩ with z̄ ∈ λ∂ψ(xᵏ).

    The side of 0 on which xᵏ_j lies costs λr′(|xᵏ_j|), and the other side 2λη less that.
    Computed as λη − z̄, the first would drown in rounding when η is large.
    """

    def surrogate(self, x: Vector) -> Polyhedral:
        support = np.flatnonzero(x != 0)
        near = self.lam * self.penalty.slope(np.abs(x[support]))
        return lopsided(x, support, near, self.steepness)


@dataclass(frozen=True)
class DCA2(FixedTheta):
    """Reweighted ℓ1: Σ λr′(|xᵏ_j|) |x_j|."""

    def surrogate(self, x: Vector) -> Polyhedral:
        support = np.flatnonzero(x != 0)
        weights = np.full(x.size, self.steepness)
        weights[support] = self.lam * self.penalty.slope(np.abs(x[support]))
        return Polyhedral(weights, weights, steepness=self.steepness)


@dataclass(frozen=True)
class DCA3(FixedTheta):
    """Reweighted ℓ2: Σ λr′(t_j)/(2t_j) x_j² with t_j = √((xᵏ_j)² + ε), for the cost λΣr(t_j)."""

    smoothing: float = SMOOTHING

    def surrogate(self, x: Vector) -> Quadratic:
        t = np.sqrt(x**2 + self.smoothing)
        return Quadratic(self.lam / 2 * self.penalty.slope(t) / t, self.steepness)

    def cost(self, x: Vector) -> float:
        return self.lam * float(self.penalty.value(np.sqrt(x**2 + self.smoothing)).sum())


@dataclass(frozen=True)
class DCA4(FixedTheta):
    """λΣφ(x_j) − ⟨z̄, x⟩ with z̄ ∈ λ∂ψ(xᵏ), for φ(t) = η max(ω, |t|), as PiL has it.

    A term with z̄_j ≠ 0 is least at ω·sign(z̄_j), so it is written around that kink. Then no slope
    is the small difference of two large numbers.
    """

    def surrogate(self, x: Vector) -> Polyhedral:
        steep, omega = self.steepness, self.penalty.width
        outside = np.flatnonzero(np.abs(x) > omega)
        pull = self.lam * self.penalty.psi_subgradient(x[outside])
        pulled, pull = outside[pull != 0], pull[pull != 0]
        upward, size = pull > 0, np.abs(pull)

        def filled(usual: float, special: Vector | float) -> Vector:
            values = np.full(x.size, usual)
            values[pulled] = special
            return values

        zone = Zone(
            centre=filled(0.0, omega * np.sign(pull)),
            width=filled(omega, 2 * omega),
            right=filled(steep, steep * ~upward),
            left=filled(steep, steep * upward),
        )
        right = filled(0.0, np.where(upward, steep - size, size))
        left = filled(0.0, np.where(upward, size, steep - size))
        return Polyhedral(right, left, zone, steep)


def lopsided(x: Vector, support: Indices, near: Vector, steepness: float) -> Polyhedral:
    """DCA1's surrogate, from the cost `near` of the side on which each x[support] lies."""
    right, left = np.full(x.size, steepness), np.full(x.size, steepness)
    positive, far = x[support] > 0, 2 * steepness - near
    right[support] = np.where(positive, near, far)
    left[support] = np.where(positive, far, near)
    return Polyhedral(right, left, steepness=steepness)


def make_scheme(method: str, penalty: Penalty, lam: float, smoothing: float = SMOOTHING) -> Scheme:
    require_choice("scheme", method, SCHEMES)
    if not isinstance(penalty, ConcavePenalty):
        if method != "dca4":
            raise InputError(
                f"The method {method} needs a concave penalty, and {name_of(type(penalty))} "
                "is not one; use dca4 with it."
            )
        return DCA4(penalty, lam)
    if method == "dca3":
        return DCA3(penalty, lam, smoothing)
    # A concave penalty has φ = η|t|, with which DCA4 is DCA1.
    return DCA2(penalty, lam) if method == "dca2" else DCA1(penalty, lam)
