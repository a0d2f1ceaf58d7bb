"""The ℓ0 problem that `search` and `exact` solve: min (1 − λ)L(S) + λ|S| over supports S."""

from dataclasses import dataclass
from math import inf

import numpy as np

from dcsparse.arrays import Indices
from dcsparse.losses.loss import Loss, loss_share, priced
from dcsparse.losses.subsets import SubsetOracle, Support
from dcsparse.methods.method import Settings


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
