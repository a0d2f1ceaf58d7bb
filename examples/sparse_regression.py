"""Least squares with a price on each feature, on the diabetes data, beside all 1,024 subsets."""

from itertools import combinations

import cvxpy as cp
import numpy as np
from sklearn.datasets import load_diabetes

from dcsparse import minimize

data = load_diabetes()
A, b = data.data, data.target - data.target.mean()
lam = 20_000.0

x = cp.Variable(A.shape[1])
result = minimize(cp.sum_squares(A @ x - b), x, lam=lam)


def objective_of(subset: tuple[int, ...]) -> float:
    columns = A[:, list(subset)]
    residual = columns @ np.linalg.lstsq(columns, b)[0] - b
    return float(residual @ residual) + lam * len(subset)


subsets = [subset for k in range(x.size + 1) for subset in combinations(range(x.size), k)]
optimum = min(map(objective_of, subsets))

print("features:", *(data.feature_names[j] for j in np.flatnonzero(result.x)))
print(f"objective {result.objective:,.0f}; the best of {len(subsets)} subsets has {optimum:,.0f}")
