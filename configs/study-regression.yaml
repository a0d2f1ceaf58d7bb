# Least squares on 12 datasets. Every column sees the same standardised rows, and the same folds
# choose one of its parameters from twelve values.
format: 1
name: study-regression
title: "Least squares on 12 datasets"
loss: squared
datasets: [
  riboflavin, eyedata, gasoline, nir, pac, permeability,
  diabetes64, laozone, ames, chemyield, triazines, pollution,
]
seed: 0
repeats: 5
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
    per_dataset:  # it refuses a size beyond the number of columns
      laozone: {grid: {n_nonzero_coefs: [1, 2, 3, 4, 5, 6, 8, 9]}}
      pollution: {grid: {n_nonzero_coefs: [1, 2, 3, 4, 5, 6, 8, 10, 12, 15]}}
