import numpy as np
import pytest
from sklearn.svm import SVC

from dcsparse.dca import loop
from dcsparse.svm.problem import hinge_problem
from dcsparse.svm.settings import METHODS, Settings
from dcsparse.svm.supports import branching
from dcsparse.svm.supports.branching import BranchAndBound
from dcsparse.svm.supports.widest import widest_fit
from dcsparse.svm.trainer import Trainer
from tests.svm.cases import awkward_set, plain_set
from tests.svm.oracles import enumerated, hinge_loss


def fit(X, y, method, lam, **options):
    return Trainer(hinge_problem(X, y)).fit(Settings(method, lam, **options))


def narrow_set(seed):
    """The first three columns, which bear the labels, and the last, where duplicates go."""
    X, y = awkward_set(seed)
    return np.hstack([X[:, :3], X[:, -3:]]), y


@pytest.mark.parametrize("seed", range(24))
def test_exact_equals_enumeration(seed):
    lam, most = (0.003, 0.03, 0.2)[seed % 3], (None, 2)[seed % 2]
    X, y = narrow_set(seed)
    optimum, model = enumerated(X, y, lam, most), fit(X, y, "exact", lam, max_features=most)
    assert model.status == "optimal"
    assert (model.objective, model.lower_bound) == pytest.approx((optimum, optimum), abs=1e-7)
    loss = hinge_loss(X, y, model.weights, model.offset)
    assert model.objective == pytest.approx((1 - lam) * loss + lam * model.support.size, abs=1e-7)
    unaided = BranchAndBound(hinge_problem(X, y), lam, most or np.inf, True, np.inf)
    assert unaided.run(()) == ("optimal", pytest.approx(optimum, abs=1e-7))


@pytest.mark.parametrize("ticks", [1, 5, 20])
def test_a_stopped_tree_gives_a_valid_bound(ticks, monkeypatch):
    X, y = plain_set(0, features=12)
    optimum, clock = fit(X, y, "exact", 0.01).objective, iter(range(10**6))
    monkeypatch.setattr(loop, "monotonic", lambda: next(clock))
    status, bound = BranchAndBound(hinge_problem(X, y), 0.01, np.inf, True, ticks).run(())
    assert status == "time_limit"
    assert 0.01 <= bound < optimum


def test_a_tree_that_forgets_nodes_claims_no_proof(monkeypatch):
    X, y = plain_set(0, rows=20, features=25)
    optimum = fit(X, y, "exact", 0.1).objective
    monkeypatch.setattr(branching, "MOST_NODES", 1)
    status, bound = BranchAndBound(hinge_problem(X, y), 0.1, np.inf, True, np.inf).run(())
    assert status == "iteration_cap"
    assert bound < optimum


@pytest.mark.parametrize("method", ["search", "exact"])
def test_a_time_limit_still_gives_a_model(method):
    model = fit(*plain_set(1, features=300), method, 0.01, time_limit=1e-6)
    assert model.status == "time_limit"
    assert model.lower_bound == 0.01 < model.objective


@pytest.mark.parametrize("method", METHODS)
def test_every_methods_bound_holds(method):
    X, y = plain_set(2, features=5)
    model = fit(X, y, method, 0.05)
    assert model.lower_bound - 1e-7 <= enumerated(X, y, 0.05) <= model.objective + 1e-7


@pytest.mark.parametrize("seed", range(12))
def test_search_is_never_worse_than_updating_theta(seed):
    X, y = awkward_set(seed)
    assert fit(X, y, "search", 0.03).objective <= fit(X, y, "theta_update", 0.03).objective + 1e-7


def test_search_finds_a_pair_that_no_single_feature_hints_at():
    X, _ = plain_set(3, rows=60, features=30)
    y = np.sign(X[:, 0])
    X[:, 0] = 0.05 * (X[:, 0] + y) + X[:, 1]
    assert fit(X, y, "search", 0.05).support.tolist() == [0, 1]


@pytest.mark.parametrize("method", ["search", "exact"])
def test_the_path_holds_the_best_model_of_each_size(method):
    X, y = plain_set(4, features=6)
    path = Trainer(hinge_problem(X, y)).path(Settings(method, 0.0, max_features=3))
    assert [model.support.size for model in path] == [1, 2, 3]
    expected = [enumerated(X, y, 0.0, most) for most in (1, 2, 3)]
    assert [model.objective for model in path] == pytest.approx(expected, abs=1e-7)


def test_among_separating_hyperplanes_the_widest_is_chosen():
    X, y = plain_set(5, features=3, noise=0)
    X, y = X[2:], y[2:]
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    weights, offset = widest_fit(hinge_problem(X, y), np.arange(3))
    hard = SVC(kernel="linear", C=1e9, tol=1e-9).fit(X, y)
    np.testing.assert_allclose([*weights, -offset], [*hard.coef_[0], *hard.intercept_], atol=1e-3)


@pytest.mark.parametrize("fault", ["outlier", "near copy"])
def test_no_proof_is_claimed_beyond_double_precision(fault):
    X, y = plain_set(0, rows=60, features=4, noise=0.3)
    if fault == "outlier":
        X[5, 0] = 1e10 * y[5]
    else:
        X[:, 0] = X[:, 2] + 1e-10 * X[:, 0]
    model = fit(X, y, "exact", 0.1)
    assert (model.status, model.lower_bound) == ("converged", 0.1)
