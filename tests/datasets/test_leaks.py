"""Copies of rows, and of whole datasets."""

import numpy as np
import pytest
from scipy import sparse

from dcsparse.datasets.leaks import copies, fingerprint


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize("columns", [2, 3, 9, 200])
def test_copies_of_measured_rows_are_found(form, columns):
    X = np.random.default_rng(0).normal(size=(60, columns)).round(3)
    assert copies(form(X)) is None
    assert copies(form(X[[*range(60), 3, 3, 8]])).tolist() == [*range(60), 3, 3, 8]


@pytest.mark.parametrize(
    ("rows", "columns", "levels"), [(120, 4, 2), (60, 9, 2), (900, 7, 3), (500, 2, 30)]
)
@pytest.mark.parametrize("is_one_hot", [False, True])
def test_rows_that_agree_by_chance_are_no_copies(rows, columns, levels, is_one_hot):
    for seed in range(10):
        X = np.random.default_rng(seed).integers(levels, size=(rows, columns))
        X = np.eye(levels)[X].reshape(rows, -1) if is_one_hot else X.astype(float)
        assert copies(X) is None


@pytest.mark.parametrize("decimals", [2, 3])
def test_one_measurement_beside_yes_and_no_is_enough(decimals):
    rng = np.random.default_rng(0)
    X = np.c_[rng.normal(25, 4, 200).round(decimals), rng.integers(2, size=(200, 5))]
    assert copies(X) is None
    assert copies(np.r_[X, np.tile(X[:20], (8, 1))]) is not None


@pytest.mark.parametrize(("symptoms", "share"), [(10, 0.05), (30, 0.02), (30, 0.1)])
def test_many_rows_without_any_symptom_are_no_copies(symptoms, share):
    assert copies(1.0 * (np.random.default_rng(0).random((300, symptoms)) < share)) is None


def test_copies_within_a_group_do_not_count():
    X = np.repeat(np.random.default_rng(0).normal(size=(20, 5)), 2, axis=0)
    assert copies(X, np.arange(40) // 2) is None
    assert copies(X, np.arange(40)) is not None


@pytest.mark.parametrize("is_regression", [False, True])
@pytest.mark.parametrize("is_binary", [False, True])
def test_a_fingerprint_sees_the_values_and_not_their_order(is_regression, is_binary):
    rng = np.random.default_rng(0)
    X = (rng.random((50, 6)) < 0.5) * (1.0 if is_binary else rng.normal(size=(50, 6)))
    y = rng.normal(size=50) if is_regression else rng.choice([-1.0, 1.0], 50)
    rows, columns, own = rng.permutation(50), rng.permutation(6), fingerprint(X, y, is_regression)
    assert fingerprint(X[rows][:, columns], y[rows], is_regression) == own
    assert fingerprint(sparse.csr_array(X), y, is_regression) == own
    assert (fingerprint(X, -y, is_regression) != own) == is_regression
    changed = X.copy()
    changed[7, 2] += 1
    for other in ((X, y[rows]), (changed, y), (X[1:], y[1:]), (X[:, 1:], y)):
        assert fingerprint(*other, is_regression) != own
