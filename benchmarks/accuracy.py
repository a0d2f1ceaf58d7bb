"""Test accuracy at a fixed number of features, against other selectors. Needs the `bench` extra.

Every method gets the same treatment on each split: columns filled and standardised from the
training rows, balanced classes, and its own choice of at most k features. The same classifier then
goes on top, a linear SVM whose C is cross-validated on the training rows. "search, own plane" is
instead what `SparseSVC` returns.
"""

import argparse
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from matplotlib.figure import Figure
from sklearn.feature_selection import RFE
from sklearn.metrics import balanced_accuracy_score
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC, l1_min_c

from benchmarks.common import SEVEN, heading, row, timed
from dcsparse import SparseSVC
from dcsparse.arrays import Indices, Vector
from dcsparse.datasets.dataset import Rows
from dcsparse.datasets.missing import completed
from dcsparse.datasets.named import data_folder, read_named
from dcsparse.penalties import CappedL1
from dcsparse.svm.problem import hinge_problem
from dcsparse.svm.settings import Settings
from dcsparse.svm.trainer import Trainer

SIZES = (1, 2, 5, 10, 20)
OWN_PLANE = "search, own plane"


def along(weights_at: Callable[[float], Vector], strengths: Sequence[float]) -> list[Indices]:
    """For each k, the k largest weights of the first model on a path that has at least k."""
    models = []
    for strength in strengths:
        models.append(np.abs(np.ravel(weights_at(strength))))
        if np.count_nonzero(models[-1]) >= SIZES[-1]:
            break
    firsts = (next((w for w in models if np.count_nonzero(w) >= k), models[-1]) for k in SIZES)
    return [
        np.argsort(-w)[: min(k, np.count_nonzero(w))] for w, k in zip(firsts, SIZES, strict=True)
    ]


def by_dca1(X: Vector, y: Vector) -> list[Indices]:
    trainer = Trainer(hinge_problem(X, y))
    return along(
        lambda lam: trainer.fit(Settings("dca1", lam, CappedL1(1.0))).weights,
        np.geomspace(0.7, 1e-3, 30).tolist(),
    )


def by_l1(X: Vector, y: Vector) -> list[Indices]:
    svm = LinearSVC(penalty="l1", class_weight="balanced", random_state=0)
    return along(
        lambda C: svm.set_params(C=C).fit(X, y).coef_, l1_min_c(X, y) * np.geomspace(0.7, 700, 30)
    )


def by_rfe(X: Vector, y: Vector) -> list[Indices]:
    """Halve the features down to 40, then drop them one by one."""
    svm, kept = LinearSVC(C=0.1, class_weight="balanced", random_state=0), np.arange(X.shape[1])
    while kept.size > 40:
        half = RFE(svm, n_features_to_select=max(kept.size // 2, 40), step=kept.size)
        kept = kept[half.fit(X[:, kept], y).support_]
    ranks = RFE(svm, n_features_to_select=1).fit(X[:, kept], y).ranking_
    return [kept[ranks <= k] for k in SIZES]


def by_abess(X: Vector, y: Vector) -> list[Indices]:
    from abess import LogisticRegression

    varying, weights = np.flatnonzero(X.std(axis=0) > 1e-9), balanced(y)
    fits = (
        LogisticRegression(support_size=[k]).fit(X[:, varying], y > 0, sample_weight=weights)
        for k in SIZES
    )
    return [varying[np.flatnonzero(fit.coef_)] for fit in fits]


def by_mcp(X: Vector, y: Vector) -> list[Indices]:
    """skglm's MCP with the squared loss on the labels, for which it has an estimator."""
    from skglm import MCPRegression

    target = y * balanced(y)  # least squares on these gives Fisher's discriminant
    model, top = MCPRegression(warm_start=True), np.abs(X.T @ target).max() / y.size
    return along(
        lambda a: model.set_params(alpha=a).fit(X, target).coef_.copy(),
        top * np.geomspace(0.95, 1e-3, 30),
    )


def balanced(y: Vector) -> Vector:
    return np.where(y > 0, 0.5 / np.mean(y > 0), 0.5 / np.mean(y < 0))


SELECTORS = {
    "DCA1": by_dca1,
    "ℓ1 LinearSVC": by_l1,
    "RFE": by_rfe,
    "abess": by_abess,
    "skglm MCP": by_mcp,
}


def one_split(rows: Rows, seed: int) -> dict[str, list[float]]:
    """For each method, the balanced test accuracy at each size, and then its seconds."""
    warnings.simplefilter("ignore")
    X, X_test, y, y_test = train_test_split(
        rows.X, rows.y, test_size=1 / 3, stratify=rows.y, random_state=seed
    )
    X, X_test = completed(X, X_test)
    scaler = StandardScaler().fit(X)
    X, X_test = scaler.transform(X), scaler.transform(X_test)

    def score(predicted: Vector) -> float:
        return 100 * balanced_accuracy_score(y_test, predicted)

    def refitted(support: Indices) -> float:
        if not support.size:
            return 50.0
        svm, grid = LinearSVC(class_weight="balanced", dual=False), {"C": [0.01, 0.1, 1, 10]}
        tuned = GridSearchCV(svm, grid, scoring="balanced_accuracy", cv=3).fit(X[:, support], y)
        return score(tuned.predict(X_test[:, support]))

    path, seconds = timed(SparseSVC(max_features=SIZES[-1]).path, X, y)
    models = [path[k - 1] for k in SIZES]
    results = {
        OWN_PLANE: [*(score(model.predict(X_test)) for model in models), seconds],
        "search": [*(refitted(model.get_support(indices=True)) for model in models), seconds],
    }
    by_mcp(X[:, :30], y)  # so that Numba's compilation is not timed
    for name, select in SELECTORS.items():
        supports, seconds = timed(select, X, y)
        results[name] = [*map(refitted, supports), seconds]
    return results


def plot(results: dict[str, dict[str, Vector]], path: Path) -> None:
    figure = Figure(figsize=(11, 5.4), layout="constrained")
    for place, (name, methods) in enumerate(results.items(), start=1):
        axes = figure.add_subplot(2, 4, place)
        for method, table in methods.items():
            error = table[:, :-1].std(axis=0, ddof=1) / np.sqrt(len(table))
            style = {"lw": 2.5} if "search" in method else {"lw": 1}
            axes.errorbar(SIZES, table[:, :-1].mean(axis=0), error, label=method, **style)
        axes.set(title=name, xscale="log", xlabel="features", ylabel="balanced accuracy, %")
        axes.set_xticks(SIZES, map(str, SIZES))
    figure.legend(*axes.get_legend_handles_labels(), loc="lower right", bbox_to_anchor=(0.96, 0.1))
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dataset", choices=SEVEN, action="append")
    parser.add_argument("--splits", type=int, default=6)
    parser.add_argument("--figure", type=Path, default=Path("docs/figures/accuracy.png"))
    chosen, results = parser.parse_args(), {}
    heading("Balanced test accuracy, %", "dataset", "method", *map(str, SIZES), "seconds")
    with Parallel(-1) as parallel:
        for name in chosen.dataset or SEVEN:
            rows = read_named(name, data_folder())
            splits = parallel(delayed(one_split)(rows, seed) for seed in range(chosen.splits))
            results[name] = {
                method: np.array([one[method] for one in splits]) for method in splits[0]
            }
            for method, table in results[name].items():
                row(name, method, *table.mean(axis=0))
    for method in splits[0]:
        row(
            "mean", method, *np.mean([one[method].mean(axis=0) for one in results.values()], axis=0)
        )
    plot(results, chosen.figure)


if __name__ == "__main__":
    main()
