import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from dcsparse.dca.schemes import SCHEMES, make_scheme
from dcsparse.errors import InputError
from dcsparse.penalties import PENALTIES, Exp, PiL, make_penalty

PAIRS = [(m, name) for m in SCHEMES for name in PENALTIES if name != "pil" or m == "dca4"]
POINTS = arrays(float, 3, elements=st.floats(-8, 8) | st.sampled_from([0.0, 1.0, -4.0, 5.0]))


def scheme_of(method, name, theta):
    shape = {"epsilon": 1e-3} if name == "lp_plus" else {}
    return make_scheme(method, make_penalty(name, theta, **shape), 0.3, smoothing=1e-4)


@pytest.mark.parametrize(("method", "name"), PAIRS)
@settings(max_examples=25)
@given(theta=st.floats(1.01, 20), x=POINTS, y=POINTS)
def test_the_surrogate_majorises_and_touches(method, name, theta, x, y):
    """With the constant that makes it touch at x, it lies above the cost, near x and far away."""
    scheme, x, y = scheme_of(method, name, theta), x / theta, y / theta
    surrogate = scheme.surrogate(x)
    near = x + 1e-3 * np.vstack([np.eye(3), -np.eye(3)])
    for point in (y, -x, 0 * x, *near):
        assert surrogate(point) - surrogate(x) >= scheme.cost(point) - scheme.cost(x) - 1e-10


@pytest.mark.parametrize(("method", "name"), PAIRS)
def test_the_cost_is_the_sum_of_the_penalties(method, name):
    scheme, x = scheme_of(method, name, 2.0), np.array([0.0, -0.3, 0.0, 1.1, 7.0])
    t = np.sqrt(x**2 + 1e-4) if method == "dca3" else np.abs(x)
    assert scheme.cost(x) == pytest.approx(0.3 * scheme.penalty.value(t).sum())


@pytest.mark.parametrize(("method", "name"), [("dca1", "exp"), ("dca3", "exp"), ("dca4", "pil")])
@settings(max_examples=25)
@given(x=POINTS, w=POINTS)
def test_rescaling_is_a_change_of_variables(method, name, x, w):
    surrogate, unit = scheme_of(method, name, 2.0).surrogate(x), np.array([0.1, 1.0, 30.0])
    assert surrogate.rescaled(unit, 7.0)(w) == pytest.approx(7 * surrogate(w / unit))


@pytest.mark.parametrize("method", ["dca1", "dca2", "dca3"])
def test_pil_is_refused_where_concavity_is_needed(method):
    with pytest.raises(InputError, match=f"{method} needs a concave penalty, and pil .* use dca4"):
        make_scheme(method, PiL(1.0), 0.1)


def test_an_unknown_scheme_is_refused():
    with pytest.raises(InputError, match="Unknown scheme 'DCA2'; did you mean 'dca2'"):
        make_scheme("DCA2", Exp(1.0), 0.1)
