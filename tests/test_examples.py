"""Each example runs, and its answer is checked by other means."""

import runpy
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
from sklearn.preprocessing import scale

from tests.oracles import row_costs

EXAMPLES = Path(__file__).parents[1] / "examples"
TIGHT = {"solver": "CLARABEL", "tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}


def run(name):
    return runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")


def plain_dca(X, y, weight, subgradient):
    """DCA from 0 on 0.9 L + weight · (‖x‖₁ − h), with each LP written out for cvxpy."""
    A, y, at = scale(X), np.where(y > 0, 1, -1), np.zeros(X.shape[1])
    x, b = cp.Variable(at.size), cp.Variable()
    loss = 0.9 * row_costs(y) @ cp.pos(1 - cp.multiply(y, A @ x - b))
    for _ in range(50):
        cp.Problem(cp.Minimize(loss + weight * (cp.norm1(x) - subgradient(at) @ x))).solve(**TIGHT)
        last, at = at, x.value * (np.abs(x.value) > 1e-6)
        if np.allclose(at, last, atol=1e-6):
            return at / X.std(axis=0)
    raise AssertionError("The plain loop did not settle.")


def test_every_example_has_a_test():
    assert {f"test_{path.stem}" for path in EXAMPLES.glob("*.py")} <= globals().keys()


def test_l1_minus_l2():
    found = run("l1_minus_l2")
    X, y, model = found["X"].to_numpy(), found["y"].to_numpy(), found["model"]
    expected = plain_dca(X, y, 0.1, lambda x: x / (np.linalg.norm(x) or 1))
    assert model.n_iter_ > 2
    assert model.coef_[0] == pytest.approx(expected, rel=1e-3)


def test_largest_k():
    found = run("largest_k")
    X, y, model = found["X"].to_numpy(), found["y"].to_numpy(), found["model"]
    expected = plain_dca(X, y, 0.3, lambda x: np.sign(x) * (np.abs(x) >= np.sort(np.abs(x))[-3]))
    assert model.get_support().sum() == 3
    assert model.coef_[0] == pytest.approx(expected, rel=1e-3)


def test_sparse_regression():
    found = run("sparse_regression")
    assert found["result"].objective == pytest.approx(found["optimum"], rel=1e-8)


def test_compressed_sensing():
    found = run("compressed_sensing")
    assert found["result"].x == pytest.approx(found["signal"], abs=1e-8)
    assert np.abs(found["basis_pursuit"] - found["signal"]).max() > 0.01


def test_fisher_discriminant():
    found = run("fisher_discriminant")
    alpha = found["result"].x
    support = np.flatnonzero(alpha)
    gap = (found["q_plus"] - found["q_minus"])[support]
    fisher = np.linalg.solve(found["within"][np.ix_(support, support)], gap)
    assert alpha[support] == pytest.approx(fisher / (fisher @ gap), abs=1e-6)
    assert support.size <= 8
    assert found["accuracy"] > 0.93


def test_portfolio():
    """The caps hold and bind, and the choice beats each sector's two heaviest assets."""
    found = run("portfolio")
    x, sectors, returns = found["result"].x, found["in_sector"], found["returns"]
    assert np.count_nonzero(x) == 20
    assert (x.min(), x.sum()) == pytest.approx((0, 1))
    assert (x.max(), (sectors @ x).max()) == pytest.approx((0.06, 0.12))

    def least_error(held):
        w = cp.Variable(20, bounds=[0, 0.06])
        error = cp.sum_squares(returns[:, held] @ w - found["index"])
        within = [cp.sum(w) == 1, sectors[:, held] @ w <= 0.12]
        return cp.Problem(cp.Minimize(error), within).solve(**TIGHT)

    heaviest = np.argsort(-sectors * found["weights"])[:, :2].ravel()
    assert found["result"].objective == pytest.approx(least_error(x != 0), rel=1e-6)
    assert found["result"].objective < 0.7 * least_error(heaviest)


def test_ramp_loss():
    found = run("ramp_loss")
    assert np.flatnonzero(found["result"].x).tolist() == [0, 1]
    assert found["accuracy"]["ramp"] > found["accuracy"]["hinge"] + 0.1
