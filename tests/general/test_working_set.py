"""A problem cut down to the entries in play has the answer of the whole one, as cvxpy solves it."""

import logging

import cvxpy as cp
import numpy as np
import pytest

from benchmarks.general.kinds import Tracking
from benchmarks.general.rivals import greedy_with_swaps
from dcsparse import minimize
from dcsparse.dca.schemes import DCA1, DCA2, DCA3, DCA4
from dcsparse.general import problem as general
from dcsparse.general.conic import compiled
from dcsparse.general.dc_program import checked_program
from dcsparse.general.subgradient import Subgradient
from dcsparse.general.supports import QuadraticModel
from dcsparse.general.watch import Watch
from dcsparse.losses.cvxpy_program import ConvexProgram
from dcsparse.penalties import Exp, Log, PiL
from tests.general import problems


def stated(name, n=40):
    """Each model is one way in which an entry can bring rows or helpers of its own."""
    A, w, y = problems.data(0, 12, n, 3)
    x, b, held = cp.Variable(n), cp.Variable(), np.pad([0.3, 0.3, 0.4], (0, n - 3))
    squares, budget = cp.sum_squares(A @ x + b - y), cp.sum(x) == 1
    g, constraints = {
        "ridge": (squares + cp.sum_squares(3 * x - held), []),
        "bounds": (squares, [x >= 0, x <= np.where(np.arange(n) % 2, 0.5, 1e3)]),
        "lasso": (cp.norm1(A @ x - y) + cp.norm1(x) + cp.sum(cp.pos(x)), [cp.abs(x) <= 1]),
        "turnover": (squares, [budget, cp.norm1(x - held) <= 1.5]),
        "ball": (squares, [cp.norm2(x) <= 1]),
        "covariance": (cp.quad_form(x - held, cp.psd_wrap(A.T @ A + np.eye(n))), [budget]),
        "equalities": (0, [A @ x == A @ w]),
        "logistic": (cp.sum(cp.logistic(cp.multiply(np.sign(y), A @ x))), [x <= 1, x >= -1]),
        "order": (squares + cp.sum_squares(x), [x[:4] <= x[4:8], x[8] == x[9], x[10] == 0]),
    }[name]
    return checked_program(g, None, x, constraints)


MODELS = ["ridge", "bounds", "lasso", "turnover", "ball", "covariance", "equalities", "logistic"]


def prepared(program):
    problem = general.GeneralProblem(program, Watch(None, False))
    return problem, problem.point(problem.first_fit(program.variables[0].size))


@pytest.mark.parametrize("name", [*MODELS, "order"])
def test_a_priced_step_reaches_the_minimum_over_all_entries(name):
    problem, at = prepared(program := stated(name))
    x, units = program.variables[0], problem.units
    for scheme in (DCA1(Exp(3), 2), DCA2(Log(9), 1), DCA3(Exp(3), 2), DCA4(PiL(4, a=2), 1)):
        # DCA4 lets every entry move a little for nothing, so it needs them all.
        problem.capacity, surrogate = 39 + isinstance(scheme, DCA4), scheme.surrogate(at.x)
        found = problem.minimise(surrogate, at)
        ConvexProgram(program.g, x, program.constraints).solve(surrogate.rescaled(units, 1))
        least = program.g.value + surrogate(x.value / units)
        assert found.loss + surrogate(found.x) == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize("name", MODELS)
def test_a_refit_is_the_problem_with_zeros_and_does_not_grow_with_them(name):
    sizes = []
    for n in (80, 40):
        problem, at = prepared(program := stated(name, n))
        fit = problem.refit(np.arange(14), at)
        sizes.append((fit.reply.rows.size, fit.reply.columns.size))
    zeros = program.variables[0][14:] == 0
    least = cp.Problem(cp.Minimize(program.g), [*program.constraints, zeros]).solve("CLARABEL")
    assert fit.loss == pytest.approx(least, rel=1e-6, abs=1e-7)
    assert sizes[0] == sizes[1]


@pytest.mark.parametrize("name", ["bounds", "lasso", "turnover", "order"])
def test_the_prices_name_the_entries_that_a_refit_gains_by(name):
    problem, at = prepared(stated(name))
    fit = problem.refit(np.arange(3), at)
    refits = {j: problem.refit(np.array([0, 1, 2, j]), at) for j in range(3, 40)}
    gaining = [j for j, one in refits.items() if one.loss < fit.loss - 1e-7]
    assert 0 < len(gaining) < 37
    assert sorted(problem.additions(fit, at)[0]) == gaining


