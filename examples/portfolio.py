"""The long-only portfolio of least variance that holds at most 4 of 15 simulated assets."""

import cvxpy as cp
import numpy as np

from dcsparse import minimize

rng = np.random.default_rng(0)
loadings = rng.normal(0.05, 0.08, size=(15, 3))
covariance = loadings @ loadings.T + np.diag(rng.uniform(0.1, 0.25, 15) ** 2)
returns = rng.uniform(0.02, 0.12, 15)

x = cp.Variable(15, nonneg=True)
constraints = [cp.sum(x) == 1, returns @ x >= 0.08]
result = minimize(cp.quad_form(x, covariance), x, constraints, max_nonzero=4)

for asset in np.flatnonzero(result.x):
    print(f"asset {asset:2}: {result.x[asset]:.1%}")
print(f"return {returns @ result.x:.1%}, volatility {result.objective**0.5:.1%}")
