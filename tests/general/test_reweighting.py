"""The paper's schemes are known algorithms."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import linprog

from dcsparse.dca.loop import Point, Status, Stopping, run_dca
from dcsparse.dca.schemes import DCA2, DCA3
from dcsparse.general.dc_program import checked_program
from dcsparse.general.problem import GeneralProblem
from dcsparse.general.theta_schedule import RisingTheta
from dcsparse.general.watch import Watch
from dcsparse.penalties import CappedL1, Log

RNG = np.random.default_rng(3)
A = RNG.normal(size=(15, 40))
B = A[:, :7] @ RNG.normal(size=7)


def sensing():
    x = cp.Variable(40)
    return GeneralProblem(checked_program(0, None, x, [A @ x == B]), Watch(None, False))


def iterates(scheme, start, count):
    problem = sensing()
    runs = [run_dca(problem, scheme, Point(start), Stopping(0.0, k + 1)) for k in range(count)]
    return np.array([run.point.x for run in runs])


A_IN_UNITS = A * sensing().units  # the matrix as the problem's points see it


def test_dca2_with_log_is_reweighted_l1():
    epsilon, x, expected = 0.1, np.zeros(40), []
    for _ in range(3):
        weights = 1 / (np.abs(x) + epsilon)
        parts = linprog(np.tile(weights, 2), A_eq=np.hstack([A_IN_UNITS, -A_IN_UNITS]), b_eq=B).x
        x = parts[:40] - parts[40:]
        expected.append(x)
    assert np.abs(expected[0] - expected[1]).max() > 0.01
    found = iterates(DCA2(Log(1 / epsilon), 0.3), np.zeros(40), 3)
    assert found == pytest.approx(np.array(expected), abs=1e-6)


def test_dca3_is_iteratively_reweighted_least_squares():
    epsilon, smoothing, x, expected = 0.1, 1e-4, np.ones(40), []
    for _ in range(5):
        t = np.sqrt(x**2 + smoothing)
        Q = np.diag(t * (t + epsilon))
        x = Q @ A_IN_UNITS.T @ np.linalg.solve(A_IN_UNITS @ Q @ A_IN_UNITS.T, B)
        expected.append(x)
    found = iterates(DCA3(Log(1 / epsilon), 0.3, smoothing), np.ones(40), 5)
    assert found == pytest.approx(np.array(expected), abs=1e-7)


def test_theta_rises_until_the_penalty_counts_the_non_zeros():
    scheme = RisingTheta("dca2", CappedL1, 1.0, np.full(40, 3.0))
    run = run_dca(sensing(), scheme, Point(np.zeros(40)), Stopping())
    assert run.status == Status.CONVERGED
    assert run.thetas[-1] > run.thetas[0]
    assert list(run.thetas) == sorted(run.thetas)
    assert run.objectives[-1] == pytest.approx(np.sum(np.abs(run.point.x) > 1e-6), abs=1e-4)
