"""The user's DC program, min g − h over K: check it before any work, and restate it in units."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.suppfunc import SuppFuncAtom
from cvxpy.transforms.partial_optimize import PartialProblem
from scipy import sparse

from dcsparse.arrays import Vector, dense
from dcsparse.errors import InputError

ENTRYWISE = {"nonneg", "nonpos", "bounds"}  # the attributes that survive a change of units


@dataclass(frozen=True, eq=False)
class DCProgram:
    """The problem of minimising f = g − h over the convex set K.

    `others` are the paper's y, and `size` counts the data and the unknowns.
    """

    g: cp.Expression
    h: cp.Expression
    x: cp.Variable
    others: tuple[cp.Variable, ...]
    constraints: tuple[cp.Constraint, ...]
    size: int

    def move_to_origin(self) -> None:
        for variable in (self.x, *self.others):
            variable.save_value(np.zeros(variable.shape))

    def at_origin(self, expression: cp.Expression) -> Vector:
        """Evaluate the expression when all the variables are 0, which they then stay."""
        self.move_to_origin()
        return values_of(expression)

    def in_units(self, units: Vector) -> "DCProgram":
        """Restate the program in the new variable z, where x_j = units_j · z_j."""
        x = self.x
        declared = {name for name, value in x.attributes.items() if _is_set(value)}
        z = cp.Variable(x.shape, nonneg="nonneg" in declared, nonpos="nonpos" in declared)
        scaled = cp.multiply(units.reshape(x.shape, order="F"), z)
        parts = (self.g, self.h, *self.constraints, *(x.domain if "bounds" in declared else ()))
        if declared <= ENTRYWISE and not any(map(_has_inner_problem, parts)):
            g, h, *constraints = (part.tree_copy({id(x): scaled}) for part in parts)
            return replace(self, g=g, h=h, x=z, constraints=tuple(constraints))
        # z cannot take over a structure such as PSD, nor enter every atom, so x stays beside it.
        link = cp.multiply(1 / units.reshape(x.shape, order="F"), x) == z
        return replace(self, x=z, others=(*self.others, x), constraints=(*self.constraints, link))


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
    return DCProgram(g, h, x, others, (*constraints, *domain), int(size))


def values_of(expression: cp.Expression) -> Vector:
    """Evaluate the entries at the variables' present values, with NaN if cvxpy refuses to."""
    try:
        with np.errstate(all="ignore"):
            return np.ravel(dense(expression.value), order="F").real.astype(float)
    except (ValueError, AssertionError):  # an eigenvalue or a perspective, outside its domain
        return np.full(expression.size, np.nan)


def set_values(variable: cp.Variable, values: Vector) -> None:
    """Give a variable these entries, in the order of `values_of`, whatever its domain."""
    variable.save_value(values.reshape(variable.shape, order="F"))


def holds(expression: cp.Expression, variable: cp.Variable) -> bool:
    return any(one is variable for one in expression.variables())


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


def _has_inner_problem(node: Any) -> bool:
    """Tell whether an atom keeps expressions outside its arguments, safe from substitution."""
    is_opaque = isinstance(node, cp.perspective | PartialProblem | SuppFuncAtom)
    return is_opaque or any(map(_has_inner_problem, node.args))


def _is_set(attribute: Any) -> bool:
    return attribute is not None and attribute is not False


def _entries(value: Any) -> np.ndarray:
    return np.asarray(value.tocoo().data if sparse.issparse(value) else value)
