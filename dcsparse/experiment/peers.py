"""The shipped configs' estimators that take more than a class's name to build."""

from sklearn.compose import TransformedTargetRegressor
from sklearn.feature_selection import RFE
from sklearn.linear_model import Lasso
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC


def svm_rfe(features: int = 10, step: float = 0.2, C: float = 1.0) -> RFE:
    """Build a linear SVM that drops its weakest columns, a share `step` of all at a time."""
    svm = LinearSVC(C=C, class_weight="balanced", max_iter=10_000)
    return RFE(svm, n_features_to_select=features, step=step)


def lasso(alpha: float = 0.1) -> TransformedTargetRegressor:
    """Build a lasso on the standardised target, so that one grid of `alpha` suits any units."""
    return TransformedTargetRegressor(Lasso(alpha, max_iter=10_000), transformer=StandardScaler())
