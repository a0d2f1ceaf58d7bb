"""A user's algorithm, and the problem that it is handed."""

from functools import partial

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.datasets import load_iris
from sklearn.exceptions import ConvergenceWarning

from dcsparse import Problem, SparseSVC, SparseSVCCV
from dcsparse.penalties import Scad
from tests.cases import awkward_set, plain_set
from tests.oracles import least_loss, plain_loss, row_costs

X, y = plain_set(0, rows=50, features=6)
X = X * [1, 20, 0.1, 1, 5, 1] + 3
LAM = 0.1


def dca2(problem, x, penalty):
    while True:
        new = problem.solve(l1=problem.lam * penalty.slope(np.abs(x)))
        yield new
        if problem.converged(x, new):
            return
        x = new


def problem_of(X=X, y=y, **options):
    """The problem that an algorithm gets."""
    handed = []

    def keeping(problem, x):
        handed.append(problem)
        yield problem.solve(l1=1e-3)

    SparseSVC(LAM, method=keeping, **options).fit(X, y)
    return handed[0]


def by_cvxpy(A, y, l1=0, linear=0, l2=0):
    x, b, ones = cp.Variable(A.shape[1]), cp.Variable(), np.ones(A.shape[1])
    loss = (1 - LAM) * row_costs(y) @ cp.pos(1 - cp.multiply(y, A @ x - b))
    cost = (l1 * ones) @ cp.abs(x) - (linear * ones) @ x + (l2 * ones) @ cp.square(x)
    return cp.Problem(cp.Minimize(loss + cost)).solve("CLARABEL")


def cost_of(x, l1=0, linear=0, l2=0):
    return np.sum(l1 * np.abs(x) - linear * x + l2 * x**2)


RAMP = np.linspace(-1, 1, 6)
TUNED = [{}, {"l1": 0.05}, {"l1": 0.05, "linear": 0.05 * RAMP}, {"l2": 0.02}, {"l2": RAMP.clip(0)}]
GENERAL = [
    {"l1": 0.05, "l2": 0.02},
    {"l1": 0.002, "linear": 0.004 * RAMP},
    {"linear": 0.001 * RAMP},
    {"linear": 50 * RAMP, "l2": 0.5},
    {"l1": 0.05 * (RAMP > 0), "linear": 0.01, "l2": 0.1 * (RAMP < 0)},
]


@pytest.mark.parametrize("scale", [True, False])
@pytest.mark.parametrize("engine", ["auto", "cvxpy"])
@pytest.mark.parametrize("terms", TUNED + GENERAL)
def test_solve_reaches_the_optimum_of_a_plain_program(terms, engine, scale, caplog):
    problem = problem_of(scale=scale, engine=engine)
    with caplog.at_level("INFO", "dcsparse"):
        x = problem.solve(**terms)
    expected = by_cvxpy(problem.X, problem.y, **terms)
    assert problem.loss(x) + cost_of(x, **terms) == pytest.approx(expected, rel=1e-5)
    is_general = any(terms is one for one in GENERAL)
    assert ("goes to cvxpy" in caplog.text) == (is_general and engine == "auto")


@pytest.mark.parametrize("seed", range(10))
def test_an_elastic_net_on_awkward_data_has_exact_zeros(seed):
    problem = problem_of(*awkward_set(seed))
    terms = {"l1": 0.1, "linear": np.resize([0.12, 0, -0.05], problem.X.shape[1]), "l2": 0.01}
    x = problem.solve(**terms)
    expected = by_cvxpy(problem.X, problem.y, **terms)
    assert problem.loss(x) + cost_of(x, **terms) == pytest.approx(expected, abs=1e-6)
    assert not ((x != 0) & (np.abs(x) < 1e-9)).any()


def test_a_proximal_step_on_wide_rows_in_large_units():
    rows, labels = plain_set(0, rows=20, features=300)
    problem = problem_of(rows * np.geomspace(10, 1e4, 300), labels, scale=False)
    at = np.random.default_rng(0).uniform(-1, 1, 300)
    x, terms = problem.solve(linear=1e-3 * at, l2=1e-3), {"linear": 1e-3 * at, "l2": 1e-3}
    expected = by_cvxpy(problem.X, problem.y, **terms)
    assert problem.loss(x) + cost_of(x, **terms) == pytest.approx(expected, rel=1e-5)


def test_a_linear_term_that_passes_l1_by_rounding_stays_on_the_tuned_solver(caplog):
    problem = problem_of()
    with caplog.at_level("INFO", "dcsparse"):
        x = problem.solve(l1=0.3, linear=[0.1 + 0.2, 0, 0, 0, 0, 0])
    assert (x[0] > 0, "cvxpy" in caplog.text) == (True, False)


