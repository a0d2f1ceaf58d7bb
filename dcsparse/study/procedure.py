"""Everything that is learnt from rows: the fill, the number of features, and the weights."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from dcsparse.arrays import Matrix
from dcsparse.datasets.missing import filled, medians
from dcsparse.errors import InputError
from dcsparse.losses.standardise import SPARSE_BELOW
from dcsparse.methods import method_named, require_ability
from dcsparse.methods.method import Method, Settings
from dcsparse.readers import class_order
from dcsparse.selection.choosing import USUAL_LAMS, Curve, candidates, choose, usual_size
from dcsparse.selection.learner import Classifier, Learner
from dcsparse.selection.sample import Sample
from dcsparse.study.holdout import Relatives
from dcsparse.study.model import Rule

CHOOSING_METHOD, GIVEN_SIZE_METHOD = "forward", "search"
TIME_LIMIT = 20.0  # seconds for each fit by a method that may otherwise run for ever


@dataclass(frozen=True)
class Procedure:
    """How a model is made. With no `lam` or `max_features`, cross-validation picks its size.

    Attributes
    ----------
    include : The positions of the features that are always in the model.
    positive : The class that a high score means, of two.
    """

    method: Method
    lam: float | None = None
    max_features: int | None = None
    include: tuple[int, ...] = ()
    positive: str | None = None

    @classmethod
    def of(
        cls, method: str | None, lam: float | None, max_features: int | None, includes: bool = False
    ) -> "Procedure":
        """Check the options that can be checked before any file is read."""
        if lam is not None and max_features is not None:
            raise InputError("--lam and --max-features both set the model's size. Give only one.")
        if lam is not None and not 0 < lam < 1:
            raise InputError(f"--lam must lie strictly between 0 and 1, not {lam}. Try 0.05.")
        if max_features is not None and max_features < 1:
            raise InputError(f"--max-features must be at least 1, not {max_features}.")
        usual = CHOOSING_METHOD if lam is None and max_features is None else GIVEN_SIZE_METHOD
        chosen = method_named(usual if method is None else method)
        if max_features is not None:
            require_ability(chosen, "takes_max_features", "take --max-features", "use --method")
        if includes:
            require_ability(chosen, "takes_include", "take --include", "use --method")
        return cls(chosen, lam, max_features)

    @property
    def chooses_size(self) -> bool:
        return self.lam is None and self.max_features is None

    @property
    def most_features(self) -> int:
        return self.max_features or usual_size(len(self.include))

    @property
    def settings(self) -> Settings:
        """Those of a given size. Where the size is chosen, each candidate replaces the λ."""
        lam = USUAL_LAMS[0] if self.chooses_size else self.lam or 0.0
        return Settings(
            self.method,
            lam,
            max_features=self.max_features,
            time_limit=TIME_LIMIT if self.method.needs_time_limit else None,
            include=self.include,
        )

    def ordered(self, labels: np.ndarray) -> tuple[str, ...]:
        """List the classes in the user's order, with the positive one last."""
        return tuple(sorted(class_order(np.unique(labels)), key=lambda name: name == self.positive))


def learner_of(X: Matrix, y: np.ndarray) -> Learner:
    return Learner(Sample.of(_prepared(X), y, np.ones(len(y)), "balanced"))


def learn(
    learner: Learner, relatives: Relatives, procedure: Procedure
) -> tuple[Classifier, Curve | None]:
    """Apply the procedure to the learner's rows, and give the curve if it chose the size."""
    if not procedure.chooses_size:
        return learner.fit(procedure.settings), None
    sample = learner.sample
    tried = candidates(procedure.settings, sample.X.shape[1])
    curve = choose(sample, tried, relatives.inner_splits(sample.y))
    return learner.fit_each([curve.chosen])[0], curve


def learn_smaller(learner: Learner, procedure: Procedure) -> list[Classifier]:
    """Fit a model of each size below a given `max_features`, for comparison."""
    most = min(procedure.max_features or 0, learner.sample.X.shape[1]) - 1
    if most < max(len(procedure.include), 1) or procedure.method.path is None:
        return []
    return learner.path(replace(procedure.settings, max_features=most))


def rule_of(classifier: Classifier, X: Matrix, procedure: Procedure) -> Rule:
    """Restate a classifier of X on its own features, with the classes in the user's order."""
    support, classes = classifier.support, procedure.ordered(classifier.classes)
    order = np.searchsorted(classifier.classes.astype(str), classes)
    turn = np.eye(len(order))[order] if len(order) > 2 else np.diff(order)[None]
    weights, intercepts = turn @ classifier.weights[:, support], turn @ classifier.intercepts
    return Rule(classes, weights, intercepts, medians(X[:, support]))


def _prepared(X: Matrix) -> Matrix:
    """Fill the gaps. A table that each fold would make sparse is made so here, once."""
    if sparse.issparse(X):
        return filled(X, medians(X))
    if (gaps := np.flatnonzero(np.isnan(X.min(axis=0)))).size:
        X = X.copy()
        X[:, gaps] = filled(X[:, gaps], medians(X[:, gaps]))
    if np.count_nonzero(present := X != 0) >= SPARSE_BELOW * X.size:
        return X
    rows, columns = np.divmod(np.flatnonzero(present), X.shape[1])
    return sparse.csr_array((X[rows, columns], (rows, columns)), shape=X.shape)
