"""Decide where forward selection stops: at a number of features, or at the price λ of one."""

from collections import deque
from collections.abc import Iterator, Sequence
from math import inf
from time import monotonic

import numpy as np

from dcsparse.arrays import Matrix, Vector
from dcsparse.dca.loop import Status, deadline_after
from dcsparse.losses.hinge.sharpening import sharpened
from dcsparse.losses.hinge.smoothed import effective_rows
from dcsparse.losses.loss import l0_objective
from dcsparse.losses.training_set import HingeProblem
from dcsparse.methods.settings import Outcome, Settings
from dcsparse.methods.supports.growth import Selection, grow
from dcsparse.methods.supports.joint import joint_points

PATIENCE = 10  # features added in a row without a lower ℓ0 objective, after which the growth ends
MOST_STACKED = 24  # sizes that are sharpened at once, which bounds the memory of a long path

Step = tuple[Selection, Status]


def fit(problems: list[HingeProblem], settings: Settings) -> list[Outcome]:
    """Fit each problem on the shared features."""
    return _outcomes(deque(_steps(problems, settings), maxlen=1))[0]


def path(problems: list[HingeProblem], settings: Settings) -> list[list[Outcome]]:
    """Give each problem's models of at most 1, 2, …, `max_features` features.

    A limit below the number of included features gets the model of those alone.
    """
    runs = _nested_runs(_steps(problems, settings))
    found = [outcomes for run in runs for outcomes in _outcomes(run)]
    added = np.arange(1, (settings.max_features or 1) + 1) - len(settings.include)
    by_size = [found[count] for count in added.clip(0, len(found) - 1)]
    return [list(outcomes) for outcomes in zip(*by_size, strict=True)]


def _steps(problems: list[HingeProblem], settings: Settings) -> Iterator[Step]:
    steps = _within_limits(problems, settings)
    return _best_so_far(steps, settings.lam) if settings.lam else steps


def _within_limits(problems: list[HingeProblem], settings: Settings) -> Iterator[Step]:
    """Yield each selection within the limits on size and time. Time never stops the first step."""
    deadline = deadline_after(settings.time_limit)
    for selection in grow(problems, settings.include):
        is_full = len(selection.features) == settings.max_features
        is_late = bool(selection.features) and not is_full and monotonic() > deadline
        yield selection, Status.TIME_LIMIT if is_late else Status.CONVERGED
        if is_full or is_late:
            return


def _best_so_far(steps: Iterator[Step], lam: float) -> Iterator[Step]:
    """Yield after each step the selection of least ℓ0 objective so far, over the problems."""
    least, idle = inf, 0
    for selection, status in steps:
        problems, points = selection.problems, _sharpened_points([selection])[0]
        objective = sum(
            l0_objective(problem, lam, *_plane(point, selection))
            for problem, point in zip(problems, points, strict=True)
        )
        idle += 1
        if objective < least:
            best, least, idle = selection, objective, 0
        yield best, status
        if idle == PATIENCE or lam * len(problems) * (len(selection.features) + 1) >= least:
            return


def _nested_runs(steps: Iterator[Step]) -> Iterator[list[Step]]:
    """Cut the steps into runs in which each selection extends the one before it."""
    run: list[Step] = []
    for step in steps:
        if run and (len(run) == MOST_STACKED or not step[0].extends(run[-1][0])):
            yield run
            run = []
        run.append(step)
    yield run


def _outcomes(run: Sequence[Step]) -> list[list[Outcome]]:
    """Give for each step of a nested run the final model of each problem."""
    selections = [selection for selection, _ in run]
    if len(selections[0].problems) == 1:
        by_step = _sharpened_points(selections)
    else:
        by_step = [joint_points(s.problems, np.array(s.features, int), s.rows) for s in selections]
    return [
        [Outcome(*_plane(point, selection), status, len(selection.features)) for point in points]
        for (selection, status), points in zip(run, by_step, strict=True)
    ]


def _sharpened_points(nested: Sequence[Selection]) -> list[Matrix]:
    """Give for each selection an array with each problem's point."""
    ridge = nested[-1].final_ridge
    by_problem = [
        sharpened([selection.fits[place] for selection in nested], ridge, effective_rows(problem))
        for place, problem in enumerate(nested[-1].problems)
    ]
    return list(np.stack(by_problem, axis=1))


def _plane(point: Vector, selection: Selection) -> tuple[Vector, float]:
    """Turn a point into the weights w of all the features, and the offset b."""
    weights = np.zeros(selection.problems[0].n_features)
    weights[list(selection.features)] = point[1 : len(selection.features) + 1]
    return weights, -float(point[0])
