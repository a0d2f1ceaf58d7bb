"""Regressions and classifiers, and the choice of their size by cross-validation.

The estimators and `dcsparse fit` both stand on this. It does without scikit-learn, whose import
takes longer than most fits.
"""
