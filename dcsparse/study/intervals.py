"""95% intervals for what is measured on held-out rows. `benchmarks.interval` checks them."""

from typing import NamedTuple

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.wilson import wilson_interval

NORMAL_QUANTILE = 1.96
GRID = 4001  # areas under the ROC curve that are tried as the ends of an interval


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def complement(self) -> "Estimate":
        return Estimate(1 - self.value, 1 - self.high, 1 - self.low)


def trials_of(families: Indices) -> float:
    """Count the independent trials, (Σm)² / Σm², if a family of m rows is right or wrong as one."""
    sizes = np.unique(families, return_counts=True)[1]
    return float(sizes.sum() ** 2 / (sizes @ sizes))


def share(value: float, trials: float) -> Estimate:
    """Give a share of successes with Wilson's interval."""
    low, high = wilson_interval(value, trials, NORMAL_QUANTILE)
    return Estimate(value, float(np.clip(low, 0, value)), float(np.clip(high, value, 1)))


def mean_of_shares(shares: list[Estimate]) -> Estimate:
    """Average independent shares. The reaches of their intervals add in squares (Newcombe)."""
    values, *ends = np.array(shares).T
    below, above = (float(np.linalg.norm(end - values)) / len(shares) for end in ends)
    mean = float(values.mean())
    return Estimate(mean, max(mean - below, 0.0), min(mean + above, 1.0))


def area(value: float, positives: float, negatives: float) -> Estimate:
    """Give an area under the ROC curve, with all true areas A within 1.96 of their own errors.

    The variance is Hanley and McNeil's, for m and n trials, with both replaced by their mean N in
    the numerator: A(1 − A)(1 + (N − 1)((1 − A)/(2 − A) + A/(1 + A))) / mn.
    """
    A, others = np.linspace(0, 1, GRID), max((positives + negatives) / 2 - 1, 0)
    variance = A * (1 - A) * (1 + others * ((1 - A) / (2 - A) + A / (1 + A)))
    near = [value, *A[(A - value) ** 2 * positives * negatives <= NORMAL_QUANTILE**2 * variance]]
    return Estimate(value, float(min(near)), float(max(near)))


def predictive_value(right: Estimate, wrong: Estimate, prevalence: float) -> Estimate:
    """Give the share of a class among the rows that are predicted as it, by Bayes's rule.

    `right` and `wrong` are the shares so predicted of that class and of the other. Their intervals
    give one for their ratio, by Fieller's theorem.
    """

    def least_ratio(top: Estimate, bottom: Estimate) -> float:
        product, lead = top.value * bottom.value, top.low * (2 * top.value - top.low)
        root = np.sqrt(max(product**2 - lead * bottom.high * (2 * bottom.value - bottom.high), 0))
        return float(lead / (product + root)) if lead else 0.0

    def given(top: float, bottom: float) -> float:
        return prevalence * top / (prevalence * top + (1 - prevalence) * bottom)

    low, high = given(least_ratio(right, wrong), 1), given(1, least_ratio(wrong, right))
    return Estimate(given(right.value, wrong.value), low, high)


def ratio(errors: Vector, bases: Vector, families: Indices, overlap: float) -> Estimate:
    """Give Σ errors / Σ bases, with Student's interval for its logarithm.

    The variance comes from how far each family's share of the two sums differs, times `overlap`.
    """
    from scipy.special import stdtrit

    value, codes = float(errors.sum() / bases.sum()), np.unique(families, return_inverse=True)[1]
    if not codes.any():
        return Estimate(value, 0.0, np.inf)
    pulls = np.bincount(codes, errors / (errors.sum() or 1) - bases / bases.sum())
    error = np.sqrt(overlap * pulls @ pulls * pulls.size / (pulls.size - 1))
    factor = float(np.exp(stdtrit(pulls.size - 1, 0.975) * error))
    return Estimate(value, value / factor, value * factor)
