"""The hinge loss of a linear SVM. `problem.py` has its formulas, and `loss.py` its solvers."""
