"""The ℓ0 problem that `search` and `exact` solve: min (1 − λ)L(S) + λ|S| over supports S."""

from dataclasses import dataclass
from math import inf

import numpy as np

from dcsparse.arrays import Indices
from dcsparse.losses.conditioning import STRAINED, swamped_columns, with_clipped_columns
from dcsparse.losses.loss import priced
from dcsparse.losses.training_set import HingeProblem
from dcsparse.methods.settings import Settings

Support = tuple[int, ...]  # in rising order
MOST_RELAXED = 300  # features, beyond which the loss of them all is not worth its LP
RELAXED_SHARE = 0.7  # nor is it beyond this many for each row, since it is then nearly always 0


@dataclass(frozen=True, eq=False)
class Task:
    """A training set, and the supports that may be chosen from it.

    Attributes
    ----------
    problem : The training set, in whose Z the `swamped` columns are clipped. Those serve to rank
        features only: a support that holds one is judged on the user's own values.
    most, include : A support has at most `most` features, and has all those in `include`.
    is_tuned : Whether to use the tuned solvers, or cvxpy.
    """

    problem: HingeProblem
    lam: float = 0.0
    most: float = inf
    include: Support = ()
    is_tuned: bool = True
    swamped: frozenset[int] = frozenset()

    @classmethod
    def of(cls, problem: HingeProblem, settings: Settings, is_tuned: bool = True) -> "Task":
        swamped = swamped_columns(problem, STRAINED)
        return cls(
            with_clipped_columns(problem, swamped),
            settings.lam,
            settings.max_features or inf,
            tuple(sorted({int(j) for j in settings.include})),
            is_tuned,
            frozenset(swamped.tolist()),
        )

    @property
    def engine_name(self) -> str:
        return "auto" if self.is_tuned else "cvxpy"

    @property
    def candidates(self) -> Indices:
        """The features that are neither constant nor included."""
        return np.setdiff1d(np.flatnonzero(self.problem.column_norms), self.include)

    @property
    def most_relaxed(self) -> float:
        """The size up to which a set of features is worth an LP, to bound its subsets' loss."""
        return min(self.problem.n_rows * RELAXED_SHARE, MOST_RELAXED)

    def objective(self, loss: float, size: int) -> float:
        return priced(loss, size, self.lam)

    def loss_at(self, objective: float, size: int) -> float:
        """Give the loss at which a support of this size has this objective."""
        return (objective - self.lam * size) / (1 - self.lam)

    def completed(self, *features: int) -> Support:
        """Give the support of these features and the included ones."""
        return tuple(sorted({*features, *self.include}))
