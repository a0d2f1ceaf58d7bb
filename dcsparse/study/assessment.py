"""Cross-validation around the whole procedure, so that no scored row took part in any choice."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import starmap

import numpy as np

from dcsparse.arrays import Indices, Matrix
from dcsparse.selection.choosing import Curve
from dcsparse.selection.folds import NEVER, splits_of
from dcsparse.selection.learner import smaller
from dcsparse.study.holdout import FOLDS, Relatives
from dcsparse.study.metrics import HeldOut
from dcsparse.study.procedure import Procedure, learn, learn_smaller, learner_of, rule_of

Scored = tuple[Indices, list[Matrix]]  # a fold's features, and its held-out scores at each size


@dataclass(frozen=True, eq=False)
class Assessment:
    """What the folds' models did.

    Attributes
    ----------
    selections : For each feature, the number of folds that selected it.
    curve : The score of each size up to a given `max_features`.
    """

    folds: int
    held_out: HeldOut
    selections: Indices
    curve: Curve | None


def assess(
    X: Matrix,
    y: np.ndarray,
    relatives: Relatives,
    procedure: Procedure,
    advance: Callable[[], None] = lambda: None,
    in_parallel: bool = False,
) -> Assessment | None:
    """Predict each fold from the others. None means that fewer than two classes can spare a row."""
    folds = relatives.folds(y)
    if np.unique(y[folds != NEVER]).size < 2:
        return None
    splits, selections, scores = splits_of(folds), np.zeros(X.shape[1], np.intp), []
    tasks = (
        (X[train], y[train], X[held], relatives.part(train), procedure) for train, held in splits
    )
    for support, by_size in _on_workers(tasks) if in_parallel else starmap(_scored, tasks):
        scores.append(by_size)
        selections[support] += 1
        advance()
    rows, classes = np.concatenate([held for _, held in splits]), procedure.ordered(y)
    truth = np.array([classes.index(name) for name in y[rows].tolist()])
    held_out = [
        HeldOut(classes, truth, np.concatenate(parts), relatives.families[rows])
        for parts in zip(*scores, strict=True)
    ]
    curve = None
    if procedure.settings.max_features is not None:
        accuracies = np.array([one.balanced_accuracy for one in held_out])
        tried = smaller(procedure.settings)[: len(held_out)]
        curve = Curve(tried, accuracies, len(tried) - 1, selections / len(splits))
    return Assessment(len(splits), held_out[-1], selections, curve)


def _scored(
    X: Matrix, y: np.ndarray, X_held: Matrix, relatives: Relatives, procedure: Procedure
) -> Scored:
    learner = learner_of(X, y)
    fits = [*learn_smaller(learner, procedure.settings), learn(learner, relatives, procedure)[0]]
    rules = [rule_of(one, X, procedure) for one in fits]
    scores = [rule.scores(X_held[:, one.support]) for rule, one in zip(rules, fits, strict=True)]
    return fits[-1].support, scores


def _on_workers(tasks: Iterable[tuple]) -> Iterable[Scored]:
    from joblib import Parallel, cpu_count, delayed

    parallel = Parallel(min(FOLDS, cpu_count()), return_as="generator")
    return parallel(starmap(delayed(_scored), tasks))
