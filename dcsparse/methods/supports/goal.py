"""The ℓ0 problem that `search` and `exact` solve: min (1 − λ)L(S) + λ|S| over supports S."""

from dataclasses import dataclass
from math import inf

import numpy as np

from dcsparse.arrays import Indices
from dcsparse.losses.loss import Loss, loss_share, priced
from dcsparse.losses.subsets import Moves, Refit, SubsetOracle, Support
from dcsparse.methods.method import Settings

DIGITS = 12  # of an objective, so that the last bits of the data cannot break a tie
TRIALS = 5  # drops, and additions, in one expansion; more for a larger support


@dataclass(frozen=True, eq=False)
class Goal:
    """A loss with its oracle. A support has at most `most` features, and all those in `include`."""

    loss: Loss
    oracle: SubsetOracle
    lam: float
    most: float
    include: Support

    @classmethod
    def of(cls, loss: Loss, settings: Settings) -> "Goal":
        loss, include = loss.conditioned(), tuple(sorted({int(j) for j in settings.include}))
        most = settings.max_features or inf
        return cls(loss, loss.subsets(settings.engine), settings.lam, most, include)

    @property
    def candidates(self) -> Indices:
        """The features that are neither constant nor included."""
        return np.setdiff1d(np.flatnonzero(self.loss.column_norms), self.include)

    def objective(self, loss: float, size: int) -> float:
        return priced(loss, size, self.lam)

    def loss_at(self, objective: float, size: int) -> float:
        """Give the loss at which a support of this size has this objective."""
        return (objective - self.lam * size) / loss_share(self.lam)

    def completed(self, *features: int) -> Support:
        """Give the support of these features and the included ones."""
        return tuple(sorted({*features, *self.include}))


class GoalLandscape:
    """The goal as `LocalSearch` sees it."""

    def __init__(self, goal: Goal, moves: Moves, deadline: float = inf) -> None:
        self._goal, self._moves = goal, moves
        self._refit = goal.oracle.refitter(deadline, breaks_ties=True)

    @property
    def work(self) -> float:
        return self._refit.work

    def smallest(self) -> dict[Support, float]:
        """Judge the smallest support with no deadline, so that there is always a model."""
        goal = self._goal
        if goal.include:
            return self._objectives_of(goal.oracle.refitter(breaks_ties=True)(goal.include))
        return {(): goal.objective(goal.loss.empty.loss, 0)}

    def objectives(self, support: Support) -> dict[Support, float]:
        return self._objectives_of(self._refit(support))

    def moves(self, support: Support) -> tuple[list[int], list[int]]:
        refit, count = self._refit(support), TRIALS + len(support) // 2
        order = np.argsort(self._goal.oracle.importance(refit), kind="stable").tolist()
        dropped = [support[k] for k in order if support[k] not in self._goal.include]
        self._refit.work += self._moves.work(len(support))
        return dropped[:count], self._moves.additions(refit, count).tolist()

    def _objectives_of(self, refit: Refit) -> dict[Support, float]:
        goal = self._goal
        supports = tuple(refit.features.tolist()), goal.completed(*refit.used.tolist())
        return {one: round(goal.objective(refit.value, len(one)), DIGITS) for one in supports}
