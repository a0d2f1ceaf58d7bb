"""The one way in: the runner and the estimators both fit through `Trainer.fit`."""

from dataclasses import dataclass, replace

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.dca.loop import Status
from dcsparse.errors import require_choice
from dcsparse.svm.descent import descend
from dcsparse.svm.engine import Engine
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.settings import ENGINES, SUPPORT_METHODS, Outcome, Settings
from dcsparse.svm.supports.methods import exact, path, search

# Raise this with any change that can alter a fit, so that saved work is not reused.
ALGORITHMS_VERSION = 1


@dataclass(frozen=True, eq=False)
class Model:
    """The classifier sign(a·x − b), in the units of the training rows.

    Attributes
    ----------
    objective : (1 − λ)L + λ‖x‖₀ of this very model, after the cut.
    lower_bound : Proven for the optimum of that objective.
    uncut : The number of non-zero weights before the cut.
    penalised : For PiL, the number of weights beyond 1/θ.
    outcome : The method's own record: status, iterations, traces and the MILP's box.
    """

    weights: Vector
    offset: float
    objective: float
    lower_bound: float
    uncut: int
    penalised: int | None
    outcome: Outcome

    @property
    def support(self) -> Indices:
        return np.flatnonzero(self.weights != 0)

    @property
    def status(self) -> Status:
        return self.outcome.status

    def predict(self, X: Matrix) -> Vector:
        support = self.support
        return np.where(X[:, support] @ self.weights[support] > self.offset, 1.0, -1.0)


class Trainer:
    """Fits models to one training set. Its solvers stay hot, so a sweep should share one.

    With `scale`, DCA penalises the weights of standardised columns. The other methods do not
    depend on units at all.
    """

    def __init__(self, problem: HingeProblem, scale: bool = True, engine: str = "auto") -> None:
        require_choice("engine", engine, ENGINES)
        self.problem, self._scale = problem, scale
        self._engine = Engine(problem, engine)

    def fit(self, settings: Settings, start: Vector | None = None) -> Model:
        """`start` is x⁰ for DCA1 to DCA4, in the units that the penalty sees; None means 0."""
        if settings.method == "milp":
            from dcsparse.svm.milp import solve_milp

            return self._model(solve_milp(self.problem, settings), settings)
        if settings.method in SUPPORT_METHODS:
            method = search if settings.method == "search" else exact
            return self._model(method(self.problem, self._engine, settings), settings)
        outcome = descend(self.problem, self._engine, settings, start, self._scale)
        return self._cut(outcome, settings)

    def path(self, settings: Settings) -> list[Model]:
        """The best models of at most 1, 2, …, `max_features` features, by search or exact."""
        return [self._model(one, settings) for one in path(self.problem, self._engine, settings)]

    def _cut(self, outcome: Outcome, settings: Settings) -> Model:
        """DCA's model, without the weights that are too small to count."""
        support = np.flatnonzero(outcome.weights != 0)
        standardised = np.abs(outcome.weights[support])
        penalised = standardised if self._scale else standardised / self.problem.spread[support]
        sizes = standardised if settings.unit_free_cut else penalised
        weights = outcome.weights.copy()
        weights[support[sizes <= settings.threshold]] = 0.0
        # A raw weight is cut with the paper's b held, and so with its column's centre.
        shift = 0.0
        if not (self._scale or settings.unit_free_cut):
            lost = (outcome.weights - weights)[support] / self.problem.spread[support]
            shift = float(self.problem.centre[support] @ lost)
        model = self._model(
            replace(outcome, weights=weights, offset=outcome.offset + shift), settings
        )
        width = settings.penalty.width
        beyond = int((penalised > width * (1 + 1e-9)).sum()) if width else None
        return replace(model, uncut=support.size, penalised=beyond)

    def _model(self, outcome: Outcome, settings: Settings) -> Model:
        problem, lam = self.problem, settings.lam
        size = int(np.count_nonzero(outcome.weights != 0))
        offset = outcome.offset if size else problem.empty_offset
        objective = (1 - lam) * problem.loss(outcome.weights, offset) + lam * size
        # A model is either empty or pays for a feature.
        bound = max(outcome.lower_bound, min(lam, (1 - lam) * problem.empty_loss))
        x = outcome.weights / problem.spread
        b = offset + float(problem.centre @ x)
        return Model(x, b, objective, min(bound, objective), size, None, outcome)
