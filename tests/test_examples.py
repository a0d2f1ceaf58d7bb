"""Each example runs, and its answer is checked by other means."""

import runpy
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(name):
    return runpy.run_path(str(EXAMPLES / f"{name}.py"))


def test_every_example_has_a_test():
    assert {f"test_{path.stem}" for path in EXAMPLES.glob("*.py")} <= globals().keys()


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
    """At the optimum some assets are held and the return is binding or not: try all cases."""
    found = run("portfolio")
    variances = []
    for held in (list(c) for k in range(1, 5) for c in combinations(range(15), k)):
        covariance, returns = found["covariance"][np.ix_(held, held)], found["returns"][held]
        for rows in range(1, min(2, len(held)) + 1):
            C = np.array([np.ones(len(held)), returns])[:rows]
            directions = np.linalg.solve(covariance, C.T)
            x = directions @ np.linalg.solve(C @ directions, [1, 0.08][:rows])
            if x.min() >= 0 and returns @ x >= 0.08 - 1e-12:
                variances.append(x @ covariance @ x)
    assert np.count_nonzero(found["result"].x) <= 4
    assert found["result"].objective == pytest.approx(min(variances), rel=1e-6)


def test_ramp_loss():
    found = run("ramp_loss")
    assert np.flatnonzero(found["result"].x).tolist() == [0, 1]
    assert found["accuracy"]["ramp"] > found["accuracy"]["hinge"] + 0.1
