"""The estimators for least squares and the logistic loss, as their users meet them."""

import pickle
import warnings

import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import load_iris
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso, LinearRegression, LogisticRegression, Ridge
from sklearn.model_selection import KFold, cross_val_predict
from sklearn.preprocessing import scale

from dcsparse import (
    SparseLogisticRegression,
    SparseLogisticRegressionCV,
    SparseRegression,
    SparseRegressionCV,
)
from dcsparse.errors import InputError
from tests.cases import numeric_set, plain_set

BY_SIZE = ["search", "exact", "forward"]
METHODS = [*BY_SIZE, "dca1", "dca2", "dca3", "dca4", "theta_update"]
each_method = pytest.mark.parametrize("method", METHODS)
each_kind = pytest.mark.parametrize("kind", [SparseRegression, SparseLogisticRegression])

X, y = numeric_set(0, 150, 6, correlation=0.0)


def fitted(X, y, method):
    return SparseRegression(0.02, method=method, theta=10).fit(X, y)


def target_of(kind, y=y):
    return y if kind is SparseRegression else y > np.quantile(y, 0.7)


@pytest.mark.parametrize("method", BY_SIZE)
def test_alpha_means_what_it_does_in_scikit_learn(method):
    Z, labels, options = scale(X), y > 12, {"method": method, "max_features": 6, "alpha": 4.0}
    ours, theirs = SparseRegression(**options).fit(X, y), Ridge(4.0).fit(Z, y)
    np.testing.assert_allclose(ours.predict(X), theirs.predict(Z))
    ours = SparseLogisticRegression(**options).fit(X, labels)
    theirs = LogisticRegression(C=1 / 4, tol=1e-10).fit(Z, labels)
    np.testing.assert_allclose(ours.predict_proba(X), theirs.predict_proba(Z), atol=1e-4)
    theirs.set_params(class_weight="balanced").fit(Z, labels)
    ours.set_params(class_weight="balanced").fit(X, labels)
    np.testing.assert_allclose(ours.predict_proba(X), theirs.predict_proba(Z), atol=1e-4)


@each_method
@pytest.mark.parametrize("extra", ["ones", "zeros", "copy", "copy times 1000", "copy plus 1e9"])
def test_a_constant_column_or_a_copy_changes_nothing(method, extra):
    columns = 1 + 0 * y, 0 * y, X[:, 0], 1000 * X[:, 0], X[:, 0] + 1e9
    column = columns[["ones", "zeros", "copy", "copy times 1000", "copy plus 1e9"].index(extra)]
    wider, plain = np.column_stack([X, column]), fitted(X, y, method)
    model = fitted(wider, y, method)
    assert model.get_support().sum() == plain.get_support().sum() == 3
    np.testing.assert_allclose(model.predict(wider), plain.predict(X), atol=1e-4)
    np.testing.assert_array_equal(model.coef_, fitted(wider, y, method).coef_)


@pytest.mark.filterwarnings("ignore:Double precision")
@pytest.mark.parametrize("method", [*BY_SIZE, "dca2", "dca3"])
@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_ridge_does_not_split_a_weight_among_copies(method, kind):
    rows, labels = plain_set(0, 60, 4, noise=0.0)
    model = SparseLogisticRegression(method=method)
    model.fit(np.hstack([rows, -3 * rows]).astype(kind), labels)
    assert model.status_ == "converged"  # the objective itself would gain by a split
    uses = model.get_support().reshape(2, 4).sum(axis=0)
    assert uses[0] == uses[1] == uses.max() == 1


@each_method
def test_huge_offsets_and_units_move_only_what_they_must(method):
    plain, shift = fitted(X, y, method), 1e9 * np.eye(6)[0]
    for rows, target, factor in (X, y + 1e9, 1), (X + shift, y, 1), (X * 1e-9, y * 1e12, 1e21):
        model = fitted(rows, target, method)
        np.testing.assert_allclose(model.coef_, plain.coef_ * factor, rtol=1e-5)
        assert model.score(rows, target) == pytest.approx(plain.score(X, y), rel=1e-5)


@each_method
def test_a_constant_target_gives_its_value(method):
    with pytest.warns(UserWarning, match="no column lowers the loss") as caught:
        model = fitted(X, np.full(150, 7.0), method)
    assert (len(caught), model.coef_.any(), model.intercept_) == (1, False, 7.0)
    assert model.status_ in ("converged", "optimal")


