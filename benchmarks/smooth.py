"""The smooth losses' solvers: a SCAD path beside skglm, growth with the data, and the first run.

Usage: python -m benchmarks.smooth scad|growth|compiling [--seed N]

`scad` needs the `bench` extra. Its strengths fall from the one that first selects a feature. skglm
starts each fit from the last one's answer. DCA2 starts each from 0 and solves every subproblem
exactly, so it is slow where it needs hundreds of iterations, as once the model fits the noise.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import tracemalloc
import warnings
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

from benchmarks.common import heading, quickest, row, simulation, timed
from dcsparse import SparseLogisticRegression, SparseRegression
from dcsparse.arrays import Matrix, Vector
from dcsparse.losses.smooth.squared import SquaredLoss
from dcsparse.methods import METHODS
from dcsparse.methods.method import Settings
from dcsparse.methods.trainer import Trainer
from dcsparse.penalties import Scad

STRENGTHS, A = 50, 3.7
SCAD_CASES = [*product((0.0, 0.5, 0.9), (0.2, 0.1, 0.05))]  # ρ, and the last strength's share
FIRST_RUN = """
import numpy as np, dcsparse
from dcsparse.losses.compile_clock import COMPILING
X = np.random.default_rng(0).normal(size=(60, 12))
y = X[:, 0] + X[:, 1:].sum(axis=1) / 3
for method, size in ("dca1", None), ("dca3", None), ("search", 4), ("exact", 4), ("forward", 4):
    dcsparse.{}(method=method, max_features=size).fit(X, {})
print(COMPILING.wall)
"""


def by_dca2(X: Matrix, y: Vector, strengths: Vector) -> list[Vector]:
    """Fit each strength s as the runner sweeps a grid. Then θ = 1/s, and λ/(1 − λ) = (a + 1)s²."""
    trainer, odds = Trainer(SquaredLoss.of(X, y)), (A + 1) * strengths**2
    pairs = zip((odds / (1 + odds)).tolist(), (1 / strengths).tolist(), strict=True)
    return [
        trainer.fit(Settings(METHODS["dca2"], lam, Scad(theta, A))).weights for lam, theta in pairs
    ]


def by_skglm(X: Matrix, y: Vector, strengths: Vector) -> list[Vector]:
    """Start each fit from the last, with skglm's default solver and tolerance."""
    from skglm.datafits import Quadratic
    from skglm.penalties import SCAD
    from skglm.solvers import AndersonCD

    solver, w, fitted, path = AndersonCD(fit_intercept=False), np.zeros(X.shape[1]), 0 * y, []
    for strength in strengths:
        w = solver.solve(X, y, Quadratic(), SCAD(strength, A), w, fitted)[0]
        path.append(w.copy())
    return path


def scad(options: argparse.Namespace) -> None:
    columns = "our s", "skglm's s", "ratio", "mean objective, ours / skglm's", "worst", "best"
    heading("50 strengths at 1,000 × 20,000", "ρ", "last strength", *columns)
    for number, (correlation, last) in enumerate(SCAD_CASES):
        X, y, _ = simulation(1000, 20_000, 30, correlation, 5, options.seed + number)
        X, y = (X - X.mean(axis=0)) / X.std(axis=0), (y - y.mean()) / y.std()
        strengths = np.abs(y @ X).max() / y.size * np.geomspace(1, last, STRENGTHS)
        seconds, objectives = [], []
        for method in (by_dca2, by_skglm):
            method(X[:, :50], y, strengths[:9])
            path, spent = timed(method, X, y, strengths)
            seconds.append(spent)
            objectives.append(
                np.array(
                    [
                        np.mean((y - X @ w) ** 2)
                        + (A + 1) * s**2 * Scad(1 / s, A).value(abs(w)).sum()
                        for s, w in zip(strengths.tolist(), path, strict=True)
                    ]
                )
            )
        ratios = objectives[0] / objectives[1]
        shown = (f"{one:.4f}" for one in (ratios.mean(), ratios.max(), ratios.min()))
        row(correlation, last, *seconds, seconds[1] / seconds[0], *shown)


def _cost(model: Any, rows: int, columns: int, is_sparse: bool, seed: int) -> Vector:
    """Give a fit's seconds, and its peak memory in MB beyond the data."""
    rng = np.random.default_rng(seed)
    if is_sparse:
        X = sparse.random_array((rows, columns), density=0.02, rng=rng, format="csr")
    else:
        X = rng.normal(size=(rows, columns))
    y = X @ (np.arange(columns) < 10)
    y += y.std() / 3 * rng.normal(size=rows)
    y = y if isinstance(model, SparseRegression) else y > np.median(y)
    seconds = quickest(model.fit, X, y, times=2)[1]
    tracemalloc.start()
    model.fit(X, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak / 1e6])


def growth(options: argparse.Namespace) -> None:
    columns = (
        f"10 × {side}: {cost}" for side in ("rows", "columns") for cost in ("time", "memory")
    )
    heading("From 2,000 × 200, and from 200 × 5,000", "estimator", "method", "data", *columns)
    for kind in (SparseRegression, SparseLogisticRegression):
        for method in ("dca2", "dca3", "forward", "search"):
            model = kind(0.02, method=method, penalty="scad", theta=10, max_iter=20)
            if not method.startswith("dca"):
                model = kind(method=method, max_features=10)
            for is_sparse in (False, True):
                shapes = (2000, 200), (20_000, 200), (200, 5000), (200, 50_000)
                costs = [_cost(model, *shape, is_sparse, options.seed) for shape in shapes]
                storage = "sparse" if is_sparse else "dense"
                row(kind.__name__, method, storage, *costs[1] / costs[0], *costs[3] / costs[2])


def compiling(options: argparse.Namespace) -> None:
    heading("Seconds in the compiler, for every method of one loss", "estimator", "first", "second")
    for name, target in (("SparseRegression", "y"), ("SparseLogisticRegression", "y > 0")):
        with tempfile.TemporaryDirectory() as cache:
            command = [sys.executable, "-c", FIRST_RUN.format(name, target)]
            env = os.environ | {"NUMBA_CACHE_DIR": cache}
            row(name, *(float(subprocess.check_output(command, env=env)) for _ in range(2)))


def main() -> None:
    parts = {part.__name__: part for part in (scad, growth, compiling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seed", type=int, default=0, help="The solver was tuned from 1000.")
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # of the iteration cap, which makes the fits comparable
    with threadpool_limits(1):
        parts[options.part](options)


if __name__ == "__main__":
    main()
