"""Cross-validation around the whole procedure, so that no scored row took part in any choice."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import starmap

import numpy as np

from dcsparse.arrays import Indices, Matrix
from dcsparse.selection.choosing import Curve
from dcsparse.selection.folds import Fold
from dcsparse.selection.learner import smaller
from dcsparse.study.holdout import FOLDS, Holdout
from dcsparse.study.metrics import CRITERIA, HeldOut, held_out, joined
from dcsparse.study.procedure import Procedure


@dataclass(frozen=True, eq=False)
class Assessment:
    """What the folds' models did.

    Attributes
    ----------
    repeats : The held-out rows of each cross-validation.
    folds, selections : The number of folds in them all, and of those that selected each feature.
    curve : The score of each size up to a given one.
    """

    repeats: list[HeldOut]
    folds: int
    selections: Indices
    curve: Curve | None


def assess(
    X: Matrix,
    y: np.ndarray,
    holdout: Holdout,
    procedure: Procedure,
    repeats: int = 1,
    advance: Callable[[], None] = lambda: None,
    in_parallel: bool = False,
) -> Assessment | None:
    """Predict each fold from the others, anew with each further seed. None if there is no fold."""
    holdouts = [replace(holdout, seed=holdout.seed + repeat) for repeat in range(repeats)]
    plan = [(one, fold) for one in holdouts for fold in one.splits(y)]
    if not plan:
        return None
    tasks = ((X, y, one, fold, procedure) for one, fold in plan)
    results = _on_workers(tasks) if in_parallel else starmap(_fold_result, tasks)
    selections, by_seed = np.zeros(X.shape[1], np.intp), dict[int, list[list[HeldOut]]]()
    for (one, _), (support, by_size) in zip(plan, results, strict=True):
        by_seed.setdefault(one.seed, []).append(by_size)
        selections[support] += 1
        advance()
    held = [
        [joined(one_size, holdout.times is not None) for one_size in zip(*folds, strict=True)]
        for folds in by_seed.values()
    ]
    curve, criterion = None, CRITERIA[procedure.loss]
    is_size_given = procedure.settings.max_features is not None and not procedure.rule
    if is_size_given and criterion.name in held[0][-1].figures:
        values = [[one.figures[criterion.name].value for one in sizes[:-1]] for sizes in held]
        scores = criterion.sign * np.mean(values, axis=0)
        tried = smaller(procedure.settings)[: scores.size]
        curve = Curve(tried, scores, scores.size - 1, selections / len(plan))
    return Assessment([sizes[-1] for sizes in held], len(plan), selections, curve)


def _fold_result(
    X: Matrix, y: np.ndarray, holdout: Holdout, fold: Fold, procedure: Procedure
) -> tuple[Indices, list[HeldOut]]:
    """Give a fold's features, and its rows as predicted at each size and then at the threshold."""
    (train, held), classes = fold, procedure.classes(y)
    X_train, X_held, inner = X[train], X[held], holdout.part(train)
    learner = procedure.learner(X_train, y[train])
    fits = [*procedure.learn_smaller(learner), procedure.learn(learner, inner)[0]]
    threshold = procedure.threshold(learner.sample, inner, fits[-1])
    return fits[-1].support, [
        held_out(
            procedure.rule_of(one, X_train, cut),
            X_held[:, one.support],
            y[held],
            holdout.families[held],
            classes,
        )
        for one, cut in [*((one, 0.0) for one in fits), (fits[-1], threshold)]
    ]


def _on_workers(tasks: Iterable[tuple]) -> Iterable[tuple[Indices, list[HeldOut]]]:
    from joblib import Parallel, cpu_count, delayed

    parallel = Parallel(min(FOLDS, cpu_count()), return_as="generator")
    return parallel(starmap(delayed(_fold_result), tasks))
