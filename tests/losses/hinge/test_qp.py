"""Each way of solving DCA3's QPs, against the cvxpy engine."""

import logging
from unittest.mock import Mock

import numpy as np
import pytest
from scipy import sparse

from dcsparse.dca.schemes import make_scheme
from dcsparse.dca.surrogates import Quadratic
from dcsparse.losses.hinge.certificate import GAP, relative_gap
from dcsparse.losses.hinge.cvxpy_solver import CvxpySolver
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.hinge.qp import active_set, hessian, kernel, kkt, replay, rows
from dcsparse.losses.hinge.qp.active_set import ActiveSet
from dcsparse.losses.hinge.qp.compliance import split_for_rows
from dcsparse.losses.hinge.qp.newton import solve_newton
from dcsparse.losses.hinge.qp.replay import extrapolated
from dcsparse.losses.hinge.qp.solver import QuadraticSolver
from dcsparse.losses.loss import Solution
from dcsparse.methods.trainer import Trainer
from dcsparse.penalties import CappedL1
from tests.cases import awkward_set, plain_set, settings_of


def wide_problem(seed, rows=30, features=203):
    return HingeLoss.of(*plain_set(seed, rows, features))


def sparse_problem(seed):
    """Binary and not separable, with equal columns and with rows that depend on each other."""
    rng = np.random.default_rng(seed)
    X = 1.0 * (rng.random((160, 170)) < 0.02)
    X[-10:] = X[:10] + X[10:20] - X[20:30]
    y = np.where(X @ rng.normal(size=170) + rng.normal(size=160) > 0, 1.0, -1.0)
    problem = HingeLoss.of(sparse.csr_array(np.hstack([X, X[:, :20]])), y)
    assert problem.is_sparse
    return problem


def value(problem, h, solution):
    return problem.value(solution.weights, solution.offset) + h @ solution.weights**2 / 2


def assert_optimal(problem, h, solution):
    """Also by the check, without the prices and margins that the solver brought."""
    expected = value(problem, h, CvxpySolver(problem).solve(Quadratic(h / 2)))
    assert value(problem, h, solution) == pytest.approx(expected, rel=1e-6, abs=1e-8)
    bare = Solution(solution.weights, solution.offset, solution.alpha)
    assert relative_gap(problem, Quadratic(h / 2), bare) <= GAP


def fit(trainer, theta, max_iter=40, seed=0, **options):
    options |= {"max_iter": max_iter, "start_seed": (seed,), "threshold": 1e-30}
    return trainer.fit(settings_of("dca3", 0.001, CappedL1(theta), **options))


@pytest.mark.parametrize("raw", [False, True])
@pytest.mark.parametrize("seed", [*range(20), 59, 95, 124, 5654])  # the last are hard
def test_the_solver_matches_cvxpy_on_awkward_sets(raw, seed):
    problem, rng = HingeLoss.of(*awkward_set(seed)), np.random.default_rng(seed)
    solver, unit = QuadraticSolver(problem), problem.spread if raw else np.ones(problem.n_features)
    for turn in range(2):
        x = rng.uniform(-1, 1, unit.size) * (rng.random(unit.size) < 0.3)
        one = make_scheme("dca3", CappedL1(2.0), rng.choice([0.003, 0.05, 0.3])).surrogate(x)
        h = 2 * np.maximum(one.rescaled(unit, 1.0).weights, 1e-8)
        assert_optimal(problem, h, solver.solve(Quadratic(h / 2), turn))


@pytest.mark.parametrize("make", [wide_problem, sparse_problem])
@pytest.mark.parametrize("seed", range(4))
def test_the_active_set_matches_cvxpy_from_cold_and_from_another_answer(make, seed):
    problem, rng, answer = make(seed), np.random.default_rng(seed), None
    solver, h = ActiveSet(problem), 10.0 ** rng.uniform(-2, 4, problem.n_features)
    h[:4] = 1e-9  # soft
    for spread in (0.0, 1e-3, 1.0):
        h = h * 10.0 ** rng.uniform(-spread, spread, h.size)
        answer = solver.solve(h, answer)
        assert_optimal(problem, h, answer)


