"""The scikit-learn front."""

from dcsparse.estimators.cross_validated import SparseSVCCV
from dcsparse.estimators.logistic import SparseLogisticRegression, SparseLogisticRegressionCV
from dcsparse.estimators.regression import SparseRegression, SparseRegressionCV
from dcsparse.estimators.svc import SparseSVC

__all__ = [
    "SparseLogisticRegression",
    "SparseLogisticRegressionCV",
    "SparseRegression",
    "SparseRegressionCV",
    "SparseSVC",
    "SparseSVCCV",
]
