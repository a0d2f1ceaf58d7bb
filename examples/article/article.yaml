# The experiment of article.tex. Its data are simulated, so it needs no download.
title: "Recovery of 5 true features among 200"
loss: squared
datasets:
  - {name: Base, simulate: &base {rows: 80, features: 200, nonzero: 5, correlation: 0.5, snr: 5}}
  - {name: 40 rows, simulate: {<<: *base, rows: 40}}
  - {name: 60 rows, simulate: {<<: *base, rows: 60}}
  - {name: 160 rows, simulate: {<<: *base, rows: 160}}
  - {name: Corr. 0, simulate: {<<: *base, correlation: 0}}
  - {name: Corr. 0.9, simulate: {<<: *base, correlation: 0.9}}
  - {name: SNR 1, simulate: {<<: *base, snr: 1}}
  - {name: SNR 2, simulate: {<<: *base, snr: 2}}
  - {name: SNR 20, simulate: {<<: *base, snr: 20}}
repeats: 5
folds: 3
lam: 0.03  # one λ for all, so that their objectives can be compared
theta: [2, 5, 10]
columns:
  - {label: ℓ1−ℓ2, tex: '$\ell_1-\ell_2$', method: "../l1_minus_l2.py:l1_minus_l2", init: zero}
  - {label: Capped-ℓ1, method: dca1, init: zero}
  - {label: Search, method: search}
  - {label: Lasso, estimator: "dcsparse.experiment.peers:lasso", grid: {alpha: [0.05, 0.1, 0.2]}}
