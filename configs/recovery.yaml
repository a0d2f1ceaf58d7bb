# Who finds the true features? Each simulation differs from the first in one key. The columns and
# the protocol are those of study-regression.yaml, and no method is told how many features are true.
format: 1
name: recovery
title: "Recovery of 10 true features among 500"
loss: squared
datasets:
  - {name: base, simulate: &base {rows: 100, features: 500, nonzero: 10, correlation: 0.5, snr: 5}}
  - {name: rows 50, simulate: {<<: *base, rows: 50}}
  - {name: rows 75, simulate: {<<: *base, rows: 75}}
  - {name: rows 200, simulate: {<<: *base, rows: 200}}
  - {name: correlation 0, simulate: {<<: *base, correlation: 0}}
  - {name: correlation 0.9, simulate: {<<: *base, correlation: 0.9}}
  - {name: snr 1, simulate: {<<: *base, snr: 1}}
  - {name: snr 25, simulate: {<<: *base, snr: 25}}
seed: 0
repeats: 10
folds: 5
starts: 3
theta: 5
columns:
  - label: DCA1
    method: dca1  # with capped-ℓ1, from random starts
    lam: &lams [0.001, 0.002, 0.003, 0.005, 0.008, 0.012, 0.02, 0.03, 0.05, 0.08, 0.12, 0.2]
  - {label: DCA1 from 0, method: dca1, init: zero, lam: *lams}
  - {label: Updating θ, method: theta_update, lam: *lams}
  - label: Search
    method: search
    grid: {max_features: &sizes [1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30]}
  - {label: Forward, method: forward, grid: {max_features: *sizes}}
  - label: Lasso
    estimator: "dcsparse.experiment.peers:lasso"
    grid: {alpha: [0.002, 0.004, 0.007, 0.012, 0.02, 0.03, 0.05, 0.08, 0.12, 0.2, 0.3, 0.5]}
  - label: OMP
    estimator: "sklearn.linear_model:OrthogonalMatchingPursuit"
    grid: {n_nonzero_coefs: *sizes}
