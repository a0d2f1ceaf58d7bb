"""Split rows into folds for cross-validation, and warn of splits that would mislead."""

import warnings
from numbers import Integral
from typing import Any

import numpy as np

from dcsparse.arrays import Indices
from dcsparse.errors import InputError, require_count
from dcsparse.selection.sample import Sample

NEVER = -1  # the fold of a row that is never held out, as training would then lack its class

Fold = tuple[Indices, Indices]  # its training rows, and its held-out rows


class RareClassWarning(UserWarning):
    """A class is too small for the folds, so the scores say little about it."""


def splits(sample: Sample, cv: Any, groups: Any, seed: int) -> list[Fold]:
    """List each fold's training rows and held-out rows, for the folds that can be used."""
    groups = None if groups is None else _group_codes(groups, len(sample.y))
    if isinstance(cv, Integral):
        require_count("cv", cv, 2)
        found = _own_splits(sample, int(cv), groups, seed)
    else:
        found = _users_splits(sample, cv, groups)
    usable = [
        (train, held)
        for train, held in found
        if sample.can_train(train) and sample.weights[held].any()
    ]
    if not usable:
        units = "samples" if groups is None else "groups"
        raise InputError(
            f"There are too few {units} to hold any out (n_samples={len(sample.y)}); add some, or "
            "use the estimator without CV."
        )
    return usable


def splits_of(folds: Indices) -> list[Fold]:
    """Turn each row's fold into each fold's training rows and held-out rows."""
    numbers = np.unique(folds[folds != NEVER])
    return [(np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)) for fold in numbers]


def parts_a_group(folds: list[Fold], groups: Indices) -> bool:
    """Tell whether any fold has rows of one group on both of its sides."""
    return any(np.isin(groups[held], groups[train]).any() for train, held in folds)


def row_folds(y: np.ndarray, count: int, seed: int) -> Indices:
    """Give each row a fold. Each class's rows are shuffled, and go to the folds in turn."""
    rows = np.random.default_rng(seed).permutation(len(y))
    _, codes, sizes = np.unique(y[rows], return_inverse=True, return_counts=True)
    order = np.argsort(codes, kind="stable")
    dealt, folds = rows[order][sizes[codes[order]] > 1], np.full(len(y), NEVER)
    folds[dealt] = np.arange(dealt.size) % count
    return folds


def group_folds(y: np.ndarray, groups: np.ndarray, count: int, seed: int) -> Indices:
    """Give each row a fold, with a group's rows together and the classes spread evenly.

    From the largest group down, each goes to the fold that has least of its classes. Unlike
    scikit-learn's `StratifiedGroupKFold`, this leaves every class some training rows in each fold.
    """
    groups, classes = (np.unique(one, return_inverse=True)[1] for one in (groups, y))
    shares = np.zeros((groups.max() + 1, classes.max() + 1))
    np.add.at(shares, (groups, classes), 1)
    shares /= shares.sum(axis=0)
    shuffled = np.random.default_rng(seed).permutation(len(shares))
    loads, fold_of = np.zeros((count, shares.shape[1])), np.empty(len(shares), np.intp)
    for group in shuffled[np.argsort(-shares[shuffled].max(axis=1), kind="stable")]:
        fold_of[group] = np.lexsort((loads.sum(axis=1), loads @ shares[group]))[0]
        loads[fold_of[group]] += shares[group]
    for members in map(np.flatnonzero, shares.T):
        if np.ptp(fold_of[members]) == 0:
            fold_of[members[0]] = NEVER
    return fold_of[groups]


def rare_classes(y: np.ndarray, groups: np.ndarray | None, count: int) -> list[str]:
    """Write a sentence for each class that has fewer rows, or groups, than there are folds."""
    units, unit = (np.arange(len(y)), "row") if groups is None else (groups, "group")
    sizes = {label: np.unique(units[y == label]).size for label in np.unique(y).tolist()}
    return [
        f"Class {label!r} has {size} {unit}{'s' * (size > 1)}, fewer than the {count} folds, so "
        + ("its score is rough" if size > 1 else "it is never held out")
        + f"; add {unit}s, or merge it with another class."
        for label, size in sizes.items()
        if size < count
    ]


def _own_splits(sample: Sample, count: int, groups: Indices | None, seed: int) -> list[Fold]:
    rows = np.flatnonzero(sample.weights)
    groups = None if groups is None else groups[rows]
    y = np.zeros(rows.size) if sample.kind.is_regression else sample.y[rows]
    for sentence in rare_classes(y, groups, count) if sample.classes.size else ():
        warnings.warn(sentence, RareClassWarning, stacklevel=4)
    folds = row_folds(y, count, seed) if groups is None else group_folds(y, groups, count, seed)
    return [(rows[train], rows[held]) for train, held in splits_of(folds)]


def _users_splits(sample: Sample, cv: Any, groups: Indices | None) -> list[Fold]:
    from sklearn.model_selection import check_cv

    rows = np.arange(len(sample.y))
    splitter = check_cv(cv, sample.y, classifier=not sample.kind.is_regression)
    by_group = () if groups is None else (groups,)
    found = [(rows[a], rows[b]) for a, b in splitter.split(sample.X, sample.y, *by_group)]
    if not found:
        raise InputError(
            "cv gave no splits, as happens once a generator is used up; pass a list or a splitter."
        )
    lacking = [np.setdiff1d(sample.classes, _classes_in(sample, train)) for train, _ in found]
    for label in np.unique(np.concatenate(lacking)).tolist():
        message = f"Some folds train without the class {label!r}; use a stratified cv."
        warnings.warn(message, RareClassWarning, stacklevel=4)
    if groups is not None and parts_a_group(found, groups):
        message = (
            "cv puts rows of one group on both sides of a split, so the scores are too high; "
            "use a number of folds, or a group splitter."
        )
        warnings.warn(message, stacklevel=4)
    return found


def _classes_in(sample: Sample, rows: Indices) -> np.ndarray:
    return np.unique(sample.y[rows][sample.weights[rows] > 0])


def _group_codes(groups: Any, rows: int) -> Indices:
    """Number the groups in their sorted order, which is what scikit-learn's splitters go by."""
    groups = np.asarray(groups)
    if groups.shape != (rows,):
        raise InputError(f"groups must name one group for each of the {rows} rows.")
    try:
        return np.unique(groups, return_inverse=True)[1]
    except TypeError:
        raise InputError("groups has gaps or mixes types; name every row's group alike.") from None
