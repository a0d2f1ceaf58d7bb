"""The duality check, the last fallback, and the standardised problem."""

import numpy as np
import pytest
from scipy import sparse

from dcsparse.dca.surrogates import Polyhedral, Quadratic
from dcsparse.errors import SolverError
from dcsparse.losses import standardise
from dcsparse.losses.hinge.certificate import GAP, relative_gap
from dcsparse.losses.hinge.engine import Engine
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.hinge.lp.solver import LinearSolver
from dcsparse.losses.loss import Solution
from tests.cases import awkward_set, plain_set
from tests.oracles import plain_loss

each_seed = pytest.mark.parametrize("seed", [*range(20), 59, 95, 124, 5654])  # the last are hard


@pytest.mark.parametrize("surrogate", [Polyhedral(*np.full((2, 8), 0.05)), Quadratic(np.ones(8))])
def test_the_check_refuses_a_slightly_wrong_answer(surrogate):
    problem = HingeLoss.of(*plain_set(3))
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
    problem, surrogate = HingeLoss.of(*plain_set(4)), Polyhedral(*np.full((2, 8), 0.05))
    assert relative_gap(problem, surrogate, Engine(problem).solve(surrogate)) <= GAP


@pytest.mark.parametrize("threshold", [0.0, 1.1])
@each_seed
def test_standardising_and_merging_rows_keep_the_loss(threshold, seed):
    X, y = awkward_set(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(standardise, "SPARSE_BELOW", threshold)
        problem = HingeLoss.of(sparse.csr_array(X), y)
    assert problem.is_sparse == bool(threshold)
    weights = np.random.default_rng(seed).normal(size=X.shape[1]) * (problem.column_norms > 0)
    x = weights / problem.spread
    assert problem.value(weights, 0.3) == pytest.approx(
        plain_loss(X, y, x, 0.3 + problem.centre @ x)
    )
