from dataclasses import replace
from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest

from benchmarks.recovery import by_basis_pursuit, by_minimize, instance, recovered
from dcsparse import ConcavePenalty, minimize
from dcsparse.errors import InputError, SolverError
from dcsparse.general.dc_program import checked_program
from dcsparse.general.working_set import Outcome, WorkingSets

TARGET = np.array([3.0, 0.1, -2.0, 0.0])


def test_recovers_most_signals_that_basis_pursuit_misses():
    assert recovered(by_minimize, 20, trials=5) >= 4
    assert recovered(by_basis_pursuit, 20, trials=5) <= 2


@pytest.mark.parametrize("size", [1e-4, 1e6])
def test_recovery_does_not_depend_on_the_signals_size(size):
    A, signal = instance(18, 1)
    assert by_minimize(A, A @ signal * size) / size == pytest.approx(signal, abs=1e-6)


class Arctan(ConcavePenalty):
    def value(self, t):
        return np.arctan(self.theta * t) * 2 / np.pi

    def slope(self, t):
        return self.theta / (1 + (self.theta * t) ** 2) * 2 / np.pi


@pytest.mark.parametrize(
    ("method", "penalty"),
    [("dca1", "scad"), ("dca2", "lp_plus"), ("dca2", Arctan), ("dca3", "log"), ("dca4", "pil")],
)
def test_each_scheme_recovers_a_signal(method, penalty):
    A, signal = instance(10, 0)
    x = cp.Variable(128)
    result = minimize(0, x, [A @ x == A @ signal], method=method, penalty=penalty)
    assert result.x == pytest.approx(signal, abs=1e-7)
    assert result.objective == pytest.approx(0.1 * 10)


@pytest.mark.parametrize(("lam", "most"), [(2.0, None), (None, 3), (0.5, 2), (30.0, 6), (0, 0)])
def test_regression_with_an_intercept_matches_enumeration(lam, most):
    rng = np.random.default_rng(5)
    A = (rng.normal(size=(30, 7)) + rng.normal(size=(30, 1))) * 10.0 ** rng.integers(-2, 3, 7)
    y = A @ (rng.normal(size=7) / A.std(axis=0)) + 4 + rng.normal(size=30)
    optimum = min(
        np.linalg.lstsq(np.c_[A[:, list(kept)], np.ones(30)], y)[1][0] + (lam or 0) * k
        for k in range(8 if most is None else most + 1)
        for kept in combinations(range(7), k)
    )
    x, b = cp.Variable(7), cp.Variable()
    g = cp.sum_squares(A @ x + b - y)
    result = minimize(g, x, lam=lam, max_nonzero=most)
    assert result.objective == pytest.approx(optimum, rel=1e-7)
    assert np.array_equal(x.value, result.x)
    assert g.value + (lam or 0) * np.count_nonzero(x.value) == pytest.approx(optimum, rel=1e-7)


@pytest.mark.parametrize("theta", [None, 5.0])
@pytest.mark.parametrize("size", [1e-6, 1.0, 1e6])
def test_denoising_is_hard_thresholding(size, theta):
    x = cp.Variable(4)
    g = cp.sum_squares(x - size * TARGET)
    result = minimize(g, x, lam=0.1 * size**2, theta=theta and theta / size)
    assert result.x / size == pytest.approx([3, 0, -2, 0], abs=1e-6)
    assert np.count_nonzero(result.x) == 2


def test_a_matrix_variable_with_a_parameter_and_an_h():
    M = cp.Variable((2, 3))
    target = cp.Parameter((2, 3), value=np.array([[1, 0.1, 2], [0, 3, 0.1]]))
    result = minimize(cp.sum_squares(M - target), M, h=0.2 * cp.sum_squares(M))
    assert result.x == pytest.approx(np.array([[1, 0, 2], [0, 3, 0]]) / 0.8, abs=1e-3)


def test_an_h_without_a_gradient_in_cvxpy():
    x = cp.Variable(4)
    result = minimize(cp.sum_squares(x - TARGET), x, h=cp.norm_inf(x))
    assert result.x == pytest.approx([3.5, 0, -2, 0], abs=1e-5)


def test_sparse_pca_leaves_the_critical_point_at_the_origin():
    x = cp.Variable(4)
    h = cp.quad_form(x, np.diag([1.0, 3.0, 2.0, 0.5]))
    result = minimize(0, x, [cp.norm2(x) <= 1], h=h, max_nonzero=1)
    assert np.abs(result.x) == pytest.approx([0, 1, 0, 0], abs=1e-6)


def test_a_hinge_written_with_pos():
    A = np.random.default_rng(0).normal(size=(30, 4))
    x, b = cp.Variable(4), cp.Variable()
    g = cp.sum(cp.pos(1 - cp.multiply(np.sign(A[:, 2]), A @ x - b)))
    assert minimize(g, x, lam=1.0).objective == pytest.approx(1.0)
    assert np.flatnonzero(x.value).tolist() == [2]


def test_equal_entries_do_not_tie_and_old_values_do_not_matter():
    x = cp.Variable(600)
    first = minimize(0, x, [cp.sum(x) == 1])
    x.value = np.arange(600.0)
    assert np.count_nonzero(first.x) == 1
    assert np.array_equal(minimize(0, x, [cp.sum(x) == 1]).x, first.x)


def test_a_bound_may_be_infinite():
    x = cp.Variable(4)
    result = minimize(cp.sum_squares(x - TARGET), x, [x <= [np.inf, 1e20, 1, 1], x >= -np.inf])
    assert result.x == pytest.approx([3, 0, -2, 0], abs=1e-6)


