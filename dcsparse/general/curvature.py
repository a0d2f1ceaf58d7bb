"""Measure how sharply a convex function bends along each entry of x, from its values alone.

Along a direction d, the bend at the step t is f(p + td) − 2f(p) + f(p − td). It is convex in t and
0 at t = 0. The step at which it reaches a given level changes with the unit of x_j exactly as x_j
does, however f is written and whether or not it is smooth.
"""

from collections.abc import Callable, Sequence
from functools import cache
from math import exp, inf, isfinite, log

import cvxpy as cp
import numpy as np
from scipy.optimize import brentq

from dcsparse.arrays import Vector
from dcsparse.general.dc_program import set_values, values_of

ROUNDING = 1e-10  # a bend below this share of f's values is rounding error
LOG_RANGE = 46.0  # steps are sought between 1e-20 and 1e20
LOG_STRIDE = 7.0  # the search for a bracket moves by a factor of about 1,000 at most
LOG_TOLERANCE = 1e-9
EDGE = 1e-100  # a step this short leaves f's domain only from its very edge
MOST_INTERCEPTS = 10


class Probe:
    """The convex expression f as a function of one vector, which stacks x and the other variables.

    It is measured around the values that the variables hold when the probe is made.
    """

    def __init__(self, f: cp.Expression, x: cp.Variable) -> None:
        self._f, self._x = f, x
        self._variables = [x, *(variable for variable in f.variables() if variable is not x)]
        self._ends = np.cumsum([variable.size for variable in self._variables])
        self._centre = np.concatenate([values_of(variable) for variable in self._variables])
        self.at_centre = self._value(self._centre)

    def sensitivities(self, level: float) -> Vector:
        """Give each x_j one over the step at which the bend reaches `level`, or 0 if none does."""
        intercepts: list[Vector] = []
        if self._centre.size - self._x.size <= MOST_INTERCEPTS:
            for k in range(self._x.size, self._centre.size):
                if (step := self._step(self._axis(k), intercepts, level)) is not None:
                    intercepts.append(step)
        steps = (self._step(self._axis(j), intercepts, level) for j in range(self._x.size))
        found = np.array([0.0 if step is None else 1 / step[j] for j, step in enumerate(steps)])
        self._value(self._centre)
        return found

    def _axis(self, index: int) -> Vector:
        axis = np.zeros(self._centre.size)
        axis[index] = 1.0
        if index < self._x.size and self._x.ndim == 2 and self._x.is_symmetric():
            row, column = divmod(index, self._x.shape[0])
            axis[column * self._x.shape[0] + row] = 1.0
        return axis

    def _step(self, axis: Vector, intercepts: Sequence[Vector], level: float) -> Vector | None:
        """Find the step along `axis` that bends f by `level`, while the intercepts make up for it.

        In a regression this centres the column, whose mean would otherwise pass for its spread.
        """
        if (step := self._reaching(axis, level)) is None or not intercepts:
            return step
        centred = step
        for intercept in intercepts:
            along, against = self._bend(step + intercept), self._bend(step - intercept)
            if 0 < along + against < inf:
                centred = centred - (along - against) / (along + against) * intercept
        if self._bend(centred) <= ROUNDING * level:  # the intercepts can undo the step wholly
            return step
        longer = self._reaching(centred, level)
        return step if longer is None else longer

    def _reaching(self, direction: Vector, level: float) -> Vector | None:
        # From the edge of f's domain, as for an entropy at 0, the three points lie on one side.
        ahead, behind = (self._value(self._centre + t * direction) < inf for t in (EDGE, -EDGE))
        shift = int(ahead) - int(behind)
        length = _solve_increasing(lambda t: self._bend(t * direction, shift) / level)
        return None if length is None else length * direction

    def _bend(self, step: Vector, shift: int = 0) -> float:
        low, middle, high = (
            self._value(self._centre + k * step) if k else self.at_centre
            for k in (shift - 1, shift, shift + 1)
        )
        bend, noise = low - 2 * middle + high, ROUNDING * (abs(low) + abs(middle) + abs(high))
        if not isfinite(bend) or bend < -noise:  # past a pole, cvxpy's 1/t is finite again
            return inf
        return bend if bend > noise else 0.0

    def _value(self, point: Vector) -> float:
        """Evaluate f, which counts as infinite outside its domain."""
        for variable, end in zip(self._variables, self._ends, strict=True):
            set_values(variable, point[end - variable.size : end])
        value = values_of(self._f).item()
        return value if isfinite(value) else inf


def _solve_increasing(function: Callable[[float], float]) -> float | None:
    """Find the t > 0 at which the function is 1. In logarithms, a power takes one secant step."""

    @cache
    def excess(log_t: float) -> float:
        value = function(exp(log_t))
        found = min(log(value), LOG_RANGE) if value > 0 else -LOG_RANGE
        return found if abs(found) > LOG_TOLERANCE else 0.0

    here = 0.0
    while abs(here) < LOG_RANGE:
        # A convex function that starts at 0 grows at least in proportion to t.
        there = here - max(-LOG_STRIDE, min(LOG_STRIDE, excess(here)))
        if excess(here) * excess(there) <= 0:
            return exp(brentq(excess, here, there, xtol=LOG_TOLERANCE) if there != here else here)
        here = there
    return None