@pytest.mark.filterwarnings("ignore:No feature")
@pytest.mark.parametrize("method", ["forward", "search", "dca2"])
def test_cross_validation_ends_if_the_target_is_constant_in_a_fold(method):
    model = SparseRegressionCV(method=method).fit(X, 7.0 + (np.arange(150) == 3))
    assert np.isfinite(model.cv_scores_).all()
    assert model.selection_frequency_.max() <= 0.8


@pytest.mark.parametrize("method", BY_SIZE)
def test_rounding_chooses_no_column_beyond_the_rank(method):
    rows, target = np.tile(X[:4], (5, 1)), np.tile(y[:4], 5) + np.repeat(np.arange(5), 4)
    path = SparseRegression(method=method, max_features=6).path(rows, target)
    assert [model.get_support().sum() for model in path] == [1, 2, 3, 3, 3, 3]
    assert np.diff([model.objective_ for model in path]).max() <= 1e-12


@each_method
def test_separated_classes_get_a_ridge_or_a_warning(method):
    rows, labels = (part[2:] for part in plain_set(1, 60, 4, noise=0.0))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model = SparseLogisticRegression(0.03, method=method).fit(rows, labels)
    assert model.get_support(indices=True).tolist() == [0, 1]
    with pytest.warns(ConvergenceWarning, match="separate the classes") as caught:
        model.set_params(alpha=0).fit(rows, labels)
    assert (len(caught), model.status_) == (1, "converged")
    assert np.isfinite(model.predict_log_proba(rows)).all()
    assert model.score(rows, labels) == 1


def test_updating_theta_keeps_the_separating_features_of_wide_data():
    rows, labels = (part[2:] for part in plain_set(1, 40, 2000, noise=0.0))
    rows[:, 0] += 2 * labels
    assert SparseLogisticRegression(method="theta_update").fit(rows, labels).get_support()[0]


def test_classes_that_are_separated_in_part_get_the_warning_too():
    rows, labels = plain_set(1, 60, 3)
    rows[:, 2] = (labels > 0) & (np.arange(60) < 25)
    model = SparseLogisticRegression(alpha=0, max_features=3, method="exact")
    with pytest.warns(ConvergenceWarning, match="separate the classes"):
        assert model.fit(rows, labels).status_ == "converged"
    assert model.fit(rows[:, :2], labels).status_ == "optimal"


@each_kind
@each_method
def test_weights_equal_repeats_and_sparse_rows_equal_dense_ones(kind, method):
    rng = np.random.default_rng(0)
    rows = np.hstack([X[:, :3] * (rng.random((150, 3)) < 0.6), np.eye(150)[:, :30]])
    counts, target = rng.integers(0, 4, 150), target_of(kind, rows[:, :3] @ [1, -1, 1] + y / 9)
    model = kind(0.03, method=method, alpha=1.0, **{"max_features": 2} if method == "exact" else {})
    repeated = model.fit(rows.repeat(counts, axis=0), target.repeat(counts)).coef_
    assert repeated.any()
    np.testing.assert_allclose(
        model.fit(sparse.csc_array(rows), target, counts).coef_, repeated, atol=1e-6
    )


@each_kind
@pytest.mark.parametrize("method", BY_SIZE)
@pytest.mark.parametrize("alpha", [0.0, 1.0])
def test_included_columns_stay_even_if_constant_or_copies(kind, method, alpha):
    wider = np.column_stack([X, np.ones(150), 2 * X[:, 1], X[:, 5]])
    model = kind(method=method, max_features=5, include=[5, 6, 7, 8], alpha=alpha)
    assert model.fit(wider, target_of(kind)).get_support(indices=True).tolist() == [0, 5, 6, 7, 8]


@each_method
def test_the_probabilities_of_three_classes_sum_to_one(method):
    rows, labels = load_iris(return_X_y=True)
    model = pickle.loads(pickle.dumps(SparseLogisticRegression(method=method).fit(rows, labels)))
    chances = model.predict_proba(1e3 ** (np.arange(150) == 0)[:, None] * rows)
    np.testing.assert_allclose(chances.sum(axis=1), 1)
    np.testing.assert_array_equal(chances.argmax(axis=1)[1:], model.predict(rows)[1:])
    assert model.score(rows, labels) > 0.9


