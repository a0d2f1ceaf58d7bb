"""A new penalty, whose class is to be added to dcsparse/penalties.py."""

from dataclasses import dataclass

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.penalties import ConcavePenalty


@dataclass(frozen=True)
class Arctan(ConcavePenalty):
    """The arctangent penalty: r(t) = (2/π) arctan(θt)."""

    theta: float

    def value(self, t: Vector) -> Vector:
        return 2 / np.pi * np.arctan(self.theta * t)

    def slope(self, t: Vector) -> Vector:
        return 2 / np.pi * self.theta / (1 + (self.theta * t) ** 2)
