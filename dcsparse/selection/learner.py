"""Fit classifiers to one sample, and warn of what is doubtful about them."""

import warnings
from dataclasses import dataclass, replace

from dcsparse.dca.loop import Status
from dcsparse.losses.conditioning import SwampedColumnWarning, swamped_columns
from dcsparse.methods import method_named
from dcsparse.methods.descent import random_start
from dcsparse.methods.settings import Settings
from dcsparse.methods.trainer import Trainer, fit_classes, path_of_classes
from dcsparse.selection.classifier import Classifier
from dcsparse.selection.sample import Sample

SMALLER_LAMS = (0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 1e-3, 1e-4, 1e-6, 1e-9)  # tried for advice
CAPPED = "The fit stopped at its iteration cap; raise max_iter from {}."
UNPROVEN = {
    Status.CONVERGED: "Double precision cannot prove this model optimal; drop columns that nearly "
    "equal others, and mark huge codes as missing.",
    Status.ITERATION_CAP: "The proof had too many branches to keep, so this model is not proven "
    "optimal; use fewer columns, or a smaller limit on the features.",
}


@dataclass(frozen=True)
class Solving:
    """The choices that `Settings` lacks: `Trainer`'s two, and where DCA starts."""

    scale: bool = True
    engine: str = "auto"
    starts_at_random: bool = False


class Learner:
    """Fits classifiers to one sample. Its solvers stay hot between fits."""

    def __init__(self, sample: Sample, solving: Solving) -> None:
        self._sample, self._solving = sample, solving
        self._trainers = [Trainer(one, solving.scale, solving.engine) for one in sample.problems()]

    def fit(self, settings: Settings) -> Classifier:
        width = self._sample.X.shape[1]
        start = random_start(width, settings.seed) if self._solving.starts_at_random else None
        models = fit_classes(self._trainers, settings, start)
        return Classifier(self._sample.classes, models, settings.include)

    def path(self, settings: Settings) -> list[Classifier]:
        """Fit a classifier of each size in `sizes(settings)`."""
        path = path_of_classes(self._trainers, settings)[sizes(settings).start - 1 :]
        return [Classifier(self._sample.classes, models, settings.include) for models in path]

    def warn_of_swamping(self, stacklevel: int = 3) -> None:
        """Warn of a column in which a few huge values hide the rest."""
        if (swamped := swamped_columns(self._trainers[0].problem)).size:
            warnings.warn(SwampedColumnWarning(int(swamped[0])), stacklevel=stacklevel)

    def warn_of_doubts(self, classifier: Classifier, settings: Settings) -> None:
        """Warn of a swamped column, of a fit that ended badly, and of an empty model."""
        self.warn_of_swamping(stacklevel=4)
        for warning in shortfalls(classifier, settings):
            warnings.warn(warning, stacklevel=3)
        if not classifier.support.size:
            remedy = self._remedy(classifier, settings)
            warnings.warn(f"No feature was selected; {remedy}", stacklevel=3)

    def _remedy(self, empty: Classifier, settings: Settings) -> str:
        """Advise on an empty model, with a λ that has been seen to select something."""
        if empty.status == Status.TIME_LIMIT:
            return "raise time_limit."
        for lam in SMALLER_LAMS:
            if lam < settings.lam and self.fit(replace(settings, lam=lam)).support.size:
                return f"lam={lam:g} selects some."
        return "no column lowers the loss, so no λ would help."


def sizes(settings: Settings) -> range:
    """List a path's sizes: from 1, or the number of included features, to `max_features`."""
    return range(max(len(settings.include), 1), (settings.max_features or 1) + 1)


def shortfalls(classifier: Classifier, settings: Settings) -> list[Warning]:
    """List a warning for each way in which a class's model fell short, other than in time."""
    usual = {Status.ITERATION_CAP: CAPPED.format(settings.max_iter)}
    messages = UNPROVEN if method_named(settings.method).proves else usual
    statuses = {model.status for model in classifier.models}
    if not (found := [text for status, text in messages.items() if status in statuses]):
        return []
    from sklearn.exceptions import ConvergenceWarning

    return list(map(ConvergenceWarning, found))
