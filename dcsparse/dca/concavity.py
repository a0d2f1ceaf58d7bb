"""Check a user's penalty before it is used. DCA descends only if it is concave and increasing."""

from contextlib import suppress

import numpy as np

from dcsparse.arrays import Mask, Vector
from dcsparse.errors import InputError
from dcsparse.penalties import PENALTIES, ConcavePenalty, Penalty

GRID = np.append(0.0, np.geomspace(1e-3, 1e2, 60))  # the values of θt at which r is tested
SHRINKINGS = 10.0 ** np.arange(9)  # the divisors of the grid, tried in turn while r overflows on it
SLOPE_TOLERANCE = 1e-6  # relative to the steepest slope
ROUNDING = 1e-12  # the error allowed in a value of r, relative to the largest of itself, 1 and θ


def require_concave(
    penalty: Penalty, *, may_start_vertically: bool = False, checks_derivative: bool = True
) -> None:
    """Test r on a grid of t, where each chord's slope must lie between r′ at its two ends.

    `may_start_vertically` allows r′(0) = ∞, as of √t. Built-in penalties check their parameters
    themselves, and one that is no `ConcavePenalty` does not claim to be concave.
    """
    if type(penalty) in PENALTIES.values() or not isinstance(penalty, ConcavePenalty):
        return
    t, values, slopes = _sampled(penalty)

    def require(holds: Mask, fault: str, remedy: str) -> None:
        if not holds.all():
            raise InputError(f"{penalty!r} {fault} near t = {t[holds.argmin()]:.3g}; {remedy}.")

    if values.shape != t.shape or slopes.shape != t.shape:
        raise InputError(
            f"{penalty!r} must give one value and one slope for each entry of the array t; "
            "do not sum them."
        )
    is_finite = np.isfinite(slopes)
    is_excused = may_start_vertically & (t == 0) & (slopes > 0)
    require(np.isfinite(values), "has a value that is not finite", "mend value")
    require(is_finite | is_excused, "has a slope that is not finite", "shift t by a small ε")
    chords = np.diff(values) / np.diff(t)
    slack = SLOPE_TOLERANCE * max(abs(slopes[is_finite][0]), np.abs(chords).max())
    slack += ROUNDING * np.maximum(np.abs(values[1:]), max(1.0, penalty.theta)) / np.diff(t)
    require(chords >= -slack, "decreases", "a penalty must be increasing in t")
    is_bent_down = np.diff(chords) <= slack[:-1] + slack[1:]
    require(is_bent_down, "is not concave", "its value must never grow steeper")
    if checks_derivative:
        between = (chords <= slopes[:-1] + slack) & (chords >= slopes[1:] - slack)
        between &= slopes[1:] >= -slack
        require(between, "has the wrong slope", "slope must be the derivative of value")
    require(slopes[:1] > 0, "is flat", "its slope must be positive at 0")


def bears_vertical_start(method: object, starts_at_zero: bool) -> bool:
    """Tell whether a method can work with r′(0) = ∞, under which DCA2 never moves a zero."""
    return method not in ("dca1", "dca4") and not (method == "dca2" and starts_at_zero)


def _sampled(penalty: Penalty) -> tuple[Vector, Vector, Vector]:
    """Give t, r(t) and r′(t). A right formula may overflow far out, so the grid then shrinks."""

    def at(t: Vector) -> tuple[Vector, Vector, Vector]:
        return t, np.asarray(penalty.value(t), dtype=float), np.asarray(penalty.slope(t))

    for divisor in SHRINKINGS:
        with suppress(FloatingPointError, OverflowError), np.errstate(all="ignore", over="raise"):
            return at(GRID / penalty.theta / divisor)
    with np.errstate(all="ignore"):
        return at(GRID / penalty.theta)
