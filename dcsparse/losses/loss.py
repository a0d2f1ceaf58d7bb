"""What a method may ask of a loss.

Every method aims at (1 − λ)L(w, b) + λ‖w‖₀. A loss is a training set that evaluates L, and hands
out the solvers that know its structure. All weights w here are those of standardised columns.

`tests/methods/test_any_loss.py` runs the methods on a small loss of its own, and is an example to
follow.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from numbers import Real
from typing import ClassVar, Protocol, Self, runtime_checkable

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.dca.surrogates import Surrogate
from dcsparse.errors import InputError
from dcsparse.losses.subsets import Plane, SubsetOracle
from dcsparse.losses.training_set import TrainingSet

ENGINES = ("auto", "cvxpy")  # a loss's tuned solvers, or plain and slow ones


def loss_share(lam: float) -> float:
    """Give the factor of L in the objective. The paper's f is L times this."""
    return 1 - lam


def priced(loss: float, size: int, lam: float) -> float:
    """Add a loss and the price of `size` features: (1 − λ)L + λk."""
    return loss_share(lam) * loss + lam * size


@dataclass(frozen=True, eq=False)
class Solution:
    """Weights w and offset b, with the rows' multipliers α that prove them optimal."""

    weights: Vector
    offset: float
    alpha: Vector
    prices: Vector | None = None  # Zᵀα, where the solver has it at hand
    margins: Vector | None = None  # Zw − yb, likewise

    def margins_on(self, rows: TrainingSet) -> Vector:
        return rows.margins(self.weights, self.offset) if self.margins is None else self.margins


class SubproblemSolver(Protocol):
    """All that DCA needs. It stays hot from one subproblem to the next."""

    def solve(self, surrogate: Surrogate, iteration: int = 0, deadline: float = inf) -> Solution:
        """Minimise L(w, b) + surrogate(w), or raise a `SolverError`.

        `iteration` counts the subproblems that came before this one in the same fit. A long solve
        raises `OutOfTime` soon after the deadline.
        """


class SmoothFit(Protocol):
    """All that `forward` needs: a fit to some features, under a loss that has a curvature."""

    @property
    def point(self) -> Vector:
        """The intercept −b, and then the features' weights."""

    def gains(self, unexplained: Vector) -> Vector:
        """Guess what each column would gain, from the share of its variance that is new."""

    def trials(self, candidates: Indices) -> tuple[Vector, Matrix]:
        """Try adding each candidate alone, and give its gain and the point that it reaches."""

    def extended(self, features: Indices, start: Vector | None = None) -> Self:
        """Refit with these features too."""


@runtime_checkable
class ExactFit(Protocol):
    """What `forward` takes in its place, from a loss that knows every column's gain exactly."""

    def steps(self, include: Sequence[int]) -> Iterator[tuple[list[int], Vector]]:
        """Yield the features and the point of `include`, and then add the best while any gains."""


