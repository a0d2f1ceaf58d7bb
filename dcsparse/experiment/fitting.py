"""What a worker does with a task."""

import os
import time
import zlib
from dataclasses import replace

import numpy as np

from dcsparse.arrays import Matrix, Vector
from dcsparse.datasets.dataset import Dataset
from dcsparse.datasets.missing import completed
from dcsparse.dca.loop import Status
from dcsparse.dca.schemes import SCHEMES
from dcsparse.experiment.plan import Cell, GridPoint, Task
from dcsparse.experiment.store import Row
from dcsparse.penalties import CappedL1
from dcsparse.svm.descent import random_start
from dcsparse.svm.problem import HingeProblem, hinge_problem
from dcsparse.svm.trainer import Model, Trainer

MOST_NAMES = 30  # a larger model's features are counted but not listed


def perform(task: Task, data: Dataset) -> list[Row]:
    """One row for each fit."""
    if task.point is None:
        return _validate(task.cell, task.fold or 0, data.X_train, data.y_train)
    X_train, X_test = completed(data.X_train, data.X_test)
    data = replace(data, X_train=X_train, X_test=X_test)
    problem = hinge_problem(X_train, data.y_train)
    point = _with_theta(task.cell, task.point, problem)
    return [_final_fit(task.cell, point, start, problem, data) for start in range(task.fits)]


def _validate(cell: Cell, fold: int, X: Matrix, y: Vector) -> list[Row]:
    from sklearn.model_selection import StratifiedKFold

    splits = StratifiedKFold(cell.folds, shuffle=True, random_state=cell.seed).split(y, y)
    train, held = list(splits)[fold]
    X_train, X_held = completed(X[train], X[held])
    problem = hinge_problem(X_train, y[train])
    trainer, start = Trainer(problem, cell.scale, cell.engine), _start(cell, fold + 1, 0)
    rows = []
    for point in cell.recipe.grid:
        model = trainer.fit(cell.recipe.settings(_with_theta(cell, point, problem)), start)
        powc = _powc(model, X_held, y[held])
        rows.append({"powc": powc, "sf": model.support.size, "status": str(model.status)})
    return rows


def _with_theta(cell: Cell, point: GridPoint, problem: HingeProblem) -> GridPoint:
    """The point, with the last θ of the updating procedure if a scheme has none."""
    if point.theta is not None or cell.recipe.method not in SCHEMES:
        return point
    settings = replace(cell.recipe.settings(point), method="theta_update", penalty=CappedL1(1.0))
    model = Trainer(problem, cell.scale, cell.engine).fit(settings)
    return point._replace(theta=model.outcome.thetas[-1])


def _final_fit(
    cell: Cell, point: GridPoint, start: int, problem: HingeProblem, data: Dataset
) -> Row:
    """Timed from a cold solver."""
    recipe, began = cell.recipe, _cpu_seconds(cell.recipe.method)
    trainer = Trainer(problem, cell.scale, cell.engine)
    model = trainer.fit(recipe.settings(point), _start(cell, 0, start))
    seconds, outcome = _cpu_seconds(cell.recipe.method) - began, model.outcome
    row = {
        "method": recipe.method,
        "penalty": recipe.penalty if outcome.thetas else None,
        "lam": point.lam,
        "theta": outcome.thetas[-1] if outcome.thetas else None,
        "a": point.a,
        "start": start,
        "lower_bound": model.lower_bound,
        "iterations": outcome.iterations,
        "cpu_s": round(seconds, 5),
        "status": str(model.status),
        "box_bound": outcome.box_bound,
        "big_m": outcome.big_m,
    }
    if model.status == Status.NO_INCUMBENT:
        return row
    names = [data.feature_names[j] for j in model.support]
    return row | {
        "powc_train": _powc(model, data.X_train, data.y_train),
        "powc_test": _powc(model, data.X_test, data.y_test),
        "sf": len(names),
        "objective": model.objective,
        "sf_uncut": model.uncut,
        "sf_penalised": model.penalised,
        "features": "; ".join(names) if len(names) <= MOST_NAMES else None,
        "trace": list(zip(outcome.objectives, outcome.thetas, strict=True)) if not start else [],
    }


def _start(cell: Cell, fold: int, start: int) -> Vector:
    return random_start(cell.size[1], cell.seed, zlib.crc32(cell.dataset.encode()), fold, start)


def _powc(model: Model, X: Matrix, y: Vector) -> float:
    """The percentage of well-classified rows."""
    return 100 * int(np.count_nonzero(model.predict(X) == y)) / y.size


def _cpu_seconds(method: str) -> float:
    """This thread's time, and for the MILP that of CBC, which runs as a program."""
    times = os.times()
    return time.thread_time() + (times.children_user + times.children_system) * (method == "milp")
