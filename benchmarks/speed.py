"""How many times faster than cvxpy with Clarabel, and than linprog, are whole fits?

Our fits are all timed. The baselines are timed on a seeded sample of the same fits' subproblems,
and multiplied by the number of subproblems in a fit.
"""

import argparse
from collections import defaultdict
from dataclasses import replace
from math import inf
from statistics import fmean, geometric_mean

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.baselines import by_cvxpy, by_linprog
from benchmarks.common import LARGE, SEVEN, datasets, heading, row, timed
from dcsparse.arrays import Vector
from dcsparse.datasets.dataset import Dataset
from dcsparse.dca.surrogates import Surrogate
from dcsparse.experiment.columns.builtin import BuiltInMethod
from dcsparse.experiment.load import find_config, load_config
from dcsparse.experiment.settings import cell_settings
from dcsparse.losses.hinge.certificate import Solution
from dcsparse.losses.hinge.engine import Engine
from dcsparse.losses.training_set import hinge_problem
from dcsparse.methods import method_named
from dcsparse.methods.descent import random_start
from dcsparse.methods.method import Training
from dcsparse.methods.settings import Settings
from dcsparse.methods.trainer import Trainer, warm_up


class Recorder(Engine):
    seen: list[Surrogate]

    def solve(self, surrogate: Surrogate, iteration: int = 0, deadline: float = inf) -> Solution:
        self.seen.append(surrogate)
        return super().solve(surrogate, iteration, deadline)


def last_subproblem(data: Dataset, settings: Settings, start: Vector | None) -> Surrogate:
    """In the raw units."""
    problem = hinge_problem(data.X_train, data.y_train)
    recorder = Recorder(problem)
    recorder.seen = []
    method_named(settings.method).fit(Training(problem, recorder, False, start), settings)
    return recorder.seen[-1].rescaled(1 / problem.spread, 1.0)


def sweep(data: Dataset, fits: list[Settings], start: Vector | None) -> list[int]:
    """Each fit's iterations. The time includes setting the problem up."""
    trainer = Trainer(hinge_problem(data.X_train, data.y_train), scale=False)
    return [trainer.fit(settings, start).outcome.iterations for settings in fits]


def columns_of(name: str, data: Dataset) -> dict[str, list[Settings]]:
    config, columns = load_config(find_config(name)), {}
    for column in config.columns:
        cell, _ = cell_settings(config, column, data.name, data.n_features, True, 0)
        fitter = BuiltInMethod(cell, None, unit_free_cut=False)
        columns[column.label] = list(map(fitter.settings, fitter.grid))
    return columns


def sampled(
    data: Dataset, fits: list[Settings], iterations: list[int], start: Vector, count: int, seed: int
) -> list[Surrogate]:
    """Every subproblem of the sweep has the same chance."""
    steps = [(fit, step + 1) for fit, n in zip(fits, iterations, strict=True) for step in range(n)]
    picks = (steps[k] for k in np.random.default_rng(seed).choice(len(steps), count))
    return [last_subproblem(data, replace(fit, max_iter=step), start) for fit, step in picks]


def cold_fits(sets: list[Dataset], samples: int) -> None:
    heading(
        "A whole cold DCA1 fit against its first LP alone",
        "dataset",
        "fit, s",
        "× cvxpy",
        "× linprog",
    )
    ratios = []
    for data in sets:
        (fit,) = columns_of("printed", data)["DCA1"]
        ours = fmean(timed(sweep, data, [fit], None)[1] for _ in range(3))
        lp = data.X_train, data.y_train, last_subproblem(data, replace(fit, max_iter=1), None)
        ratios.append([timed(baseline, *lp)[1] / ours for baseline in (by_cvxpy, by_linprog)])
        row(data.name, ours, *ratios[-1])
    row("geometric mean", "", *map(geometric_mean, zip(*ratios, strict=True)))


def sweeps(sets: list[Dataset], samples: int) -> None:
    heading("Experiment 2's grids", "dataset", "column", "ms a fit", "× cvxpy", "× linprog")
    ratios = defaultdict(list)
    for data in sets:
        start, totals, count = random_start(data.n_features, 0), np.zeros(3), 0
        for seed, (label, fits) in enumerate(columns_of("exp2", data).items()):
            iterations, ours = timed(sweep, data, fits, start)
            lps = sampled(data, fits, iterations, start, samples, seed)
            theirs = [
                sum(iterations) * fmean(timed(one, data.X_train, data.y_train, lp)[1] for lp in lps)
                for one in (by_cvxpy, by_linprog)
            ]
            totals, count = totals + np.array([ours, *theirs]), count + len(fits)
            ratios[label].append(np.array(theirs) / ours)
            row(data.name, label, 1e3 * ours / len(fits), *ratios[label][-1])
        ratios["all"].append(totals[1:] / totals[0])
        row(data.name, "all", 1e3 * totals[0] / count, *ratios["all"][-1])
    for label, pairs in ratios.items():
        row("geometric mean", label, "", *map(geometric_mean, zip(*pairs, strict=True)))


def quadratic(sets: list[Dataset], samples: int) -> None:
    heading("DCA3 over Experiment 1's θ grid", "dataset", "QPs", "ms a QP", "× cvxpy")
    ratios = []
    for data in sets:
        fits, start = columns_of("exp1", data)["DCA3"], random_start(data.n_features, 0)
        iterations, seconds = timed(sweep, data, fits, start)
        qps = sampled(data, fits, iterations, start, 3 * samples, 0)
        theirs = fmean(timed(by_cvxpy, data.X_train, data.y_train, qp)[1] for qp in qps)
        ratios.append(theirs * sum(iterations) / seconds)
        row(data.name, sum(iterations), 1e3 * seconds / sum(iterations), ratios[-1])
    row("geometric mean", "", "", geometric_mean(ratios))


def main() -> None:
    parts = {"cold": cold_fits, "sweeps": sweeps, "dca3": quadratic}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=parts, action="append")
    parser.add_argument("--dataset", choices=SEVEN, action="append", help="default: the four large")
    parser.add_argument("--samples", type=int, default=1, help="baseline solves for each column")
    arguments = parser.parse_args()
    if sets := list(datasets(arguments.dataset or LARGE)):
        warm_up()
        with threadpool_limits(1):
            for part in arguments.part or parts:
                parts[part](sets, arguments.samples)


if __name__ == "__main__":
    main()
