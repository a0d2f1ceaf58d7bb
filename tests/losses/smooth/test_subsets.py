"""`forward`, `search` and `exact` under the smooth losses, against enumeration."""

from functools import partial
from itertools import combinations
from time import monotonic

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from benchmarks.common import simulation
from dcsparse.losses.named import LOSSES
from dcsparse.losses.smooth.subsets import proof, swaps
from dcsparse.methods.trainer import Trainer
from tests import rational
from tests.cases import numeric_set, settings_of, target_for, unaided_proof
from tests.oracles import least_smooth_loss, smooth_loss, smooth_optimum

pytestmark = pytest.mark.filterwarnings("ignore::scipy.linalg.LinAlgWarning")
seeds = st.integers(0, 10**6)


def quirky_set(seed, features):
    """Correlated columns, some of them twins, sums or constant, on what may be too few rows."""
    rng = np.random.default_rng(seed)
    X, y = numeric_set(seed, rng.choice([5, 8, 14, 40]), features, rng.choice([0, 0.9, 0.999]))
    for column in (-1000 * X[:, 0], X[:, 1] + X[:, 2], np.ones(len(y)), 1.0 * (X[:, 1] > X[0, 1])):
        if rng.random() < 0.3:
            X[:, rng.integers(3, features)] = column
    return X[:, rng.permutation(features)], y


def assert_proven(model, optimum, X, alpha):
    """The one excuse is a ridge beside copies, among which the optimum splits a weight."""
    assert model.lower_bound == pytest.approx(optimum, abs=2e-8)
    if model.status == "optimal":
        assert model.objective == pytest.approx(optimum, abs=2e-8)
    else:
        assert alpha and model.objective > optimum
        assert np.abs(np.triu(np.corrcoef(X[:, np.ptp(X, axis=0) > 0].T), 1)).max() > 1 - 1e-12


@settings(max_examples=120)
@given(seeds, st.sampled_from([0.0, 0.0, 0.5]), st.sampled_from([0.0, 1e-4, 0.02]), st.booleans())
def test_the_proof_for_least_squares_equals_enumeration(seed, alpha, lam, includes):
    X, y = quirky_set(seed, 8)
    most, include = None if lam and seed % 2 else 2 + seed % 5, (1, 4) * includes
    pose = partial(LOSSES["squared"].of, alpha=alpha)
    model = unaided_proof(X, y, lam, pose=pose, max_features=most, include=include)
    optimum = smooth_optimum("squared", X, y, lam, alpha, most, include)
    assert_proven(model, optimum, X, alpha)
    size = len({*model.support, *include})
    truth = smooth_loss("squared", X, y, model.weights, model.offset, alpha)
    assert model.objective == pytest.approx((1 - lam) * truth + lam * size, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("rows", "features", "most"), [(40, 13, 6), (9, 24, 3)])
def test_deeper_trees_and_blocks_of_pairs_equal_enumeration(
    seed, rows, features, most, monkeypatch
):
    monkeypatch.setattr(proof, "BLOCK", 50)
    X, _ = numeric_set(seed, rows, features)
    y = np.random.default_rng(seed).normal(size=rows) ** 3
    model = unaided_proof(X, y, 0.0, pose=LOSSES["squared"].of, max_features=most)
    optimum = min(
        least_smooth_loss("squared", X, y, s, 0) for s in combinations(range(features), most)
    )
    assert (model.status, model.objective) == ("optimal", pytest.approx(optimum, abs=2e-8))


@settings(max_examples=40)
@given(seeds, st.floats(3, 12.5), st.integers(2, 4))
def test_no_bound_passes_the_optimum_of_exact_arithmetic_beside_near_twins(seed, digits, most):
    """The target lies in the difference of two columns, which products of columns cannot see."""
    X, y = numeric_set(seed, 10, 5)
    X[:, 4] = X[:, 3] + 10**-digits * (y - y.mean() + X[:, 0] / 9)
    model = Trainer(LOSSES["squared"].of(X, y)).fit(settings_of("exact", 0.0, max_features=most))
    optimum = min(rational.least_squares(X[:, s], y) for s in combinations(range(5), most))
    assert model.lower_bound <= optimum + 2e-8
    assert model.status != "optimal" or model.objective == pytest.approx(optimum, abs=2e-8)
    assert model.status == "optimal" or digits > 5.5


@settings(max_examples=15)
@given(seeds, st.sampled_from([0.0, 0.1, 1.0]))
def test_the_proof_for_the_logistic_loss_equals_enumeration(seed, alpha):
    X, y = quirky_set(seed, 5) if alpha else numeric_set(seed, 80, 5)
    y = target_for(
        "logistic", y + 4 * np.random.default_rng(seed).permutation(y - y.mean()) / y.std()
    )
    model = unaided_proof(X, y, 0.02, pose=partial(LOSSES["logistic"].of, alpha=alpha))
    optimum = smooth_optimum("logistic", X, y, 0.02, alpha)
    assert_proven(model, optimum, X, alpha)


