"""How `fit` makes a model of some rows, by the user's options: the fill, the size, the weights."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from dcsparse.arrays import Matrix
from dcsparse.datasets.missing import filled, medians
from dcsparse.errors import InputError, suggest
from dcsparse.losses.standardise import SPARSE_BELOW
from dcsparse.methods import method_named, require_ability
from dcsparse.methods.method import Settings
from dcsparse.readers import Labelled, class_order, quote, quoted
from dcsparse.selection.choosing import USUAL_LAMS, Curve, candidates, choose, usual_size
from dcsparse.selection.learner import Learner, Predictor
from dcsparse.selection.sample import Sample
from dcsparse.study.holdout import Relatives
from dcsparse.study.model import Rule
from dcsparse.text import counted

CHOOSING_METHOD, GIVEN_SIZE_METHOD = "forward", "search"
TIME_LIMIT = 20.0  # seconds for each fit by a method that may otherwise run for ever


@dataclass(frozen=True)
class Procedure:
    """How a model is made.

    Attributes
    ----------
    chooses_size : Cross-validation picks the size or the λ, in place of that of the settings.
    positive : The class that a high score means, of two.
    """

    settings: Settings
    chooses_size: bool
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
        chooses_size = lam is None and max_features is None
        usual = CHOOSING_METHOD if chooses_size else GIVEN_SIZE_METHOD
        chosen = method_named(usual if method is None else method)
        if max_features is not None:
            require_ability(chosen, "takes_max_features", "take --max-features", "use --method")
        if includes:
            require_ability(chosen, "takes_include", "take --include", "use --method")
        price = USUAL_LAMS[0] if chooses_size else lam or 0.0
        limit = TIME_LIMIT if chosen.needs_time_limit else None
        return cls(
            Settings(chosen, price, max_features=max_features, time_limit=limit), chooses_size
        )

    @property
    def most_features(self) -> int:
        return self.settings.max_features or usual_size(len(self.settings.include))

    def ordered(self, labels: np.ndarray) -> tuple[str, ...]:
        """List the classes in the user's order, with the positive one last."""
        return tuple(sorted(class_order(np.unique(labels)), key=lambda name: name == self.positive))


def learner_of(X: Matrix, y: np.ndarray) -> Learner:
    return Learner(Sample.of(_prepared(X), y, np.ones(len(y)), "balanced"))


def learn(
    learner: Learner, relatives: Relatives, procedure: Procedure
) -> tuple[Predictor, Curve | None]:
    """Apply the procedure to the learner's rows, and give the curve if it chose the size."""
    if not procedure.chooses_size:
        return learner.fit(procedure.settings), None
    sample = learner.sample
    tried = candidates(procedure.settings, sample.X.shape[1])
    curve = choose(sample, tried, relatives.inner_splits(sample.y))
    return learner.fit_each([curve.chosen])[0], curve


def learn_smaller(learner: Learner, settings: Settings) -> list[Predictor]:
    """Fit a model of each size below a given `max_features`, for comparison."""
    most = min(settings.max_features or 0, learner.sample.X.shape[1]) - 1
    if most < max(len(settings.include), 1) or settings.method.path is None:
        return []
    return learner.path(replace(settings, max_features=most))


def rule_of(classifier: Predictor, X: Matrix, procedure: Procedure) -> Rule:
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


def with_include_and_positive(
    procedure: Procedure, data: Labelled, include: Sequence[str], positive: str | None
) -> Procedure:
    """Complete the procedure with `--include` and `--positive`."""
    included = sorted({j for given in include for j in _features(given, data)})
    if (most := procedure.settings.max_features) is not None and len(included) > most:
        names = quoted(data.schema.features[j].name for j in included)
        raise InputError(
            f"--include gives {counted(len(included), 'feature')} ({names}), which count toward "
            f"--max-features. Raise that from {most}."
        )
    label = None if positive is None else _label(positive, class_order(data.y))
    settings = replace(procedure.settings, include=tuple(included))
    return replace(procedure, settings=settings, positive=label)


def _features(given: str, data: Labelled) -> Iterator[int]:
    """Yield the features of a column, of one category, or of several listed with commas."""
    features = data.schema.features
    names = list(dict.fromkeys(name for one in features for name in (one.column, one.name)))
    for word in [given] if _match(given, names) else given.split(","):
        if (name := _match(word, names)) is None:
            raise InputError(
                f"--include names {quote(word)}, which is not among the features. If it was left "
                f"out, add --keep; otherwise {suggest(word, names)}"
            )
        yield from (j for j, one in enumerate(features) if name in (one.column, one.name))


def _label(given: str, classes: Sequence[str]) -> str:
    if len(classes) > 2:
        raise InputError(
            f"--positive needs two classes, and there are {len(classes)}, each with a score of "
            "its own. Leave it out."
        )
    if (label := _match(given, classes)) is None:
        raise InputError(f"--positive names {quote(given)}, but the classes are {quoted(classes)}.")
    return label


def _match(word: str, names: Sequence[str]) -> str | None:
    """Find the name that is spelt so, or else the only one that differs in case or spacing."""
    if word in names:
        return word
    alike = [name for name in names if name.casefold().split() == word.casefold().split()]
    return alike[0] if len(alike) == 1 else None