def test_a_variables_own_bounds_hold():
    x = cp.Variable(4, bounds=[1, 2])
    result = minimize(cp.sum_squares(x - TARGET), x, lam=100.0)
    assert result.x == pytest.approx([2, 1, 1, 1], abs=1e-6)


X, WHOLE = cp.Variable(4, name="x"), cp.Variable(integer=True)
SQUARES = cp.sum_squares(X - TARGET)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"g": -SQUARES}, "g is not convex"),
        ({"h": -SQUARES}, "h is not convex"),
        ({"g": X}, "g must be a real scalar"),
        ({"g": cp.Minimize(SQUARES)}, "g must be a cvxpy expression"),
        ({"g": SQUARES + WHOLE}, "integer"),
        ({"g": SQUARES + cp.Parameter(name="rho")}, "rho has no value"),
        ({"g": cp.sum_squares(X - np.full(4, np.inf))}, "NaN or infinity"),
        ({"x": 2 * X}, "x must be a cvxpy Variable"),
        ({"x": cp.Variable(4)}, "x appears in neither"),
        ({"constraints": [X >= 0, cp.norm2(X) >= 1]}, r"constraints\[1\] is not convex"),
        ({"constraints": [True]}, r"constraints\[0\] is a bool"),
        ({"constraints": [X >= 1, X <= 0]}, "infeasible"),
        ({"constraints": [X >= 0.1], "max_nonzero": 3}, "at most 3 non-zeros"),
        ({"g": cp.sum(X)}, "unbounded"),
        ({"h": 1.01 * cp.sum_squares(X)}, "unbounded"),
        ({"lam": 0}, "lam must be"),
        ({"lam": -1, "max_nonzero": 2}, "lam must be"),
        ({"max_nonzero": 1.5}, "max_nonzero must be"),
        ({"theta": 0}, "theta must be"),
        ({"penalty": "scat"}, "did you mean 'scad'"),
        ({"penalty": "pil"}, "use dca4"),
        ({"method": "milp"}, "Unknown scheme"),
        ({"time_limit": 0}, "time_limit must be"),
        ({"start": np.ones(3)}, r"start has the shape \(3,\)"),
        ({"start": X}, "start must be an array of real numbers"),
        ({"start": [1, np.nan, 0, 0]}, "start holds NaN"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        minimize(**{"g": SQUARES, "x": X, **change})


def test_a_false_claim_of_optimality_is_not_believed(monkeypatch):
    x, honest = cp.Variable(4), WorkingSets.solve

    def lying(*given):
        reply = honest(*given)
        return replace(reply, outcome=Outcome.SOLVED, values=np.zeros(reply.values.size))

    monkeypatch.setattr(WorkingSets, "solve", lying)
    with pytest.raises(SolverError):
        minimize(cp.sum_squares(x), x, [cp.sum(x) == 1])
    assert x.value is None


@pytest.mark.parametrize("unit", [1e-8, 1e8])
def test_a_violation_is_judged_by_the_terms_of_its_constraint_in_any_unit(unit):
    x = cp.Variable(2)
    stated = checked_program(0, None, x, [np.array([1, -1]) / unit @ x == 0])
    for values, is_feasible in (([1e6, 1e6 + 1e-3], True), ([1, 1 + 1e-3], False)):
        stated.assign([unit * np.array(values)])
        assert stated.is_feasible() == is_feasible


def test_lost_iterations_are_reported(monkeypatch):
    honest = WorkingSets.solve

    def failing(sets, play, cost, settings):
        reply = honest(sets, play, cost, settings)
        return reply if cost.surrogate is None else replace(reply, outcome=Outcome.FAILED)

    monkeypatch.setattr(WorkingSets, "solve", failing)
    with pytest.warns(RuntimeWarning, match="Clarabel failed in"):
        minimize(SQUARES, X)


def test_a_small_portfolio_matches_enumeration():
    """At the optimum some assets are held and the return is binding or not: try all cases."""
    rng = np.random.default_rng(0)
    loadings = rng.normal(0.05, 0.08, size=(15, 3))
    covariance = loadings @ loadings.T + np.diag(rng.uniform(0.1, 0.25, 15) ** 2)
    returns, variances = rng.uniform(0.02, 0.12, 15), []
    for held in (list(c) for k in range(1, 5) for c in combinations(range(15), k)):
        for rows in range(1, min(2, len(held)) + 1):
            C, block = (
                np.array([np.ones(len(held)), returns[held]])[:rows],
                covariance[held][:, held],
            )
            directions = np.linalg.solve(block, C.T)
            w = directions @ np.linalg.solve(C @ directions, [1, 0.08][:rows])
            if w.min() >= 0 and returns[held] @ w >= 0.08 - 1e-12:
                variances.append(w @ block @ w)
    x = cp.Variable(15, nonneg=True)
    within = [cp.sum(x) == 1, returns @ x >= 0.08]
    result = minimize(cp.quad_form(x, covariance), x, within, max_nonzero=4)
    assert result.objective == pytest.approx(min(variances), rel=1e-6)


def test_a_turnover_limit_that_few_small_supports_meet():
    """The five large holdings must be kept, though they are the riskiest."""
    held = np.array([0.04] * 5 + [0.16] * 5 + [0.0] * 10)
    x, risks = cp.Variable(20, nonneg=True), np.where(held > 0.1, 100.0, 1.0)
    within = [cp.sum(x) == 1, cp.norm1(x - held) <= 0.41]
    result = minimize(risks @ cp.square(x), x, within, max_nonzero=5)
    assert result.x == pytest.approx(0.2 * (held > 0.1), abs=1e-6)
