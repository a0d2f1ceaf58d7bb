"""Give each entry of x a unit from the problem's own data.

‖x‖₀ does not depend on the units of x, but its approximations do. So `minimize` works on x_j/u_j,
where 1/u_j is the problem's sensitivity to x_j: for least squares, the norm of the centred column.
Restating x_j in another unit changes u_j by the same factor, and leaves x_j/u_j as it was.
"""

from collections.abc import Callable, Iterator, Sequence

import cvxpy as cp
import numpy as np

from dcsparse.arrays import Vector
from dcsparse.general.coefficients import jacobian, linear_sensitivities
from dcsparse.general.curvature import Probe
from dcsparse.general.dc_program import DCProgram, holds, set_values, values_of

FAR = 1e9  # a value of x at which any bound on it is felt


def entry_units(stated: DCProgram, move_inside: Callable[[], object]) -> Vector:
    """Find the units u, each from the first part of the problem that is sensitive to the entry.

    `move_inside` gives the variables values at which g and h are finite. It is called only if the
    origin will not do.
    """
    known = np.zeros(stated.x.size)
    for found in _sensitivities(stated, move_inside):
        # The entries that both parts feel give the rate of exchange between the two.
        both = (known > 0) & (found > 0)
        rate = np.median(known[both] / found[both]) if both.any() else 1.0
        known = np.where(known > 0, known, rate * found)
        if known.all():
            break
    return 1 / np.where(known > 0, known, 1.0)


def _sensitivities(stated: DCProgram, move_inside: Callable[[], object]) -> Iterator[Vector]:
    """Yield the entries' sensitivities in each part of the problem, the most telling part first."""
    x = stated.x
    sides = [side for one in stated.constraints for side in _sides(one) if holds(side, x)]
    linear = linear_sensitivities([side for side in sides if side.is_affine()], stated)
    # Data may sit in the constraints, as in r = Ax − b, with only a slight ridge on x in g.
    yield np.hypot(_curvature(stated.g + stated.h, stated, move_inside), linear.data)
    if curved := [side for side in sides if not (side.is_affine() or _is_a_bound(side, stated))]:
        yield _curvature(_weighed_sum(curved, stated), stated, move_inside)
    yield linear.joint
    yield linear.links
    if (f := stated.g - stated.h).is_affine():
        yield abs(jacobian(f, x, stated)).sum(axis=0)


def _curvature(f: cp.Expression, stated: DCProgram, move_inside: Callable[[], object]) -> Vector:
    if f.is_affine() or not holds(f, stated.x):
        return np.zeros(stated.x.size)
    stated.move_to_origin()
    if (probe := Probe(f, stated.x)).at_centre == np.inf:
        move_inside()
        probe = Probe(f, stated.x)
    return probe.sensitivities(abs(probe.at_centre) or 1.0)


def _sides(constraint: cp.Constraint) -> list[cp.Expression]:
    """Find the expressions that a constraint limits. Each is affine, convex or concave."""
    is_comparison = isinstance(constraint, cp.constraints.Inequality | cp.constraints.Equality)
    sides = [constraint.expr] if is_comparison else constraint.args
    return [
        part
        for side in sides
        for part in ([cp.real(side), cp.imag(side)] if side.is_complex() else [side])
    ]


def _is_a_bound(side: cp.Expression, stated: DCProgram) -> bool:
    """Tell whether each row holds its own entry alone, as in |x| ≤ M. Such a row has no scale."""
    x = stated.x
    if side.size != x.size or x.size == 1:
        return False
    before = stated.at_origin(side)
    moved = np.arange(x.size) % 2 == 0
    set_values(x, FAR * moved)
    return np.array_equal(before[~moved], values_of(side)[~moved], equal_nan=True)


def _weighed_sum(sides: Sequence[cp.Expression], stated: DCProgram) -> cp.Expression:
    """Add the curved constraints into one convex function, each over its size at the origin."""
    total = cp.Constant(0.0)
    for side in sides:
        values = stated.at_origin(side)
        size = np.abs(values[np.isfinite(values)]).sum() or 1.0
        total = total + cp.sum(side if side.is_convex() else -side) / size
    return total