@pytest.mark.parametrize("seed", range(3))
def test_the_active_set_settles_where_h_spans_fourteen_orders(seed):
    """As late in a fit at a large θ: a weight is either free or held at its floor."""
    problem, rng = sparse_problem(seed), np.random.default_rng(seed)
    h = np.where(rng.random(problem.n_features) < 0.6, 1e-8, 1e6)
    assert_optimal(problem, h, ActiveSet(problem).solve(h, None))


@pytest.mark.parametrize("features", [8, 203])
def test_weights_may_cost_nothing(features):
    problem, h = HingeLoss.of(*plain_set(1, 40, features)), np.ones(features)
    h[:8] = 0, 0, 1e-3, 1, 1, 1e4, 0, 1
    assert_optimal(problem, h, QuadraticSolver(problem).solve(Quadratic(h / 2)))


@pytest.mark.parametrize("seed", range(3))
def test_newton_matches_cvxpy_with_and_without_elimination(seed, monkeypatch):
    problem = wide_problem(seed)
    h = 10.0 ** np.random.default_rng(seed).uniform(-6, 5, problem.n_features)
    assert_optimal(problem, h, solve_newton(problem, h, None))
    monkeypatch.setattr(hessian, "FEW_FEATURES", 10**6)
    assert_optimal(problem, h, solve_newton(problem, h, None))


def test_newton_answers_when_the_active_set_gives_up(monkeypatch, caplog):
    monkeypatch.setattr(active_set, "MOST_ROUNDS", 0)
    problem, h = wide_problem(0), np.ones(203)
    with caplog.at_level(logging.INFO, "dcsparse"):
        assert_optimal(problem, h, QuadraticSolver(problem).solve(Quadratic(h / 2)))
    assert "did not settle" in caplog.text


@pytest.mark.parametrize("features", [40, 160])
def test_a_working_set_of_rows_matches_cvxpy(features, monkeypatch):
    monkeypatch.setattr(rows, "BATCH", 10)
    problem = HingeLoss.of(*plain_set(0, rows=120, features=features, noise=0.3))
    solver = QuadraticSolver(problem)
    for turn, h in enumerate(10.0 ** np.random.default_rng(0).uniform(-4, 0, (3, features))):
        assert_optimal(problem, h, solver.solve(Quadratic(h / 2), turn))


@pytest.mark.parametrize("make", [wide_problem, sparse_problem])
@pytest.mark.parametrize("theta", [0.1, 0.5])
def test_a_fit_takes_the_steps_that_cvxpy_takes(make, theta):
    tuned, plain = (fit(Trainer(make(1)), theta, 8, engine=name) for name in ("auto", "cvxpy"))
    np.testing.assert_allclose(tuned.objectives, plain.objectives, rtol=1e-4)


def test_a_stale_kernel_changes_no_iterate(monkeypatch):
    outcomes = []
    for staleness in (0.0, 1.0):
        monkeypatch.setattr(kernel, "STALENESS", staleness)
        monkeypatch.setattr(kernel, "MOST_STALENESS", staleness)
        outcomes.append(fit(Trainer(wide_problem(2)), 1.0, 100))
    np.testing.assert_allclose(outcomes[0].weights, outcomes[1].weights, atol=1e-8)


@pytest.mark.parametrize("share", [0.02, 0.5, 1.0])
def test_the_sparse_kernel_matches_the_dense_product(share):
    problem, rng = sparse_problem(0), np.random.default_rng(0)
    chosen = np.flatnonzero(rng.random(problem.n_rows) < share)
    compliance = split_for_rows(rng.uniform(1, 9, problem.n_features), chosen.size)
    sparse_kernel, Z = kernel.make_kernel(problem), problem.Z.toarray()[chosen]
    sparse_kernel.follow(compliance)
    expected = np.triu(Z * compliance.capped @ Z.T)
    np.testing.assert_allclose(sparse_kernel.on(chosen), expected, atol=1e-12)


@pytest.mark.parametrize("make", [wide_problem, sparse_problem])
def test_old_factors_are_used_and_change_no_iterate(make, monkeypatch):
    outcomes, counts = [], []
    for old_rounds in (0, active_set.OLD_ROUNDS):
        monkeypatch.setattr(active_set, "OLD_ROUNDS", old_rounds)
        monkeypatch.setattr(active_set, "factored", factored := Mock(wraps=kkt.factored))
        outcomes.append(fit(Trainer(make(2)), 0.5, 300))
        counts.append(factored.call_count)
    assert counts[1] < counts[0]
    np.testing.assert_allclose(outcomes[0].objectives, outcomes[1].objectives, atol=1e-9)
    np.testing.assert_allclose(outcomes[0].weights, outcomes[1].weights, atol=1e-8)


