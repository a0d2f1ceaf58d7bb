"""The general problem min g − h + λ‖x‖₀ over a convex set, through cvxpy."""
