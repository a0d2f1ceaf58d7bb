# The paper's claims on 30 datasets that its authors did not choose. Every column sees the same
# standardised rows, and the same folds choose one of its parameters from five values.
# Updating θ, θ* and Search have nothing to choose.
format: 1
name: study
title: "The schemes and the penalties on 30 datasets"
datasets: [
  alon, west, shipp, subramanian, nakayama, borovecki, christensen, tox171, lymphoma, basehock,
  relathe, dexter, dorothea, lsvt, dbworld, madelon, sonar, spambase, krvskp, hepatitis,
  colic, vote, biodeg, ozone, spectf, churn, alzheimer, cells, musk, oilspill,
]
seed: 0
repeats: 3
folds: 5
starts: 3
lam: auto  # the paper's rule: 0.1 up to 100 features, else 0.001
theta: [0.1, 0.5, 2, 10, 50]
columns:
  - {label: DCA1, method: dca1}  # with capped-ℓ1, from random starts, as in the paper
  - {label: DCA1 from 0, method: dca1, init: zero}
  - {label: DCA2, method: dca2}
  - {label: DCA3, method: dca3}
  - {label: DCA1 with θ*, method: dca1, theta: updated}
  - {label: Updating θ, method: theta_update}
  - {label: SCAD, method: dca1, penalty: scad}
  - {label: Exp, method: dca1, penalty: exp}
  - {label: ℓp+, method: dca1, penalty: lp_plus, theta: [2, 3, 5, 10, 50]}  # it needs θ > 1
  - {label: ℓp-, method: dca1, penalty: lp_minus}
  - {label: Log, method: dca1, penalty: log}
  - {label: PiL, method: dca4, penalty: pil}
  - {label: Search, method: search, time_limit: 10}  # it shows how low the objective can go
  - {label: Forward, method: forward, grid: {max_features: [2, 5, 10, 20, 50]}}
  - label: L1-SVM
    estimator: "sklearn.svm:LinearSVC"
    params: {penalty: l1, dual: false, class_weight: balanced, max_iter: 10000}
    grid: {C: [0.01, 0.03, 0.1, 0.3, 1]}