@pytest.mark.parametrize("make", [wide_problem, sparse_problem])
def test_a_fit_does_not_depend_on_the_fits_before_it(make):
    trainer = Trainer(make(0))
    for seed, theta in enumerate([20.0, 0.01, 5.0, 0.5]):
        hot, cold = (fit(one, theta, seed=seed) for one in (trainer, Trainer(trainer.loss)))
        np.testing.assert_allclose(hot.objectives, cold.objectives, rtol=1e-6)
        np.testing.assert_allclose(hot.weights, cold.weights, atol=1e-6)


@pytest.mark.parametrize(("most_bytes", "replayed"), [(1e9, 40), (2 * 8 * 203 * 10, 10)])
def test_a_replay_gives_the_fit_of_a_cold_solver(most_bytes, replayed, monkeypatch, caplog):
    monkeypatch.setattr(replay, "MOST_BYTES", most_bytes)
    trainer = Trainer(wide_problem(3))
    fit(trainer, 0.01)
    for theta, expected in [(0.1, replayed), (3.0, 0)]:
        caplog.clear()
        with caplog.at_level(logging.DEBUG, "dcsparse"):
            hot = fit(trainer, theta)
        assert caplog.text.count("replay answered") == expected
        cold = fit(Trainer(trainer.loss), theta)
        np.testing.assert_allclose(hot.weights, cold.weights, atol=1e-8)


def test_no_answer_is_replayed_for_a_qp_that_differs_or_whose_loss_is_positive():
    problem, h = wide_problem(0), np.full(203, 1e-3)
    memory = replay.Replay(problem.costs)
    memory.keep(ActiveSet(problem).solve(h, None), 0)
    assert_optimal(problem, 7 * h, memory.recall(7 * h, 0))
    assert memory.recall(1e6 * h, 0) is None
    h[5] *= 1 + 1e-7
    assert memory.recall(h, 0) is None


def test_a_smooth_path_is_extrapolated_and_stays_within_its_bounds():
    def answer(t):
        return Solution(np.zeros(1), t**2, np.array([0.0, 1.0, 0.5 + 0.01 * t + 1e-4 * t**2]))

    answers = [answer(t) for t in (3, 2, 1, 0)]
    guess = extrapolated(answers, np.ones(3))
    assert [*guess.alpha, guess.offset] == pytest.approx([*answer(4).alpha, 16])
    assert extrapolated(answers, np.array([1, 1, 0.535])) is answers[0]


@pytest.mark.parametrize(("n_rows", "features"), [(16, 12), (16, 100), (19, 2000)])
@pytest.mark.parametrize("size", [1e-11, 1e-15, 1e-17])
@pytest.mark.parametrize("seed", range(3))
def test_a_tiny_optimum_is_found_as_well_as_a_large_one(n_rows, features, size, seed):
    """On separable rows, a multiple of h has the same weights."""
    problem = HingeLoss.of(*plain_set(seed, n_rows, features, noise=0.0))
    h = 10.0 ** np.random.default_rng(seed).uniform(0, 8, features)
    expected = CvxpySolver(problem).solve(Quadratic(1e-10 * h))
    weights = QuadraticSolver(problem).solve(Quadratic(size * h)).weights
    assert h @ weights**2 == pytest.approx(h @ expected.weights**2, rel=1e-6)


@pytest.mark.parametrize("seed", [2, 3, 10, 11])
def test_few_rows_in_large_units_need_no_fallback(seed, monkeypatch):
    """Like raw gene expression: at a small θ the first QP's optimum is near 1e-15."""
    monkeypatch.delattr(CvxpySolver, "solve")
    X, y = plain_set(seed, rows=19, features=2000)
    X = (X + y[:, None] / 2) * 10.0 ** np.random.default_rng(seed).uniform(3, 5, 2000)
    outcome = fit(Trainer(HingeLoss.of(X, y)), 0.001, 20, seed, scale=False)
    assert outcome.objectives[-1] < 1e-8  # so the loss is zero
