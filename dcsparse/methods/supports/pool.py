"""The columns among which the next features are sought."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.losses.hinge.smoothed import SmoothFit
from dcsparse.losses.training_set import HingeProblem

LEAST_INDEPENDENCE = 1e-7  # the share of its variance below which a column follows from others


@dataclass(frozen=True, eq=False)
class Pool:
    """Candidate columns, and what the chosen features leave unexplained in each.

    Attributes
    ----------
    problems : Each class's problem, on the columns `features` alone.
    basis : Orthonormal rows that span the intercept and the chosen features. Like `roots`, the
        square roots of the rows' shares, it is in the first problem's order of rows.
    unexplained : The share of each column's variance outside that span.
    """

    features: Indices
    problems: Sequence[HingeProblem]
    roots: Vector
    basis: Matrix
    unexplained: Vector

    @classmethod
    def whole(cls, problems: Sequence[HingeProblem], basis: Matrix | None = None) -> Self:
        """Take all the columns. With no `basis`, no feature is chosen yet."""
        first = problems[0]
        roots = np.sqrt(first.counts / first.counts.sum())
        unexplained = (first.column_norms > 0).astype(np.float64)
        if basis is None:
            basis = (roots * first.labels)[None]
        elif len(basis) > 1:
            parts = (basis[1:] * roots) @ first.Z
            unexplained -= np.einsum("ij,ij->j", parts, parts)
        return cls(np.arange(first.n_features), problems, roots, basis, unexplained)

    def narrowed(self, places: Indices) -> Self:
        problems = [problem.restricted(places) for problem in self.problems]
        kept = self.features[places]
        return type(self)(kept, problems, self.roots, self.basis, self.unexplained[places])

    def explaining(self, column: Vector) -> Self:
        """Add a chosen column of the first problem to the span."""
        direction = self.roots * column
        direction -= (self.basis @ direction) @ self.basis
        if (variance := direction @ direction) <= LEAST_INDEPENDENCE / 2:
            return self
        direction /= variance**0.5
        basis = np.concatenate([self.basis, direction[None]])
        unexplained = self.unexplained - self.problems[0].prices(self.roots * direction) ** 2
        return type(self)(self.features, self.problems, self.roots, basis, unexplained)

    def gains(self, fits: Sequence[SmoothFit], ridge: float) -> Vector:
        """Give each column's Newton gain, summed over the fits, with the rows curved alike.

        It is the gradient squared, over the curvature that the chosen features leave. A column
        that they determine gains nothing: it could only spread their ridge.
        """
        gains = np.zeros(self.features.size)
        for problem, fit in zip(self.problems, fits, strict=True):
            curvatures = fit.hessian[0, 0] * self.unexplained + ridge
            gains += problem.prices(fit.pull) ** 2 / curvatures
        gains[self.unexplained <= LEAST_INDEPENDENCE] = 0.0
        return gains
