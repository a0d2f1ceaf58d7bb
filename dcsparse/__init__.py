"""Sparse optimization by DC approximation of the zero-norm (Le Thi et al., EJOR 2015)."""

import logging
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dcsparse.estimators import (
        SparseLogisticRegression,
        SparseLogisticRegressionCV,
        SparseRegression,
        SparseRegressionCV,
        SparseSVC,
        SparseSVCCV,
    )
    from dcsparse.experiment.load.sources import load_dataset
    from dcsparse.general.minimize import minimize
    from dcsparse.methods.own import Problem
    from dcsparse.penalties import ConcavePenalty

__version__ = "0.2.0"
__all__ = [
    "ConcavePenalty",
    "Problem",
    "SparseLogisticRegression",
    "SparseLogisticRegressionCV",
    "SparseRegression",
    "SparseRegressionCV",
    "SparseSVC",
    "SparseSVCCV",
    "load_dataset",
    "minimize",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())  # silent unless asked

# Loaded on first use, so that the command line starts without scikit-learn and cvxpy.
_HOMES = {
    "ConcavePenalty": "penalties",
    "Problem": "methods.own",
    "SparseLogisticRegression": "estimators",
    "SparseLogisticRegressionCV": "estimators",
    "SparseRegression": "estimators",
    "SparseRegressionCV": "estimators",
    "SparseSVC": "estimators",
    "SparseSVCCV": "estimators",
    "load_dataset": "experiment.load.sources",
    "minimize": "general.minimize",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dcsparse' has no attribute {name!r}")
    return getattr(import_module(f"dcsparse.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
