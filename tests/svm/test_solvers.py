"""One optimality suite for every tuned solver, against the cvxpy engine."""

import numpy as np
import pytest
from scipy import sparse

from dcsparse.dca.schemes import make_scheme
from dcsparse.dca.surrogates import Polyhedral, Quadratic
from dcsparse.errors import SolverError
from dcsparse.penalties import CappedL1, LpPlus, PiL, Scad
from dcsparse.svm import problem as problem_module
from dcsparse.svm.certificate import GAP, Solution, relative_gap
from dcsparse.svm.engine import Engine
from dcsparse.svm.lp import simplex
from dcsparse.svm.lp.memory import Memory
from dcsparse.svm.lp.sifting import sift
from dcsparse.svm.lp.simplex import WorkingSetSimplex
from dcsparse.svm.lp.solver import LinearSolver
from dcsparse.svm.plain import PlainSolver
from dcsparse.svm.problem import hinge_problem
from dcsparse.svm.qp import hessian, rows
from dcsparse.svm.qp.kernel import solve_by_kernel
from dcsparse.svm.qp.newton import solve_newton
from dcsparse.svm.qp.solver import QuadraticSolver
from tests.svm.cases import awkward_set, plain_set
from tests.svm.oracles import hinge_loss

each_seed = pytest.mark.parametrize("seed", [*range(20), 59, 95, 124, 5654])  # the last are hard
LINEAR = [("dca1", CappedL1(2.0)), ("dca2", Scad(3.0)), ("dca1", LpPlus(2.0)), ("dca4", PiL(4.0))]


def value(problem, surrogate, solution):
    return problem.loss(solution.weights, solution.offset) + surrogate(solution.weights)


