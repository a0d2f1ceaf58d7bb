"""How often does `search` find the ℓ0 optimum, and how fast does `exact` prove it?"""

import argparse
from statistics import fmean, geometric_mean
from time import monotonic

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.common import datasets, heading, row
from dcsparse.arrays import Vector
from dcsparse.datasets.dataset import Dataset
from dcsparse.svm.problem import HingeProblem, hinge_problem
from dcsparse.svm.settings import Settings
from dcsparse.svm.trainer import Model, Trainer

SMALL = ("ionosphere", "wpbc24", "wdbc")


def fit(
    problem: HingeProblem, method: str, lam: float, limit: float | None = None
) -> tuple[Model, float]:
    """The model and the seconds on the clock, since CBC runs as a program of its own."""
    began = monotonic()
    return Trainer(problem).fit(Settings(method, lam, time_limit=limit)), monotonic() - began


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
            plane = Trainer(hinge_problem(X, y)).fit(Settings("dca1", 1e-3))
            rows = rows[(plane.predict(X) == y)[rows]]
        problem, lam = (
            hinge_problem(X[rows[:150]], y[rows[:150]]),
            rng.choice([0.01, 0.02, 0.05, 0.1]),
        )
        fits = [fit(problem, method, lam) for method in ("theta_update", "search", "exact")]
        results.append([(model.objective / fits[2][0].lower_bound - 1, s) for model, s in fits])
    heading(f"{count} small cases", "method", "optimal", "mean gap, %", "mean seconds")
    for method, own in zip(
        ("updating θ", "search", "exact"), zip(*results, strict=True), strict=True
    ):
        gaps, seconds = zip(*own, strict=True)
        row(method, sum(gap < 1e-6 for gap in gaps), round(100 * fmean(gaps), 3), fmean(seconds))


def proofs() -> None:
    heading("Proofs, on all rows", "dataset", "λ", "exact", "s", "search", "s", "CBC", "s", "× CBC")
    ratios = []
    for data in datasets(SMALL):
        problem = hinge_problem(*all_rows(data))
        for lam in (0.25, 0.1):
            fits = [fit(problem, method, lam, 120) for method in ("exact", "search", "milp")]
            ratios.append(fits[2][1] / fits[0][1])
            cells = (cell for m, s in fits for cell in (f"{m.objective:.8f} {m.status}", s))
            row(data.name, lam, *cells, ratios[-1])
    row("geometric mean", *[""] * 7, geometric_mean(ratios))


def large_sets() -> None:
    heading("Large sets, λ = 0.001", "dataset", "method", "limit, s", "objective", "features", "s")
    runs = {"leukemia": [("exact", None)], "arcene": [("search", 10)], "breast": [("search", 10)]}
    for data in datasets((*runs, "adv")):
        rows = all_rows(data) if data.name == "adv" else (data.X_train, data.y_train)
        for method, limit in [("theta_update", None), ("search", None), *runs.get(data.name, [])]:
            model, seconds = fit(hinge_problem(*rows), method, 0.001, limit)
            row(
                data.name,
                method,
                limit or "",
                f"{model.objective:.5f}",
                model.support.size,
                seconds,
            )


def main() -> None:
    parts = {"cases": cut_cases, "proofs": proofs, "large": large_sets}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=parts, action="append")
    with threadpool_limits(1):
        for part in parser.parse_args().part or parts:
            parts[part]()


if __name__ == "__main__":
    main()
