# How close does each method come to min f + λ‖x‖₀? λ is that of Experiment 1.
format: 1
name: optimum
title: "The ℓ0 optimum"
datasets: [ionosphere, wpbc24, wdbc, breast, leukemia, arcene, adv]
seed: 0
folds: 10
starts: 10
time_limit: 60  # seconds, for the MILP and for exact
lam: auto
theta: [0.001, 0.005, 0.01, 0.1, 0.5, 1, 2, 3, 5, 10, 20, 50, 100, 500]
columns:
  - {label: DCA1, method: dca1}
  - {label: Updating θ, method: theta_update}
  - {label: MILP, method: milp}
  - {label: Search, method: search}
  - {label: Exact, method: exact}
