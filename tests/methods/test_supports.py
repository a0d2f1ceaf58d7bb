import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sklearn.svm import SVC

from dcsparse.dca import loop
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.hinge.subsets import oracle
from dcsparse.methods import METHODS
from dcsparse.methods.supports import branching
from dcsparse.methods.trainer import Trainer
from tests.cases import awkward_set, fit, plain_set, settings_of, unaided_proof
from tests.oracles import enumerated, plain_loss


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
    loss = plain_loss(X, y, model.weights, model.offset)
    assert model.objective == pytest.approx((1 - lam) * loss + lam * model.support.size, abs=1e-7)
    unaided = unaided_proof(X, y, lam, max_features=most)
    assert (unaided.status, unaided.lower_bound) == ("optimal", pytest.approx(optimum, abs=1e-7))


@pytest.mark.parametrize("ticks", [1, 5, 20])
def test_a_stopped_tree_gives_a_valid_bound(ticks, monkeypatch):
    X, y = plain_set(0, features=12)
    optimum, clock = fit(X, y, "exact", 0.01).objective, iter(range(10**6))
    monkeypatch.setattr(loop, "monotonic", lambda: next(clock))
    stopped = unaided_proof(X, y, 0.01, ticks)
    assert stopped.status == "time_limit"
    assert 0.01 <= stopped.lower_bound < optimum


def test_a_tree_that_forgets_nodes_claims_no_proof(monkeypatch):
    X, y = plain_set(0, rows=20, features=25)
    optimum = fit(X, y, "exact", 0.1).objective
    monkeypatch.setattr(branching, "MOST_NODES", 1)
    monkeypatch.setattr(oracle, "MOST_ENTRIES", 0)
    stopped = unaided_proof(X, y, 0.1)
    assert stopped.status == "iteration_cap"
    assert stopped.lower_bound < optimum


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


@pytest.mark.parametrize(
    ("seed", "lam", "most"), [(0, 0.01, None), (2, 0.0, 7), (3, 0.01, None), (7, 0.0, 7)]
)
def test_search_finds_many_columns_that_predict_only_together(seed, lam, most):
    """Their noise cancels in their sum. Single moves stall among the decoys, but DCA does not."""
    rng = np.random.default_rng(seed)
    X, y = rng.normal(size=(80, 120)), np.resize([1.0, -1.0], 80)
    X[:, :8] += 0.2 * y[:, None] - X[:, :8].mean(axis=1, keepdims=True)
    X[:, 8:] += 0.25 * y[:, None] * rng.random(112)
    model = fit(X, y, "search", lam, max_features=most)
    assert set(model.support) <= set(range(8))
    assert model.objective == pytest.approx(7 * lam, abs=1e-7)


def test_search_finds_a_pair_that_no_single_feature_hints_at():
    X, _ = plain_set(3, rows=60, features=30)
    y = np.sign(X[:, 0])
    X[:, 0] = 0.05 * (X[:, 0] + y) + X[:, 1]
    assert fit(X, y, "search", 0.05).support.tolist() == [0, 1]


@pytest.mark.parametrize("method", ["search", "exact"])
def test_the_path_holds_the_best_model_of_each_size(method):
    X, y = plain_set(4, features=6)
    path = Trainer(HingeLoss.of(X, y)).path(settings_of(method, 0.0, max_features=3))
    assert [model.support.size for model in path] == [1, 2, 3]
    expected = [enumerated(X, y, 0.0, most) for most in (1, 2, 3)]
    assert [model.objective for model in path] == pytest.approx(expected, abs=1e-7)


def test_among_separating_hyperplanes_the_widest_is_chosen():
    X, y = plain_set(5, features=3, noise=0)
    X, y = X[2:], y[2:]
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    model = fit(X, y, "search", 0.0, max_features=3, include=(0, 1, 2))
    weights, offset = model.weights, model.offset
    hard = SVC(kernel="linear", C=1e9, tol=1e-9).fit(X, y)
    np.testing.assert_allclose([*weights, -offset], [*hard.coef_[0], *hard.intercept_], atol=1e-3)


@pytest.mark.parametrize("method", ["search", "exact"])
@pytest.mark.parametrize(("lam", "most"), [(0.05, None), (0.0, 3), (0.0, 2), (0.9, None)])
def test_included_columns_are_in_the_model_and_count(method, lam, most):
    X, y = plain_set(6, features=6)
    model = fit(X, y, method, lam, max_features=most, include=(5, 3))
    optimum = enumerated(X, y, lam, most, include=(3, 5))
    assert {3, 5} <= set(model.support)
    assert model.objective == pytest.approx(optimum, abs=1e-7)
    assert model.lower_bound == pytest.approx(optimum if method == "exact" else 2 * lam, abs=1e-7)


@pytest.mark.parametrize("method", ["search", "exact"])
def test_a_path_starts_from_the_included_columns(method):
    X, y = plain_set(6, features=6)
    settings = settings_of(method, 0.0, max_features=4, include=(3, 5))
    path = Trainer(HingeLoss.of(X, y)).path(settings)
    expected = [enumerated(X, y, 0.0, most, include=(3, 5)) for most in (2, 2, 3, 4)]
    assert [model.objective for model in path] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("method", ["search", "exact"])
def test_an_included_column_is_paid_for_even_if_it_is_constant(method):
    X, y = plain_set(6, features=5)
    X[:, 4] = 7.0
    model = fit(X, y, method, 0.05, include=(4,))
    assert model.objective == pytest.approx(enumerated(X, y, 0.05) + 0.05, abs=1e-7)


@pytest.mark.parametrize("method", ["search", "exact"])
def test_included_columns_survive_the_time_limit(method):
    model = fit(*plain_set(1, features=30), method, 0.01, time_limit=1e-6, include=(7,))
    assert (model.status, model.support.tolist()) == ("time_limit", [7])


def test_a_small_search_loads_no_compiled_code():
    program = (
        "import sys; from tests.cases import fit, plain_set\n"
        "fit(*plain_set(0), 'search', 0.0, max_features=2); fit(*plain_set(0), 'exact', 0.05)\n"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True, cwd=Path(__file__).parents[2])
