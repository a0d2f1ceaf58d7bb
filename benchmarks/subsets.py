"""Best subsets under least squares and the logistic loss, beside abess, L0Learn and R's leaps.

Usage: python -m benchmarks.subsets recovery|search|forward|exact [--seed N] [--tuning]

It needs the `bench` extra, and `exact` needs Rscript with the package leaps.

`search` and `forward` use the sizes 1 to 20 without a ridge, on the dense datasets that took no
part in the tuning. On wide data both logistic losses soon reach 0, which counts as a tie.
"""

import argparse
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.common import heading, quickest, row, simulation, suite, timed
from dcsparse import SparseLogisticRegression, SparseRegression, load_dataset
from dcsparse.arrays import Matrix, Vector, is_sparse
from dcsparse.datasets.dataset import Dataset
from dcsparse.losses.named import LOSSES

# Rows, columns, true features, correlation and signal-to-noise ratio.
DESIGNS = (
    (120, 1000, 20, 0.5, 20),
    (110, 1000, 20, 0.0, 100),
    (200, 1000, 25, 0.9, 30),
    (100, 300, 15, 0.9, 50),
)
SEEDS, MOST, PROVEN = 20, 20, 8
SAME_LOSS = 1e-6  # of the empty model's
LEAPS = """
rows <- as.matrix(read.csv(commandArgs(TRUE)[1], header = FALSE))
spent <- system.time(fit <- leaps::regsubsets(rows[, -1], rows[, 1], nvmax = 8, really.big = TRUE))
cat(spent[[1]] + spent[[2]], "\\n")
for (size in 1:8) cat(which(summary(fit)$which[size, -1]) - 1, "\\n")
"""


def by_search(X: Matrix, y: Vector, size: int) -> list[Vector]:
    return [SparseRegression(max_features=size).fit(X, y).coef_]


