"""Judge the supports of x for `LocalSearch`, and keep the best feasible answer among them."""

from math import inf

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.loop import Point
from dcsparse.general.conic import ConicForm
from dcsparse.general.problem import IDLE, NEGLIGIBLE, Fit, GeneralProblem
from dcsparse.general.units import Rows
from dcsparse.general.watch import Watch
from dcsparse.losses.subsets import Support
from dcsparse.methods.supports.local import NEARBY

DIGITS = 8  # of an objective over the problem's magnitude, so that rounding cannot break a tie
UNUSED = 1e-6  # of the largest entry: a refit is tried without the smaller ones
TRIALS = 3  # drops, and additions, in one expansion
SHORTLIST = 100  # the best-priced entries, which the quadratic model then ranks
MOST_MODELLED = 300  # entries in a support, since the model takes their number cubed
HEAVY, RIDGE = 1e3, 1e-9  # the model's weights of an equality and a ridge, against the data


class Supports:
    """The `Landscape` of f + λ‖x‖₀.

    Attributes
    ----------
    best : The best point so far that has at most `most` non-zeros.
    near : Where a refit first linearises h: the point that the search is moving from.
    afresh : A second such place, if any. From `near` alone, a refit inherits its local minimum.
    """

    def __init__(self, problem: GeneralProblem, lam: float, most: int, watch: Watch) -> None:
        self._problem, self._lam, self._most, self._watch = problem, lam, most, watch
        self._model = QuadraticModel(problem.form)
        self._fits: dict[Support, Fit] = {}
        self.best: Point | None = None
        self.near = Point(np.empty(0))
        self.afresh: Point | None = None

    @property
    def work(self) -> float:
        return self._problem.work

    def offer(self, point: Point) -> None:
        """Keep a feasible point if it is the best so far."""
        size = int(np.count_nonzero(point.x))
        if size <= self._most and self._score(point) < self._score(self.best):
            self.best = point
            self._watch.note_best(point.loss + self._lam * size, size)

    def objectives(self, support: Support) -> dict[Support, float]:
        point = self._refit(support)
        found = {support: self._objective(point.loss, len(support))}
        noise = max(UNUSED * np.abs(point.x).max(), IDLE * self._problem.extent)
        used = tuple(np.flatnonzero(np.abs(point.x) > noise).tolist())
        if point.loss < inf and used != support:
            objective = self._objective(self._refit(used).loss, len(used))
            if objective <= found[support]:
                found[used] = objective
        return found

    def moves(self, support: Support) -> tuple[list[int], list[int]]:
        problem, fit = self._problem, self._fits[support]
        if fit.loss < inf:
            self.near = problem.point(fit)
        candidates, rates = problem.additions(fit, self.near)
        candidates, rates = candidates[:SHORTLIST], rates[:SHORTLIST]
        stiffness, unexplained = self._model.around(fit.play, candidates)
        added = candidates[np.argsort(np.log(unexplained) - 2 * np.log(rates), kind="stable")]
        dropped = fit.play[np.argsort(self.near.x[fit.play] ** 2 * stiffness, kind="stable")]
        if fit.loss == inf:  # then no part of the support is feasible either
            return [], added[:TRIALS].tolist()
        if self.best is None:  # all feasible supports are too large, so any feasible drop will do
            return dropped.tolist(), added[:TRIALS].tolist()
        # Spare the refits at sizes that the search would never go on from.
        excess, is_full = len(support) - self._most, np.count_nonzero(self.best.x) == self._most
        drops = 0 if is_full and not self._lam and excess <= min(NEARBY) else TRIALS
        return dropped[:drops].tolist(), added[: 0 if excess > 0 else TRIALS].tolist()

    def _refit(self, support: Support) -> Point:
        """Refit, and keep the best fit so far: with an h, it depends on where DCA starts."""
        play, starts = np.array(support, dtype=np.intp), filter(None, (self.near, self.afresh))
        fits = [self._problem.refit(play, start) for start in starts]
        self._fits[support] = min(*fits, self._fits.get(support, fits[0]), key=lambda fit: fit.loss)
        self.offer(point := self._problem.point(self._fits[support]))
        return point

    def _score(self, point: Point | None) -> float:
        return inf if point is None else self._objective(point.loss, int(np.count_nonzero(point.x)))

    def _objective(self, loss: float, size: int) -> float:
        """Give f + λ‖x‖₀ over the magnitude. Even at λ = 0, the sparser of two equals wins."""
        magnitude = self._problem.magnitude
        return round(loss / magnitude, DIGITS) + max(self._lam / magnitude, 2 * NEGLIGIBLE) * size


class QuadraticModel:
    """Ranks moves as if the loss were least squares in the same rows, for which it is exact."""

    def __init__(self, form: ConicForm) -> None:
        rows = Rows.of(form)
        self._form, self._intercepts, self._weights = form, rows.intercepts, rows.weights
        self._is_fitted = rows.is_fitted
        self._is_equality = rows.is_linear & (np.arange(form.b.size) < form.cones.zero)

    def around(self, support: Indices, candidates: Indices) -> tuple[Vector, Vector]:
        """Give the curvature along each entry of the support, and along each candidate.

        The rest of the support, and the intercepts, make up for the step as far as they can.
        """
        if support.size > MOST_MODELLED:
            return np.ones(support.size), np.ones(candidates.size)
        columns = np.concatenate([support, self._intercepts, candidates])
        A, k = self._form.A[:, columns], columns.size - candidates.size
        fitted, equal = A[self._is_fitted].toarray(), A[self._is_equality].toarray()
        G = fitted.T * self._weights[self._is_fitted] @ fitted
        G += self._form.P[:, columns][columns].toarray()
        size = G.diagonal().max(initial=0.0) or 1.0
        G += HEAVY * size * equal.T @ equal + RIDGE * size * np.eye(columns.size)
        inverse = np.linalg.inv(G[:k, :k])
        unexplained = G.diagonal()[k:] - (G[k:, :k] @ inverse * G[k:, :k]).sum(axis=1)
        return 1 / inverse.diagonal()[: support.size], np.maximum(unexplained, RIDGE * size)
