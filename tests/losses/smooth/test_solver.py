"""The smooth losses' formulas, and their tuned solver against cvxpy."""

import logging
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from dcsparse.dca.surrogates import Elastic, Polyhedral, Quadratic
from dcsparse.errors import InputError, SolverError, UnboundedError
from dcsparse.losses.named import LOSSES
from dcsparse.losses.smooth import pool
from dcsparse.losses.smooth.costs import certified
from dcsparse.losses.smooth.factor import Factor
from dcsparse.methods.theta_update import theta_star
from dcsparse.methods.trainer import Trainer
from dcsparse.penalties import PENALTIES, Scad, make_penalty
from tests.cases import awkward_set, numeric_set, settings_of, target_for
from tests.oracles import smooth_loss

KINDS = [("squared", 0.0), ("squared", 2.0), ("logistic", 1.0), ("logistic", 0.0)]
each_kind = pytest.mark.parametrize(("name", "alpha"), KINDS)


def posed(name, alpha, shape="tall", seed=0):
    X, y = numeric_set(seed, *((60, 8) if shape == "tall" else (24, 130)))
    if shape == "sparse":
        X = X * (np.random.default_rng(seed).random(X.shape) < 0.07)
    y = target_for(name, y)
    return LOSSES[name].of(sparse.csr_array(X) if shape == "sparse" else X, y, alpha=alpha), X, y


@pytest.fixture
def no_fallback(caplog):
    caplog.set_level(logging.INFO, "dcsparse.losses.fallback")
    yield
    assert not [one for one in caplog.get_records("call") if "tuned solver failed" in one.message]


@each_kind
@pytest.mark.parametrize("shape", ["tall", "sparse"])
def test_the_formulas_fit_the_definition_and_each_other(name, alpha, shape):
    loss, X, y = posed(name, alpha, shape)
    assert loss.is_sparse == (shape == "sparse")
    x = np.random.default_rng(1).normal(size=X.shape[1]) * (X.std(axis=0) > 0) / 5
    w, b = loss.standardised(x, 0.3)
    assert loss.value(w, b) == pytest.approx(smooth_loss(name, X, y, x, 0.3, alpha))
    assert loss.plane(w, b).offset == pytest.approx(0.3)
    assert loss.empty.loss == pytest.approx(1)
    m, steps = loss.margins(w, b), 1e-5 * np.eye(loss.n_rows)
    falls = [(loss.of_margins(m - step) - loss.of_margins(m + step)) / 2e-5 for step in steps]
    np.testing.assert_allclose(loss.pulls(m), falls, atol=1e-8)
    bends = (loss.pulls(m - 1e-5) - loss.pulls(m + 1e-5)) / 2e-5
    np.testing.assert_allclose(loss.curvatures(m), bends, atol=1e-8)
    assert loss.dual(loss.pulls(m)) == pytest.approx(loss.of_margins(m) + loss.pulls(m) @ m)
    assert loss.labels @ loss.pulls(loss.margins(w, loss.best_offset(w))) == pytest.approx(
        0, abs=1e-10
    )


@each_kind
@pytest.mark.parametrize("shape", ["tall", "wide", "sparse"])
def test_each_kind_of_subproblem_gets_cvxpys_optimum(name, alpha, shape, no_fallback):
    loss, X, _ = posed(name, alpha, shape)
    u, v, q = np.random.default_rng(2).uniform(0.01, 0.2, (3, X.shape[1]))
    tuned, plain = loss.solver("auto"), loss.solver("cvxpy")
    terms = Polyhedral(u, v), Quadratic(q), Elastic(u, v - 0.1, q), Polyhedral(u / 1e3, v / 1e3)
    for turn, term in enumerate(terms):
        answers = tuned.solve(term, turn), plain.solve(term)
        ours, theirs = (loss.value(one.weights, one.offset) + term(one.weights) for one in answers)
        assert ours == pytest.approx(theirs, rel=1e-6)


@pytest.mark.parametrize("name", ["squared", "logistic"])
@pytest.mark.parametrize(
    ("method", "penalty"),
    [
        ("dca1", "exp"),
        ("dca2", "scad"),
        ("dca3", "log"),
        ("dca4", "pil"),
        ("theta_update", "capped_l1"),
    ],
)
def test_both_engines_take_the_same_steps(name, method, penalty, no_fallback):
    trainer = Trainer(posed(name, None)[0])
    settings = settings_of(method, 0.03, make_penalty(penalty, 3.0), start_seed=(1,), max_iter=8)
    tuned, plain = (trainer.fit(replace(settings, engine=one)) for one in ("auto", "cvxpy"))
    assert tuned.support.size
    np.testing.assert_allclose(tuned.weights, plain.weights, atol=2e-4)
    assert tuned.objectives[-1] == pytest.approx(plain.objectives[-1], rel=1e-5)


