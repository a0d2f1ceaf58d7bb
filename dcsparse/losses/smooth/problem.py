"""What the smooth losses have in common: a curvature, a dual, and a ridge ρ‖w‖²."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.losses.loss import Loss
from dcsparse.losses.standardise import ROUNDING


@dataclass(frozen=True, eq=False, kw_only=True)
class SmoothProblem(Loss):
    """The formulas of a smooth loss, which is all that its solvers know of it.

    L(w, b) = F(Zw − yb) + ρ‖w‖², where F is `of_margins`, and the empty model has L = 1.
    """

    is_smooth = True
    is_quadratic: ClassVar[bool]  # so that Newton's model is exact, and never changes
    alpha: float
    ridge: float

    @abstractmethod
    def curvatures(self, margins: Vector) -> Vector:
        """Give the second derivative of F in each margin."""

    @abstractmethod
    def dual(self, pulls: Vector) -> float:
        """Give the least F(m) + ⟨α, m⟩ over all margins m, for the multipliers α = `pulls`."""

    @abstractmethod
    def feasible(self, pulls: Vector) -> Vector:
        """Give the nearest multipliers at which `dual` is finite."""

    @abstractmethod
    def in_cvxpy(self, margins: Any) -> Any:
        """Write F of a cvxpy expression."""

    @cached_property
    def rounding(self) -> Vector:
        """The error that each standardised column has from storing its values as floats."""
        return ROUNDING * (1 + np.abs(self.centre) / self.spread)