def surrogates(problem, seed, method, penalty, count=2):
    """At random points with some zeros; capped penalties give some weights no cost at all."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        x = rng.uniform(-1, 1, problem.n_features) * (rng.random(problem.n_features) < 0.3)
        yield make_scheme(method, penalty, rng.choice([0.003, 0.05, 0.3])).surrogate(x)


def assert_optimal(problem, surrogate, solution):
    expected = value(problem, surrogate, PlainSolver(problem).solve(surrogate))
    assert value(problem, surrogate, solution) == pytest.approx(expected, rel=1e-6, abs=1e-8)


def cold_start(problem):
    return Solution(np.zeros(problem.n_features), 0.0, problem.costs / 10)


@pytest.mark.parametrize(("method", "penalty"), LINEAR)
@each_seed
def test_the_hot_lp_solver_matches_cvxpy(method, penalty, seed):
    problem = hinge_problem(*awkward_set(seed))
    solver = LinearSolver(problem)
    for surrogate in surrogates(problem, seed, method, penalty, 3):
        assert_optimal(problem, surrogate, solver.solve(surrogate))


@each_seed
def test_the_lp_solver_matches_cvxpy_on_raw_columns_of_any_scale(seed):
    problem = hinge_problem(*awkward_set(seed))
    for raw in surrogates(problem, seed, "dca1", Scad(1.0, 30.0)):
        surrogate = raw.rescaled(problem.spread, 1.0)
        assert_optimal(problem, surrogate, LinearSolver(problem).solve(surrogate))


@pytest.mark.parametrize(("method", "penalty"), [("dca1", Scad(1.0, 30.0)), ("dca4", PiL(4.0))])
@each_seed
def test_the_interior_point_matches_cvxpy_and_ends_at_a_vertex(method, penalty, seed):
    problem = hinge_problem(*awkward_set(seed))
    surrogate = next(surrogates(problem, seed, method, penalty))
    solution = sift(problem, surrogate, cold_start(problem))
    assert_optimal(problem, surrogate, solution)
    moving = np.flatnonzero(surrogate.moving(solution.weights))
    pinned = np.abs(problem.margins(solution.weights, solution.offset) - 1) < 1e-7
    A = np.column_stack([problem.columns(moving), problem.labels])[pinned]
    assert np.linalg.matrix_rank(A) == moving.size + 1


def test_a_large_basis_goes_to_the_interior_point(monkeypatch):
    problem = hinge_problem(*plain_set(0, rows=150, features=200))
    surrogate = Polyhedral(np.full(200, 1e-3), np.full(200, 1e-3))
    by_simplex = LinearSolver(problem).solve(surrogate)
    monkeypatch.setattr(simplex, "suits_simplex", lambda problem, moving: moving < 10)
    with pytest.raises(simplex.LargeBasis):
        WorkingSetSimplex(problem, zoned=False).solve(surrogate)
    weights = LinearSolver(problem).solve(surrogate).weights
    np.testing.assert_allclose(weights, by_simplex.weights, atol=1e-7)
    assert np.array_equal(weights != 0, by_simplex.weights != 0)


@pytest.mark.parametrize("raw", [False, True])
@each_seed
def test_the_hot_qp_solver_matches_cvxpy(raw, seed):
    problem = hinge_problem(*awkward_set(seed))
    solver, unit = QuadraticSolver(problem), problem.spread if raw else np.ones(problem.n_features)
    for turn, one in enumerate(surrogates(problem, seed, "dca3", CappedL1(2.0))):
        surrogate = Quadratic(np.maximum(one.rescaled(unit, 1.0).weights, 1e-8))
        assert_optimal(problem, surrogate, solver.solve(surrogate, turn))


def test_the_qp_solver_takes_weights_of_zero():
    problem = hinge_problem(*plain_set(1))
    surrogate = Quadratic(np.array([0, 0, 1e-3, 1, 1, 1e4, 0, 1.0]))
    assert_optimal(problem, surrogate, QuadraticSolver(problem).solve(surrogate))


@pytest.mark.parametrize("seed", range(4))
def test_the_kernel_and_the_corrections_change_no_answer(seed, monkeypatch):
    problem = hinge_problem(*plain_set(seed, rows=40, features=300))
    h = 10.0 ** np.random.default_rng(seed).uniform(-6, 5, 300)
    shortcuts = solve_by_kernel(problem, h, None), solve_newton(problem, h, None)
    monkeypatch.setattr(hessian, "FEW_FEATURES", 10**6)
    for solution in shortcuts:
        np.testing.assert_allclose(
            solution.weights, solve_newton(problem, h, None).weights, atol=1e-6
        )


def test_a_working_set_of_rows_changes_no_answer(monkeypatch):
    monkeypatch.setattr(rows, "BATCH", 10)
    problem, start = hinge_problem(*plain_set(0, rows=120, features=40, noise=0.3)), None
    for h in 10.0 ** np.random.default_rng(0).uniform(-4, 0, (3, 40)):
        start = rows.solve_on_row_set(problem, h, start)
        np.testing.assert_allclose(start.weights, solve_newton(problem, h, None).weights, atol=1e-6)


def test_an_old_answer_is_recalled_only_where_it_is_optimal():
    problem = hinge_problem(*plain_set(2, rows=20, features=60))
    memory, costs = Memory(problem), np.full(60, 1e-4)
    memory.keep(WorkingSetSimplex(problem, zoned=False).solve(Polyhedral(costs, costs)))
    doubled = Polyhedral(2 * costs, 2 * costs)
    assert_optimal(problem, doubled, memory.recall(doubled))
    assert memory.recall(Polyhedral(3000 * costs, 3000 * costs)) is None


@pytest.mark.parametrize("surrogate", [Polyhedral(*np.full((2, 8), 0.05)), Quadratic(np.ones(8))])
def test_the_check_refuses_a_slightly_wrong_answer(surrogate):
    problem = hinge_problem(*plain_set(3))
    right = Engine(problem).solve(surrogate)
    assert relative_gap(problem, surrogate, right) <= GAP
    for wrong in (
        Solution(right.weights * 1.01, right.offset, right.alpha),
        Solution(right.weights, right.offset, right.alpha * 1.01),
        Solution(0 * right.weights, np.nan, np.nan * right.alpha),
    ):
        assert not relative_gap(problem, surrogate, wrong) <= GAP


def test_cvxpy_answers_when_the_tuned_solver_fails(monkeypatch):
    def fail(*arguments):
        raise SolverError

    monkeypatch.setattr(LinearSolver, "solve", fail)
    problem, surrogate = hinge_problem(*plain_set(4)), Polyhedral(*np.full((2, 8), 0.05))
    assert relative_gap(problem, surrogate, Engine(problem).solve(surrogate)) <= GAP


@pytest.mark.parametrize("threshold", [0.0, 1.1])
@each_seed
def test_standardising_and_merging_rows_keep_the_loss(threshold, seed):
    X, y = awkward_set(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(problem_module, "SPARSE_BELOW", threshold)
        problem = hinge_problem(sparse.csr_array(X), y)
    assert problem.is_sparse == bool(threshold)
    weights = np.random.default_rng(seed).normal(size=X.shape[1]) * (problem.column_norms > 0)
    x = weights / problem.spread
    assert problem.loss(weights, 0.3) == pytest.approx(
        hinge_loss(X, y, x, 0.3 + problem.centre @ x)
    )
