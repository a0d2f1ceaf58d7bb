"""Feature selection in linear SVMs: min (1 − λ)·(hinge loss) + λ‖x‖₀."""
