"""Tuned solvers for the QPs of DCA3."""
