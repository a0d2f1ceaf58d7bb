# The paper's first result table. Cross-validation chooses θ for the first three columns.
format: 1
name: exp1
title: "Experiment 1: the schemes, with capped-ℓ1"
datasets: [ionosphere, wpbc24, wdbc, breast, leukemia, arcene, gisette, adv]
seed: 0
folds: 10
starts: 10
time_limit: 120  # seconds for the MILP; the paper gave CPLEX 3600
lam: auto  # 0.1 up to 100 features, else 0.001
theta: [0.001, 0.005, 0.01, 0.1, 0.5, 1, 2, 3, 5, 10, 20, 50, 100, 500]
columns:
  - {label: DCA1, method: dca1}
  - {label: DCA2, method: dca2}
  - {label: DCA3, method: dca3}
  - {label: DCA1 with θ*, method: dca1, theta: updated}
  - {label: Updating θ, method: theta_update}
  - {label: MILP, method: milp}
