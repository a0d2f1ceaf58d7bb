"""The printed accuracy comes from rows that took no part in any choice."""

import numpy as np
import pytest
from scipy import sparse

from dcsparse.selection import assessment
from dcsparse.selection.assessment import assess, deal
from dcsparse.selection.procedure import Size, learn


def noise(rows, columns, seed=0):
    return np.random.default_rng(seed).normal(size=(rows, columns)), np.resize(["a", "b"], rows)


def test_noise_scores_as_chance_though_the_model_fits_it():
    """One small sample may score anything, so this takes the mean of several."""
    size, fitted, held_out = Size(max_features=1), [], []
    for seed in range(5):
        X, y = noise(20, 100, seed)
        learnt = learn(X, y, size)
        fitted.append((learnt.rule.predict(X[:, learnt.support]) == y).mean())
        held_out.append(assess(X, y, size, deal(X, y), lambda: None).accuracy)
    assert np.mean(held_out) < 0.6 < 0.75 < np.mean(fitted)


def test_each_fold_is_filled_and_fitted_without_its_rows(monkeypatch):
    X, y = noise(20, 2)
    X[:, 0] += 9 * (y == "b")
    X[3, 0] = np.nan
    seen = []
    monkeypatch.setattr(assessment, "learn", lambda *given: seen.append(given[0]) or learn(*given))
    folds = deal(X, y)
    result = assess(X, y, Size(max_features=1), folds, lambda: None)
    for fold, rows in enumerate(seen):
        np.testing.assert_array_equal(rows, X[folds != fold])  # with its NaN still there
    assert (result.selections.tolist(), result.scored) == ([5, 0], {"a": 10, "b": 10})


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_folds_spread_classes_and_keep_copies_together(form):
    X, _ = noise(13, 10)
    y = np.array(["a"] * 10 + ["b"] * 2 + ["c"] + ["a"] * 10)
    folds = deal(form(np.vstack([X, X[:10]])), y)
    assert np.bincount(folds[:10]).tolist() == [2] * 5
    assert folds[13:].tolist() == folds[:10].tolist()
    assert folds[10] != folds[11]
    assert folds[12] == -1
