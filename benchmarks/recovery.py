"""How often `minimize` and basis pursuit recover a sparse signal from Gaussian measurements.

Usage: python -m benchmarks.recovery [--trials N] [--sparsity K ...] [--figure FILE.png]
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from time import process_time

import cvxpy as cp
import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import linprog

from dcsparse import minimize
from dcsparse.arrays import Matrix, Vector

LENGTH, MEASUREMENTS = 128, 50
TOLERANCE = 1e-4  # the largest error of a signal that counts as recovered

Method = Callable[[Matrix, Vector], Vector]


def instance(sparsity: int, trial: int) -> tuple[Matrix, Vector]:
    rng = np.random.default_rng([sparsity, trial])
    signal = np.zeros(LENGTH)
    signal[rng.choice(LENGTH, sparsity, replace=False)] = rng.normal(size=sparsity)
    return rng.normal(size=(MEASUREMENTS, LENGTH)), signal


def by_minimize(A: Matrix, b: Vector) -> Vector:
    x = cp.Variable(LENGTH)
    return minimize(0, x, [A @ x == b]).x


def by_basis_pursuit(A: Matrix, b: Vector) -> Vector:
    parts = linprog(np.ones(2 * LENGTH), A_eq=np.hstack([A, -A]), b_eq=b).x
    return parts[:LENGTH] - parts[LENGTH:]


def recovered(method: Method, sparsity: int, trials: int) -> int:
    instances = (instance(sparsity, trial) for trial in range(trials))
    return sum(bool(np.abs(method(A, A @ x) - x).max() < TOLERANCE) for A, x in instances)


def plot(counts: dict[str, list[int]], sparsities: list[int], trials: int, path: Path) -> None:
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for (name, row), style in zip(counts.items(), ("o-", "s--"), strict=True):
        axes.plot(sparsities, 100 * np.array(row) / trials, style, label=name)
    axes.set_title(f"{MEASUREMENTS} Gaussian measurements, {trials} signals a point")
    axes.set(xlabel=f"non-zeros among {LENGTH}", ylabel="signals recovered (%)", xticks=sparsities)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--sparsity", type=int, nargs="+", default=[12, 16, 20, 24, 28])
    parser.add_argument("--figure", type=Path)
    options = parser.parse_args()
    counts = {}
    print(f"recovered of {options.trials}, at the sparsities {options.sparsity}")
    for name, method in (("minimize", by_minimize), ("basis pursuit", by_basis_pursuit)):
        start = process_time()
        counts[name] = [recovered(method, k, options.trials) for k in options.sparsity]
        each = (process_time() - start) / (options.trials * len(options.sparsity))
        print(f"{name}: {counts[name]}, {each:.2f} CPU seconds a signal")
    if options.figure:
        plot(counts, options.sparsity, options.trials, options.figure)


if __name__ == "__main__":
    main()