@pytest.mark.parametrize("store", [np.array, sparse.csr_array])
@pytest.mark.parametrize("scale", [True, False])
def test_the_rows_are_the_users_in_the_units_of_x_and_cannot_be_changed(scale, store):
    rows, labels = np.vstack([X, X[:3]]), np.append(y, y[:3])
    problem = problem_of(store(rows), labels, scale=scale)
    centre = rows.mean(axis=0) * (store is np.array)
    expected = (rows - centre) / rows.std(axis=0) if scale else rows
    assert isinstance(problem, Problem)
    assert (problem.lam, problem.y.tolist()) == (LAM, labels.tolist())
    np.testing.assert_allclose(problem.X @ np.eye(6), expected, atol=1e-12)
    for values in (problem.y, problem.X if store is np.array else problem.X.data):
        with pytest.raises(ValueError, match="read-only"):
            values[0] = 0


def test_raw_rows_are_floats_on_which_arithmetic_works():
    pixels = np.abs(X).clip(0, 200).astype(np.uint8)
    unsorted = sparse.csr_array(pixels)[:, ::-1][:, [3, 1, 0, 2, 5, 4]]
    for rows in (pixels, unsorted):
        assert abs(problem_of(rows, scale=False).X ** 2).max() == float(pixels.max()) ** 2


@pytest.mark.parametrize("scale", [True, False])
def test_the_loss_of_any_x_has_the_best_intercept(scale):
    problem, x = problem_of(scale=scale), np.array([1, -0.1, 0, 0, 0.2, 0])
    offsets = problem.X @ x - problem.y  # the loss is least at one of its kinks
    least = min(plain_loss(problem.X, y, x, b) for b in offsets)
    assert problem.loss(x) == problem.loss(x.tolist()) == pytest.approx((1 - LAM) * least)


@pytest.mark.parametrize("scale", [True, False])
@pytest.mark.parametrize("support", [[4, 0], np.arange(6) % 4 == 0, {0, 4}, range(0, 6, 4)])
def test_a_refit_has_the_least_loss_on_its_columns(support, scale):
    problem = problem_of(scale=scale)
    x = problem.refit(support)
    assert np.flatnonzero(x).tolist() == [0, 4]
    assert problem.loss(x) == pytest.approx((1 - LAM) * least_loss(X, y, [0, 4]))
    assert problem.loss(x * (1 + 1e-12)) == pytest.approx(problem.loss(x))
    assert not problem.refit([]).any()


def test_the_stopping_rule_takes_any_two_points():
    problem = problem_of()
    x = problem.solve(l1=0.05)
    assert problem.converged(x, x.copy())
    assert problem.converged(2 * x, 2 * x + 1e-9)
    assert not problem.converged(x, x + 1e-3)
    old = x.copy()
    x *= 2  # an iterate is the user's to change
    assert not problem.converged(old, x)
    np.testing.assert_array_equal(problem.solve(l1=0.05), old)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("penalty", ["capped_l1", "scad", "exp", "lp_plus"])
@pytest.mark.parametrize("init", ["zero", "random"])
@pytest.mark.parametrize(("lam", "theta"), [(0.02, 2), (0.02, 500), (0.9, 5)])
@pytest.mark.parametrize("max_iter", [2, 3, 1000])
def test_dca2_written_by_a_user_is_the_built_in_one(penalty, init, lam, theta, max_iter):
    rows, labels = plain_set(1, rows=30, features=40)
    options = {"penalty": penalty, "theta": theta, "init": init, "max_iter": max_iter}
    own, ours = (SparseSVC(lam, method=m, **options).fit(rows, labels) for m in (dca2, "dca2"))
    np.testing.assert_array_equal(own.coef_, ours.coef_)
    for name in ("intercept_", "objective_", "n_iter_", "status_"):
        assert getattr(own, name) == getattr(ours, name)


def test_the_parameters_that_an_algorithm_names_are_given():
    seen = []

    def noting(problem, x, theta, penalty, k=1, **more):
        seen.append((theta, penalty, k, more))
        yield np.ones(x.size)

    SparseSVC(method=noting, penalty="scad", theta=2, a=3).fit(X, y)
    SparseSVC(method=noting, penalty="scad", method_params={"theta": 1, "k": 7, "z": 0}).fit(X, y)
    SparseSVC(method=partial(noting, theta=9), penalty="scad").fit(X, y)
    assert seen == [(2, Scad(2, 3), 1, {}), (1, Scad(5.0), 7, {"z": 0}), (9, Scad(5.0), 1, {})]


def test_the_last_iterate_is_cut_and_gets_its_best_intercept():
    def given(problem, x):
        yield np.ones(6)
        yield [1, -1, 1e-7, 0, 0, 0]

    model = SparseSVC(LAM, method=given).fit(X, y)
    assert (model.status_, model.n_iter_) == ("converged", 2)
    np.testing.assert_allclose(model.coef_[0] * X.std(axis=0), [1, -1, 0, 0, 0, 0])
    least = min(plain_loss(X, y, model.coef_[0], b) for b in X @ model.coef_[0] - y)
    assert model.objective_ == pytest.approx((1 - LAM) * least + 2 * LAM)


