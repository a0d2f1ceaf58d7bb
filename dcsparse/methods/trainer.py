"""The one way in: the runner and the estimators both fit through `Trainer.fit`."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.dca.loop import Status
from dcsparse.errors import InputError, require_choice
from dcsparse.losses.hinge.engine import Engine
from dcsparse.losses.loss import l0_objective, priced
from dcsparse.losses.training_set import HingeProblem, hinge_problem
from dcsparse.methods import method_named, methods_with
from dcsparse.methods.method import Training
from dcsparse.methods.settings import ENGINES, Outcome, Settings

# Raise this with any change that can alter a fit, so that saved work is not reused.
ALGORITHMS_VERSION = 2
BEYOND = 1e-9  # the share by which a weight must pass 1/θ for PiL to count as penalising it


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

    @cached_property
    def support(self) -> Indices:
        return (self.weights != 0).nonzero()[0]

    @property
    def status(self) -> Status:
        return self.outcome.status

    def predict(self, X: Matrix) -> Vector:
        support = self.support
        return np.where(X[:, support] @ self.weights[support] > self.offset, 1.0, -1.0)


def warm_up() -> None:
    """Load the compiled solvers, so that the first fit's time does not include that."""
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(12, 160)), np.resize([1.0, -1.0], 12)
    trainer = Trainer(hinge_problem(X, y))
    for method, lam in (("dca1", 0.01), ("dca1", 0.02), ("dca3", 0.01)):
        trainer.fit(Settings(method, lam, max_iter=3))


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
        """Fit one model. `start` is x⁰, in the units that the penalty sees; None means 0."""
        method = method_named(settings.method)
        outcome = method.fit(Training(self.problem, self._engine, self._scale, start), settings)
        return (self._cut if method.cuts_small_weights else self._model)(outcome, settings)

    def path(self, settings: Settings) -> list[Model]:
        """Fit the models of at most 1, 2, …, `max_features` features."""
        path = method_named(settings.method).path
        if path is None:
            able = " or ".join(methods_with("path"))
            raise InputError(f"The method {settings.method} gives no path; use {able}.")
        outcomes = path(Training(self.problem, self._engine, self._scale), settings)
        return [self._model(outcome, settings) for outcome in outcomes]

    def _cut(self, outcome: Outcome, settings: Settings) -> Model:
        """Make DCA's model, without the weights that are too small to count."""
        support = (outcome.weights != 0).nonzero()[0]
        kept, spread = outcome.weights[support], self.problem.spread[support]
        standardised = np.abs(kept)
        penalised = standardised if self._scale else standardised / spread
        is_small = (standardised if settings.unit_free_cut else penalised) <= settings.threshold
        if is_small.any():
            weights, shift = outcome.weights.copy(), 0.0
            weights[support[is_small]] = 0.0
            # A raw weight is cut with the paper's b held, and so with its column's centre.
            if not (self._scale or settings.unit_free_cut):
                shift = float(self.problem.centre[support] @ (kept * is_small / spread))
            outcome = replace(outcome, weights=weights, offset=outcome.offset + shift)
        width = settings.penalty.width
        beyond = int((penalised > width * (1 + BEYOND)).sum()) if width else None
        return replace(self._model(outcome, settings), uncut=support.size, penalised=beyond)

    def _model(self, outcome: Outcome, settings: Settings) -> Model:
        problem, lam = self.problem, settings.lam
        size = int(np.count_nonzero(outcome.weights != 0))
        offset = outcome.offset if size else problem.empty_offset
        objective = l0_objective(problem, lam, outcome.weights, offset)
        # A model is either empty or pays for a feature.
        bound = max(outcome.lower_bound, min(lam, (1 - lam) * problem.empty_loss))
        x = outcome.weights / problem.spread
        b = offset + float(problem.centre @ x)
        if plane := outcome.plane:
            x, b, objective = plane.weights, plane.offset, priced(plane.loss, size, lam)
        objective += lam * sum(x[j] == 0 for j in set(settings.include))  # paid for, though unused
        return Model(x, b, objective, min(bound, objective), size, None, outcome)


def fit_classes(
    trainers: list[Trainer], settings: Settings, start: Vector | None = None
) -> list[Model]:
    """Fit each class's problem, with one set of features for all if the method can share it."""
    shared_fit = method_named(settings.method).shared_fit
    if shared_fit is None:
        return [trainer.fit(settings, start) for trainer in trainers]
    outcomes = shared_fit([trainer.problem for trainer in trainers], settings)
    return [trainer._model(one, settings) for trainer, one in zip(trainers, outcomes, strict=True)]


def path_of_classes(trainers: list[Trainer], settings: Settings) -> list[tuple[Model, ...]]:
    """Do as `fit_classes` for each size of a path, and give each size's models."""
    shared_path = method_named(settings.method).shared_path
    if shared_path is None:
        return list(zip(*(trainer.path(settings) for trainer in trainers), strict=True))
    paths = shared_path([trainer.problem for trainer in trainers], settings)
    models = (
        [trainer._model(outcome, settings) for outcome in path]
        for trainer, path in zip(trainers, paths, strict=True)
    )
    return list(zip(*models, strict=True))
