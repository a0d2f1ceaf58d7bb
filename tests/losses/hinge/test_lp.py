"""The tuned LP solvers, against HiGHS on the LP written out in full."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from dcsparse.dca.schemes import make_scheme
from dcsparse.dca.surrogates import Polyhedral
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.certificate import GAP, relative_gap
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.hinge.lp import dense, rows, tableau
from dcsparse.losses.hinge.lp.dense import DenseSimplex
from dcsparse.losses.hinge.lp.memory import Memory
from dcsparse.losses.hinge.lp.scans import terms_of
from dcsparse.losses.hinge.lp.solver import LinearSolver
from dcsparse.losses.hinge.lp.sparse import SparseSimplex
from dcsparse.methods.trainer import Trainer
from dcsparse.penalties import PENALTIES, CappedL1, LpMinus, LpPlus, PiL, Scad, make_penalty
from tests.cases import awkward_set, plain_set, settings_of

each_seed = pytest.mark.parametrize("seed", [*range(12), 59, 95, 124, 5654])  # the last are hard
each_scheme = pytest.mark.parametrize(
    ("method", "penalty"),
    [
        ("dca1", CappedL1(2.0)),
        ("dca2", Scad(3.0)),
        ("dca1", LpPlus(2.0)),
        ("dca1", LpMinus(50.0)),
        ("dca4", PiL(4.0)),
    ],
)


def dense_problem(seed):
    problem = HingeLoss.of(*awkward_set(seed))
    return replace(problem, Z=np.asfortranarray(problem.columns(np.arange(problem.n_features))))


def surrogates(problem, seed, method, penalty, count=3):
    """At random points with some zeros; capped penalties give some weights no cost at all."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        x = rng.uniform(-2, 2, problem.n_features) * (rng.random(problem.n_features) < 0.3)
        yield make_scheme(method, penalty, rng.choice([0.003, 0.05, 0.3])).surrogate(x)


def optimum_by_highs(problem, surrogate):
    """Each weight is its centre, plus a near and a far step to either side."""
    Z, zone, n = sparse.csc_array(problem.Z), surrogate.zone, problem.n_features
    blocks, costs, caps = [Z, -Z], [surrogate.right, surrogate.left], [np.full(2 * n, np.inf)]
    needed = np.ones(problem.n_rows)
    if zone:
        blocks, needed = 2 * blocks, 1 - Z @ zone.centre
        costs += [surrogate.right + zone.right, surrogate.left + zone.left]
        caps = [zone.width, zone.width, *caps]
    A = sparse.hstack([*blocks, sparse.eye(problem.n_rows), -problem.labels[:, None]])
    bounds = [(0, cap) for cap in np.concatenate(caps)] + [(0, None)] * problem.n_rows
    cost = np.concatenate([*costs, problem.costs, [0]])
    exact = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    answer = linprog(cost, -A, -needed, bounds=[*bounds, (None, None)], options=exact)
    assert answer.status == 0
    return answer.fun


def assert_optimal(problem, surrogate, solution):
    value = problem.value(solution.weights, solution.offset) + surrogate(solution.weights)
    assert value == pytest.approx(optimum_by_highs(problem, surrogate), rel=1e-6, abs=1e-8)
    assert relative_gap(problem, surrogate, solution) <= GAP


@each_scheme
@each_seed
def test_the_dense_simplex_is_optimal_with_no_fallback(method, penalty, seed):
    problem = dense_problem(seed)
    for surrogate in surrogates(problem, seed, method, penalty, 2):
        assert_optimal(problem, surrogate, DenseSimplex(problem).solve(terms_of(surrogate))[0])


@each_scheme
@pytest.mark.parametrize("seed", range(6))
def test_a_sequence_of_lps_is_solved_from_earlier_answers(method, penalty, seed):
    problem = HingeLoss.of(*awkward_set(seed))
    hot, by_highs = LinearSolver(problem), SparseSimplex(problem, method == "dca4")
    for surrogate in surrogates(problem, seed, method, penalty):
        assert_optimal(problem, surrogate, hot.solve(surrogate))
        assert_optimal(problem, surrogate, by_highs.solve(surrogate))


@each_seed
def test_raw_columns_of_any_scale_are_solved(seed):
    problem = dense_problem(seed)
    for raw in surrogates(problem, seed, "dca1", Scad(1.0, 30.0), 2):
        surrogate = raw.rescaled(problem.spread, 1.0)
        assert_optimal(problem, surrogate, DenseSimplex(problem).solve(terms_of(surrogate))[0])


