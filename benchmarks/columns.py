"""The columns of the paper's experiments, against the first release.

    python -m benchmarks.columns [--config exp2] [--column LABEL]... [--dataset NAME]... [--fold K]

A fold fits a column's whole grid with one solver, as cross-validation does. One final fit follows,
from cold, at the point that validates best. Both versions get the same rows and starts.
"""

import argparse
from time import process_time
from typing import Any

import numpy as np

from dcsparse.losses.training_set import hinge_problem
from dcsparse.methods.descent import random_start
from dcsparse.methods.settings import Settings
from dcsparse.methods.trainer import Trainer
from dcsparse.penalties import make_penalty

Rows = tuple[Any, Any]  # X and y
Point = tuple[str, str, float, float, dict[str, float]]  # method, penalty, λ, θ and SCAD's a
Fit = tuple[int, list[int]]  # well-classified held-out rows, and the features


def fit_all(train: Rows, held: Rows, points: list[Point]) -> tuple[list[Fit], float]:
    """Fit each point in turn, and count the CPU seconds. The release runs this too."""
    problem = hinge_problem(*train)
    grid = [
        Settings(method, lam, make_penalty(name, theta, **shape), unit_free_cut=False)
        for method, name, lam, theta, shape in points
    ]
    trainer, start = Trainer(problem, False), random_start(problem.n_features, 0)
    fits, began = [], process_time()
    for settings in grid:
        model = trainer.fit(settings, start)
        right = int(np.count_nonzero(model.predict(held[0]) == held[1]))
        fits.append((right, model.support.tolist()))
    return fits, process_time() - began


def compare(cell: Any, fold: Any, final: Any) -> np.ndarray:
    """Print one column's row, and return the release's seconds and today's."""
    from benchmarks.common import row
    from benchmarks.released import under_release

    method, penalty = cell.settings.method, cell.settings.penalty or "capped_l1"
    grid = [
        (method, penalty, one.lam, one.theta, {"a": one.a} if one.a else {})
        for one in cell.fitter.grid
    ]
    seconds, pairs = np.zeros(2), []
    for data in (fold, final):
        work = (data.X_train, data.y_train), (data.X_test, data.y_test), grid
        (old, old_seconds), (new, new_seconds) = under_release(fit_all, *work), fit_all(*work)
        seconds += old_seconds, new_seconds
        pairs += zip(old, new, strict=True)
        grid = [grid[int(np.argmax([right for right, _ in new]))]]
    counts = (sum(old[part] == new[part] for old, new in pairs) for part in (0, 1))
    same = (f"{count} of {len(pairs)}" for count in counts)
    row(cell.dataset, cell.label, *seconds, seconds[0] / seconds[1], *same)
    return seconds


def main() -> None:
    from threadpoolctl import threadpool_limits

    from benchmarks.common import LARGE, SEVEN, heading, row
    from dcsparse.datasets.named import data_folder
    from dcsparse.experiment.load import find_config, load_experiment
    from dcsparse.experiment.plan import make_plan
    from dcsparse.experiment.splits import Splits
    from dcsparse.methods.trainer import warm_up

    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--config", choices=("exp1", "exp2"), default="exp2")
    parser.add_argument("--column", action="append", help="default: all with a grid")
    parser.add_argument("--dataset", action="append", choices=SEVEN, help="default: the four large")
    parser.add_argument("--fold", type=int, choices=range(10), default=0)
    options = parser.parse_args()
    names, labels = options.dataset or LARGE, options.column or ()
    plan = make_plan(load_experiment(find_config(options.config), data_folder(), (), names, labels))
    times = "release, CPU s", "now, CPU s", "× release"
    heading(options.config, "dataset", "column", *times, "same accuracy", "same features")
    warm_up()
    with threadpool_limits(1):
        for name, data in plan.data.items():
            fold, final = (Splits(data).get(0, 0, part, 10).data for part in (options.fold, None))
            cells = [cell for cell in plan.cells if cell.dataset == name and cell.fold_tasks(0)]
            old, new = sum(compare(cell, fold, final) for cell in cells)
            if len(cells) > 1:
                row(name, "all", old, new, old / new, "", "")


if __name__ == "__main__":
    main()