def for_ever(problem, x):
    while True:
        yield problem.solve(l1=0.05)


def idling(problem, x):
    while True:
        yield x + 1


@pytest.mark.parametrize("algorithm", [for_ever, idling])
def test_a_generator_that_never_returns_is_stopped(algorithm):
    with pytest.warns(ConvergenceWarning):
        capped = SparseSVC(method=algorithm, max_iter=7).fit(X, y)
    assert (capped.status_, capped.n_iter_) == ("iteration_cap", 7)
    late = SparseSVC(method=algorithm, time_limit=1e-9).fit(X, y)
    assert (late.status_, late.n_iter_) == ("time_limit", 1)


def test_it_serves_cross_validation_several_classes_and_clones():
    flowers, species = load_iris(return_X_y=True)
    own = clone(SparseSVCCV(method=dca2, lams=[0.2, 0.02], cv=3)).fit(flowers, species)
    ours = SparseSVCCV(method="dca2", lams=[0.2, 0.02], cv=3).fit(flowers, species)
    assert own.coef_.shape == (3, 4)
    np.testing.assert_array_equal(own.coef_, ours.coef_)
    np.testing.assert_array_equal(own.cv_scores_, ours.cv_scores_)


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (lambda p, x: x[:-1], r"yielded an array of the shape \(5,\); give a vector of 6"),
        (lambda p, x: x[:, None], r"yielded an array of the shape \(6, 1\)"),
        (lambda p, x: 0.0, r"yielded an array of the shape \(\)"),
        (lambda p, x: None, "yielded None"),
        (lambda p, x: (x, 0.5), "yielded a value of type tuple"),
        (lambda p, x: x + np.nan, "yielded a NaN"),
        (lambda p, x: p.solve(l1=np.ones(3)), r"gave solve's l1 an array of the shape \(3,\)"),
        (lambda p, x: p.solve(l1=1, linear=x + np.nan), "gave solve's linear a NaN"),
        (lambda p, x: p.solve(l1=np.inf), "gave solve's l1 an infinite value"),
        (lambda p, x: p.solve(l1="1"), "gave solve's l1 a value of type str"),
        (lambda p, x: p.solve(l1=RAMP), "gave solve a negative l1, -1"),
        (lambda p, x: p.solve(l2=-0.5), "gave solve a negative l2, -0.5"),
        (lambda p, x: p.solve(l1=0.1, linear=50), "asked .* unbounded"),
        (lambda p, x: p.solve(linear=50, l2=RAMP.clip(0)), "asked .* unbounded"),
        (lambda p, x: p.gradient(x), "asked for the gradient, but the hinge loss has none"),
        (lambda p, x: p.loss(x[:2]), "gave loss an array of the shape"),
        (lambda p, x: p.converged(x, x + np.nan), "gave converged a NaN"),
        (lambda p, x: p.refit([6]), "gave refit no set of columns"),
        (lambda p, x: p.refit(x), "gave refit no set of columns"),
    ],
)
def test_a_wrong_step_is_named_with_the_function(step, words):
    def mine(problem, x):
        yield step(problem, x)

    with pytest.raises(ValueError, match=f"The algorithm mine {words}"):
        SparseSVC(method=mine).fit(X, y)


def test_an_empty_answer_is_not_blamed_on_the_data():
    def heavy(problem, x):
        yield problem.solve(l1=50)

    with pytest.warns(UserWarning, match="heavy selects none at any smaller λ"):
        SparseSVC(method=heavy).fit(X, y)


def returning(problem, x):
    return problem.solve(l1=0.1)


def silent(problem, x):
    yield from ()


def withholding(problem, x):
    yield problem.solve(l1=0.01)
    return problem.refit([0])


def demanding(problem, x, k):
    yield x


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": returning}, "returning is not a generator"),
        ({"method": withholding}, "withholding returned an answer that it did not yield"),
        ({"method": lambda *given, **named: dca2(*given, **named)}, "use functools.wraps"),
        ({"method": silent}, "silent yielded nothing"),
        ({"method": lambda x: x}, "must be a function that takes a problem and a start"),
        ({"method": "mine.py:f"}, "import the function, and pass it"),
        ({"method": demanding}, "demanding needs the parameter 'k'"),
        ({"method": demanding, "method_params": {"K": 1}}, "no parameter 'K'; did you mean 'k'"),
        ({"method": "dca1", "method_params": {"k": 1}}, "dca1 has no parameter 'k'"),
        ({"method": idling, "method_params": [1]}, "method_params must map"),
        ({"method": idling, "penalty": "scad"}, "idling cannot take the penalty scad"),
        ({"method": idling, "max_features": 2}, "idling cannot keep to max_features"),
    ],
)
def test_a_wrong_function_or_option_is_refused(options, words):
    with pytest.raises(ValueError, match=words):
        SparseSVC(**options).fit(X, y)