def by_l0learn(X: Matrix, y: Vector, size: int) -> list[Vector]:
    """Give its whole path, with swaps, to half as many features again."""
    import fastsparsegams

    path = fastsparsegams.fit(X, y, penalty="L0", algorithm="CDPSI", max_support_size=size * 3 // 2)
    return list(path.coeffs[0].toarray().T)


def by_abess(X: Matrix, y: Vector, size: int) -> list[Vector]:
    import abess

    return [abess.LinearRegression(support_size=size).fit(X, y).coef_]


def recovered(method: Callable[..., list[Vector]], design: Any, seed: int) -> tuple[int, float]:
    """Count the seeds for which some answer has the true support, and give the mean seconds."""
    hits, seconds = 0, 0.0
    for number in range(seed, seed + SEEDS):
        X, y, truth = simulation(*design, number)
        answers, spent = quickest(method, X, y, design[2])
        hits += any(np.array_equal(np.flatnonzero(one), truth) for one in answers)
        seconds += spent / SEEDS
    return hits, seconds


def recovery(options: argparse.Namespace) -> None:
    names = ("search", "ms", "L0Learn", "ms", "abess", "ms", "search's time / L0Learn's")
    heading(f"True supports found, of {SEEDS}", "rows, columns, size, ρ, SNR", *names)
    totals = np.zeros((3, 2))

    def show(label: object, found: Matrix, count: int = 1) -> None:
        cells = (cell for hits, seconds in found for cell in (int(hits), 1000 * seconds / count))
        row(label, *cells, found[0, 1] / found[1, 1])

    with ProcessPoolExecutor(1) as child:  # L0Learn can crash its process
        for design in DESIGNS:
            methods = by_search, by_l0learn, by_abess
            found = np.array(
                [child.submit(recovered, m, design, options.seed).result() for m in methods]
            )
            show(design, found)
            totals += found
    show("all", totals, len(DESIGNS))


def contested(is_regression: bool, options: argparse.Namespace) -> Iterator[Dataset]:
    """Leave out the sparse datasets, as abess did not finish a path on dorothea in four minutes."""
    found = suite(is_regression, options.tuning, options.seed)
    return (data for data in found if not is_sparse(data.X_train))


def contest(data: Dataset) -> tuple[Any, Any, Matrix, range]:
    """Give our estimator and abess's, the rows without constant columns, and the sizes."""
    import abess

    X = data.X_train[:, np.flatnonzero(np.ptp(data.X_train, axis=0))]
    sizes = range(1, min(MOST, X.shape[1]) + 1)
    if data.is_regression:
        return SparseRegression(max_features=sizes[-1]), abess.LinearRegression, X, sizes
    return (
        SparseLogisticRegression(max_features=sizes[-1], alpha=0),
        abess.LogisticRegression,
        X,
        sizes,
    )


def search(options: argparse.Namespace) -> None:
    """Compare training losses without a ridge. abess's supports are refitted, to its gain."""
    columns = "sizes", "ours higher", "ours lower", "worst excess", "our s", "abess's s"
    for is_regression, loss in ((True, LOSSES["squared"]), (False, LOSSES["logistic"])):
        heading(f"The {loss.name} loss of search beside abess's", "dataset", *columns)
        totals = np.zeros(3, dtype=int)
        for data in contested(is_regression, options):
            ours, peer, X, sizes = contest(data)
            y, refit = data.y_train, loss.of(X, data.y_train, alpha=0).subsets("auto").plane
            path, seconds = timed(ours.path, X, y)
            fits = [timed(peer(support_size=size).fit, X, y) for size in sizes]
            theirs = [refit(tuple(np.flatnonzero(fit.coef_))).loss for fit, _ in fits]
            excess = np.array([model.objective_ for model in path]) - theirs
            counts = len(sizes), (excess > SAME_LOSS).sum(), (excess < -SAME_LOSS).sum()
            row(
                data.name,
                *counts,
                round(max(excess.max(), 0.0), 6),
                seconds,
                sum(s for _, s in fits),
            )
            totals += counts
        row("all", *totals, "", "", "")


def forward(options: argparse.Namespace) -> None:
    """Time the paths. One call of abess tries every size but keeps one; a call each keeps all."""
    columns = "our ms", "abess, one call / ours", "abess, a call a size / ours"
    for is_regression in (True, False):
        heading(
            f"Forward selection for {'numbers' if is_regression else 'classes'}",
            "dataset",
            *columns,
        )
        totals = np.zeros(3)
        for data in contested(is_regression, options):
            ours, peer, X, sizes = contest(data)
            ours = type(ours)(max_features=sizes[-1], method="forward")
            y = data.y_train
            seconds = np.array(
                [
                    quickest(ours.path, X, y)[1],
                    quickest(peer(support_size=sizes).fit, X, y)[1],
                    sum(timed(peer(support_size=size).fit, X, y)[1] for size in sizes),
                ]
            )
            row(data.name, 1000 * seconds[0], *seconds[1:] / seconds[0])
            totals += seconds
        row("all", 1000 * totals[0], *totals[1:] / totals[0])


def exact(options: argparse.Namespace) -> None:
    if not shutil.which("Rscript"):
        raise SystemExit("Install R and its package leaps, which Debian calls r-cran-leaps.")
    data = load_dataset("diabetes64")
    X, y = np.vstack([data.X_train, data.X_test]), np.append(data.y_train, data.y_test)
    heading(
        f"Proving sizes 1 to {PROVEN}", "rows", "our s", "leaps's s", "ratio", "proven and equal"
    )
    others = np.random.default_rng(options.seed).permutation(y.size)[: y.size * 2 // 3]
    for rows in (np.arange(y.size), others):
        model = SparseRegression(max_features=PROVEN, method="exact")
        path, seconds = quickest(model.path, X[rows], y[rows])
        with tempfile.TemporaryDirectory() as folder:
            np.savetxt(table := Path(folder, "table.csv"), np.c_[y, X][rows], delimiter=",")
            output = subprocess.check_output(["Rscript", "-e", LEAPS, str(table)], text=True)
        (theirs,), *subsets = ([*map(float, line.split())] for line in output.splitlines())
        equal = sum(
            one.status_ == "optimal" and np.flatnonzero(one.coef_).tolist() == subset
            for one, subset in zip(path, subsets, strict=True)
        )
        row(rows.size, seconds, theirs, theirs / seconds, f"{equal} of {PROVEN}")


def main() -> None:
    parts = {part.__name__: part for part in (recovery, search, forward, exact)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seed", type=int, default=0, help="The simulations were tuned from 1000.")
    parser.add_argument("--tuning", action="store_true", help="Use the datasets of the tuning.")
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # without a ridge, wide data are soon separated
    with threadpool_limits(1):
        parts[options.part](options)


if __name__ == "__main__":
    main()
