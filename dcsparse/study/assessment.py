"""Cross-validation around the whole procedure, so that no scored row took part in any choice."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import starmap

import numpy as np

from dcsparse.arrays import Indices, Matrix
from dcsparse.selection.folds import NEVER, splits_of
from dcsparse.study.holdout import FOLDS, Relatives
from dcsparse.study.metrics import HeldOut
from dcsparse.study.procedure import Curve, Learnt, Procedure, learn, learn_smaller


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
    tasks = ((X[train], y[train], relatives.part(train), procedure) for train, _ in splits)
    fits = _on_workers(tasks) if in_parallel else starmap(_learn_sizes, tasks)
    for models, (_, held) in zip(fits, splits, strict=True):
        X_held = X[held]
        scores.append([model.scores(X_held) for model in models])
        selections[models[-1].support] += 1
        advance()
    rows, classes = np.concatenate([held for _, held in splits]), models[-1].rule.classes
    truth = np.array([classes.index(name) for name in y[rows].tolist()])
    by_size = [
        HeldOut(classes, truth, np.concatenate(parts), relatives.families[rows])
        for parts in zip(*scores, strict=True)
    ]
    return Assessment(len(splits), by_size[-1], selections, _curve(by_size, procedure))


def _learn_sizes(
    X: Matrix, y: np.ndarray, relatives: Relatives, procedure: Procedure
) -> list[Learnt]:
    return [*learn_smaller(X, y, procedure), learn(X, y, relatives, procedure)]


def _on_workers(tasks: Iterable[tuple]) -> Iterable[list[Learnt]]:
    from joblib import Parallel, cpu_count, delayed

    parallel = Parallel(min(FOLDS, cpu_count()), return_as="generator")
    return parallel(starmap(delayed(_learn_sizes), tasks))


def _curve(by_size: list[HeldOut], procedure: Procedure) -> Curve | None:
    if procedure.max_features is None:
        return None
    sizes = tuple(range(procedure.least_features, procedure.least_features + len(by_size)))
    return Curve(sizes, tuple(one.balanced_accuracy for one in by_size), sizes[-1])
