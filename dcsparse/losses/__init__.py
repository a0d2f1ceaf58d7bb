"""The losses L of the objective (1 − λ)L + λ‖x‖₀, each with its own solvers.

`loss.py` says what a method may ask of a loss. No loss knows a method.
"""