def test_the_model_of_moves_is_exact_for_least_squares():
    A, _, y = problems.data(0, 12, 6, 2)
    x = cp.Variable(6)
    form = compiled(checked_program(cp.sum_squares(A @ x + cp.Variable() - y), None, x, []))

    def left(j, others):
        return np.linalg.lstsq(np.c_[A[:, others], np.ones(12)], A[:, j])[1][0]

    stiffness, unexplained = QuadraticModel(form).around(np.array([0, 1]), np.array([4, 5]))
    assert stiffness == pytest.approx([2 * left(0, [1]), 2 * left(1, [0])])
    assert unexplained == pytest.approx([2 * left(4, [0, 1]), 2 * left(5, [0, 1])])


def test_the_chain_rule_gives_the_gradient_of_cvxpy():
    A, _, y = problems.data(0, 6, 4, 2)
    X, b = cp.Variable((4, 2)), cp.Variable()
    h = cp.sum(cp.logistic(A @ X - b)) + cp.norm2(A @ X[:, 1] - y) + cp.sum_squares(X) + 2 * b
    program = checked_program(cp.Variable(), h, X, [])
    program.assign(np.zeros(one.size) for one in program.variables)
    subgradient = Subgradient(program)
    X.value, b.value = A[:4, :2], 0.3
    assert subgradient() == pytest.approx([*h.grad[X].toarray().ravel(), 0, h.grad[b]])


@pytest.fixture
def always_pricing(monkeypatch):
    monkeypatch.setattr(general, "SMALL", 0)


@pytest.mark.parametrize(
    ("method", "penalty"),
    [("dca1", "scad"), ("dca2", "capped_l1"), ("dca3", "log"), ("dca4", "pil")],
)
def test_each_scheme_recovers_a_signal_on_a_working_set(always_pricing, caplog, method, penalty):
    A, w, _ = problems.data(0, 20, 150, 3)
    x = cp.Variable(150)
    with caplog.at_level(logging.INFO, "dcsparse"):
        result = minimize(0, x, [A @ x == A @ w], method=method, penalty=penalty)
    assert result.x == pytest.approx(w, abs=1e-6)
    assert not caplog.text


def test_the_working_set_grows_to_hold_a_large_answer(always_pricing, monkeypatch):
    monkeypatch.setattr("dcsparse.general.search.BRIEF_WORK", 0)
    monkeypatch.setattr("dcsparse.general.search.WORK", 0)
    x, target = cp.Variable(1000), np.where(np.arange(1000) % 10, 0.1, np.linspace(5, 9, 1000))
    result = minimize(cp.sum_squares(x - target), x, lam=1)
    assert result.x == pytest.approx(target * (target > 1))
    assert result.status == "iteration_cap"


def test_tracking_is_as_good_as_plain_swaps_in_any_units(always_pricing):
    kind, s = Tracking(0, 80), 10 ** np.random.default_rng(0).uniform(-3, 3, 80)
    kind.most, x = 4, cp.Variable(80)
    plain, scaled = (
        minimize(kind.loss(kind.A * one @ x), x, [x >= 0, one @ x == 1], max_nonzero=4)
        for one in (np.ones(80), s)
    )
    assert plain.objective <= kind.refit(greedy_with_swaps(kind)) * (1 + 1e-8)
    assert scaled.x * s == pytest.approx(plain.x, abs=1e-6)


def test_a_structure_that_cannot_shrink_is_solved_whole_and_logged(caplog):
    A, _, y = problems.data(0, 30, 30, 2)
    x, level, X = cp.Variable(30), cp.Variable(30), cp.Variable((2, 2), PSD=True)
    with caplog.at_level(logging.INFO, "dcsparse"):
        prepared(checked_program(cp.sum_squares(A @ level + x - y), None, x, []))
        prepared(checked_program(cp.trace(X), None, X, []))
    assert "whole problem, since most of its coefficients" in caplog.messages[0]
    assert "whole problem, since a semidefinite" in caplog.messages[1]


def test_entries_that_only_a_flat_h_rewards_are_not_left_to_the_prices(always_pricing, caplog):
    x, costs = cp.Variable(60, bounds=[-1, 1]), np.where(np.arange(60) < 30, 2.0, 0.0)
    with caplog.at_level(logging.INFO, "dcsparse"):
        result = minimize(costs @ cp.square(x), x, lam=0.3, h=cp.sum_squares(x), time_limit=np.inf)
    assert result.objective == pytest.approx(30 * (0.3 - 1))
    assert "h has no slope" in caplog.text


def test_rounding_in_a_redundant_row_is_no_constraint():
    x, y = cp.Variable(2), cp.Variable(3)
    within = [y == np.array([0.7, 0.2, 0.1]) * x[0], cp.sum(y) == x[0]]
    assert minimize(cp.sum_squares(x - 5), x, within).x == pytest.approx([5, 5])
    within = [x[0] + 1e-12 * y[0] == 1, y >= 0, y <= 1]
    assert minimize(cp.sum_squares(x - 5), x, within).x == pytest.approx([1, 5])