@each_kind
@pytest.mark.parametrize("seed", range(6))
def test_every_scheme_descends_under_every_penalty_on_awkward_data(name, alpha, seed, no_fallback):
    X, y = awkward_set(seed)
    trainer = Trainer(LOSSES[name].of(X, y, alpha=alpha))
    for penalty in PENALTIES:
        for method in ["dca4"] if penalty == "pil" else ["dca1", "dca2", "dca3"]:
            settings = settings_of(method, 0.02, make_penalty(penalty, 4.0), max_iter=12)
            model = trainer.fit(replace(settings, start_seed=(seed,) if seed % 2 else None))
            assert np.diff(model.objectives).max(initial=0) < 1e-4  # the tie-breaking costs
            truth = smooth_loss(name, X, y, model.weights, model.offset, alpha)
            assert model.objective == pytest.approx(0.98 * truth + 0.02 * model.support.size)


@each_kind
def test_the_certificate_refuses_an_answer_that_is_slightly_off(name, alpha):
    loss, term = posed(name, alpha)[0], Polyhedral(*np.full((2, 8), 0.05))
    good = certified(loss, term, loss.solver("auto").solve(term))
    for change in ({"weights": 1.02 * good.weights}, {"offset": good.offset + 0.02}):
        off = replace(good, margins=None, **change)
        for alphas in (good.alpha, loss.pulls(off.margins_on(loss))):
            with pytest.raises(SolverError, match="duality gap"):
                certified(loss, term, replace(off, alpha=alphas))


@pytest.mark.parametrize("name", ["squared", "logistic"])
def test_a_hot_sweep_with_estimated_prices_equals_cold_fits_with_exact_ones(name, monkeypatch):
    X, y = numeric_set(3, 50, 900, correlation=0.2)
    loss = LOSSES[name].of(X, target_for(name, y))
    sweep = [settings_of("dca2", lam, Scad(4.0)) for lam in np.geomspace(0.2, 0.02, 25).tolist()]
    cold = [Trainer(loss).fit(one).weights for one in sweep]
    passes, prices = [], type(loss).prices
    monkeypatch.setattr(pool, "MANY_ENTRIES", 0)
    monkeypatch.setattr(type(loss), "prices", lambda *given: passes.append(1) or prices(*given))
    hot = [*map(Trainer(loss).fit, sweep)]
    np.testing.assert_allclose([model.weights for model in hot], cold, atol=1e-6)
    assert 0 < len(passes) < sum(model.iterations for model in hot) / 2


def test_rounding_in_a_sum_over_many_rows_does_not_stall_the_steps(no_fallback):
    rng = np.random.default_rng(0)
    X = sparse.random_array((20_000, 200), density=0.02, rng=rng, format="csr")
    y = X @ (np.arange(200) < 10)
    y = target_for("logistic", y + y.std() / 3 * rng.normal(size=y.size))
    model = Trainer(LOSSES["logistic"].of(X, y)).fit(settings_of("dca2", 0.02, Scad(10.0)))
    assert model.support.tolist() == [*range(10)]


def test_the_factor_follows_its_columns_and_their_bends():
    rng, factor, wanted = np.random.default_rng(0), Factor(), set(range(30))
    A, bends = rng.normal(size=(60, 40)), np.zeros(40)
    for _ in range(30):
        wanted ^= {int(rng.integers(40))}
        bends[rng.integers(40)] = rng.random()
        factor.cover(A.T @ A, np.array(sorted(wanted)), bends)
        columns = factor.columns
        assert sorted(columns) == sorted(wanted)
        block, right = (A.T @ A + np.diag(bends))[np.ix_(columns, columns)], A[0, columns]
        np.testing.assert_allclose(block @ factor.solve(right), right, atol=1e-9)


def test_an_unbounded_subproblem_is_named():
    loss = posed("squared", 0.0, "wide")[0]
    with pytest.raises(UnboundedError):
        loss.solver("auto").solve(
            Elastic(np.full(130, 0.01), np.linspace(-1, 1, 130), np.zeros(130))
        )


def test_updating_theta_ends_at_the_stated_limit():
    squared, (logistic, _, y) = posed("squared", 0.0)[0], posed("logistic", 0.0)
    assert theta_star(squared, 0.1, scale=True) == pytest.approx(2 * 0.9 / 0.1)
    assert theta_star(logistic, 0.1, scale=True) == pytest.approx(0.9 / np.log(2) / 0.1)
    assert y.sum() == 0  # so that the empty model's sum is n log 2
    for loss in (squared, logistic):
        assert max(Trainer(loss).fit(settings_of("theta_update", 0.1)).thetas) <= theta_star(
            loss, 0.1, True
        )


@pytest.mark.parametrize("name", ["squared", "logistic"])
def test_dca3_leaves_zero_and_milp_is_refused(name):
    trainer = Trainer(posed(name, None)[0])
    found = [trainer.fit(settings_of(method, 0.02)).support.tolist() for method in ("dca3", "dca2")]
    assert {0, 1} <= {*found[0]} & {*found[1]}
    with pytest.raises(InputError, match=f"milp cannot fit the {name} loss"):
        trainer.fit(settings_of("milp", 0.02))
