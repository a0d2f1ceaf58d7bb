"""The selectors that `benchmarks.accuracy` compares. Each gives a classifier for each size.

All get standardised columns and labels ±1, and weigh the classes equally. `forward`, `search`,
`exact` and abess, which is a logistic regression here, keep their own weights. The others only
choose features, to which one and the same linear SVM is then fitted.

A penalised selector cannot be told a size. So its penalty is weakened until a model has enough
features, and those with the largest weights are taken. `exact` has one time limit for all the sizes
together, and `milp` has it for each λ.
"""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from sklearn.feature_selection import f_classif
from sklearn.svm import LinearSVC, l1_min_c

from dcsparse import SparseSVC
from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.methods import METHODS
from dcsparse.methods.method import Method, Settings
from dcsparse.methods.trainer import Trainer
from dcsparse.penalties import CappedL1

SIZES = (1, 2, 3, 5, 10, 20)
REFIT_C = 0.1
TIME_LIMIT = 10.0  # seconds for a path, or for one λ, of a method that needs a limit
STRENGTHS = 30  # that a penalised selector may try

Plane = tuple[Vector, float]  # weights and intercept
Selector = Callable[[Matrix, Vector], list[Plane]]


def by_path(method: Method, X: Matrix, y: Vector) -> list[Plane]:
    limit = TIME_LIMIT if method.needs_time_limit else None
    path = SparseSVC(method=method.name, max_features=SIZES[-1], time_limit=limit).path(X, y)
    return [(path[k - 1].coef_[0], path[k - 1].intercept_[0]) for k in SIZES]


def by_lams(method: Method, X: Matrix, y: Vector) -> list[Plane]:
    """Lower λ until there are enough features. The penalty is capped-ℓ1 at θ = 1."""
    trainer, limit = Trainer(HingeLoss.of(X, y)), TIME_LIMIT if method.needs_time_limit else None
    lams = np.geomspace(0.7, 1e-3, STRENGTHS).tolist()
    settings = (Settings(method, lam, CappedL1(1.0), time_limit=limit) for lam in lams)
    return _refitted(X, y, _along(trainer.fit(one).weights for one in settings))


def by_abess(X: Matrix, y: Vector, ridge: float = 0.0) -> list[Plane]:
    from abess import LogisticRegression

    models = (LogisticRegression(support_size=[min(k, X.shape[1])], alpha=[ridge]) for k in SIZES)
    fits = (model.fit(X, y > 0, sample_weight=_balanced(y)) for model in models)
    return [(fit.coef_, fit.intercept_) for fit in fits]


def by_mcp(X: Matrix, y: Vector) -> list[Plane]:
    """Use skglm's MCP with the squared loss on the labels, for which it has an estimator."""
    from skglm import MCPRegression

    target = y * _balanced(y)  # least squares on these gives Fisher's discriminant
    model, top = MCPRegression(warm_start=True), np.abs(X.T @ target).max() / y.size
    alphas = top * np.geomspace(0.95, 1e-3, STRENGTHS)
    return _refitted(X, y, _along(model.set_params(alpha=a).fit(X, target).coef_ for a in alphas))


def by_l1(X: Matrix, y: Vector) -> list[Plane]:
    svm = LinearSVC(penalty="l1", class_weight="balanced", random_state=0)
    Cs = l1_min_c(X, y) * np.geomspace(0.7, 700, STRENGTHS)
    return _refitted(X, y, _along(svm.set_params(C=C).fit(X, y).coef_[0] for C in Cs))


def by_f_test(X: Matrix, y: Vector) -> list[Plane]:
    order = np.argsort(-f_classif(X, y)[0])
    return _refitted(X, y, [order[:k] for k in SIZES])


def _along(path: Iterable[Vector]) -> list[Indices]:
    """For each size k, take the k largest weights of the first model that has at least k."""
    models = []
    for weights in path:
        models.append(np.abs(weights))
        if np.count_nonzero(weights) >= SIZES[-1]:
            break
    firsts = (next((w for w in models if np.count_nonzero(w) >= k), models[-1]) for k in SIZES)
    return [
        np.argsort(-w)[: min(k, np.count_nonzero(w))] for w, k in zip(firsts, SIZES, strict=True)
    ]


def _refitted(X: Matrix, y: Vector, supports: list[Indices]) -> list[Plane]:
    planes = []
    for support in supports:
        weights, intercept = np.zeros(X.shape[1]), 0.0
        if support.size:
            svm = LinearSVC(C=REFIT_C, class_weight="balanced", dual=False).fit(X[:, support], y)
            weights[support], intercept = svm.coef_[0], svm.intercept_[0]
        planes.append((weights, intercept))
    return planes


def _balanced(y: Vector) -> Vector:
    return np.where(y > 0, 0.5 / np.mean(y > 0), 0.5 / np.mean(y < 0))


PEERS: dict[str, Selector] = {
    "abess": by_abess,
    "abess_ridge": partial(by_abess, ridge=10.0),
    "skglm": by_mcp,
    "l1": by_l1,
    "ftest": by_f_test,
}
SELECTORS: dict[str, Selector] = PEERS | {
    name: partial(by_path if method.path else by_lams, method) for name, method in METHODS.items()
}
