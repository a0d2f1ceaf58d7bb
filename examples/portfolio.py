"""Track a simulated index with 20 of its 500 assets, under caps on each holding and each sector."""

import cvxpy as cp
import numpy as np

from dcsparse import minimize

# Two years of daily returns, in percent: a market, ten sectors, and each asset's own noise.
rng = np.random.default_rng(0)
in_sector = 1.0 * (np.arange(500) % 10 == np.arange(10)[:, None])
history = rng.normal(size=(500, 1)) * rng.uniform(0.6, 1.4, 500)
history += 0.6 * rng.normal(size=(500, 10)) @ in_sector
history += rng.normal(size=(500, 500)) * rng.uniform(0.7, 2, 500)
weights = rng.lognormal(size=500)
weights /= weights.sum()
returns, next_year = history[:250], history[250:]
index = returns @ weights

x = cp.Variable(500, nonneg=True)
constraints = [cp.sum(x) == 1, x <= 0.06, in_sector @ x <= 0.12]
g = cp.sum_squares(returns @ x - index)
result = minimize(g, x, constraints, max_nonzero=20, time_limit=60, progress=True)

for sector, members in enumerate(in_sector * result.x):
    holdings = ", ".join(f"{j} ({members[j]:.1%})" for j in np.flatnonzero(members))
    print(f"sector {sector}, {members.sum():5.1%}: assets {holdings}")
for name, days in (("that chose the assets", returns), ("after it", next_year)):
    error = np.sqrt(np.sum((days @ (result.x - weights)) ** 2))
    print(f"tracking error in the year {name}: {error:.1f}%")