@pytest.fixture
def tiny_working_sets(monkeypatch):
    for module, values in {
        dense: {"FEWEST_FEATURES": 4, "FEW_FEATURES": 4, "FEW_ENTRIES": 0, "MANY_ROWS": 0},
        rows: {"FEWEST_ROWS": 8},
        tableau: {"LARGE_BASIS": 3, "BATCH": 4},
    }.items():
        for name, value in values.items():
            monkeypatch.setattr(module, name, value)


@pytest.mark.usefixtures("tiny_working_sets")
@pytest.mark.parametrize(("noise", "binary"), [(0.0, False), (1.0, False), (0.5, True)])
@pytest.mark.parametrize(("method", "penalty"), [("dca1", Scad(0.2, 9.0)), ("dca4", PiL(20.0))])
def test_small_working_sets_change_no_answer(method, penalty, noise, binary):
    X, y = plain_set(0, rows=120, features=50, noise=noise)
    problem = HingeLoss.of((X > 0.5).astype(float) if binary else X, y)
    simplex, basis = DenseSimplex(problem), None
    for surrogate in surrogates(problem, 1, method, penalty):
        solution, last = simplex.solve(terms_of(surrogate), basis)
        assert_optimal(problem, surrogate, solution)
        basis = None if surrogate.zone else last


def test_the_answer_is_a_vertex():
    X, y = plain_set(5, rows=60, features=40)
    problem, costs = HingeLoss.of(np.hstack([X, X]), y), np.full(80, 0.01)
    solution = LinearSolver(problem).solve(Polyhedral(costs, costs))
    support = np.flatnonzero(solution.weights)
    pinned = np.abs(problem.margins(solution.weights, solution.offset) - 1) < 1e-9
    A = np.column_stack([problem.columns(support), problem.labels])[pinned]
    assert np.linalg.matrix_rank(A) == support.size + 1 > 5


def test_an_old_answer_is_recalled_only_where_it_is_optimal():
    problem = HingeLoss.of(*plain_set(2, rows=20, features=60))
    memory = Memory(problem)
    first, doubled, steep = (Polyhedral(*np.full((2, 60), cost)) for cost in (1e-4, 2e-4, 0.3))
    solution, basis = DenseSimplex(problem).solve(terms_of(first))
    memory.keep(solution, basis, first)
    assert_optimal(problem, doubled, memory.nearest(doubled, terms_of(doubled))[0])
    assert memory.nearest(steep, terms_of(steep)) == (None, basis)


def test_highs_answers_when_the_dense_simplex_fails(monkeypatch, caplog):
    def fail(*arguments):
        raise SolverError("A basis is singular.")

    monkeypatch.setattr(DenseSimplex, "solve", fail)
    problem, surrogate = HingeLoss.of(*plain_set(4)), Polyhedral(*np.full((2, 8), 0.05))
    with caplog.at_level("INFO", "dcsparse"):
        assert_optimal(problem, surrogate, LinearSolver(problem).solve(surrogate))
    assert "A basis is singular." in caplog.text


@pytest.mark.parametrize("name", PENALTIES)
@pytest.mark.parametrize("unit", [1.0, 300.0])
def test_a_hot_sweep_gives_the_fits_of_cold_solvers_in_any_order(name, unit):
    X, y = plain_set(6, rows=30, features=90)
    loss, options = HingeLoss.of(unit * X, y), {"scale": False, "start_seed": (0,)}
    grid = [
        settings_of("dca4", lam, make_penalty(name, theta), **options)
        for theta in (1.5, 20, 500)
        for lam in (0.001, 0.003, 0.05, 0.4, 0.9)
    ]
    cold = {one: Trainer(loss).fit(one) for one in grid}
    for order in (grid, grid[::-1]):
        trainer = Trainer(loss)
        for settings in order:
            hot, expected = trainer.fit(settings), cold[settings]
            np.testing.assert_allclose(unit * hot.weights, unit * expected.weights, atol=1e-6)
            np.testing.assert_allclose(
                hot.objectives[-1], expected.objectives[-1], rtol=1e-6, atol=1e-9
            )


def test_a_fit_to_raw_weights_does_not_answer_for_one_to_standardised_weights():
    X, y = plain_set(6, rows=30, features=90)
    trainer = Trainer(HingeLoss.of(X * np.geomspace(1, 100, 90), y))
    settings = settings_of("dca1", 0.002, CappedL1(0.1))
    trainer.fit(replace(settings, scale=False))
    cold = Trainer(trainer.loss).fit(settings)
    np.testing.assert_allclose(trainer.fit(settings).weights, cold.weights, atol=1e-8)
