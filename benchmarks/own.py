"""What does it cost to write an algorithm oneself? DCA2 as a generator, beside the built-in one.

Each sweeps Experiment 1's grid of θ from one random start, as a fold does, and then makes a cold
fit at each θ, as the final fits do. The times are the least of three rounds.
"""

import argparse
from collections.abc import Iterator

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.common import LARGE, SEVEN, datasets, heading, row, timed
from dcsparse import ConcavePenalty, Problem
from dcsparse.arrays import Vector
from dcsparse.experiment.columns.builtin import load_solvers
from dcsparse.experiment.load import find_config, load_config
from dcsparse.experiment.settings import FEW_FEATURES, LAM_FOR_FEW, LAM_FOR_MANY
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.loss import Loss
from dcsparse.methods import METHODS
from dcsparse.methods.method import Method, Model, Settings
from dcsparse.methods.own import own_method
from dcsparse.methods.trainer import Trainer
from dcsparse.penalties import CappedL1

ROUNDS = 3


def dca2(problem: Problem, x: Vector, penalty: ConcavePenalty) -> Iterator[Vector]:
    while True:
        new = problem.solve(l1=problem.lam * penalty.slope(np.abs(x)))
        yield new
        if problem.converged(x, new):
            return
        x = new


def sweep(loss: Loss, method: Method, thetas: list[float], is_hot: bool) -> list[Model]:
    lam = LAM_FOR_FEW if loss.n_features <= FEW_FEATURES else LAM_FOR_MANY
    hot = Trainer(loss)
    grid = (Settings(method, lam, CappedL1(one), scale=False, start_seed=(0,)) for one in thetas)
    return [(hot if is_hot else Trainer(loss)).fit(settings) for settings in grid]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dataset", choices=SEVEN, action="append", help="default: the four large")
    names, thetas = parser.parse_args().dataset or LARGE, load_config(find_config("exp1")).theta
    heading("DCA2", "dataset", "solver", "built in, s", "a user's, s", "ratio", "same weights")
    load_solvers()
    with threadpool_limits(1):
        for data in datasets(names):
            loss = HingeLoss.of(data.X_train, data.y_train)
            methods = [METHODS["dca2"], own_method(dca2)]
            for is_hot in (True, False):
                runs = [timed(sweep, loss, method, thetas, is_hot) for method in methods * ROUNDS]
                ours, own = (min(seconds for _, seconds in runs[side::2]) for side in (0, 1))
                pairs = zip(runs[0][0], runs[1][0], strict=True)
                same = sum(np.array_equal(a.weights, b.weights) for a, b in pairs)
                kind = "hot" if is_hot else "cold"
                row(data.name, kind, ours, own, own / ours, f"{same} of {len(thetas)}")


if __name__ == "__main__":
    main()
