"""The sparse Fisher discriminant, min αᵀS_Wα + λ‖α‖₀ with αᵀ(q₊ − q₋) = 1, on WDBC."""

import cvxpy as cp
import numpy as np
from sklearn.datasets import load_breast_cancer
from sklearn.model_selection import train_test_split
from sklearn.preprocessing import StandardScaler

from dcsparse import minimize

data = load_breast_cancer()
train, test, y_train, y_test = train_test_split(data.data, data.target == 1, random_state=0)
scaler = StandardScaler().fit(train)
train, test = scaler.transform(train), scaler.transform(test)

q_plus, q_minus = train[y_train].mean(axis=0), train[~y_train].mean(axis=0)
deviations = train - np.where(y_train[:, None], q_plus, q_minus)
within = deviations.T @ deviations

alpha = cp.Variable(train.shape[1])
result = minimize(cp.quad_form(alpha, within), alpha, [alpha @ (q_plus - q_minus) == 1], lam=2.0)

c = -0.5 * result.x @ (q_plus + q_minus)  # the boundary lies midway between the means
accuracy = np.mean((test @ result.x + c > 0) == y_test)

print("features:", ", ".join(data.feature_names[result.x != 0]))
print(f"test accuracy {accuracy:.1%}")
