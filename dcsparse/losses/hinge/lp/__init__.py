"""Tuned solvers for the LPs of DCA1, DCA2, DCA4 and updating θ."""