@pytest.mark.parametrize("name", ["squared", "logistic"])
def test_a_swamped_column_leaves_no_proof(name):
    X, y = numeric_set(0, 30, 4)
    X[0, :2] = 1e20
    model = Trainer(LOSSES[name].of(X, target_for(name, y))).fit(settings_of("exact", 0.01))
    assert model.status == "converged"
    assert model.lower_bound <= 0.02


@pytest.mark.parametrize("weight", [1e8, 1e12, 1e18])
def test_sparse_rows_of_which_one_outweighs_the_rest_get_no_false_bound(weight):
    for seed in range(75, 90):
        rng, weights = np.random.default_rng(seed), np.append(weight, np.ones(13))
        X = rng.normal(size=(14, 9)) + rng.normal(size=(14, 2)) @ rng.normal(size=(2, 9)) * 1e4
        X[-1], y, asked = 0, rng.normal(size=14), settings_of("exact", 0.0, max_features=4)
        losses = (
            LOSSES["squared"].of(rows, y, weights) for rows in (X, np.pad(X, ((0, 0), (0, 150))))
        )
        centred, uncentred = (Trainer(loss).fit(asked) for loss in losses)
        assert uncentred.lower_bound <= centred.objective + 2e-8


def test_whole_numbers_have_no_rounding_however_large():
    gaps, start = np.arange(40) % 7, 1.7e15 + np.arange(40) ** 2 * 1e3
    loss = LOSSES["squared"].of(np.column_stack([start, start + gaps]), gaps)
    assert Trainer(loss).fit(settings_of("exact", 0.0, max_features=2)).objective < 1e-4


def test_a_proof_that_runs_out_of_time_keeps_a_true_bound():
    X, y = numeric_set(0, 200, 60)
    model = unaided_proof(X, y, 0.0, monotonic(), pose=LOSSES["squared"].of, max_features=20)
    assert model.status == "time_limit"
    assert model.lower_bound <= least_smooth_loss("squared", X, y, range(60), 0)


@pytest.mark.parametrize(("name", "alpha"), [("squared", 0.0), ("squared", 5.0), ("logistic", 1.0)])
@pytest.mark.parametrize("few_columns", [0, 500])
def test_the_search_finds_the_best_subsets_with_a_pool_too(name, alpha, few_columns, monkeypatch):
    monkeypatch.setattr(swaps, "FEW_COLUMNS", few_columns)
    X, y = numeric_set(5, 50, 40, correlation=0.9)
    trainer = Trainer(LOSSES[name].of(X, target_for(name, y), alpha=alpha))
    most = 4 if name == "squared" else 2
    found = trainer.path(settings_of("search", 0.0, max_features=most))
    for size, model in enumerate(found, start=1):
        best = unaided_proof(X, y, 0.0, pose=lambda *_: trainer.loss, max_features=size)
        assert model.objective == pytest.approx(best.objective)


def test_dcas_starts_recover_what_swaps_alone_miss(monkeypatch):
    problems = [simulation(110, 1000, 20, 0.0, 100, seed) for seed in range(500, 510)]
    asked = settings_of("search", 0.0, max_features=20)

    def recovered():
        fits = ((Trainer(LOSSES["squared"].of(X, y)).fit(asked), truth) for X, y, truth in problems)
        return sum(np.array_equal(model.support, truth) for model, truth in fits)

    with_starts = recovered()
    monkeypatch.setattr(swaps, "MOST_STRENGTHS", 0)
    assert with_starts >= 8 > 5 >= recovered()


@pytest.mark.parametrize("alpha", [0.0, 3.0])
@pytest.mark.parametrize("store", [np.array, sparse.csr_array])
def test_forward_takes_the_best_addition_at_each_step(alpha, store):
    X, y = numeric_set(1, 300, 32)
    X *= np.random.default_rng(0).random(X.shape) < 0.07
    loss, chosen = LOSSES["squared"].of(store(X), y, alpha=alpha), [7]
    for model in Trainer(loss).path(settings_of("forward", 0.0, max_features=28, include=(7,))):
        assert model.support.tolist() == sorted(chosen)
        assert model.objective == pytest.approx(least_smooth_loss("squared", X, y, chosen, alpha))
        others = set(range(32)) - set(chosen)
        chosen.append(
            min(others, key=lambda j: least_smooth_loss("squared", X, y, [*chosen, j], alpha))
        )
