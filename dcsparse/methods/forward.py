"""Forward selection: add one feature at a time, the one that lowers a smooth fit's loss most.

It aims at accuracy on new rows, and not at the least ℓ0 objective. Several classes' losses, all on
the same rows, grow one set of features together.

Under least squares each column's gain is exact. Under the other losses all gains are estimated, and
a shortlist is tried by one Newton step each, which adds about half a point of test accuracy under
the hinge. The method is plain on purpose. None of these gains beyond the noise on the 16 further
datasets of `benchmarks.accuracy`: a search for pairs, a ridge that grows with the number of
columns, a second Newton step in the trials, and final steps on a smoothed count of the errors.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from time import monotonic
from typing import cast

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.loop import Status, deadline_after
from dcsparse.errors import SolverError
from dcsparse.losses.loss import ExactFit, Loss, SmoothFit, priced
from dcsparse.losses.subsets import Plane
from dcsparse.methods.method import Method, Model, Settings

SHORTLIST = 6  # columns whose gain is worked out with care
LEAST_GAIN = 1e-12  # for each row
TIE = 1e-11  # for each row; gains this close are equal, and the first column wins
LEAST_INDEPENDENCE = 1e-7  # the share of its variance below which a column follows from others
PATIENCE = 10  # features added in a row without a lower ℓ0 objective, after which the growth ends
JOINT_RIDGE = 1.0  # the α of a loss that has none, beside costs that sum to the number of rows
LEAST_CURVATURE = 1e-9  # for included columns that are constant or dependent, without a ridge
TOLERANCE = 1e-8  # on the relative fall of the objective in one step
OUT_OF_STEPS = 1  # L-BFGS-B's status; at its other two, no step can lower the objective enough


@dataclass(frozen=True, eq=False)
class Selection:
    """Some features, with each loss's intercept and weights on them."""

    features: list[int]
    points: list[Vector]


def fit(losses: Sequence[Loss], settings: Settings) -> list[Model]:
    return _models(losses, settings, *deque(_steps(losses, settings), maxlen=1)[0])


def path(losses: Sequence[Loss], settings: Settings) -> list[list[Model]]:
    """Give each loss's models. A limit below the number of included features gets those alone."""
    found = [_models(losses, settings, *step) for step in _steps(losses, settings)]
    added = np.arange(1, (settings.max_features or 1) + 1) - len(settings.include)
    by_size = [found[count] for count in added.clip(0, len(found) - 1)]
    return [list(models) for models in zip(*by_size, strict=True)]


def grow(losses: Sequence[Loss], include: Sequence[int]) -> Iterator[Selection]:
    """Yield the selection of `include` alone, and then one more feature while any gains."""
    if isinstance(first := losses[0].smooth_fit(), ExactFit):  # a regression, so the only loss
        yield from (Selection(features, [point]) for features, point in first.steps(include))
        return
    span, rows = _Span(losses[0]), losses[0].total_count
    features, fits = [*include], [first, *(cast(SmoothFit, one.smooth_fit()) for one in losses[1:])]
    if include:
        fits = [one.extended(np.array(include)) for one in fits]
    while True:
        yield Selection(features, [one.point for one in fits])
        unexplained = span.unexplained_by(features)
        # A column that the chosen features determine could only spread their ridge.
        rough = sum(one.gains(unexplained) for one in fits) * (unexplained > LEAST_INDEPENDENCE)
        if not (count := min(SHORTLIST, int((rough > LEAST_GAIN * rows).sum()))):
            return
        shortlist = np.sort(np.argpartition(rough, -count)[-count:])
        gains, points = zip(*(one.trials(shortlist) for one in fits), strict=True)
        total = sum(gains[1:], gains[0])
        best = (total >= total.max() - TIE * rows).argmax()
        features, new = [*features, int(shortlist[best])], shortlist[best, None]
        fits = [one.extended(new, near[best]) for one, near in zip(fits, points, strict=True)]


class _Span:
    """An orthonormal basis of the intercept and the chosen columns, with the rows weighted."""

    def __init__(self, loss: Loss) -> None:
        self._loss, self._roots = loss, np.sqrt(loss.counts / loss.counts.sum())
        self._basis, self._known = (self._roots * loss.labels)[None], 0
        self._unexplained = (loss.column_norms > 0).astype(np.float64)

    def unexplained_by(self, features: list[int]) -> Vector:
        """Give the share of each column's variance outside the span. `features` may only grow."""
        for column in self._loss.columns(np.array(features[self._known :], dtype=np.intp)).T:
            direction = self._roots * column
            direction -= (self._basis @ direction) @ self._basis
            if (variance := direction @ direction) > LEAST_INDEPENDENCE / 2:
                direction /= variance**0.5
                self._basis = np.concatenate([self._basis, direction[None]])
                self._unexplained -= self._loss.prices(self._roots * direction) ** 2
        self._known = len(features)
        return self._unexplained


