"""Fit regressions and classifiers, and warn of what is doubtful about them."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector, winners
from dcsparse.dca.loop import Status
from dcsparse.errors import InputError
from dcsparse.losses.conditioning import SwampedColumnWarning, swamped_columns
from dcsparse.methods import METHODS
from dcsparse.methods.method import Model, Settings
from dcsparse.methods.trainer import Trainer, checked
from dcsparse.selection.sample import Sample

# With several classes, the status is the first of these that any of their models has.
WORST_FIRST = (
    Status.TIME_LIMIT,
    Status.ITERATION_CAP,
    Status.CONVERGED,
    Status.OPTIMAL_IN_BOX,
    Status.OPTIMAL,
)
SMALLER_LAMS = (0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 1e-3, 1e-4, 1e-6, 1e-9)  # tried for advice
CAPPED = "The fit stopped at its iteration cap; raise max_iter from {}."
SEPARATED = (
    "The selected features separate the classes, so the loss has no minimum, and the sizes of the "
    "weights mean nothing; set alpha above 0."
)
UNPROVEN = {
    Status.CONVERGED: "Double precision cannot prove this model optimal; drop columns that copy or "
    "nearly equal others, and mark huge codes as missing.",
    Status.ITERATION_CAP: "The proof had too many branches to keep, so this model is not proven "
    "optimal; use fewer columns, or a smaller limit on the features.",
}


@dataclass(frozen=True, eq=False)
class Predictor:
    """One model for a regression or two classes, or one for each of more, with their settings."""

    classes: np.ndarray
    models: Sequence[Model]
    settings: Settings

    @property
    def weights(self) -> Matrix:
        return np.array([model.weights for model in self.models])

    @property
    def intercepts(self) -> Vector:
        return np.array([-model.offset for model in self.models])

    @property
    def support(self) -> Indices:
        """The features of any model, and the included ones even at a weight of 0."""
        included = np.array(self.settings.include, dtype=np.intp)
        return np.unique(np.concatenate([included, *(model.support for model in self.models)]))

    @property
    def status(self) -> Status:
        statuses = {model.status for model in self.models}
        if Status.NO_INCUMBENT in statuses:
            raise InputError("The MILP found no model in time; raise time_limit, or use search.")
        return min(statuses, key=WORST_FIRST.index)

    @property
    def is_joint(self) -> bool:
        """Whether several classes' scores were fitted to beat each other, and not the rest."""
        return len(self.models) > 1 and self.settings.method.shared_fit is not None

    @property
    def is_against_rest(self) -> bool:
        return len(self.models) > 1 and not self.is_joint

    def scores(self, X: Matrix) -> Matrix:
        """Give each model's score of each row."""
        used = self.support
        weights = np.array([model.weights[used] for model in self.models])
        return X[:, used] @ weights.T + self.intercepts

    def predict(self, X: Matrix) -> np.ndarray:
        scores = self.scores(X)
        return self.classes[winners(scores)] if self.classes.size else scores[:, 0]


class Learner:
    """Fits predictors to one sample. Its solvers stay hot between fits."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample

    @cached_property
    def _trainers(self) -> list[Trainer]:
        return list(map(Trainer, self.sample.losses()))

    def fit(self, settings: Settings) -> Predictor:
        """Fit each class, with one set of features for all if the method can share it."""
        losses = [trainer.loss for trainer in self._trainers]
        if shared := checked(settings, losses[0]).shared_fit:
            models = shared(losses, settings)
        else:
            models = [trainer.fit(settings) for trainer in self._trainers]
        return Predictor(self.sample.classes, models, settings)

    def path(self, settings: Settings) -> list[Predictor]:
        """Fit a predictor of each size up to `max_features`, as `smaller` lists them."""
        losses = [trainer.loss for trainer in self._trainers]
        if shared := checked(settings, losses[0]).shared_path:
            paths = shared(losses, settings)
        else:
            paths = [trainer.path(settings) for trainer in self._trainers]
        limits = smaller(settings)
        by_size = zip(limits, *(path[-len(limits) :] for path in paths), strict=True)
        return [Predictor(self.sample.classes, models, limit) for limit, *models in by_size]

    def fit_each(self, tried: list[Settings]) -> list[Predictor]:
        """Fit each candidate. Those that differ in size alone come as the path to the last."""
        is_by_size = not any(settings.lam for settings in tried)
        return self.path(tried[-1])[-len(tried) :] if is_by_size else list(map(self.fit, tried))

    def warn_of_swamping(self, stacklevel: int = 3) -> None:
        """Warn of a column in which a few huge values hide the rest."""
        if (swamped := swamped_columns(self._trainers[0].loss)).size:
            warnings.warn(SwampedColumnWarning(int(swamped[0])), stacklevel=stacklevel)

    def shortfalls(self, fitted: Predictor) -> list[Warning]:
        """List a warning for each way in which a model fell short, other than in time."""
        usual = {Status.ITERATION_CAP: CAPPED.format(fitted.settings.max_iter)}
        messages, found = UNPROVEN if fitted.settings.method.proves else usual, set()
        for trainer, model in zip(self._trainers, fitted.models, strict=True):
            is_separated = trainer.loss.is_separated_by(model.support)
            found.add(SEPARATED if is_separated else messages.get(model.status))
        if fitted.is_joint and self._trainers[0].loss.alpha == 0:
            sample = self.sample  # its classes may be separated only from each other
            if (fitted.predict(sample.X) == sample.y)[sample.weights > 0].all():
                found.add(SEPARATED)
        if found == {None}:
            return []
        from sklearn.exceptions import ConvergenceWarning

        return list(map(ConvergenceWarning, sorted(filter(None, found))))

    def warn_of_doubts(self, fitted: Predictor) -> None:
        """Warn of a swamped column, of a fit that ended badly, and of an empty model."""
        self.warn_of_swamping(stacklevel=4)
        for warning in self.shortfalls(fitted):
            warnings.warn(warning, stacklevel=3)
        if not fitted.support.size:
            warnings.warn(f"No feature was selected; {self._remedy(fitted)}", stacklevel=3)

    def _remedy(self, empty: Predictor) -> str:
        """Advise on an empty model, with a λ that has been seen to select something."""
        if empty.status == Status.TIME_LIMIT:
            return "raise time_limit."
        for lam in SMALLER_LAMS:
            if lam < empty.settings.lam and self.fit(replace(empty.settings, lam=lam)).support.size:
                return f"lam={lam:g} selects some."
        if (method := empty.settings.method) not in METHODS.values():
            return f"{method.name} selects none at any smaller λ either, so check its costs."
        return "no column lowers the loss, so no λ would help."


def smaller(settings: Settings) -> list[Settings]:
    """List the settings at each size from 1, or that of the included features, to their own."""
    sizes = range(max(len(settings.include), 1), (settings.max_features or 1) + 1)
    return [replace(settings, max_features=size) for size in sizes]
