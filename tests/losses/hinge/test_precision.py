"""No false proof, and no overlooked column, on data at the limits of double precision."""

import numpy as np
import pytest
from scipy import sparse

from dcsparse.errors import InputError
from dcsparse.losses.conditioning import swamped_columns
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.hinge.subsets.bounds import proven_loss
from tests.cases import fit
from tests.oracles import enumerated, row_costs
from tests.rational import least_loss, rational_loss, rational_optimum

pytestmark = pytest.mark.filterwarnings("error")

HUGE = (1e6, 999_999_999.0, 999_999_999_999.0, 1e15, 1e20, 9.97e36, 1e100, 1e300)
FAULTS = (
    "own side",
    "any side",
    "fills",
    "filled rows",
    "binary",
    "units",
    "offset",
    "twin",
    "wide",
)


def separable(rows=60, features=4):
    """Column 0 alone separates the classes, with a margin."""
    X = np.random.default_rng(0).normal(size=(rows, features))
    y = np.sign(X[:, 0])
    X[:, 0] += 0.3 * y
    return X, y


def stored_sparsely(X):
    """Enough empty columns follow for the problem to be stored as a sparse one."""
    return sparse.hstack([sparse.csr_array(X), sparse.csr_array((len(X), 15 * X.shape[1]))], "csr")


def spoil(X, y, fault, rng):
    """Give one column, or whole rows, a fault."""
    j, i, huge = rng.integers(2), rng.integers(y.size), rng.choice(HUGE)
    if fault == "own side":
        X[i, j] = huge * y[i]
    elif fault == "any side":
        X[i, j] = huge * rng.choice([-1, 1])
    elif fault == "fills":
        X[(rng.random(y.size) < rng.choice([0.2, 0.7])) & (y >= rng.choice([-1, 1])), j] = huge
    elif fault == "filled rows":
        X[rng.choice(y.size, 2)] = huge
    elif fault == "binary":
        X[:, j] = X[:, j] > 0
        X[X[:, j].argmax(), j] = huge
    elif fault == "units":
        X[:, j] *= 10.0 ** rng.choice([-250, -200, -155, 155, 200, 300]) / np.abs(X[:, j]).max()
    elif fault == "offset":
        X[:, j] += rng.choice([1e4, 1e7])
        X[i, j] = 0.0
    elif fault == "twin":
        X[:, j] = X[:, 2] + 10 ** rng.uniform(-13, -5) * X[:, j].clip(-3, 3)
    elif fault == "wide":
        X[:, j] = 10 ** (8 * X[:, j].clip(-3, 3))


