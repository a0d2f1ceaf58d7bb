"""`SparseSVC`: one fit, at a given λ or number of features."""

from collections.abc import Mapping
from typing import Any

from dcsparse.docstrings import documented
from dcsparse.estimators import entries, notes
from dcsparse.estimators.base import SparseLinearClassifier
from dcsparse.estimators.single import SingleFit
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.methods.own import Algorithm


@documented(entries, notes)
class SparseSVC(SparseLinearClassifier, SingleFit):
    """Classify rows by a linear support vector machine that uses few of the columns.

    $OBJECTIVE

    $HINGE

    Parameters
    ----------
    lam : float, default=None
        The price λ of one feature, strictly between 0 and 1. None means 0.05, or 0 if
        `max_features` is given. Only this parameter may be given by position.
    $METHOD
    $DCA_OPTIONS
    $SCALE
    $ENGINE
    $MAX_FEATURES
    $TIME_LIMIT
    $MAX_ITER
    $HINGE_CLASS_WEIGHT
    $RANDOM_STATE
    $INCLUDE
    $METHOD_PARAMS

    Attributes
    ----------
    $CLASSIFIER_WEIGHTS
    $HINGE_OUTCOME
    $COUNTS

    See Also
    --------
    SparseSVCCV : The same model, with its size chosen by cross-validation.
    SparseLogisticRegression : A classifier that gives probabilities.

    Notes
    -----
    $METHODS

    $MILP

    $PENALTY_LIST

    $DATA

    $CLASSES

    $HINGE_FORWARD

    $TIME

    $MILP_TIME

    $REFERENCES

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from dcsparse import SparseSVC
    >>> X, y = load_breast_cancer(return_X_y=True, as_frame=True)
    >>> model = SparseSVC(method="forward", max_features=2).fit(X, y)
    >>> model.get_feature_names_out().tolist()
    ['worst radius', 'worst concave points']
    >>> round(model.score(X, y), 2)
    0.95

    This is the paper's first algorithm, with a price for each feature:

    >>> model = SparseSVC(lam=0.3, method="dca1", theta=1).fit(X, y)
    >>> model.get_feature_names_out().tolist(), model.status_
    (['mean concave points', 'worst radius', 'worst texture', 'worst concave points'], 'converged')
    """

    _loss = HingeLoss
    _usual_lam = 0.05  # it keeps models small: the search gains little accuracy from more features

    def __init__(
        self,
        lam: float | None = None,
        *,
        method: str | Algorithm = "search",
        penalty: Any = "capped_l1",
        theta: float = 5.0,
        a: float | None = None,
        init: str = "zero",
        scale: bool = True,
        engine: str = "auto",
        max_features: int | None = None,
        time_limit: float | None = None,
        max_iter: int = 1000,
        class_weight: Any = "balanced",
        random_state: Any = 0,
        include: Any = None,
        method_params: Mapping[str, Any] | None = None,
    ) -> None:
        self._keep(locals())
