"""What `search` and `exact` may ask of a loss: L(S), the least loss on a set S of features.

Such a set is a *support*. Each `work` below is an estimate of seconds that is the same in every
run, so that no clock steers a search.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import Protocol, runtime_checkable

import numpy as np

from dcsparse.arrays import Indices, Vector

Support = tuple[int, ...]  # in rising order
ACCURACY = 1e-8  # of a loss, which is at most 2
UNUSED = 1e-12  # a standardised weight up to this size is 0


@dataclass(frozen=True, eq=False)
class Plane:
    """The score a·x − b in the user's units, with its loss L."""

    weights: Vector
    offset: float
    loss: float


@dataclass(frozen=True, eq=False)
class Refit:
    """The best model on some features, in standardised units, with the rows' multipliers α.

    Attributes
    ----------
    value : The loss, plus any cost that breaks ties.
    bound : Proven not to exceed L(S). Only `Refitter.proven` raises it above 0.
    plane : The same model in the user's units, where standardised weights may not express it.
    """

    features: Indices
    weights: Vector
    offset: float
    alpha: Vector
    margins: Vector
    value: float
    bound: float = 0.0
    plane: Plane | None = None

    @property
    def used(self) -> Indices:
        """The features that have a weight."""
        is_used = self.plane.weights != 0 if self.plane else np.abs(self.weights) > UNUSED
        return self.features[is_used]


class Refitter(Protocol):
    """Computes L(S) for one support after another. Past its deadline it raises `OutOfTime`."""

    deadline: float
    work: float

    def __call__(self, support: Support, /) -> Refit: ...

    def proven(self, support: Support, enough: float = inf) -> Refit:
        """Refit, and prove a bound on L(S). A bound that reaches `enough` need not be tight."""


class Moves(Protocol):
    """Ranks the features to add to a support, and those to drop from it."""

    @property
    def stand_in(self) -> Indices:
        """For each column, the first that equals it up to sign, shift and scale."""

    @property
    def twins(self) -> list[tuple[int, int]]:
        """Pairs of columns that are nearly equal, but differ by more than rounding."""

    def additions(self, refit: Refit, count: int) -> Indices:
        """Find the features that promise the refit the most gain, best first."""

    def work(self, size: int) -> float:
        """Estimate the seconds that `additions` takes."""


@runtime_checkable
class Swaps(Protocol):
    """Takes the best of all additions, drops and swaps, among the columns that are in play."""

    work: float

    def improved(self, support: Support, size: int) -> tuple[Support, float]:
        """Bring a support to this size if that gains, swap while that does, and give its loss."""

    def widen(self, support: Support) -> bool:
        """Bring into play the columns of a support's best moves, and tell if one was missing."""

    def starts(self, most: int) -> Iterator[Support]:
        """Yield the supports at which rough DCA runs end, from small ones up to this size."""


class Contest(Protocol):
    """The best support so far, as a prover sees it."""

    def loss_to_beat(self, size: int) -> float:
        """Give the loss below which a support of this size would be better."""

    def judge(self, support: Support) -> Refit:
        """Refit a support, and keep it if it is better."""


class Prover(Protocol):
    """Rules out supports by a loss's own means, and sends the rest to be judged.

    Each support that it has not dealt with has at least `size` features and the loss `least_loss`.
    """

    size: int
    least_loss: float

    def steps(self) -> Iterator[int]:
        """Go on until no support is left, and yield a count after each step.

        Raises `OutOfTime`, or a `SolverError` if it cannot go on.
        """


class SubsetOracle(Protocol):
    """Refits a support, ranks the moves from it, and bounds a set of supports."""

    @property
    def easy_work(self) -> float:
        """The work that plain branching gets before the prover is asked."""

    def moves(self, include: Support) -> Moves | Swaps:
        """Give what steers a search. The features in `include` are never dropped."""

    def importance(self, refit: Refit) -> Vector:
        """Estimate how much the refit's loss would rise without each of its features."""

    @property
    def most_relaxed(self) -> float:
        """The size up to which a set of features is worth a refit, to bound its subsets' loss."""

    def refitter(self, deadline: float = inf, breaks_ties: bool = False) -> Refitter:
        """Make a cold refitter. If it breaks ties, smaller weights rank first at equal loss."""

    def plane(self, support: Support) -> Plane:
        """Fit the model of least loss that is given to the user."""

    def prover(
        self, candidates: Indices, include: Support, most: float, best: Contest, deadline: float
    ) -> Prover | None:
        """Make a prover for the supports of `include` and some candidates, if the loss has one."""
