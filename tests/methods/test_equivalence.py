"""Past its threshold θ, the approximate problem has the ℓ0 problem's optimum.

Every optimum here is global, and comes from enumeration, not from DCA.
"""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.methods.descent import Descent
from dcsparse.methods.theta_update import least_norm_fit, loss_slopes, theta_star
from dcsparse.penalties import CappedL1, Scad
from tests.cases import settings_of


def tiny_set(seed, rows=9, features=2):
    rng = np.random.default_rng(seed)
    y = np.where(np.arange(rows) < rows // 2, 1.0, -1.0)
    X = rng.normal(size=(rows, features)) + y[:, None] * rng.uniform(0, 1, features)
    return X * rng.uniform(0.2, 5, features) + rng.normal(size=features), y


def costs(y, lam):
    return (1 - lam) / np.where(y > 0, np.sum(y > 0), np.sum(y < 0))


def loss(X, y, lam, x, b):
    return np.maximum(0, 1 - y * (x @ X.T - b)) @ costs(y, lam)


def l0_optimum(X, y, lam):
    def refit(kept):
        margins = y[:, None] * np.c_[X[:, list(kept)], -np.ones(y.size)]
        free = len(kept) + 1
        return linprog(
            np.r_[np.zeros(free), costs(y, lam)],
            A_ub=-np.c_[margins, np.eye(y.size)],
            b_ub=-np.ones(y.size),
            bounds=[(None, None)] * free + [(0, None)] * y.size,
        ).fun

    n = X.shape[1]
    return min(refit(kept) + lam * k for k in range(n + 1) for kept in combinations(range(n), k))


def approximate_optimum(X, y, lam, penalty):
    """The least value, and its x.

    The planes on which a margin is 1 or an x_j is 0 cut (x, b)-space into cells. On each the loss
    is linear and the penalty concave, so a minimum lies at a vertex: try them all.
    """
    n = X.shape[1]
    planes = np.r_[np.c_[X, -np.ones(y.size)], np.eye(n, n + 1)]
    levels = np.r_[y, np.zeros(n)]
    choices = np.array(list(combinations(range(levels.size), n + 1)))
    choices = choices[np.abs(np.linalg.det(planes[choices])) > 1e-12]
    vertices = np.linalg.solve(planes[choices], levels[choices][..., None])[..., 0]
    x, b = vertices[:, :n], vertices[:, n:]
    values = loss(X, y, lam, x, b) + lam * penalty.value(np.abs(x)).sum(axis=1)
    return values.min(), x[values.argmin()]


@settings(max_examples=30)
@given(seed=st.integers(0, 10**6), lam=st.floats(0.02, 0.7), a=st.floats(1.5, 6))
def test_past_the_threshold_capped_l1_and_scad_are_exact(seed, lam, a):
    X, y = tiny_set(seed, features=3)
    theta = 1.001 * theta_star(HingeLoss.of(X, y), lam, scale=False)
    optimum = l0_optimum(X, y, lam)
    for penalty in (CappedL1(theta), Scad(a * theta, a)):
        value, x = approximate_optimum(X, y, lam, penalty)
        assert value == pytest.approx(optimum, abs=1e-7)
        assert penalty.value(np.abs(x)) == pytest.approx(1.0 * (np.abs(x) > 1e-9), abs=1e-7)


def test_far_below_the_threshold_they_are_not():
    X, y = tiny_set(0)
    theta = theta_star(HingeLoss.of(X, y), 0.1, scale=False) / 1000
    for penalty in (CappedL1(theta), Scad(4 * theta, 4)):
        assert approximate_optimum(X, y, 0.1, penalty)[0] < l0_optimum(X, y, 0.1) - 0.01


@pytest.mark.parametrize(("is_sparse", "scale"), [(False, False), (True, False), (False, True)])
def test_theta_star_is_the_papers_formula(is_sparse, scale):
    X, y = tiny_set(1, rows=40, features=40)
    X[1] = X[0]
    if is_sparse:
        X[:, 1:] *= np.random.default_rng(0).random((40, 39)) < 0.02
    problem = HingeLoss.of(sparse.csr_array(X) if is_sparse else X, y)
    assert problem.is_sparse == is_sparse
    seen = np.abs((X - X.mean(axis=0)) / X.std(axis=0) if scale else X)
    delta = (seen[y > 0].mean(axis=0) + seen[y < 0].mean(axis=0)).max()
    assert theta_star(problem, 0.2, scale) == pytest.approx(0.8 / 0.2 * delta)


def test_the_loop_sees_the_papers_loss_and_one_sided_derivatives():
    X, y = tiny_set(2, rows=30, features=3)
    problem = HingeLoss.of(X, y)
    svm = Descent(problem, problem.solver("auto"), settings_of("theta_update", 0.2, scale=False))
    point = least_norm_fit(svm)
    x, b = point.x, point.others[0]
    assert point.loss == pytest.approx(loss(X, y, 0.2, x, b))
    for j in range(3):
        ahead, behind = (loss(X, y, 0.2, x + step * np.eye(3)[j], b) for step in (1e-6, -1e-6))
        assert loss_slopes(svm, point, j) == pytest.approx((ahead - behind) / 1e-6, abs=1e-6)
