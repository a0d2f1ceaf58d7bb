"""What the smooth losses have in common: a curvature, a dual, and a ridge ρ‖w‖²."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from dcsparse.arrays import Indices, Vector, least_of_runs
from dcsparse.losses.conditioning import swamped_columns
from dcsparse.losses.loss import Loss
from dcsparse.losses.standardise import ROUNDING

SINGLE = float(np.finfo(np.float32).eps)
STANDARDISING = 30 * ROUNDING  # the error that it adds to a column
COARSE, MOST_ROUNDING = 1e-12, 1e-5  # in standard deviations
PROBES = 4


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
    def empty_offset(self) -> float:
        """The best b at w = 0."""
        return self.best_offset(np.zeros(self.n_features))

    @cached_property
    def sizes(self) -> Vector:
        """Each column's root mean square in Z. Sparse ones are not centred, so it can pass 1."""
        return np.hypot(1, self.column_means)

    @cached_property
    def rounding(self) -> Vector:
        """The error that each standardised column has from storing its values as floats."""
        sizes = self.sizes + np.abs(self.centre) / self.spread
        stored = sizes * (SINGLE if self.original.X.dtype == np.float32 else ROUNDING)
        coarse = np.flatnonzero(stored > COARSE)
        if coarse.size:  # whole numbers, such as times, are exact
            stored[coarse] *= (self.values(coarse) % 1 != 0).any(axis=0)
        return np.minimum(stored, MOST_ROUNDING) + STANDARDISING * self.sizes

    @cached_property
    def swamped(self) -> frozenset[int]:
        """The columns whose small values standardising has lost, so that they allow no proof."""
        return frozenset(swamped_columns(self).tolist())

    def originals(self, include: Sequence[int] = ()) -> Indices:
        """Give for each column the first that equals it up to sign, shift, scale and rounding.

        An included column counts as first, and stands for itself. Columns are compared by a few
        random sums of their values.
        """
        shares = self.counts / self.counts.sum()
        probes = np.random.default_rng(0).normal(size=(PROBES, self.n_rows)) * np.sqrt(shares)
        probes -= np.outer(probes.sum(axis=1), shares)
        keys = np.abs((probes * self.labels) @ self.Z)
        order = np.argsort(keys[0])
        near = self.rounding[order]
        is_new = (np.abs(np.diff(keys[:, order])) > near[1:] + near[:-1]).any(axis=0)
        is_new, ranks = np.append(True, is_new), np.arange(self.n_features)
        ranks[list(include)] -= self.n_features
        first = least_of_runs(ranks, order, is_new)
        first[list(include)] = include
        return first % self.n_features

    def distinct(self, include: Sequence[int]) -> Self:
        is_kept = self.originals(include) == np.arange(self.n_features)
        if (is_kept | (self.column_norms == 0)).all():
            return self  # with what it has cached
        if not self.is_sparse:
            return replace(self, Z=self.Z * is_kept)
        Z = self.Z.multiply(is_kept).tocsc()
        Z.eliminate_zeros()
        return replace(self, Z=Z)
