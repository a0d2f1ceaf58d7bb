"""Find a subgradient (x̄, ȳ) ∈ ∂h(x, y) at the values that h's variables hold."""

from contextlib import suppress

import cvxpy as cp
import numpy as np

from dcsparse.arrays import Vector, dense
from dcsparse.errors import SolverError
from dcsparse.general.program import CLARABEL, SOLVED, flat, flat_value, run_solver


def subgradient(h: cp.Expression) -> list[Vector]:
    """Give the subgradient as one flat block for each of `h.variables()`."""
    with suppress(NotImplementedError, ValueError, TypeError), np.errstate(all="ignore"):
        gradient = h.grad
        blocks = [gradient[variable] for variable in h.variables()]
        if all(block is not None for block in blocks):
            return [np.ravel(dense(b)) for b in blocks]
    return _from_multipliers(h)


def _from_multipliers(h: cp.Expression) -> list[Vector]:
    """Serve atoms with no gradient in cvxpy: the multiplier of min {h(v) : v = vᵏ} is −∂h(vᵏ)."""
    pins = [flat(variable) == flat_value(variable) for variable in h.variables()]
    if run_solver(cp.Problem(cp.Minimize(h), pins), CLARABEL) not in SOLVED:
        raise SolverError("h has no subgradient at an iterate; constrain it to inside its domain.")
    return [-np.ravel(pin.dual_value) for pin in pins]