def _steps(losses: Sequence[Loss], settings: Settings) -> Iterator[tuple[Selection, Status]]:
    """Yield after each addition the newest selection, or with a λ the best so far.

    Time never stops the first addition.
    """
    deadline, lam, least, idle = deadline_after(settings.time_limit), settings.lam, inf, 0
    for selection in grow(losses, settings.include):
        size = len(selection.features)
        if lam:
            planes = _planes(losses, selection.features, selection.points)
            objective = sum(priced(one.loss, size, lam) for one in planes)
            least, idle = (objective, 0) if objective < least else (least, idle + 1)
        if not idle:
            best = selection
        is_full = size == settings.max_features
        is_late = size > 0 and not is_full and monotonic() > deadline
        yield best, Status.TIME_LIMIT if is_late else Status.CONVERGED
        if is_full or is_late or idle == PATIENCE or lam * len(losses) * (size + 1) >= least:
            return


def _models(
    losses: Sequence[Loss], settings: Settings, selection: Selection, status: Status
) -> list[Model]:
    features = selection.features
    points, joint = (selection.points, 0.0) if len(losses) == 1 else _joint_fit(losses, features)
    planes = _planes(losses, features, points)
    if len(losses) > 1 and losses[0].is_smooth:  # its scores mean nothing against the rest
        planes = (replace(plane, loss=joint) for plane in planes)
    return [
        Model.of(plane, loss, settings, status, iterations=len(features))
        for loss, plane in zip(losses, planes, strict=True)
    ]


def _planes(losses: Sequence[Loss], features: list[int], points: list[Vector]) -> Iterator[Plane]:
    for loss, point in zip(losses, points, strict=True):
        weights = np.zeros(loss.n_features)
        weights[features] = point[1:]
        yield loss.plane(weights, -float(point[0]))


def _joint_fit(losses: Sequence[Loss], features: list[int]) -> tuple[list[Vector], float]:
    """Fit all classes' intercepts and weights together, by multinomial logistic regression.

    Scores that are each fitted against the rest mask a class that lies between two others, since no
    plane cuts it off from them both. Scores that are fitted to beat each other do not.
    With the points comes their loss, as a share of that of the intercepts alone.
    """
    from scipy.optimize import minimize

    # A loss's positive rows are its class's, and their costs carry that class's weight.
    chosen = np.array(features, dtype=np.intp)
    A = np.vstack([one.columns(chosen)[one.labels > 0] for one in losses])
    by_class = [one.costs[one.labels > 0] / one.costs.sum() for one in losses]
    costs = np.concatenate(by_class)
    alpha = losses[0].alpha
    costs *= (losses[0].total_count if alpha is None else losses[0].counts.sum()) / costs.sum()
    truth = np.repeat(np.eye(len(losses)), list(map(len, by_class)), axis=1)
    columns = np.vstack([np.ones(len(A)), A.T])
    ridge = np.append(0.0, [JOINT_RIDGE if alpha is None else alpha] * len(features))
    # In these coordinates the first Hessian is about the identity, which saves most of the steps.
    hessian = (columns * (costs / len(losses))) @ columns.T + np.diag(ridge)
    whitening = np.linalg.inv(np.linalg.cholesky(hessian + LEAST_CURVATURE * np.eye(len(ridge))))

    def objective(flat: Vector) -> tuple[float, Vector]:
        points = flat.reshape(len(losses), -1) @ whitening
        logits = points @ columns
        logits -= logits.max(axis=0)
        odds = np.exp(logits)
        totals = odds.sum(axis=0)
        loss = costs @ (np.log(totals) - (logits * truth).sum(axis=0))
        gradient = ((odds / totals - truth) * costs) @ columns.T + ridge * points
        return loss + (points**2 @ ridge).sum() / 2, (gradient @ whitening.T).ravel()

    start, options = np.zeros(len(losses) * len(ridge)), {"ftol": TOLERANCE}
    found = minimize(objective, start, jac=True, method="L-BFGS-B", options=options)
    if found.status == OUT_OF_STEPS:
        raise SolverError("The classes' weights did not settle; use less extreme row weights.")
    totals = truth @ costs
    empty = totals @ np.log(totals.sum() / totals)
    return [*found.x.reshape(len(losses), -1) @ whitening], float(found.fun / empty)


METHOD = Method(
    "forward",
    "greedy selection",
    lambda loss, _, settings: fit([loss], settings)[0],
    needs="smooth_fit",
    path=lambda loss, settings: path([loss], settings)[0],
    shared_fit=fit,
    shared_path=path,
    takes_max_features=True,
    takes_include=True,
    revision=1,
)
