"""Find models and solutions that use few variables.

The *zero-norm* ‖x‖₀ is the number of entries of x that are not zero. With a loss f and a price λ
for each such entry, the package seeks a low value of::

    f(x) + λ ‖x‖₀

It has the methods of [1]_, which approximate ‖x‖₀ by a difference of convex (DC) functions. It
also has greedy selection, local search, and an exact method that proves the optimum.

These are the public names, and ``help`` on each gives its full reference. Any other module or
name is private.

SparseSVC, SparseSVCCV
    A linear support vector machine on few columns. Like the next two pairs, these are
    scikit-learn estimators, and the CV form chooses the model's size by cross-validation.
SparseRegression, SparseRegressionCV
    Least squares on few columns.
SparseLogisticRegression, SparseLogisticRegressionCV
    The probability of each class, from few columns.
minimize
    A sparse solution of a problem that you write in cvxpy.
Problem
    What an algorithm of your own works on.
ConcavePenalty
    The base class for your own approximation of ‖x‖₀.
load_dataset
    The training and test rows that an experiment uses.

The command ``dcsparse`` fits a model to a file, and runs experiments; see ``dcsparse --help``.

Notes
-----
A wrong argument or a bad file raises a ValueError, whose message gives the cause and the remedy.
A dataset that cannot be had, or a problem that no solver solves, raises a RuntimeError. The
package logs to the logger "dcsparse", which is silent unless you turn it on.

References
----------
.. [1] H. A. Le Thi, T. Pham Dinh, H. M. Le and X. T. Vo, "DC approximation approaches for
   sparse optimization", European Journal of Operational Research, 2015.

Examples
--------
>>> from sklearn.datasets import load_breast_cancer
>>> from dcsparse import SparseSVC
>>> X, y = load_breast_cancer(return_X_y=True, as_frame=True)
>>> model = SparseSVC(method="forward", max_features=2).fit(X, y)
>>> model.get_feature_names_out().tolist()
['worst radius', 'worst concave points']
"""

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
    from dcsparse.methods.problem import Problem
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
    "Problem": "methods.problem",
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
