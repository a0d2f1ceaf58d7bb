"""The two kinds of column, a method and an estimator, behind one interface."""