def test_forward_fits_scikit_learns_multinomial_model():
    rows, labels = (part[20:] for part in load_iris(return_X_y=True))
    ours = SparseLogisticRegression(method="forward", max_features=4, alpha=2).fit(rows, labels)
    theirs = LogisticRegression(C=0.5, tol=1e-10).fit(scale(rows), labels)
    np.testing.assert_allclose(
        ours.predict_proba(rows), theirs.predict_proba(scale(rows)), atol=2e-3
    )


@each_kind
@pytest.mark.parametrize("scaled", [True, False])
def test_a_users_algorithm_sees_one_consistent_problem(kind, scaled):
    def checking(problem, x):
        steps = 1e-6 * np.eye(x.size)
        slopes = [(problem.loss(x + step) - problem.loss(x - step)) / 2e-6 for step in steps]
        np.testing.assert_allclose(problem.gradient(x), slopes, atol=1e-6)
        np.testing.assert_allclose(problem.gradient(problem.refit([0, 2]))[[0, 2]], 0, atol=1e-6)
        x = problem.solve(l1=0.01, linear=0.02, l2=0.03)
        assert x.all()
        np.testing.assert_allclose(
            -problem.gradient(x), 0.01 * np.sign(x) - 0.02 + 0.06 * x, atol=1e-7
        )
        yield x

    model = kind(method=checking, alpha=3.0, scale=scaled, init="random")
    assert model.fit(X[:, :3], target_of(kind)).n_iter_ == 1


def test_one_solve_is_the_lasso_on_the_problems_own_rows():
    def lasso(problem, x):
        x = problem.solve(l1=0.2 * (1 - problem.lam))
        np.testing.assert_allclose(
            x, Lasso(0.1, tol=1e-12).fit(problem.X, problem.y).coef_, atol=1e-7
        )
        yield x

    assert SparseRegression(method=lasso).fit(X, y).get_support().sum() == 3


def test_the_cv_scores_are_r2_of_the_held_out_rows():
    model = SparseRegressionCV(cv=KFold(5), alpha=0).fit(X, y)
    errors = y - cross_val_predict(LinearRegression(), X[:, :3], y, cv=KFold(5))
    assert model.cv_scores_[2] == pytest.approx(1 - np.mean(errors**2) / y.var())
    assert model.get_support()[:3].all()
    assert SparseRegressionCV().fit(X, y, groups=np.arange(150) // 10).get_support()[:3].all()


def test_the_joint_fit_has_the_multinomial_objective_and_sees_separation():
    rows, labels = load_iris(return_X_y=True)
    model = SparseLogisticRegression(method="forward", max_features=2).fit(rows, labels)
    ridge = np.sum((model.coef_ * rows.std(axis=0)) ** 2) / 2
    loss = ridge - model.predict_log_proba(rows)[np.arange(150), labels].sum()
    assert model.objective_ == pytest.approx(3 * loss / (150 * np.log(3)))
    plane = np.random.default_rng(0).normal(size=(150, 2))
    with pytest.warns(ConvergenceWarning, match="separate the classes"):
        model.set_params(alpha=0).fit(plane, np.arctan2(*plane.T) % (2 * np.pi) // (2 * np.pi / 3))


@pytest.mark.filterwarnings("ignore:Class ")
def test_a_scorer_that_needs_every_class_skips_the_folds_that_lack_one():
    rows, labels = (part[:102] for part in load_iris(return_X_y=True))
    model = SparseLogisticRegressionCV(scoring="neg_log_loss", method="forward").fit(rows, labels)
    assert np.isfinite(model.cv_scores_).all()


def test_the_logistic_cv_form_takes_a_scorer_of_probabilities():
    model = SparseLogisticRegressionCV(scoring="neg_log_loss").fit(X, y > 10)
    assert -np.log(2) < model.cv_scores_[0] < model.cv_scores_[2] < 0


@pytest.mark.parametrize(
    ("options", "target", "message"),
    [
        ({"alpha": -1}, y, "alpha must be a finite number of 0 or more"),
        ({"alpha": np.nan}, y, "alpha must be"),
        ({"method": "milp"}, y, "milp cannot fit the squared loss"),
        ({}, np.where(y > 10, "high", "low"), "y must hold numbers"),
    ],
)
def test_bad_input_is_named(options, target, message):
    with pytest.raises(InputError, match=message):
        SparseRegression(**options).fit(X, target)
