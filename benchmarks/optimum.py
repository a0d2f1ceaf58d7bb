"""How often does `search` find the ℓ0 optimum, and how far does `exact` prove it?

    python -m benchmarks.optimum [--part PART]...

`cases` cuts small problems at random from five real datasets, with λ from 0.01 to 0.1. A method's
gap is the share by which its objective exceeds the proven optimum. `proofs` times `exact`, `search`
and `milp` on the three small datasets, and `large` times `search` on the four large ones.

`reach` gives `exact` more and more of Breast's genes: the best by the F-test, or the first in the
file, which tell little. A proof's time depends more on how many supports are nearly as good as the
best than on the number of columns. Its limit is on the clock, so a busy machine proves less.
"""

import argparse
from collections.abc import Callable, Sequence
from itertools import product
from statistics import fmean, geometric_mean

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.common import datasets, heading, row, timed
from dcsparse.arrays import Indices, Vector
from dcsparse.datasets.dataset import Dataset
from dcsparse.experiment.columns.builtin import load_solvers
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.methods import METHODS
from dcsparse.methods.exact import load_prover
from dcsparse.methods.method import Model, Settings
from dcsparse.methods.trainer import Trainer

SMALL = ("ionosphere", "wpbc24", "wdbc")
ORDERS = ("best", "first")  # Breast's genes by the F-test, or as the file has them


def fit(
    problem: HingeLoss, method: str, lam: float, limit: float | None = None
) -> tuple[Model, float]:
    """The model and its CPU seconds, with those of a MILP solver that runs as its own program."""
    model, seconds = timed(Trainer(problem).fit, Settings(METHODS[method], lam, time_limit=limit))
    return model, seconds + model.external_seconds


def all_rows(data: Dataset) -> tuple[Vector, Vector]:
    return np.vstack([data.X_train, data.X_test]), np.concatenate([data.y_train, data.y_test])


def cut_cases(count: int = 60) -> None:
    """Up to 150 random rows by 20 random features. Every third case keeps only rows that one
    hyperplane classifies well, and so is separable."""
    sets = [all_rows(data) for data in datasets((*SMALL, "arcene", "breast"))]
    rng, results = np.random.default_rng(2015), []
    for case in range(count):
        X, y = sets[case % len(sets)]
        X = X[:, rng.permutation(X.shape[1])[:20]]
        rows = rng.permutation(y.size)
        if case % 3 == 2:
            plane = Trainer(HingeLoss.of(X, y)).fit(Settings(METHODS["dca1"], 1e-3))
            rows = rows[(plane.predict(X) == y)[rows]]
        problem, lam = (
            HingeLoss.of(X[rows[:150]], y[rows[:150]]),
            rng.choice([0.01, 0.02, 0.05, 0.1]),
        )
        fits = [fit(problem, method, lam) for method in ("theta_update", "search", "exact")]
        results.append([(model.objective / fits[2][0].lower_bound - 1, s) for model, s in fits])
    heading(f"{count} small cases", "method", "optimal", "mean gap, %", "mean CPU s")
    for method, own in zip(
        ("updating θ", "search", "exact"), zip(*results, strict=True), strict=True
    ):
        gaps, seconds = zip(*own, strict=True)
        row(method, sum(gap < 1e-6 for gap in gaps), round(100 * fmean(gaps), 3), fmean(seconds))


def proofs() -> None:
    heading("Proofs, on all rows", "dataset", "λ", "exact", "s", "search", "s", "CBC", "s", "× CBC")
    ratios = []
    for data in datasets(SMALL):
        problem = HingeLoss.of(*all_rows(data))
        for lam in (0.25, 0.1):
            fits = [fit(problem, method, lam, 120) for method in ("exact", "search", "milp")]
            ratios.append(fits[2][1] / fits[0][1])
            cells = (cell for m, s in fits for cell in (f"{m.objective:.8f} {m.status}", s))
            row(data.name, lam, *cells, ratios[-1])
    row("geometric mean", *[""] * 7, geometric_mean(ratios))


def large_sets() -> None:
    heading("Large sets, λ = 0.001", "dataset", "method", "limit, s", "objective", "features", "s")
    runs: dict[str, list[tuple[str, float | None]]] = {
        "leukemia": [("exact", None)],
        "arcene": [("search", 10)],
        "breast": [("search", 10)],
    }
    for data in datasets((*runs, "adv")):
        rows = all_rows(data) if data.name == "adv" else (data.X_train, data.y_train)
        for method, limit in [("theta_update", None), ("search", None), *runs.get(data.name, [])]:
            model, seconds = fit(HingeLoss.of(*rows), method, 0.001, limit)
            row(
                data.name,
                method,
                limit or "",
                f"{model.objective:.5f}",
                model.support.size,
                seconds,
            )


def by_f_test(X: Vector, y: Vector) -> Indices:
    """The columns, best first. With two classes, F rises with the squared correlation."""
    A = X - X.mean(axis=0)
    scores = (y @ A) ** 2 / np.maximum((A * A).sum(axis=0), np.finfo(float).tiny)
    return np.argsort(-scores, kind="stable")


def reach(orders: Sequence[str], lams: Sequence[float], sizes: Sequence[int], limit: float) -> None:
    """Proofs among more and more of Breast's genes, until one does not end within the limit."""
    title = f"Proofs among Breast's genes, within {limit:g} s on the clock"
    heading(title, "genes", "λ", "status", "features", "objective", "bound", "CPU s")
    for data, order, lam in product(datasets(["breast"]), orders, lams):
        X, y = data.X_train, data.y_train
        genes = by_f_test(X, y) if order == "best" else np.arange(X.shape[1])
        for size in sizes:
            model, seconds = fit(HingeLoss.of(X[:, genes[:size]], y), "exact", lam, limit)
            values = (f"{value:.5f}" for value in (model.objective, model.lower_bound))
            row(f"{order} {size}", lam, model.status, model.support.size, *values, seconds)
            if model.status != "optimal":
                break


def main() -> None:
    options = argparse.Namespace()
    parts: dict[str, Callable[[], None]] = {
        "cases": lambda: cut_cases(options.cases),
        "proofs": proofs,
        "large": large_sets,
        "reach": lambda: reach(options.genes, options.lam, options.sizes, options.limit),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=parts, action="append")
    parser.add_argument("--cases", type=int, default=60, help="how many small cases")
    parser.add_argument("--genes", nargs="+", choices=ORDERS, default=ORDERS, help="for reach")
    parser.add_argument("--lam", nargs="+", type=float, default=(0.001, 0.05, 0.2))
    parser.add_argument("--sizes", nargs="+", type=int, default=(30, 40, 45, 50, 60, 80, 100))
    parser.add_argument("--limit", type=float, default=60.0, help="seconds for each proof")
    parser.parse_args(namespace=options)
    with threadpool_limits(1):
        load_solvers()
        load_prover(HingeLoss)
        for part in options.part or parts:
            parts[part]()


if __name__ == "__main__":
    main()
