"""Both experiments at Gisette's size, from one whole fold and one final fit of every column.

    python -m benchmarks.gisette [--config exp2] [--column Log] [--folds 3 --all-folds]

The data are a stand-in of Gisette's shape, whose accuracy says nothing of Gisette. The tasks are
the runner's own. Times are also given in units of one product of two 4000 × 4000 matrices.

The stand-in has 6,000 × 5,000 values built from MNIST's digits 4 and 9, and does not ship. It is
read from `gisette-stand-in/gisette_stand_in.npz` in the data folder, which holds `X_train`,
`y_train`, `X_test` and `y_test`. A column's estimate is the time of its fold for each of the folds,
plus that of its final fit for each start. The MILP is left out unless `--column` names it.
"""

import argparse
import json
import logging
from statistics import fmean

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.common import STAND_IN, heading, row, timed
from dcsparse.datasets.named import data_folder
from dcsparse.experiment.load import find_config, load_config, load_experiment
from dcsparse.experiment.perform.agenda import summarise
from dcsparse.experiment.perform.task import perform
from dcsparse.experiment.plan import Cell, make_plan
from dcsparse.experiment.splits import Splits
from dcsparse.methods import method_named


def product_seconds() -> float:
    matrix = np.random.default_rng(0).random((4000, 4000))
    other = matrix.copy()
    return min(timed(np.matmul, matrix, other)[1] for _ in range(2))


def measure(cell: Cell, splits: Splits, all_folds: bool, starts: int, unit: float) -> float:
    """Print one column's row, and return an estimate of the seconds that its whole cell takes."""
    tasks = cell.fold_tasks(0)
    folds = [perform(task, splits) for task in (tasks if all_folds else tasks[:1])]
    scores = [fold.scores for fold in folds]
    choice = summarise(cell.fitter.grid, scores)[1] if folds else 0
    final = perform(cell.final_task(0, choice), splits)
    fold_seconds, fit_seconds = fmean([fold.cpu_s for fold in folds] or [0.0]), final.fits[0].cpu_s
    more_starts = starts - 1 if method_named(cell.settings.method).takes_starts else 0
    whole = len(tasks) * fold_seconds + final.cpu_s + more_starts * fit_seconds
    measured = len(folds) * fold_seconds + final.cpu_s
    failed = sum(score.failure is not None for fold in scores for score in fold)
    size = len(cell.fitter.grid)
    row(cell.label, size, failed, fold_seconds, final.cpu_s, measured / unit, whole / 3600)
    return whole


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--config", action="append", choices=("exp1", "exp2"))
    parser.add_argument("--column", action="append", help="default: all but the MILP")
    parser.add_argument("--folds", type=int, default=10)
    parser.add_argument("--all-folds", action="store_true", help="run each fold, not only one")
    options = parser.parse_args()
    logging.basicConfig(level=logging.INFO)  # shows every fallback
    entry = json.dumps([{"file": str(STAND_IN.resolve()), "name": "stand-in"}])
    overrides = [f"datasets={entry}", "scale=false", "starts=1", f"folds={options.folds}"]
    with threadpool_limits(1):
        unit, total = product_seconds(), 0.0
        times = "a fold, CPU s", "a final fit, CPU s", "all measured, in products"
        title = f"Gisette's size; one product takes {unit:.2f} s"
        heading(title, "column", "grid", "failed", *times, "whole cell, estimated core-hours")
        for path in map(find_config, options.config or ("exp1", "exp2")):
            plan = make_plan(load_experiment(path, data_folder(), overrides))
            splits, starts = Splits(plan.data["stand-in"]), load_config(path).starts
            for cell in plan.cells:
                is_timed = method_named(cell.settings.method).needs_time_limit
                if cell.label in options.column if options.column else not is_timed:
                    total += measure(cell, splits, options.all_folds, starts, unit)
    print(f"\nThe estimate for these columns is {total / 3600:.2f} core-hours.")


if __name__ == "__main__":
    main()
