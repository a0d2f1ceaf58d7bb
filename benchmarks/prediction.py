"""Test scores under the smooth losses: the CV forms' defaults, and the peers at equal size.

Usage: python -m benchmarks.prediction squared|logistic|peers [--splits N] [--tuning]

`peers` needs the `bench` extra. Each figure is a mean over the datasets and their random splits.

`squared` and `logistic` use the half of the datasets on which nothing was tuned. On the other half,
which `--tuning` selects, `search` with α = 3 had the best mean score of `search` and `forward` at
these values of α, and so it is the default. `peers` uses all twelve regressions. Each method there
selects 1 to 10 features, on which least squares is refitted.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from sklearn.linear_model import LinearRegression, lars_path
from sklearn.metrics import log_loss
from threadpoolctl import threadpool_limits

from benchmarks.common import heading, row, suite, timed
from dcsparse import SparseLogisticRegressionCV, SparseRegression, SparseRegressionCV, load_dataset
from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.datasets.dataset import Dataset

METHODS, ALPHAS, SIZES = ("forward", "search", "dca2"), (0.0, 0.1, 1.0, 3.0, 10.0), range(1, 11)
Scorer = Callable[[Dataset], list[float]]


def cross_validated(model: Any, data: Dataset) -> list[float]:
    """Give R² or the accuracy in %, the log loss of a classifier, the features and the seconds."""
    _, seconds = timed(model.fit, data.X_train, data.y_train)
    scores = [model.score(data.X_test, data.y_test)]
    if not data.is_regression:
        scores = [100 * scores[0], log_loss(data.y_test, model.predict_proba(data.X_test))]
    return [*scores, model.get_support().sum(), seconds]


def by_ours(method: str, X: Matrix, y: Vector) -> Iterator[Indices]:
    path = SparseRegression(method=method, max_features=SIZES[-1]).path(X, y)
    return (np.flatnonzero(model.coef_) for model in path)


def by_abess(X: Matrix, y: Vector) -> Iterator[Indices]:
    import abess

    fits = (abess.LinearRegression(support_size=min(size, X.shape[1])).fit(X, y) for size in SIZES)
    return (np.flatnonzero(fit.coef_) for fit in fits)


def by_l0learn(X: Matrix, y: Vector) -> Iterator[Indices]:
    import fastsparsegams

    fit = fastsparsegams.fit(
        np.array(X, order="F"), y.copy(), penalty="L0", algorithm="CDPSI", max_support_size=20
    )
    return _along(fit.coeffs[0].toarray())


def by_lasso(X: Matrix, y: Vector) -> Iterator[Indices]:
    return _along(lars_path(X, y - y.mean(), method="lasso", max_iter=50)[2])


def _along(path: Matrix) -> Iterator[Indices]:
    """Take for each size the last of the largest supports that a path has within it."""
    supports = [np.flatnonzero(column) for column in path.T[::-1]]
    return (max((one for one in supports if one.size <= size), key=len) for size in SIZES)


def refitted(select: Callable[[Matrix, Vector], Iterator[Indices]], data: Dataset) -> list[float]:
    """Give the test and the training R² of least squares on each support, averaged over sizes."""
    varies = np.ptp(data.X_train, axis=0) > 0
    X, X_test, y = data.X_train[:, varies], data.X_test[:, varies], data.y_train
    X, X_test = ((part - X.mean(axis=0)) / X.std(axis=0) for part in (X, X_test))
    scores = np.zeros((len(SIZES), 2))  # of a path that offers no support so small
    for place, support in enumerate(select(X, y)):
        if support.size:
            model = LinearRegression().fit(X[:, support], y)
            scores[place] = (
                model.score(X_test[:, support], data.y_test),
                model.score(X[:, support], y),
            )
    return [*scores.mean(axis=0)]


def measure(scorers: dict[str, Scorer], name: str, splits: int) -> Matrix:
    """Give each scorer's mean figures on one dataset."""
    warnings.simplefilter("ignore")  # without a ridge, wide data are soon separated
    with threadpool_limits(1):
        parts = [load_dataset(name, repeat) for repeat in range(splits)]
        return np.array([np.mean([*map(score, parts)], axis=0) for score in scorers.values()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("squared", "logistic", "peers"))
    parser.add_argument("--splits", type=int, default=10)
    parser.add_argument("--tuning", action="store_true", help="Use the datasets of the tuning.")
    options = parser.parse_args()
    is_regression, scorers = options.part != "logistic", dict[str, Scorer]()
    names = [data.name for data in suite(is_regression, options.tuning)]
    if options.part == "peers":
        names += [data.name for data in suite(True, not options.tuning)]
        ours = {method: partial(by_ours, method) for method in ("search", "forward")}
        peers = {"abess": by_abess, "L0Learn": by_l0learn, "lasso": by_lasso}
        scorers = {name: partial(refitted, select) for name, select in (ours | peers).items()}
        columns = ["test R²", "training R²"]
    else:
        kind = SparseRegressionCV if is_regression else SparseLogisticRegressionCV
        for method, alpha in product(METHODS, ALPHAS):
            if is_regression or alpha:
                model = kind(method=method, alpha=alpha)
                scorers[f"{method}, α = {alpha:g}"] = partial(cross_validated, model)
        columns = [*(["R²"] if is_regression else ["accuracy", "log loss"]), "features", "CPU s"]
    with ProcessPoolExecutor() as children:  # L0Learn can crash its process
        figures = np.array([*children.map(partial(measure, scorers, splits=options.splits), names)])
    lead = "lead over the first ± its standard error"
    heading(
        f"{len(names)} datasets, {options.splits} splits",
        "method",
        *columns,
        lead,
        "median",
        "worst",
    )
    for name, own in zip(scorers, figures.transpose(1, 0, 2), strict=True):
        leads = own[:, 0] - figures[:, 0, 0]
        spread = f"{leads.mean():+.3f} ± {leads.std(ddof=1) / len(names) ** 0.5:.3f}"
        row(name, *own.mean(axis=0), spread, f"{np.median(leads):+.3f}", f"{leads.min():+.3f}")


if __name__ == "__main__":
    main()
