"""How many times faster than cvxpy with Clarabel, and than linprog, are whole fits?

Our fits are all timed. The baselines are timed on a seeded sample of the same fits' subproblems,
and multiplied by the number of subproblems in a fit.

The sample is one LP for each penalty and three QPs for each dataset, so single figures are rough.
A whole cold fit of ours is set against the baseline's first LP alone. Only the four large datasets
run unless `--dataset` names others.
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
from dcsparse.datasets.dataset import Dataset
from dcsparse.dca.surrogates import Surrogate
from dcsparse.experiment.columns.builtin import MethodFitter, load_solvers
from dcsparse.experiment.load import find_config, load_config
from dcsparse.experiment.settings import cell_settings
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.loss import Solution, SubproblemSolver
from dcsparse.methods import method_named
from dcsparse.methods.method import Settings
from dcsparse.methods.trainer import Trainer


class Recorder:
    """Solves as the given solver does, and keeps the last subproblem."""

    def __init__(self, solver: SubproblemSolver) -> None:
        self._solver = solver

    def solve(self, surrogate: Surrogate, iteration: int = 0, deadline: float = inf) -> Solution:
        self.last = surrogate
        return self._solver.solve(surrogate, iteration, deadline)


def last_subproblem(data: Dataset, settings: Settings) -> Surrogate:
    """In the raw units."""
    loss = HingeLoss.of(data.X_train, data.y_train)
    settings.method.fit(loss, recorder := Recorder(loss.solver("auto")), settings)
    return recorder.last.rescaled(1 / loss.spread, 1.0)


def sweep(data: Dataset, fits: list[Settings]) -> list[int]:
    """Each fit's iterations. The time includes setting the problem up."""
    trainer = Trainer(HingeLoss.of(data.X_train, data.y_train))
    return [trainer.fit(settings).iterations for settings in fits]


def columns_of(name: str, data: Dataset, is_random: bool = True) -> dict[str, list[Settings]]:
    config, columns = load_config(find_config(name)), {}
    for column in config.columns:
        method = method_named(column.method)
        cell, _ = cell_settings(config, column, method, data.name, data.n_features, True, 0)
        fitter, start = MethodFitter(cell, {}, unit_free_cut=False), (0,) if is_random else None
        columns[column.label] = [fitter.settings(point, start) for point in fitter.grid]
    return columns


def sampled(
    data: Dataset, fits: list[Settings], iterations: list[int], count: int, seed: int
) -> list[Surrogate]:
    """Every subproblem of the sweep has the same chance."""
    steps = [(fit, step + 1) for fit, n in zip(fits, iterations, strict=True) for step in range(n)]
    picks = (steps[k] for k in np.random.default_rng(seed).choice(len(steps), count))
    return [last_subproblem(data, replace(fit, max_iter=step)) for fit, step in picks]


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
        (fit,) = columns_of("printed", data, is_random=False)["DCA1"]
        ours = fmean(timed(sweep, data, [fit])[1] for _ in range(3))
        lp = data.X_train, data.y_train, last_subproblem(data, replace(fit, max_iter=1))
        ratios.append([timed(baseline, *lp)[1] / ours for baseline in (by_cvxpy, by_linprog)])
        row(data.name, ours, *ratios[-1])
    row("geometric mean", "", *map(geometric_mean, zip(*ratios, strict=True)))


def sweeps(sets: list[Dataset], samples: int) -> None:
    heading("Experiment 2's grids", "dataset", "column", "ms a fit", "× cvxpy", "× linprog")
    ratios = defaultdict(list)
    for data in sets:
        totals, count = np.zeros(3), 0
        for seed, (label, fits) in enumerate(columns_of("exp2", data).items()):
            iterations, ours = timed(sweep, data, fits)
            lps = sampled(data, fits, iterations, samples, seed)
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
        fits = columns_of("exp1", data)["DCA3"]
        iterations, seconds = timed(sweep, data, fits)
        qps = sampled(data, fits, iterations, 3 * samples, 0)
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
        load_solvers()
        with threadpool_limits(1):
            for part in arguments.part or parts:
                parts[part](sets, arguments.samples)


if __name__ == "__main__":
    main()