class Loss(TrainingSet, ABC):
    """A training set with a convex loss L: a function of its margins, plus any ridge ρ‖w‖².

    DCA needs only the abstract methods. A method that needs another says so, and is refused for
    a loss that has not defined it.

    Attributes
    ----------
    usual_alpha : The default of the user's α, from which ρ follows. None if there is no ridge.
    score_centre, score_spread : The user's score is the first, plus the second times the solver's.
    """

    name: ClassVar[str]
    is_smooth: ClassVar[bool]
    is_regression: ClassVar[bool] = False
    usual_alpha: ClassVar[float | None] = None
    alpha: float | None = None
    ridge: float = 0.0
    score_centre: float = 0.0
    score_spread: float = 1.0

    @classmethod
    def of(
        cls,
        X: Matrix,
        y: Vector,
        sample_weight: Vector | None = None,
        alpha: float | None = None,
        positive_share: float | None = None,
    ) -> Self:
        """Pose the loss for finite rows X, and labels y = ±1 or a numeric target.

        `positive_share` is the share of the costs that the class +1 bears. Each None stands for
        the loss's own default.
        """
        raise NotImplementedError

    @classmethod
    def require_alpha(cls, alpha: object) -> float:
        """Give the ridge's α, and refuse one that this loss cannot take."""
        if alpha is None:
            return cls.usual_alpha or 0.0
        if cls.usual_alpha is None:
            raise InputError(f"The {cls.name} loss has no ridge; leave alpha out.")
        if isinstance(alpha, bool) or not isinstance(alpha, Real) or not 0 <= float(alpha) < inf:
            raise InputError(f"alpha must be a finite number of 0 or more, not {alpha!r}.")
        return float(alpha)

    @abstractmethod
    def of_margins(self, margins: Vector) -> float:
        """Evaluate L without its ridge."""

    @abstractmethod
    def pulls(self, margins: Vector) -> Vector:
        """Give how fast L falls with each margin. At a kink, it is the mean of both sides."""

    @abstractmethod
    def best_offset(self, weights: Vector) -> float:
        """Find the b of least loss."""

    @abstractmethod
    def solver(self, engine: str, is_brief: bool = False) -> SubproblemSolver:
        """Make a cold solver. A brief one serves a few fits, so it should be quick to load."""

    def slacks(self, margins: Vector) -> tuple[Vector, ...]:
        """Give the variables, besides w and b, that DCA's stopping rule looks at."""
        return ()

    def slope_bound(self, scale: bool) -> float:
        """Bound the slope of L in one weight, standardised if `scale` and else raw: Δ."""
        raise NotImplementedError

    def subsets(self, engine: str) -> SubsetOracle:
        raise NotImplementedError

    def smooth_fit(self) -> SmoothFit | ExactFit:
        """Fit the intercept alone."""
        raise NotImplementedError

    def conditioned(self) -> Self:
        """Give this loss in the form that suits a search over sets of features."""
        return self

    def originals(self, include: Sequence[int]) -> Indices:
        """Give for each column the one that stands for it: the first of its copies, if any."""
        return np.arange(self.n_features)

    def distinct(self, include: Sequence[int]) -> Self:
        """Give this loss with its copies of columns hidden, if a weight would split among them."""
        return self

    def is_separated_by(self, support: Iterable[int]) -> bool:
        """Tell whether L falls for ever on these features, so that it has no minimum."""
        return False

    @classmethod
    def offers(cls, part: str) -> bool:
        """Tell whether this loss has that name, or defines the method of that name."""
        return part == cls.name or getattr(cls, part, None) is not getattr(Loss, part, None)

    def value(self, weights: Vector, offset: float, margins: Vector | None = None) -> float:
        """Evaluate L, from the model's margins if they are at hand."""
        loss = self.of_margins(self.margins(weights, offset) if margins is None else margins)
        return loss + self.ridge * float(weights @ weights) if self.ridge else loss

    @cached_property
    def units(self) -> Vector:
        """The factor from each of the user's weights x_j to the standardised w_j."""
        return self.spread / self.score_spread

    def largest_unit(self, scale: bool) -> float:
        """Give the most by which a slope grows, from w to the weights that a penalty sees."""
        return 1.0 if scale else float(self.units[self.column_norms > 0].max(initial=0.0) or 1.0)

    @property
    def standardised_target(self) -> Vector:
        """The y that goes with `standardised_rows`."""
        return self.original.y

    @cached_property
    def empty(self) -> Plane:
        """The best model that has no feature."""
        weights = np.zeros(self.n_features)
        offset = self.best_offset(weights)
        return Plane(weights, self._raw_offset(offset), self.value(weights, offset))

    def plane(self, weights: Vector, offset: float) -> Plane:
        """Carry a model into the user's units. An empty one gets the best b."""
        if not weights.any():
            return self.empty
        x = weights / self.units
        return Plane(
            x, self._raw_offset(offset) + float(self.centre @ x), self.value(weights, offset)
        )

    def standardised(self, x: Vector, offset: float) -> tuple[Vector, float]:
        """Carry the user's score a·x − offset into the solver's w and b."""
        offset = offset - float(self.centre @ x) + self.score_centre
        return x * self.units, offset / self.score_spread

    def _raw_offset(self, offset: float) -> float:
        return offset * self.score_spread - self.score_centre
