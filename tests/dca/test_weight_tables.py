"""The paper's tables of z̄ for DCA1, DCA2 and DCA3, and its formula for DCA4."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dcsparse.dca.schemes import make_scheme
from dcsparse.penalties import make_penalty

A, P, EPSILON, SMOOTHING = 3.7, -1.5, 1e-3, 1e-4
SHAPES = {"scad": {"a": A}, "pil": {"a": A}, "lp_minus": {"p": P}, "lp_plus": {"epsilon": EPSILON}}


def pieces(t, theta, low, middle, high):
    return np.select([t <= 1 / theta, t < A / theta], [low, middle], high)


# Every entry is less the factor λ. DCA1's are η, and z̄ less the factor sign(x).
DCA1 = {
    "exp": lambda t, th: (th, th * (1 - np.exp(-th * t))),
    "lp_plus": lambda t, th: (
        EPSILON ** (1 / th - 1) / th,
        (EPSILON ** (1 / th - 1) - (t + EPSILON) ** (1 / th - 1)) / th,
    ),
    "lp_minus": lambda t, th: (-P * th, -P * th * (1 - (1 + th * t) ** (P - 1))),
    "log": lambda t, th: (th / np.log(1 + th), th**2 * t / (np.log(1 + th) * (1 + th * t))),
    "scad": lambda t, th: (
        2 * th / (A + 1),
        pieces(t, th, 0, 2 * th * (th * t - 1) / (A**2 - 1), 2 * th / (A + 1)),
    ),
    "capped_l1": lambda t, th: (th, pieces(t, th, 0, th, th)),
}
DCA2 = {
    "exp": lambda z, th: th * np.exp(-th * z),
    "lp_plus": lambda z, th: 1 / (th * (z + EPSILON) ** (1 - 1 / th)),
    "lp_minus": lambda z, th: -P * th * (1 + th * z) ** (P - 1),
    "log": lambda z, th: th / (np.log(1 + th) * (1 + th * z)),
    # The printed middle piece lacks the factor 2, without which it would jump at 1/θ.
    "scad": lambda z, th: pieces(z, th, 2 * th / (A + 1), 2 * th * (A - th * z) / (A**2 - 1), 0),
    "capped_l1": lambda z, th: pieces(z, th, th, 0, 0),
}
DCA3 = {
    "exp": lambda t, th: th / 2 * np.exp(-th * t) / t,
    # The printed entry leaves out the penalty's own ε.
    "lp_plus": lambda t, th: 1 / (2 * th * t * (t + EPSILON) ** (1 - 1 / th)),
    "lp_minus": lambda t, th: -P * th**P / (2 * t * (1 / th + t) ** (1 - P)),
    "log": lambda t, th: 1 / (2 * np.log(1 + th) * t * (1 / th + t)),
    "scad": lambda t, th: pieces(
        t, th, th / ((A + 1) * t), th * (A - th * t) / ((A**2 - 1) * t), 0
    ),
    "capped_l1": lambda t, th: pieces(t, th, th / (2 * t), 0, 0),
}

any_setting = given(theta=st.floats(1.01, 50), lam=st.floats(0.001, 0.9))


def surrogate_at_points(method, name, theta, lam):
    """The points cover each piece on both sides of 0, and the kinks."""
    t = np.array([0, 1e-3, 0.5, 1, 1.5, 3, A, 4, 30]) / theta
    x = np.concatenate([t, -t])
    penalty = make_penalty(name, theta, **SHAPES.get(name, {}))
    return x, make_scheme(method, penalty, lam, SMOOTHING).surrogate(x)


@pytest.mark.parametrize("name", DCA1)
@any_setting
def test_dca1(name, theta, lam):
    x, surrogate = surrogate_at_points("dca1", name, theta, lam)
    eta, size = DCA1[name](np.abs(x), theta)
    np.testing.assert_allclose(surrogate.right, lam * (eta - np.sign(x) * size), atol=1e-11)
    np.testing.assert_allclose(surrogate.left, lam * (eta + np.sign(x) * size), atol=1e-11)


@pytest.mark.parametrize("name", DCA2)
@any_setting
def test_dca2(name, theta, lam):
    x, surrogate = surrogate_at_points("dca2", name, theta, lam)
    for side in (surrogate.right, surrogate.left):
        np.testing.assert_allclose(side, lam * DCA2[name](np.abs(x), theta), atol=1e-11)


@pytest.mark.parametrize("name", DCA3)
@any_setting
def test_dca3(name, theta, lam):
    x, surrogate = surrogate_at_points("dca3", name, theta, lam)
    printed = lam * DCA3[name](np.sqrt(x**2 + SMOOTHING), theta)
    np.testing.assert_allclose(surrogate.weights, printed, atol=1e-11)


@any_setting
def test_dca4(theta, lam):
    x, surrogate = surrogate_at_points("dca4", "pil", theta, lam)
    rate = lam * theta / (A - 1)
    z = rate * np.sign(x) * (np.abs(x) > A / theta)
    points = np.random.default_rng(0).normal(size=(10, x.size)) * 3 / theta
    constants = [surrogate(y) - rate * np.maximum(1 / theta, abs(y)).sum() + z @ y for y in points]
    assert np.ptp(constants) < 1e-10
