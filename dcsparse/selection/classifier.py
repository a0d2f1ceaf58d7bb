"""A fitted classifier: one model for two classes, or one for each of more."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector, winners
from dcsparse.dca.loop import Status
from dcsparse.errors import InputError
from dcsparse.methods.trainer import Model

# With several classes, the status is the first of these that any of their models has.
WORST_FIRST = (
    Status.TIME_LIMIT,
    Status.ITERATION_CAP,
    Status.CONVERGED,
    Status.OPTIMAL_IN_BOX,
    Status.OPTIMAL,
)


@dataclass(frozen=True, eq=False)
class Classifier:
    """The models of a sample's problems. The `included` features count even at a weight of 0."""

    classes: np.ndarray
    models: Sequence[Model]
    included: tuple[int, ...]

    @property
    def weights(self) -> Matrix:
        return np.array([model.weights for model in self.models])

    @property
    def intercepts(self) -> Vector:
        return np.array([-model.offset for model in self.models])

    @property
    def support(self) -> Indices:
        included = np.array(self.included, dtype=np.intp)
        return np.unique(np.concatenate([included, *(model.support for model in self.models)]))

    @property
    def status(self) -> Status:
        statuses = {model.status for model in self.models}
        if Status.NO_INCUMBENT in statuses:
            raise InputError("The MILP found no model in time; raise time_limit, or use search.")
        return min(statuses, key=WORST_FIRST.index)

    def predict(self, X: Matrix) -> np.ndarray:
        used = self.support
        weights = np.array([model.weights[used] for model in self.models])
        return self.classes[winners(X[:, used] @ weights.T + self.intercepts)]
