"""Forward selection, against plain computations and on data whose answer is known."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import minimize
from sklearn.datasets import load_iris, load_wine
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import scale

from dcsparse import SparseSVC
from tests.cases import plain_set

X, y = plain_set(0, rows=80, noise=0.3)


def forward(*lam, **options):
    return SparseSVC(*lam, method="forward", **options)


def selected(model):
    return model.get_support(indices=True).tolist()


def least_objective(rows, labels, features):
    """The smoothed hinge with its ridge, minimised by a general solver."""
    A = ((rows - rows.mean(axis=0)) / rows.std(axis=0))[:, features]
    costs = np.where(labels > 0, 0.5 / np.mean(labels > 0), 0.5 / np.mean(labels < 0))

    def objective(point):
        u = 1 - labels * (point[0] + A @ point[1:])
        loss = np.select([u < 0, u < 2], [0, u**2 / 4], u - 1)
        return costs @ loss + 10 * point[1:] @ point[1:] / 2

    return minimize(objective, np.zeros(len(features) + 1))


@pytest.mark.parametrize("seed", range(3))
def test_each_step_adds_the_column_that_a_plain_search_would(seed):
    random = np.random.default_rng(seed)
    rows = random.lognormal(size=(150, 10))
    labels = np.where(rows[:, :4] @ [2, -1.5, 1, -0.7] + random.normal(size=150) > 2, 1.0, -1.0)
    chosen = []
    for model in forward(max_features=3).path(rows, labels):
        others = set(range(10)) - set(chosen)
        best = min(others, key=lambda j: least_objective(rows, labels, [*chosen, j]).fun)
        chosen.append(best)
        assert selected(model) == sorted(chosen)
        weights = least_objective(rows, labels, chosen).x[1:] / rows.std(axis=0)[chosen]
        np.testing.assert_allclose(model.coef_[0, chosen], weights, rtol=0.03)


def test_a_long_path_equals_the_single_fits():
    rows, labels = plain_set(2, rows=100, features=400, noise=0.5)
    path = forward(max_features=30).path(rows, labels)
    assert [len(selected(one)) for one in path] == list(range(1, 31))
    for size in (1, 2, 7, 30):
        single = forward(max_features=size).fit(rows, labels)
        np.testing.assert_allclose(path[size - 1].coef_, single.coef_, atol=1e-9)


@pytest.mark.parametrize("lam", [0.3, 0.05, 0.003])
def test_lam_takes_the_size_of_least_objective(lam):
    path = forward(max_features=8).path(X, y)
    objectives = [(1 - lam) * one.objective_ + lam * one.max_features for one in path]
    assert forward(lam).fit(X, y).objective_ == pytest.approx(min(objectives))


@pytest.mark.parametrize("seed", range(3))
def test_two_correlated_columns_whose_sum_holds_the_class(seed):
    random = np.random.default_rng(seed)
    rows, labels = random.normal(size=(60, 6)), np.resize([1.0, -1.0], 60)
    rows[:, [1, 4]] = labels[:, None] + np.outer(rows[:, 1], [1.5, -1.5]) + 0.2 * rows[:, [4]]
    model = forward(max_features=2).fit(rows, labels)
    assert (selected(model), model.score(rows, labels)) == ([1, 4], 1)


def test_a_column_that_only_helps_another_is_found_among_thousands():
    random = np.random.default_rng(0)
    rows, labels = random.normal(size=(400, 2000)), np.resize([1.0, -1.0], 400)
    rows[:, 7] = labels + 2 * rows[:, 1500]
    assert selected(forward(max_features=2).fit(rows, labels)) == [7, 1500]


def test_sparse_rows_stay_sparse_and_give_the_dense_model(monkeypatch):
    rows = sparse.random_array((300, 600), density=0.03, random_state=0, format="csr")
    labels = rows[:, :6].sum(axis=1) > 0
    model = forward(max_features=6).fit(rows, labels)
    monkeypatch.setattr("dcsparse.losses.standardise.SPARSE_BELOW", 0.0)
    np.testing.assert_allclose(
        forward(max_features=6).fit(rows, labels).coef_, model.coef_, atol=1e-6
    )
    monkeypatch.undo()
    huge = sparse.hstack([rows, sparse.csr_array((300, 1_000_000))])  # 2.4 GB if it were dense
    assert selected(forward(max_features=6).fit(huge, labels)) == selected(model)


def test_several_classes_share_one_set():
    wines, kinds = load_wine(return_X_y=True)
    model = forward(max_features=3).fit(wines, kinds)
    assert model.coef_.shape == (3, 13)
    assert len(selected(model)) == 3
    assert model.score(wines, kinds) > 0.9


def test_a_class_between_two_others_is_not_masked():
    flowers, species = load_iris(return_X_y=True)
    assert forward(max_features=1).fit(flowers, species).score(flowers, species) > 0.93


@pytest.mark.parametrize("class_weight", ["balanced", None])
def test_several_classes_get_the_weights_of_logistic_regression(class_weight):
    wines, kinds = load_wine(return_X_y=True)
    model = forward(max_features=3, class_weight=class_weight).fit(scale(wines), kinds)
    plain = LogisticRegression(class_weight=class_weight, tol=1e-8)
    plain.fit(model.transform(scale(wines)), kinds)
    np.testing.assert_allclose(model.coef_[:, selected(model)], plain.coef_, atol=0.01)


def test_the_path_stays_put_when_no_column_is_left():
    rows = np.column_stack([X[:, :2], X[:, 0] - X[:, 1], np.ones(80)])
    assert [len(selected(one)) for one in forward(max_features=4).path(rows, y)] == [1, 2, 2, 2]


def test_weights_that_sum_to_one_are_no_weights():
    plain, weighted = (forward(max_features=3).fit(X, y, w) for w in (None, 1 / 80))
    np.testing.assert_allclose(weighted.coef_, plain.coef_)


def test_a_time_limit_still_gives_a_model():
    model = forward(max_features=5, time_limit=1e-9).fit(X, y)
    assert (model.status_, len(selected(model))) == ("time_limit", 1)
