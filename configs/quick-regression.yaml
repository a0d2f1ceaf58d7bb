# Least squares on the diabetes data, which need no download.
format: 1
name: quick-regression
title: "Least squares on Diabetes"
loss: squared
datasets: [diabetes]
seed: 0
folds: 5
columns:
  - {label: SCAD, method: dca2, penalty: scad, init: zero, theta: [1, 5, 20]}
  - {label: Search, method: search}
  - {label: Exact, method: exact}
  - {label: Lasso, estimator: "sklearn.linear_model:LassoCV"}
