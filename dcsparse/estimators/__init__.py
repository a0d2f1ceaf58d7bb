"""The scikit-learn front."""

from dcsparse.estimators.cross_validated import SparseSVCCV
from dcsparse.estimators.svc import SparseSVC

__all__ = ["SparseSVC", "SparseSVCCV"]
