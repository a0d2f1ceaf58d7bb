"""Grow one set of features, which one or several two-class problems on the same rows share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import log, sqrt
from typing import Self

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.losses.hinge.smoothed import SmoothFit, effective_rows, row_counts
from dcsparse.losses.training_set import HingeProblem
from dcsparse.methods.supports.pairs import best_pair
from dcsparse.methods.supports.pool import LEAST_INDEPENDENCE, Pool

# The final weights have the ridge RIDGE. Among p features, the choice is made under √p, within
# these two: the more candidates there are, the more of them fit the residuals by chance.
RIDGE, STRONGEST_RIDGE = 10.0, 60.0
POOL = 300  # columns that are kept in view, between two looks at them all
SHORTLIST = 6  # columns whose gain is worked out with care
RENEWALS = frozenset([0, *(3**power for power in range(20))])  # additions before such a look
LEAST_GAIN = 1e-12  # for each row
TIE = 1e-11  # for each row; gains this close are equal, and the first column wins
DECISIVE = 10.0  # twice the log likelihood ratio that a pair needs, beyond its rivals' chance
SLIGHT_RELIEF = 0.5  # a ridge that is eased by less than this is as good as the usual one
LOSS_FLOOR = 1.0  # about one wrong row's; the ratio of two smaller losses means nothing


@dataclass(frozen=True, eq=False)
class Selection:
    """Some features, and each problem's fit on them under the ridge α = `ridge`."""

    problems: Sequence[HingeProblem]
    rows: float
    ridge: float
    features: tuple[int, ...]
    fits: Sequence[SmoothFit]
    pool: Pool

    @classmethod
    def empty(cls, problems: Sequence[HingeProblem]) -> Self:
        pool, rows = Pool.whole(problems), float(row_counts(problems[0]).sum())
        ridge = min(max(sqrt(pool.unexplained.sum()), RIDGE), STRONGEST_RIDGE)
        return cls(problems, rows, ridge, (), list(map(SmoothFit.empty, problems)), pool)

    @property
    def final_ridge(self) -> Vector:
        return self.fits[0].ridge * (RIDGE / self.ridge)

    def extends(self, other: Self) -> bool:
        """Tell whether this begins with the other's features, under the same ridge."""
        size = len(other.features)
        is_eased_alike = self.fits[0].ridge[size] == other.fits[0].ridge[size]
        return self.features[:size] == other.features and is_eased_alike

    def fits_with(self, features: Sequence[int], relief: float = 1.0) -> list[SmoothFit]:
        """Refit with these features too. Their ridge is multiplied by `relief`."""
        ridge = np.full(len(features), relief * self.ridge)
        return [
            fit.extended(problem.columns(np.array(features)).T, ridge)
            for problem, fit in zip(self.problems, self.fits, strict=True)
        ]

    def with_fresh_pool(self) -> Self:
        """Look at all the columns again, and keep the most promising in view."""
        if self.problems[0].n_features <= POOL:
            return self
        whole = Pool.whole(self.problems, self.pool.basis)
        pool = whole.narrowed(_largest(whole.gains(self.fits, self.ridge), POOL))
        return type(self)(self.problems, self.rows, self.ridge, self.features, self.fits, pool)

    def with_best_addition(self) -> Self | None:
        """Add the pool's column that lowers the summed objectives most, if any lowers them."""
        rough = self.pool.gains(self.fits, self.ridge)
        if not (useful := np.count_nonzero(rough > LEAST_GAIN * self.rows)):
            return None
        shortlist = _largest(rough, min(SHORTLIST, int(useful)))
        columns = [problem.columns(shortlist).T for problem in self.pool.problems]
        trials = [fit.trials(one, self.ridge) for fit, one in zip(self.fits, columns, strict=True)]
        gains = sum((gains for gains, _ in trials[1:]), trials[0][0])
        best, ridge = (gains >= gains.max() - TIE * self.rows).argmax(), np.array([self.ridge])
        fits = [
            fit.extended(one[best, None], ridge, points[best])
            for fit, one, (_, points) in zip(self.fits, columns, trials, strict=True)
        ]
        return self.adding([int(self.pool.features[shortlist[best]])], fits)

    def adding(self, features: Sequence[int], fits: Sequence[SmoothFit]) -> Self:
        """Take these features too, with the fits that already have them."""
        pool, chosen = self.pool, (*self.features, *features)
        for column in fits[0].columns[-len(features) :]:
            pool = pool.explaining(column)
        return type(self)(self.problems, self.rows, self.ridge, chosen, fits, pool)


def grow(problems: Sequence[HingeProblem], include: Sequence[int] = ()) -> Iterator[Selection]:
    """Yield the selection of `include` alone, and then ones of one more feature each time.

    The pool is renewed after 0, 1, 3, 9, … additions, and when it has nothing left to give.
    """
    start = Selection.empty(problems)
    selection = start = start.adding(include, start.fits_with(include)) if include else start
    while True:
        yield selection
        added = len(selection.features) - len(include)
        grown = None if added in RENEWALS else selection.with_best_addition()
        if not (grown := grown or selection.with_fresh_pool().with_best_addition()):
            return
        selection = grown
        if added == 1 and len(problems) == 1:
            selection = _or_decisive_pair(selection, start)


def _or_decisive_pair(greedy: Selection, start: Selection) -> Selection:
    """Replace the first two additions by the best pair, if chance cannot explain its lead.

    Greedy steps miss two correlated columns whose difference holds the signal. That difference
    has the variance 1 − |ρ|, so it needs large weights, and the pair's ridge is eased to match.
    """
    problem = start.problems[0]
    pair = best_pair(problem, start.pool.unexplained > LEAST_INDEPENDENCE)
    relief = max(1 - abs(pair.correlation), LEAST_INDEPENDENCE)
    if set(pair.features) <= set(greedy.features) and relief > SLIGHT_RELIEF:
        return greedy
    rivals, to_final = start.fits_with(pair.features, relief), RIDGE / start.ridge
    ratio = _loss(greedy.fits[0], to_final) / _loss(rivals[0], to_final)
    is_decisive = effective_rows(problem) * log(ratio) > 2 * log(pair.rivals) + DECISIVE
    return start.adding(pair.features, rivals) if is_decisive else greedy


def _loss(fit: SmoothFit, to_final: float) -> float:
    """Give the loss under the final ridge, as a stronger one would blur the comparison."""
    if to_final != 1:
        fit = fit.minimise(fit.columns, fit.costs, fit.ridge * to_final, fit.point)
    return fit.loss + LOSS_FLOOR


def _largest(values: Vector, count: int) -> Indices:
    """Find the places of the largest values, in the order of the places."""
    return np.sort(np.argpartition(values, -count)[-count:])