def spoilt_set(seed):
    """A small set with one fault for seeds below 100, and with a second one beyond."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(rng.integers(12, 25), 4))
    score = (
        X[:, 0] + rng.choice([0, 0.7]) * X[:, 1] + rng.choice([0, 0.5]) * rng.normal(size=len(X))
    )
    y = np.where(score > np.median(score), 1.0, -1.0)
    for fault in [FAULTS[seed % len(FAULTS)], rng.choice(FAULTS)][: 1 + (seed >= 100)]:
        spoil(X, y, fault, rng)
    return X, y, rng.choice([0.01, 0.05, 0.2])


@pytest.mark.parametrize("seed", [*range(18), *range(100, 109)])
def test_bounds_and_proofs_hold_against_enumeration(seed):
    X, y, lam = spoilt_set(seed)
    optimum = rational_optimum(X, y, lam)
    model = fit(stored_sparsely(X) if seed % 2 else X, y, "exact", lam)
    loss = rational_loss(X, y, model.weights[:4], model.offset)
    real = (1 - lam) * loss + lam * model.support.size
    assert model.lower_bound <= optimum + 2e-8
    assert real <= model.objective + 1e-6
    if model.status == "optimal":
        assert real == pytest.approx(optimum, abs=1e-6)
    else:
        assert model.status == "converged"
        assert seed >= 100 or FAULTS[seed % len(FAULTS)] in ("twin", "filled rows")


def test_the_rational_oracle_agrees_with_the_plain_one():
    X, y = separable(20)
    X[:, 0] += X[:, 3] ** 2
    assert rational_optimum(X, y, 0.01) == pytest.approx(enumerated(X, y, 0.01), abs=1e-9)


@pytest.mark.parametrize("store", [np.array, stored_sparsely])
@pytest.mark.parametrize("method", ["search", "exact"])
@pytest.mark.parametrize("fault", [1e15, -1e20, 1e300, "binary", "large units", "small units"])
def test_a_separating_column_is_found_whatever_its_values(fault, method, store):
    X, y = separable()
    if fault == "binary":
        X[:, 0] = y > 0
        X[y.argmax(), 0] = 999_999_999_999
    elif isinstance(fault, str):
        X[:, 0] *= 1e155 if fault == "large units" else 1e-200
    else:
        X[(y * fault).argmax(), 0] = fault
    model = fit(store(X), y, method)
    assert model.support.tolist() == [0]
    assert (model.objective, model.lower_bound) == pytest.approx((0.05, 0.05), abs=1e-8)
    assert model.status == ("optimal" if method == "exact" else "converged")
    assert rational_loss(X, y, model.weights[:4], model.offset) < 1e-8


@pytest.mark.parametrize("method", ["search", "exact"])
@pytest.mark.parametrize("share", [1e-7, 4e-9, 1e-12])
def test_a_signal_between_two_nearly_equal_columns_is_found(share, method):
    X, y = separable(features=12)
    X[:, 0] = X[:, 9] + share * X[:, 0]
    model = fit(X, y, method)
    assert model.support.tolist() == [0, 9]
    assert model.objective == pytest.approx(0.1, abs=1e-6)
    assert (model.predict(X) == y).all()


def test_a_proof_is_withheld_where_the_best_loss_is_lost_in_rounding():
    X, y = separable(24)
    X[:, 0] = X[:, 2] + 1e-12 * (X[:, 0] + X[:, 1])
    X = X[:, [0, 2]]
    model = fit(X, y, "exact")
    assert model.status == "converged"
    assert model.lower_bound <= rational_optimum(X, y, 0.05) <= model.objective + 1e-6


@pytest.mark.parametrize("partner", ["missing", "measured", 1e20, -1e20])
def test_a_fill_in_most_rows_does_not_make_two_columns_count_as_dependent(partner):
    """Once the partner cancels the fill, column 0 separates the other rows."""
    X, y = separable(20, features=2)
    is_filled = np.arange(20) % 5 < 3
    X[is_filled, 0] = 1e20
    if isinstance(partner, str):
        X[:, 1] = is_filled == (partner == "missing")
    else:
        X[is_filled, 1] = partner
    assert fit(X, y, "exact", 0.02).lower_bound <= rational_optimum(X, y, 0.02) + 2e-8


def test_a_copy_of_a_swamped_column_does_not_cost_the_proof():
    X, y = separable(20, features=2)
    X[:, 0] += 2 * np.random.default_rng(1).normal(size=20)
    X[y.argmax(), 0] = 1e20
    assert fit(np.column_stack([X, 3 * X[:, 0]]), y, "exact", 0.002).status == "optimal"


@pytest.mark.parametrize("method", ["search", "exact"])
@pytest.mark.parametrize("offset", [1e11, 1e14])
def test_the_objective_is_real_for_a_column_far_from_zero(offset, method):
    X, y = separable(20)
    X[:, 0] += offset
    model = fit(X, y, method)
    real = 0.95 * rational_loss(X, y, model.weights, model.offset) + 0.05 * model.support.size
    assert (real, model.objective) == pytest.approx((0.05, 0.05), abs=1e-6)


def test_columns_that_are_dependent_up_to_rounding_keep_their_proof():
    X, y = separable(40)
    X[:, 0] += 2 * np.random.default_rng(1).normal(size=40)
    derived = np.column_stack([X[:, 0] * 1.8 + 32, X[:, 1] + X[:, 2], X[:, 3] > 0, X[:, 3] <= 0])
    as_in_a_file = np.vectorize(lambda value: float(f"{value:.15g}"))(derived)
    assert fit(np.hstack([X, as_in_a_file]), y, "exact", 0.002).status == "optimal"


def test_units_whose_weights_would_overflow_are_refused_by_column():
    X, y = separable()
    X[:, 2] *= 1e-310
    with pytest.raises(InputError, match="Column 2"):
        HingeLoss.of(X, y)


def test_dca_sees_weights_in_standard_deviations_in_any_units():
    X, y = separable()
    units = np.array([1e155, 1e-200, 1.0, 1e300])
    np.testing.assert_allclose(HingeLoss.of(X * units, y).spread, X.std(axis=0) * units)
    expected = fit(X, y, "dca1").weights
    np.testing.assert_allclose(fit(X * units, y, "dca1").weights * units, expected, atol=1e-9)


@pytest.mark.parametrize("store", [np.array, stored_sparsely])
def test_only_swamped_columns_are_named(store):
    X, y = separable(features=6)
    X[:, 1:3] = X[:, 1:3] > 0
    X[:, 3] = np.exp(3 * X[:, 3])
    X[5, [0, 2]], X[:40, 5] = 1e20, -3.4e38
    assert swamped_columns(HingeLoss.of(store(X), y)).tolist() == [0, 2, 5]


@pytest.mark.parametrize("seed", range(18))
def test_no_multipliers_at_all_give_a_false_bound(seed):
    X, y, _ = spoilt_set(seed)
    rng, costs, least = np.random.default_rng(seed), row_costs(y), least_loss(X[:, :3], y)
    for _ in range(20):
        alpha = costs * rng.random(y.size) ** rng.choice([0, 1, 20]) * (rng.random(y.size) < 0.9)
        assert proven_loss(X[:, :3], y, costs, alpha) <= least + 1e-12
