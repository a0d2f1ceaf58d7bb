"""DCA1 to DCA4: four ways to build a convex surrogate of λΣr(x_j) at the current point."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.loop import Point, Scheme
from dcsparse.dca.surrogates import Polyhedral, Quadratic, Surrogate, Zone
from dcsparse.errors import InputError, require_choice
from dcsparse.penalties import ConcavePenalty, Penalty, name_of

SMOOTHING = 1e-14  # DCA3's ε: its root must lie well below the 1e-5 at which a weight counts
GROWTH = 1.05


@dataclass(frozen=True)
class FixedTheta(ABC):
    """The part that the four schemes share. Most x_j are 0, so r is evaluated on the rest."""

    penalty: Penalty
    lam: float

    @property
    def theta(self) -> float:
        return self.penalty.theta

    @property
    def settled(self) -> bool:
        return True

    @cached_property
    def steepness(self) -> float:
        return self.lam * self.penalty.eta

    def advanced(self, point: Point) -> Self:
        return self

    @abstractmethod
    def surrogate(self, x: Vector) -> Surrogate:
        """Build the convex function that stands in for the penalty at x."""

    def cost(self, x: Vector) -> float:
        support = (x != 0).nonzero()[0]
        magnitudes = np.zeros(support.size + 1)  # the last stands for all the zeros
        np.abs(x[support], out=magnitudes[:-1])
        values = self.penalty.value(magnitudes)
        return self.lam * float(values[:-1].sum() + values[-1] * (x.size - support.size))


@dataclass(frozen=True)
class DCA1(FixedTheta):
    """Replace the penalty by an ℓ1 norm and a linear term: λη‖x‖₁ − ⟨z̄, x⟩ with z̄ ∈ λ∂ψ(xᵏ).

    The side of 0 on which xᵏ_j lies costs λr′(|xᵏ_j|), and the other side 2λη less that.
    Computed as λη − z̄, the first would drown in rounding when η is large.
    """

    def surrogate(self, x: Vector) -> Polyhedral:
        support = _support(x)
        near = self.lam * self.penalty.slope(np.abs(x[support]))
        return lopsided(x, support, near, self.steepness)


@dataclass(frozen=True)
class DCA2(FixedTheta):
    """Replace the penalty by a weighted ℓ1 norm: Σ λr′(|xᵏ_j|) |x_j|."""

    def surrogate(self, x: Vector) -> Polyhedral:
        support = _support(x)
        weights = np.full(x.size, self.steepness)
        weights[support] = self.lam * self.penalty.slope(np.abs(x[support]))
        return Polyhedral(weights, weights, steepness=self.steepness)


@dataclass(frozen=True)
class DCA3(FixedTheta):
    """Replace the penalty by a weighted sum of squares: Σ λr′(t_j)/(2t_j) x_j².

    Here t_j = √((xᵏ_j)² + ε), and the cost that falls is the smoothed one, λΣr(t_j).
    """

    smoothing: float = SMOOTHING

    def surrogate(self, x: Vector) -> Quadratic:
        t = self._magnitudes(x)
        weights = np.divide(self.penalty.slope(t), t, out=t)
        weights *= self.lam / 2
        return Quadratic(weights, self.steepness)

    def cost(self, x: Vector) -> float:
        return self.lam * float(self.penalty.value(self._magnitudes(x)).sum())

    def _magnitudes(self, x: Vector) -> Vector:
        """Compute t in place, since on wide data new arrays cost more than the arithmetic."""
        t = np.square(x, dtype=float)
        t += self.smoothing
        return np.sqrt(t, out=t)


@dataclass(frozen=True)
class PatientDCA3(DCA3):
    """DCA3 that goes on while any t_j still grows by a good share.

    A weight leaves 0 by a constant factor an iteration, from about √ε. Under a smooth loss nothing
    else moves meanwhile, so those first steps would pass for convergence.
    """

    last: Vector | None = None
    is_growing: bool = True

    @property
    def settled(self) -> bool:
        return not self.is_growing

    def advanced(self, point: Point) -> Self:
        t = self._magnitudes(point.x)
        is_growing = self.last is None or bool((t > GROWTH * self.last).any())
        return replace(self, last=t, is_growing=is_growing)


@dataclass(frozen=True)
class DCA4(FixedTheta):
    """Linearise the concave part of a penalty that is flat near 0, as PiL is.

    The surrogate is λΣφ(x_j) − ⟨z̄, x⟩ with z̄ ∈ λ∂ψ(xᵏ) and φ(t) = η max(ω, |t|).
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


def lopsided(x: Vector, support: Indices | slice, near: Vector, steepness: float) -> Polyhedral:
    """Build DCA1's surrogate from the cost `near` of the side on which each x[support] lies."""
    right = np.full(x.size, steepness)
    if (near == steepness).all():
        return Polyhedral(right, right, steepness=steepness)
    # Products with 0 or 1 are exact, and far quicker than np.where on signs that vary at random.
    extra = 2 * (steepness - near)
    leftward = extra * (x[support] > 0)
    left = right.copy()
    left[support] = near + leftward
    right[support] = near + (extra - leftward)
    return Polyhedral(right, left, steepness=steepness)


def _support(x: Vector) -> Indices | slice:
    """Find the non-zero entries. A random start has no others, and a slice takes it uncopied."""
    is_nonzero = x != 0
    return slice(None) if is_nonzero.all() else is_nonzero.nonzero()[0]


SCHEMES: dict[str, type[FixedTheta]] = {"dca1": DCA1, "dca2": DCA2, "dca3": DCA3, "dca4": DCA4}


def make_scheme(method: str, penalty: Penalty, lam: float, smoothing: float = SMOOTHING) -> Scheme:
    """Build the scheme of this name, and refuse a penalty that it cannot work with."""
    require_choice("scheme", method, SCHEMES)
    kind, is_concave = SCHEMES[method], isinstance(penalty, ConcavePenalty)
    if kind is not DCA4 and not is_concave:
        raise InputError(
            f"The method {method} needs a concave penalty, and {name_of(type(penalty))} "
            "is not one; use dca4 with it."
        )
    if kind is DCA4 and is_concave:  # then φ = η|t|, with which DCA4 is DCA1
        return DCA1(penalty, lam)
    return DCA3(penalty, lam, smoothing) if kind is DCA3 else kind(penalty, lam)
