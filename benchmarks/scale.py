"""Time and peak memory on large problems, each measured in a process of its own.

Each is one cold fit, by default of DCA1. About 200 MB of the peak is Python, the libraries and the
compiled solvers. The problem of Gisette's size needs the file that `gisette.py` describes.
"""

import argparse
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

from benchmarks.common import STAND_IN, datasets, heading, row, timed
from dcsparse.arrays import Matrix, Vector
from dcsparse.experiment.columns.builtin import load_solvers
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.methods import method_named
from dcsparse.methods.method import Settings
from dcsparse.methods.trainer import Trainer
from dcsparse.penalties import make_penalty


def stand_in() -> tuple[Matrix, Vector]:
    """Gisette's shape, built from MNIST's digits 4 and 9. Its accuracy says nothing of Gisette."""
    with np.load(STAND_IN) as stored:
        return stored["X_train"], np.where(stored["y_train"] > 0, 1.0, -1.0)


def sparse_rows() -> tuple[Matrix, Vector]:
    """5,000 × 200,000 with 100 values a row, of which 10 fall among 50 columns that matter."""
    rng = np.random.default_rng(0)
    columns = np.hstack([rng.integers(50, size=(5000, 10)), rng.integers(200_000, size=(5000, 90))])
    X = sparse.csr_array((rng.random(500_000), (np.arange(500_000) // 100, columns.ravel())))
    return X, np.sign(X[:, :50] @ rng.normal(size=50) + 0.3 * rng.normal(size=5000))


def adv(times: int = 1) -> tuple[Matrix, Vector]:
    """Copies of the rows, with noise in the three real columns so that none can be merged."""
    data = next(datasets(["adv"]))
    X = sparse.vstack([sparse.csr_array(data.X_train)] * times, format="csr")
    X.data[X.indices < 3] *= np.random.default_rng(0).uniform(0.9, 1.1, (X.indices < 3).sum())
    return X, np.tile(data.y_train, times)


def arcene(times: int = 1) -> tuple[Matrix, Vector]:
    """The columns, and copies whose rows are shuffled."""
    data, rng = next(datasets(["arcene"])), np.random.default_rng(0)
    copies = [rng.permutation(data.X_train) for _ in range(times - 1)]
    return np.hstack([data.X_train, *copies]), data.y_train


PROBLEMS: dict[str, Callable[[], tuple[Matrix, Vector]]] = {
    "adv": adv,
    "adv × 10 rows": lambda: adv(10),
    "arcene": arcene,
    "arcene × 10 features": lambda: arcene(10),
    "sparse": sparse_rows,
    "stand-in": stand_in,
}


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def measure(name: str, method: str, lam: float, theta: float, limit: float) -> list[object]:
    """DCA3 starts at a random point, since it hardly leaves 0."""
    X, y = PROBLEMS[name]()
    penalty = make_penalty("pil" if method == "dca4" else "capped_l1", theta)
    start = (0,) if method == "dca3" else None
    settings = Settings(
        method_named(method), lam, penalty, time_limit=limit, scale=False, start_seed=start
    )
    load_solvers()
    with threadpool_limits(1):
        model, seconds = timed(lambda: Trainer(HingeLoss.of(X, y)).fit(settings))
    return [
        seconds,
        peak_megabytes(),
        model.iterations,
        model.status,
        model.support.size,
        f"{model.objectives[-1]:.8g}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problem", choices=PROBLEMS, action="append")
    parser.add_argument("--method", action="append")
    parser.add_argument("--lam", type=float, default=0.001)
    parser.add_argument("--theta", type=float, default=0.1)
    parser.add_argument("--time-limit", type=float, default=3600.0)
    chosen = parser.parse_args()
    columns = "problem", "method", "CPU s", "peak MB", "iterations", "status", "features", "f + λΣr"
    heading(f"λ = {chosen.lam}, θ = {chosen.theta}", *columns)
    for name in chosen.problem or [
        one for one in PROBLEMS if one != "stand-in" or STAND_IN.exists()
    ]:
        for method in chosen.method or ["dca1"]:
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                task = pool.submit(
                    measure, name, method, chosen.lam, chosen.theta, chosen.time_limit
                )
                row(name, method, *task.result())


if __name__ == "__main__":
    main()
