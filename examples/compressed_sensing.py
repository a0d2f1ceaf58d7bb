"""Recover a signal with 20 non-zeros among 128 from 50 measurements: min ‖x‖₀ with Ax = b."""

import cvxpy as cp
import numpy as np

from dcsparse import minimize

rng = np.random.default_rng(0)
A = rng.normal(size=(50, 128))
signal = np.zeros(128)
signal[rng.choice(128, 20, replace=False)] = rng.normal(size=20)

x = cp.Variable(128)
measured = [A @ x == A @ signal]
result = minimize(0, x, measured, lam=1.0)

cp.Problem(cp.Minimize(cp.norm1(x)), measured).solve(solver="CLARABEL")
basis_pursuit = np.array(x.value)

print(f"minimize:      largest error {np.abs(result.x - signal).max():.1e}")
print(f"basis pursuit: largest error {np.abs(basis_pursuit - signal).max():.1e}")
