"""A sparse classifier under the ramp loss, on which a far outlier costs no more than a near one.

With margins m, the ramp is max(0, 1 − m) − max(0, −m): the hinge g less a convex h.
"""

import cvxpy as cp
import numpy as np

from dcsparse import minimize

rng = np.random.default_rng(0)
truth = np.zeros(10)
truth[:2] = 1.0, -1.0
A, test = rng.normal(size=(100, 10)), rng.normal(size=(2000, 10))
y = np.sign(A @ truth)
A[:8, 0] -= 8 * y[:8]  # a faulty sensor throws eight rows far to the wrong side

x, b = cp.Variable(10), cp.Variable()
margins = cp.multiply(y, A @ x - b)
g = cp.mean(cp.pos(1 - margins)) + 0.001 * cp.sum_squares(x)
h = cp.mean(cp.pos(-margins))

accuracy = {}
for name, concave_part in (("hinge", None), ("ramp", h)):
    result = minimize(g, x, lam=0.03, h=concave_part)
    predictions = np.sign(test @ result.x - np.array(b.value))
    accuracy[name] = np.mean(predictions == np.sign(test @ truth))
    print(f"{name}: features {np.flatnonzero(result.x)}, test accuracy {accuracy[name]:.1%}")
