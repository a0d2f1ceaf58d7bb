"""Everything that is learnt from rows: the fill, the number of features, and the weights."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Matrix
from dcsparse.datasets.missing import filled, medians
from dcsparse.errors import InputError
from dcsparse.losses.training_set import SPARSE_BELOW
from dcsparse.methods import method_named, methods_with
from dcsparse.methods.method import Method
from dcsparse.methods.settings import Settings
from dcsparse.readers import class_order
from dcsparse.selection.choosing import USUAL_LAMS, Choice, candidates, choose, usual_size
from dcsparse.selection.classifier import Classifier
from dcsparse.selection.learner import Learner, Solving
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
            _require(chosen, "takes_max_features", "--max-features")
        if includes:
            _require(chosen, "takes_include", "--include")
        return cls(chosen, lam, max_features)

    @property
    def chooses_size(self) -> bool:
        return self.lam is None and self.max_features is None

    @property
    def least_features(self) -> int:
        return max(len(self.include), 1)

    @property
    def most_features(self) -> int:
        return self.max_features or usual_size(len(self.include))

    @property
    def settings(self) -> Settings:
        """Those of a given size. Where the size is chosen, each candidate replaces the λ."""
        lam = USUAL_LAMS[0] if self.chooses_size else self.lam or 0.0
        return Settings(
            self.method.name,
            lam,
            max_features=self.max_features,
            time_limit=TIME_LIMIT if self.method.needs_time_limit else None,
            include=self.include,
        )


@dataclass(frozen=True)
class Curve:
    """The held-out balanced accuracy at each number of features, or else at each λ."""

    settings: tuple[float, ...]
    scores: tuple[float, ...]
    chosen: float
    is_by_size: bool = True


@dataclass(frozen=True, eq=False)
class Learnt:
    """A rule on the columns `support` of X, with the curve by which its size was chosen."""

    support: Indices
    rule: Rule
    status: str
    curve: Curve | None = None
    warnings: tuple[Warning | str, ...] = ()

    def scores(self, X: Matrix) -> Matrix:
        return self.rule.scores(X[:, self.support])


def learn(
    X: Matrix, y: np.ndarray, relatives: Relatives, procedure: Procedure, with_doubts: bool = False
) -> Learnt:
    """Apply the procedure to these rows. Looking for doubts can take as long as a fit."""
    sample, settings, curve = _sample(X, y), procedure.settings, None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        if procedure.chooses_size:
            tried = candidates(settings, X.shape[1])
            choice = choose(sample, tried, relatives.inner_splits(y), Solving())
            learner, classifier, settings = choice.learner, choice.classifier, choice.settings
            curve = _curve(tried, choice)
        else:
            learner = Learner(sample, Solving())
            classifier = learner.fit(settings)
        if with_doubts:
            learner.warn_of_doubts(classifier, settings)
    learnt = _learnt(classifier, X, procedure.positive)
    return replace(learnt, curve=curve, warnings=tuple(one.message for one in caught))


def learn_smaller(X: Matrix, y: np.ndarray, procedure: Procedure) -> list[Learnt]:
    """Fit a model of each size below a given `max_features`, for comparison."""
    most = min(procedure.max_features or 0, X.shape[1]) - 1
    if most < procedure.least_features or procedure.method.path is None:
        return []
    path = Learner(_sample(X, y), Solving()).path(replace(procedure.settings, max_features=most))
    return [_learnt(classifier, X, procedure.positive) for classifier in path]


def _require(method: Method, ability: str, option: str) -> None:
    if not getattr(method, ability):
        able = " or ".join(methods_with(ability))
        raise InputError(f"The method {method.name} cannot take {option}. Use --method {able}.")


def _sample(X: Matrix, y: np.ndarray) -> Sample:
    return Sample.of(_prepared(X), y, np.ones(len(y)), "balanced")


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


def _learnt(classifier: Classifier, X: Matrix, positive: str | None) -> Learnt:
    """Make the classifier's rule, with the classes in the user's order."""
    support = classifier.support
    classes = sorted(class_order(classifier.classes), key=lambda name: name == positive)
    order = np.searchsorted(classifier.classes.astype(str), classes)
    turn = np.eye(len(order))[order] if len(order) > 2 else np.diff(order)[None]
    weights, intercepts = turn @ classifier.weights[:, support], turn @ classifier.intercepts
    rule = Rule(tuple(classes), weights, intercepts, medians(X[:, support]))
    return Learnt(support, rule, classifier.status)


def _curve(tried: list[Settings], choice: Choice) -> Curve:
    axis = tuple(settings.max_features or settings.lam for settings in tried)
    chosen = axis[tried.index(choice.settings)]
    return Curve(axis, tuple(choice.scores), chosen, choice.settings.max_features is not None)
