# The protocol of study.yaml, with every start at zero. DCA3 and ℓp+ are left out, since they
# hardly leave zero. Updating θ always has a start of its own.
format: 1
name: study-from-zero
title: "The schemes and the penalties on 30 datasets, from zero"
datasets: [
  alon, west, shipp, subramanian, nakayama, borovecki, christensen, tox171, lymphoma, basehock,
  relathe, dexter, dorothea, lsvt, dbworld, madelon, sonar, spambase, krvskp, hepatitis,
  colic, vote, biodeg, ozone, spectf, churn, alzheimer, cells, musk, oilspill,
]
seed: 0
repeats: 3
folds: 5
lam: auto  # the paper's rule: 0.1 up to 100 features, else 0.001
theta: [0.1, 0.5, 2, 10, 50]
columns:
  - {label: DCA1, method: dca1, init: zero}
  - {label: DCA2, method: dca2, init: zero}
  - {label: DCA1 with θ*, method: dca1, theta: updated, init: zero}
  - {label: Updating θ, method: theta_update}
  - {label: SCAD, method: dca1, penalty: scad, init: zero}
  - {label: Exp, method: dca1, penalty: exp, init: zero}
  - {label: ℓp-, method: dca1, penalty: lp_minus, init: zero}
  - {label: Log, method: dca1, penalty: log, init: zero}
  - {label: PiL, method: dca4, penalty: pil, init: zero}
