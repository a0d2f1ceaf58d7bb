"""The ℓ0 problem does not depend on the units of x, and neither does `minimize`."""

import cvxpy as cp
import numpy as np
import pytest

from dcsparse import minimize
from dcsparse.general import search
from dcsparse.general.conic import compiled
from dcsparse.general.dc_program import checked_program
from dcsparse.general.units import entry_units
from tests.general import problems


def factors(size, decades, seed=1):
    return 10 ** np.random.default_rng(seed).uniform(-decades, decades, size)


def units_of(g, x, constraints=None, h=None, lam=1.0):
    stated = checked_program(g, h, x, constraints)
    return entry_units(stated, compiled(stated))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", problems.KINDS)
def test_the_units_follow_the_entries(kind, seed):
    data, s = problems.data(seed, 10, 14, 3), factors(14, 3, seed)
    plain, scaled = units_of(**kind(*data, np.ones(14))), units_of(**kind(*data, s))
    assert scaled * s == pytest.approx(plain, rel=1e-6)


@pytest.mark.parametrize("kind", problems.KINDS)
@pytest.mark.parametrize("limit", [{}, {"lam": None, "max_nonzero": 2}], ids=["lam", "max_nonzero"])
def test_the_answer_does_not_depend_on_units(kind, limit):
    data, s = problems.data(2, 8, 6, 2), factors(6, 4)
    plain, scaled = (minimize(**kind(*data, one) | limit) for one in (np.ones(6), s))
    assert scaled.objective == pytest.approx(plain.objective, rel=1e-6, abs=1e-9)
    assert scaled.x * s == pytest.approx(plain.x, abs=1e-3)


@pytest.mark.parametrize("limit", [{}, {"lam": None, "max_nonzero": 5}], ids=["lam", "max_nonzero"])
def test_a_wide_regression_in_mixed_units_finds_its_true_entries(limit):
    A, w, y = problems.data(0, 40, 75, 5)
    result = minimize(**problems.least_squares(A, w, y, factors(75, 2)) | limit)
    assert np.flatnonzero(result.x).tolist() == np.flatnonzero(w).tolist()


def test_in_least_squares_the_unit_is_one_over_the_centred_columns_norm():
    A, _, y = problems.data(0, 20, 5, 2)
    A, x = (A + 100 * np.arange(5)) * factors(5, 2), cp.Variable(5)
    spreads = units_of(cp.sum_squares(A @ x + cp.Variable() - y), x) * A.std(axis=0)
    assert spreads == pytest.approx(spreads[0], rel=1e-5)


def test_the_units_of_the_measurements_do_not_matter_either():
    A, w, _ = problems.data(0, 20, 30, 3)
    x, rows = cp.Variable(30), factors(20, 3)[:, None] * A
    plain = units_of(0, x, [A @ x == A @ w])
    assert units_of(0, x, [rows @ x == rows @ w]) == pytest.approx(plain, rel=1e-3)


def test_a_slight_ridge_or_a_loose_ball_does_not_hide_the_data_in_the_constraints():
    A, w, _ = problems.data(0, 20, 30, 3)
    x, s = cp.Variable(30), factors(30, 2)
    measured = A * s @ x == A @ w
    found = units_of(1e-12 * cp.sum_squares(x), x, [measured, cp.norm2(x) <= 1e6])
    assert found == pytest.approx(units_of(0, x, [measured]), rel=1e-3)


def test_an_entry_at_the_edge_of_the_domain_and_one_that_nothing_feels():
    x, s = cp.Variable(3), np.array([1e-3, 50.0])
    units = units_of(-cp.sum(cp.entr(cp.multiply(s, x[:2]))), x)
    assert units[0] * s[0] == pytest.approx(units[1] * s[1])
    assert units[2] == 1


def test_a_symmetric_matrix_keeps_its_structure():
    target, s = np.array([[2, 0.1, 1], [0.1, 3, 0], [1, 0, 2]]), factors(3, 2)
    X, scale = cp.Variable((3, 3), PSD=True), np.outer(s, s)
    result = minimize(cp.sum_squares(cp.multiply(scale, X) - target), X)
    assert result.x * scale == pytest.approx(np.where(target > 0.5, target, 0), abs=1e-4)
    assert np.count_nonzero(result.x) == 5
    assert np.array_equal(X.value, result.x)


def test_an_atom_that_hides_x_from_substitution():
    A, _, _ = problems.data(0, 8, 4, 1)
    x, sigma = cp.Variable(4), cp.Variable(nonneg=True)
    g = cp.perspective(cp.sum_squares(A * [1, 100, 1, 1] @ x - A[:, 1]), sigma) + sigma
    assert minimize(g, x, [sigma >= 1]).x == pytest.approx([0, 0.01, 0, 0], abs=1e-6)


def test_a_given_theta_is_in_the_units_of_x(monkeypatch):
    schemes, run_dca = [], search.run_dca

    def recording(problem, scheme, start, stopping):
        schemes.append((scheme.advanced(start), start))
        return run_dca(problem, scheme, start, stopping)

    monkeypatch.setattr(search, "run_dca", recording)
    x = cp.Variable(2)
    minimize(cp.sum_squares(cp.multiply([100, 0.1], x) - 1), x, lam=0.5, theta=4.0)
    [(scheme, start)] = schemes
    assert scheme.cost(start.x) == pytest.approx(0.5 * (4.0 * 0.01 + 1), rel=1e-5)
