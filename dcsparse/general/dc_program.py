"""The user's DC program, min g − h over K: check it before any work, and evaluate it."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from dcsparse.arrays import Vector, dense
from dcsparse.errors import InputError

FEASIBLE = 1e-7  # the violation that passes, relative to the size of a constraint's terms


@dataclass(frozen=True, eq=False)
class DCProgram:
    """The problem of minimising f = g − h over the convex set K.

    `variables` begins with x, and the others are the paper's y. `size` counts data and unknowns.
    """

    g: cp.Expression
    h: cp.Expression
    variables: tuple[cp.Variable, ...]
    constraints: tuple[cp.Constraint, ...]
    size: int

    def assign(self, blocks: Iterable[Vector]) -> None:
        """Give each variable its entries, in the order of `flat`, whatever its domain."""
        for variable, block in zip(self.variables, blocks, strict=True):
            variable.save_value(block.reshape(variable.shape, order="F").copy())

    def clear(self) -> None:
        for variable in self.variables:
            variable.value = None

    def value(self) -> float:
        """Evaluate f at the variables' values. Outside its domain it is infinite."""
        try:
            with np.errstate(all="ignore"):
                value = np.asarray(self.g.value).item() - np.asarray(self.h.value).item()
        except (ValueError, AssertionError):  # an eigenvalue or a perspective, outside its domain
            return np.inf
        return np.inf if np.isnan(value) else float(value)

    def is_feasible(self) -> bool:
        """Tell whether the variables' values satisfy the constraints."""
        for constraint in self.constraints:
            with np.errstate(all="ignore"):
                violation = np.max(constraint.violation())
            if not (violation <= FEASIBLE or violation <= FEASIBLE * _size_of_terms(constraint)):
                return False
        return True


def checked_program(g: Any, h: Any, x: Any, constraints: Any) -> DCProgram:
    """Refuse, by name, whatever is not a real DC program in x."""
    if not isinstance(x, cp.Variable):
        raise InputError(
            f"x must be a cvxpy Variable, not {type(x).__name__}. To make an expression sparse, "
            "add a variable and constrain it to equal the expression."
        )
    g, h = _convex_scalar("g", g), _convex_scalar("h", 0.0 if h is None else h)
    constraints = _convex_constraints(constraints)
    whole = cp.Problem(cp.Minimize(g + h), constraints)
    others = tuple(variable for variable in whole.variables() if variable is not x)
    if len(others) == len(whole.variables()):
        raise InputError("x appears in neither g, h nor the constraints; pass their variable.")
    if whole.is_mixed_integer() or any(variable.is_complex() for variable in whole.variables()):
        raise InputError("A variable is integer, boolean or complex; use real variables only.")
    if unset := [parameter.name() for parameter in whole.parameters() if parameter.value is None]:
        raise InputError(f"The parameter {unset[0]} has no value; set it first.")
    data = [_entries(leaf.value) for leaf in (*whole.constants(), *whole.parameters())]
    # A bound may be infinite, but a coefficient of f may not.
    costs = [_entries(leaf.value) for leaf in (g + h).constants()]
    if any(np.isnan(part).any() for part in data) or any(np.isinf(part).any() for part in costs):
        raise InputError("The problem's data hold NaN or infinity; remove or replace those values.")
    size = sum(map(np.count_nonzero, data)) + sum(variable.size for variable in whole.variables())
    # Once h is linearised, nothing else would keep the iterates inside its domain.
    domain = [] if h.is_constant() else h.domain
    return DCProgram(g, h, (x, *others), (*constraints, *domain), int(size))


def flat(expression: cp.Expression) -> cp.Expression:
    """Lay the entries out as a vector, column by column, in the order of cvxpy's gradients."""
    if expression.ndim == 1:
        return expression
    return cp.reshape(expression, (expression.size,), order="F")


def _size_of_terms(constraint: cp.Constraint) -> float:
    """Estimate the size of what a constraint adds up, which sets the rounding error of its sum.

    Terms that cancel show once each entry is shrunk by a factor of its own, in whatever units.
    """
    rng, sizes = np.random.default_rng(0), [np.max(abs(side.value)) for side in constraint.args]
    values = [(variable, dense(variable.value)) for variable in constraint.variables()]
    for variable, value in values:
        variable.save_value(value * rng.random(variable.shape))
    with suppress(ValueError, AssertionError), np.errstate(all="ignore"):
        sizes += [np.max(abs(side.value)) for side in constraint.args]
    for variable, value in values:
        variable.save_value(value)
    return float(max(filter(np.isfinite, sizes), default=0.0))


def _convex_scalar(name: str, value: Any) -> cp.Expression:
    if isinstance(value, Real):
        value = cp.Constant(float(value))
    if not isinstance(value, cp.Expression):
        raise InputError(
            f"{name} must be a cvxpy expression or a number, not {type(value).__name__}; "
            "pass the expression itself."
        )
    if value.size != 1 or value.is_complex():
        raise InputError(f"{name} must be a real scalar, but has shape {value.shape}; sum it.")
    if not value.is_convex():
        raise InputError(
            f"{name} is not convex by cvxpy's DCP rules; write the loss as g − h with both convex."
        )
    return cp.sum(value) if value.ndim else value


def _convex_constraints(given: Any) -> list[cp.Constraint]:
    if given is None:
        return []
    constraints = list(given) if isinstance(given, Iterable) else [given]
    for index, constraint in enumerate(constraints):
        if not isinstance(constraint, cp.Constraint):
            raise InputError(
                f"constraints[{index}] is a {type(constraint).__name__}; "
                "pass a list of cvxpy constraints, such as [x >= 0]."
            )
        if not constraint.is_dcp():
            raise InputError(
                f"constraints[{index}] is not convex by cvxpy's DCP rules; rewrite or remove it."
            )
    return constraints


def _entries(value: Any) -> np.ndarray:
    return np.asarray(value.tocoo().data if sparse.issparse(value) else value)
