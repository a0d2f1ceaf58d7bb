"""The compliances d_j = 1/h_j of a QP, split so that none drowns the others in the kernel K."""

from dataclasses import dataclass

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.errors import SolverError

SPAN = 1e6  # how far a compliance in K may exceed the least of those that carry the tight rows
# The multiple of that least one which a soft feature keeps in K. With more, rounding stalls the
# margins; with much less, steps go astray on rows that nearly depend on each other.
KEPT = 1e4
MOST_SOFT = 2000  # features. Their own system is dense.


@dataclass(frozen=True, eq=False)
class Compliance:
    """Each d_j as a capped part and, for a few features, a remainder.

    Attributes
    ----------
    capped : The part of each d_j that goes into K.
    soft : The features whose d_j is larger. The rest of their weight is an unknown of its own.
    soft_curvature : 1 / (d_j − capped_j) for these, which is 0 where h_j is, and a last 0 for b.
    tail : The sum of the d_j beyond the largest few, which sets the size of K's least eigenvalue.
    """

    capped: Vector
    soft: Indices
    soft_curvature: Vector
    tail: float


def split_for_rows(h: Vector, n_tight: int) -> Compliance:
    """Cap d far above its `n_tight`-th largest value: about so many features carry those rows."""
    compliance, rest = 1 / h, max(h.size - n_tight, 1)
    least = np.partition(compliance, rest - 1)[:rest]
    if np.isinf(least[-1]):
        least = np.sort(_finite(least))
    return _split(compliance, SPAN * least[-1], KEPT * least[-1], float(least.sum()))


def split_midway(h: Vector) -> Compliance:
    """Cap d at the geometric mean of its extremes, so that each part spans half of its orders."""
    compliance = 1 / h
    finite = _finite(compliance)
    cap = np.sqrt(finite.min() * finite.max())
    return _split(compliance, cap, cap, float(finite[finite <= cap].sum()))


def _finite(compliance: Vector) -> Vector:
    """Give the finite values, or a 1 if there are none."""
    finite = compliance[np.isfinite(compliance)]
    return finite if finite.size else np.ones(1)


def _split(compliance: Vector, cap: float, kept: float, tail: float) -> Compliance:
    """Lower the compliances beyond the cap to `kept`, in place.

    A remainder is at least the cap, so that its curvature stays moderate.
    """
    soft = np.flatnonzero(compliance > 2 * cap)
    if soft.size > MOST_SOFT:
        raise SolverError(f"As many as {soft.size} features are almost free.")
    curvature = np.zeros(soft.size + 1)
    curvature[:-1] = 1 / (compliance[soft] - kept)
    compliance[soft] = kept
    return Compliance(compliance, soft, curvature, tail)
