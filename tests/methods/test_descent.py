import tracemalloc

import numpy as np
import pytest
from scipy import sparse

from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.methods.theta_update import theta_star
from dcsparse.methods.trainer import Trainer
from dcsparse.penalties import PENALTIES, CappedL1, Log, make_penalty
from tests.cases import fit, plain_set, settings_of
from tests.oracles import plain_loss, row_costs

PAIRS = [(m, p) for m in ("dca1", "dca2", "dca3") for p in PENALTIES if p != "pil"]


@pytest.mark.parametrize(("method", "penalty"), [*PAIRS, ("dca4", "pil")])
@pytest.mark.parametrize("features", [8, 150])
def test_the_objective_never_rises(method, penalty, features):
    X, y = plain_set(1, features=features)
    options = {"prefer_small": False, "max_iter": 40, "start_seed": (0,)}
    objectives = fit(X, y, method, 0.05, make_penalty(penalty, 3.0), **options).objectives
    assert len(objectives) > 1
    assert np.diff(objectives).max() <= 1e-7


@pytest.mark.parametrize("method", ["dca1", "dca2", "dca3", "theta_update", "search", "exact"])
def test_whole_runs_agree_between_the_engines(method):
    X, y = plain_set(2, rows=31, features=4)
    penalty = Log(2.0) if method.startswith("dca") else CappedL1(1.0)
    tuned, plain = (
        fit(X, y, method, 0.05, penalty, max_iter=8, start_seed=(0,), engine=name)
        for name in ("auto", "cvxpy")
    )
    assert tuned.support.size
    np.testing.assert_allclose(tuned.weights, plain.weights, atol=1e-4)


@pytest.mark.parametrize("scale", [False, True])
def test_the_objective_is_that_of_the_model_after_the_cut(scale):
    X, y = plain_set(3)
    X = X * [1, 1e6, 1, 1, 1, 1, 1, 1] + 5
    model = fit(X, y, "dca1", 0.01, CappedL1(1.0), unit_free_cut=False, scale=scale)
    assert (1 in model.support) == scale  # a raw weight near 1e-6 is cut
    assert model.cut == (not scale)
    loss = plain_loss(X, y, model.weights, model.offset)
    assert model.objective == pytest.approx(0.99 * loss + 0.01 * model.support.size)


@pytest.mark.parametrize("larger", [1.0, -1.0])
def test_an_empty_model_predicts_the_larger_class(larger):
    X = plain_set(4)[0]
    y = np.where(np.arange(40) < 30, larger, -larger)
    model = fit(X, y, "dca1", 0.9)
    assert not model.support.size
    assert (model.predict(X) == larger).all()


def test_theta_rises_by_at_least_its_step_up_to_the_papers_bound():
    X, y = plain_set(5)
    problem = HingeLoss.of(X + 2, y)
    bound = theta_star(problem, 0.1, scale=False)
    assert bound == pytest.approx(9 * (row_costs(y) @ np.abs(X + 2)).max())
    thetas = np.array(fit(X + 2, y, "theta_update", 0.1, scale=False).thetas)
    assert thetas.size > 2
    assert (thetas[1:] >= np.minimum(thetas[:-1] + 0.1, bound) - 1e-12).all()
    assert thetas.max() <= bound


@pytest.mark.parametrize(
    ("limits", "status"),
    [({}, "converged"), ({"max_iter": 1}, "iteration_cap"), ({"time_limit": 1e-9}, "time_limit")],
)
def test_a_fit_says_why_it_stopped(limits, status):
    assert fit(*plain_set(6), "dca3", 0.05, start_seed=(0,), **limits).status == status


def test_free_weights_do_not_depend_on_the_fits_before():
    hot = Trainer(HingeLoss.of(*plain_set(7, rows=25, features=200)))
    settings = settings_of("dca1", 0.01, CappedL1(500.0), start_seed=(0,))
    hot.fit(settings_of("dca1", 0.2, CappedL1(2.0), start_seed=(1,)))
    assert np.array_equal(hot.fit(settings).support, Trainer(hot.loss).fit(settings).support)


@pytest.mark.parametrize("method", ["dca1", "dca3", "theta_update"])
def test_sparse_rows_stay_sparse(method):
    rng = np.random.default_rng(0)
    y = np.where(np.arange(300) % 2, 1.0, -1.0)
    noise = sparse.coo_array((rng.random(3000), (np.arange(3000) // 10, rng.choice(60_000, 3000))))
    X = sparse.hstack([sparse.coo_array((y + rng.normal(size=300))[:, None]), noise])
    tracemalloc.start()
    fit(X, y, method, 0.1, CappedL1(1.0), max_iter=5, scale=False, start_seed=(0,))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 300 * 60_000 * 0.6
