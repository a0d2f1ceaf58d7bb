"""Least squares and the logistic loss, with the solvers that they share."""
