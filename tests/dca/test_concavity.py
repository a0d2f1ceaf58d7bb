"""A user's penalty is checked wherever it can be given, and a right one always passes."""

import cvxpy as cp
import numpy as np
import pytest

import dcsparse
from dcsparse import ConcavePenalty, SparseRegression, minimize
from dcsparse.dca.concavity import require_concave
from dcsparse.errors import InputError
from dcsparse.penalties import PENALTIES
from tests.cases import plain_set

X, y = plain_set(0, rows=40)


def penalty(value, slope):
    """Make a penalty of two functions of t and θ."""

    class Own(ConcavePenalty):
        def value(self, t):
            return value(t, self.theta)

        def slope(self, t):
            return slope(t, self.theta)

    return Own


def minimized(kind, **options):
    x = cp.Variable(3)
    return minimize(cp.sum_squares(x - [3, 0.1, -2]), x, lam=1, penalty=kind, **options).x


CONVEX = penalty(lambda t, k: (k * t) ** 2 + t, lambda t, k: 2 * k**2 * t + 1)
RIGHT = {
    "cancelling": penalty(lambda t, k: k * (1 - np.exp(-t / k)), lambda t, k: np.exp(-t / k)),
    "without θ": penalty(lambda t, k: np.log(1 + t), lambda t, k: 1 / (1 + t)),
    "overflowing": penalty(
        lambda t, k: 1 - 2 / (1 + np.exp(9 * k * t)),
        lambda t, k: 18 * k * np.exp(9 * k * t) / (1 + np.exp(9 * k * t)) ** 2,
    ),
    "rounded below 0": penalty(
        lambda t, k: 1 - (1 - np.minimum(k * t, 1)) ** 2,
        lambda t, k: 2 * (k - k * k * np.minimum(t, 1 / k)),
    ),
} | {name: type(name, (kind,), {}) for name, kind in PENALTIES.items()}


@pytest.mark.parametrize("name", [name for name in dcsparse.__all__ if name.startswith("Sparse")])
def test_every_estimator_refuses_a_convex_penalty(name):
    with pytest.raises(InputError, match="is not concave"):
        getattr(dcsparse, name)(method="dca1", penalty=CONVEX).fit(X, y)


def test_minimize_refuses_a_penalty_at_the_first_theta_that_makes_it_convex():
    with pytest.raises(InputError, match=r"theta=1\.01\) is not concave"):
        minimized(CONVEX)
    power = penalty(lambda t, k: (1 + t) ** (k / 2), lambda t, k: k / 2 * (1 + t) ** (k / 2 - 1))
    assert minimized(power, theta=1.5)[1] == 0
    with pytest.raises(InputError, match=r"theta=2\.\d+\) is not concave"):
        minimized(power)


def test_a_missing_method_is_named():
    with pytest.raises(InputError, match="Half has no method slope"):
        minimized(type("Half", (ConcavePenalty,), {"value": abs}))


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_penalty_passes_at_every_theta(name):
    for theta in np.geomspace(1.01 if name == "lp_plus" else 1e-6, 1e9, 40):
        require_concave(RIGHT[name](theta))


def test_a_slope_by_differences_lasts_while_theta_rises():
    def value(t, k):
        return np.log1p(k * t)

    rough = penalty(value, lambda t, k: (value(t + 1e-6, k) - value(t, k)) / 1e-6)
    assert minimized(rough) == pytest.approx([3, 0, -2], abs=1e-6)


@pytest.mark.filterwarnings("ignore:divide by zero")
def test_an_infinite_slope_at_zero_is_refused_only_where_it_cannot_work():
    root = penalty(lambda t, k: np.sqrt(t), lambda t, k: 0.5 / np.sqrt(t))
    model = SparseRegression(method="dca2", penalty=root, init="random")
    assert model.fit(X, y).score(X, y) > 0.3
    for change in ({"init": "zero"}, {"init": "random", "method": "dca1"}):
        with pytest.raises(InputError, match="slope that is not finite"):
            model.set_params(**change).fit(X, y)
