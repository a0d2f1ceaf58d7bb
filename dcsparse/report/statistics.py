"""The intervals and tests that compare methods, on one dataset and over several."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import ceil, exp, fsum, inf, log2, sqrt

import numpy as np
from scipy import special  # scipy.stats takes longer to import than a whole comparison

from dcsparse.arrays import Vector
from dcsparse.wilson import wilson_interval

LEVEL = 0.05  # of every test; the intervals cover 1 − LEVEL
DECIMALS = 9  # differences that agree this far are tied, whatever the rounding of their means


@dataclass(frozen=True)
class Estimate:
    """A mean with its 95% interval. One value alone gives no interval."""

    mean: float
    interval: tuple[float, float] | None = None

    @property
    def sign(self) -> int:
        """+1 or −1 if the whole interval lies on that side of zero, and else 0."""
        low, high = self.interval or (0, 0)
        return (low > 0) - (high < 0)

    def within(self, low: float = -inf, high: float = inf) -> "Estimate":
        """Cut the interval to the possible values. It covers the truth as often as before."""
        if self.interval is None:
            return self
        low, high = min(low, self.mean), max(high, self.mean)
        return Estimate(self.mean, (max(self.interval[0], low), min(self.interval[1], high)))

    def exponentiated(self) -> "Estimate":
        """Give the ratio that a mean of logarithms stands for."""
        ends = self.interval and (exp(self.interval[0]), exp(self.interval[1]))
        return Estimate(exp(self.mean), ends)


@dataclass(frozen=True)
class Test:
    """The result of a two-sided test. `side` is the sign of the difference that it found."""

    statistic: float
    p: float
    side: int = 0


def mean_interval(values: Sequence[float], overlap: float = 0.0, step: float = 0.0) -> Estimate:
    """Estimate the mean of n values, with Student's interval: ± t · s · √(1/n + overlap).

    Independent values have no overlap. For random splits of one dataset it is the number of test
    rows over that of training rows (Nadeau and Bengio, Machine Learning, 2003).

    Differences of two counts, which move by a whole `step`, often agree by chance. So s is at least
    step/√6, the deviation that rounding both counts would give.
    """
    count, mean = len(values), fsum(values) / len(values)
    if count < 2:
        return Estimate(mean)
    deviation = sqrt(fsum((value - mean) ** 2 for value in values) / (count - 1))
    error = max(deviation, step / sqrt(6)) * sqrt(1 / count + overlap)
    reach = float(special.stdtrit(count - 1, 1 - LEVEL / 2) * error)
    return Estimate(mean, (mean - reach, mean + reach))


def accuracy_interval(percent: float, rows: int) -> Estimate:
    """Give an accuracy on so many rows its interval by Wilson's method, in percent."""
    low, high = map(float, wilson_interval(percent / 100, rows, special.ndtri(1 - LEVEL / 2)))
    return Estimate(percent, (100 * low, 100 * high)).within(0.0, 100.0)


def wilcoxon(differences: Sequence[float]) -> Test:
    """Run Wilcoxon's two-sided signed-rank test. Zeros count half for each side, as in Demšar.

    Its p is exact, also with ties and zeros: the share of all patterns of signs that are at least
    as lopsided. SciPy tries the 2ⁿ patterns one by one there, or else approximates.
    """
    rounded = np.round(differences, DECIMALS)
    if rounded.size < 2 or not rounded.any():
        return Test(0.0, 1.0)
    _, group, sizes = np.unique(np.abs(rounded), return_inverse=True, return_counts=True)
    doubled = (2 * np.cumsum(sizes) - sizes + 1)[group]  # twice a shared rank is a whole number
    ahead, behind, tied = (int(doubled[np.sign(rounded) == sign].sum()) for sign in (1, -1, 0))
    tail = _chances_of_sums(tuple(np.sort(doubled[rounded != 0])))[: min(ahead, behind) + 1].sum()
    statistic = min(ahead, behind) / 2 + tied / 4
    return Test(statistic, min(1.0, 2 * float(tail)), int(np.sign(ahead - behind)))


@lru_cache(maxsize=8)
def _chances_of_sums(ranks: tuple[int, ...]) -> Vector:
    """Give the chance of each sum 0, 1, 2, …, if a fair coin decides whether each rank is in it."""
    chances, reach = np.zeros(sum(ranks) + 1), 1
    chances[0] = 1
    for rank in ranks:
        chances[:reach] /= 2
        chances[rank : rank + reach] += chances[:reach]
        reach += rank
    return chances


def holm(p_values: Sequence[float]) -> list[float]:
    """Apply Holm's correction: the i-th smallest of m values times m − i + 1, kept in order."""
    adjusted, floor = [1.0] * len(p_values), 0.0
    for place, index in enumerate(np.argsort(p_values)):
        floor = adjusted[index] = min(1.0, max(floor, (len(p_values) - place) * p_values[index]))
    return adjusted


def datasets_needed(comparisons: int) -> int:
    """Give the fewest datasets on which Wilcoxon's test can pass Holm's correction.

    Winning on all of n datasets gives p = 2/2ⁿ, and nothing gives less.
    """
    return ceil(log2(2 * comparisons / LEVEL))


def friedman(ranks: Sequence[Sequence[float]]) -> Test | None:
    """Run Friedman's test, corrected for ties, on a row of ranks for each dataset.

    For k methods, χ² is k − 1 times the squared deviations of their sums of ranks, over those of
    the single ranks. It is None with fewer than three methods or two datasets.
    """
    table = np.array(ranks)
    if len(table) < 2 or table.shape[1] < 3:
        return None
    if not np.ptp(table):
        return Test(0.0, 1.0)
    deviations, freedom = table - table.mean(), table.shape[1] - 1
    statistic = freedom * np.sum(deviations.sum(axis=0) ** 2) / np.sum(deviations**2)
    return Test(float(statistic), float(special.chdtrc(freedom, statistic)))
