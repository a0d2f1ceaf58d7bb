"""Approximations r of the step function s(t) = [t ≠ 0], each a difference φ − ψ of convex parts.

Every r is even, so `value` and `slope` take magnitudes t = |x| ≥ 0. A larger θ is a tighter
approximation.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from math import inf
from numbers import Real

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.errors import InputError, require_choice


def require_between(name: str, value: object, low: float, high: float = inf) -> None:
    """Refuse anything but a number with low < value < high."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low < float(value) < high:
        wanted = f"above {low:g}" if high == inf else f"strictly between {low:g} and {high:g}"
        raise InputError(f"{name} must be a finite number {wanted}, not {value!r}.")


@dataclass(frozen=True)
class Penalty(ABC):
    """r = φ − ψ, with φ(t) = η max(width, |t|) and ψ convex."""

    theta: float

    def __post_init__(self) -> None:
        require_between("theta", self.theta, 0)

    @abstractmethod
    def value(self, t: Vector) -> Vector:
        """r(t)."""

    @abstractmethod
    def slope(self, t: Vector) -> Vector:
        """r′(t): from the right at 0, and from the left at any other kink."""

    @property
    @abstractmethod
    def eta(self) -> float:
        """η, the slope of φ."""

    @property
    def width(self) -> float:
        """The magnitude up to which φ is flat."""
        return 0.0

    def phi(self, x: Vector) -> Vector:
        return self.eta * np.maximum(self.width, np.abs(x))

    def psi(self, x: Vector) -> Vector:
        return self.phi(x) - self.value(np.abs(x))

    def psi_subgradient(self, x: Vector) -> Vector:
        """An element of ∂ψ(x): the paper's z̄, less the factor λ."""
        t = np.abs(x)
        return np.sign(x) * np.where(t > self.width, self.eta - self.slope(t), 0.0)


@dataclass(frozen=True)
class ConcavePenalty(Penalty):
    """A penalty that is concave and increasing for t ≥ 0, so that φ(t) = η|t| with η = r′(0).

    To add one, subclass this and define `value` and `slope`.
    """

    @property
    def eta(self) -> float:
        return float(self.slope(np.zeros(1))[0])


@dataclass(frozen=True)
class CappedL1(ConcavePenalty):
    """r(t) = min(1, θt)."""

    def value(self, t: Vector) -> Vector:
        return np.minimum(1.0, self.theta * t)

    def slope(self, t: Vector) -> Vector:
        return np.where(t <= 1 / self.theta, self.theta, 0.0)


@dataclass(frozen=True)
class Scad(ConcavePenalty):
    """r(t) = 2θt/(a + 1) up to 1/θ, (2aθt − θ²t² − 1)/(a² − 1) up to a/θ, and 1 beyond."""

    a: float = 4.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between("a", self.a, 1)

    def value(self, t: Vector) -> Vector:
        s = np.minimum(self.theta * t, self.a)
        return np.where(s <= 1, 2 * s / (self.a + 1), 1 - (self.a - s) ** 2 / (self.a**2 - 1))

    def slope(self, t: Vector) -> Vector:
        s = np.clip(self.theta * t, 1, self.a)
        return 2 * self.theta * (self.a - s) / (self.a**2 - 1)


@dataclass(frozen=True)
class Exp(ConcavePenalty):
    """r(t) = 1 − exp(−θt)."""

    def value(self, t: Vector) -> Vector:
        return -np.expm1(-self.theta * t)

    def slope(self, t: Vector) -> Vector:
        return self.theta * np.exp(-self.theta * t)


@dataclass(frozen=True)
class LpPlus(ConcavePenalty):
    """r(t) = (t + ε)^(1/θ), which is concave only for θ > 1."""

    epsilon: float = 1e-9

    def __post_init__(self) -> None:
        require_between("theta of the penalty lp_plus", self.theta, 1)
        require_between("epsilon", self.epsilon, 0)

    def value(self, t: Vector) -> Vector:
        return (t + self.epsilon) ** (1 / self.theta)

    def slope(self, t: Vector) -> Vector:
        return (t + self.epsilon) ** (1 / self.theta - 1) / self.theta


@dataclass(frozen=True)
class LpMinus(ConcavePenalty):
    """r(t) = 1 − (1 + θt)^p, with p < 0."""

    p: float = -2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between("p", self.p, -inf, 0)

    def value(self, t: Vector) -> Vector:
        return -np.expm1(self.p * np.log1p(self.theta * t))

    def slope(self, t: Vector) -> Vector:
        return -self.p * self.theta * (1 + self.theta * t) ** (self.p - 1)


@dataclass(frozen=True)
class Log(ConcavePenalty):
    """r(t) = log(1 + θt) / log(1 + θ)."""

    def value(self, t: Vector) -> Vector:
        return np.log1p(self.theta * t) / np.log1p(self.theta)

    def slope(self, t: Vector) -> Vector:
        return self.theta / np.log1p(self.theta) / (1 + self.theta * t)


@dataclass(frozen=True)
class PiL(Penalty):
    """r(t) = min(1, max(0, (θt − 1)/(a − 1))): free up to 1/θ, and so not concave."""

    a: float = 5.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between("a", self.a, 1)

    def value(self, t: Vector) -> Vector:
        return np.clip((self.theta * t - 1) / (self.a - 1), 0.0, 1.0)

    def slope(self, t: Vector) -> Vector:
        return np.where((t > self.width) & (t <= self.a / self.theta), self.eta, 0.0)

    @property
    def eta(self) -> float:
        return self.theta / (self.a - 1)

    @property
    def width(self) -> float:
        return 1 / self.theta


PENALTIES: dict[str, type[Penalty]] = {
    "capped_l1": CappedL1,
    "scad": Scad,
    "exp": Exp,
    "lp_plus": LpPlus,
    "lp_minus": LpMinus,
    "log": Log,
    "pil": PiL,
}


def make_penalty(kind: str | type[Penalty], theta: float, **shape: float) -> Penalty:
    """A penalty from its name or class, θ, and its other parameters (a, p or epsilon)."""
    if not (isinstance(kind, type) and issubclass(kind, Penalty)):
        require_choice("penalty", kind, PENALTIES)
        kind = PENALTIES[kind]
    if extra := sorted(shape.keys() - {field.name for field in fields(kind)}):
        raise InputError(f"The penalty {name_of(kind)} has no parameter {extra[0]!r}; remove it.")
    return kind(theta, **shape)


def name_of(kind: type[Penalty]) -> str:
    return next((name for name, known in PENALTIES.items() if known is kind), kind.__name__)
