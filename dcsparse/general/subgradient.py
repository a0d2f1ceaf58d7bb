"""Linearise h, with the slopes of its affine parts worked out only once."""

from contextlib import suppress
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.atom import Atom
from scipy import sparse

from dcsparse.arrays import Vector, dense
from dcsparse.errors import SolverError
from dcsparse.general.dc_program import DCProgram, flat
from dcsparse.losses.cvxpy_program import CLARABEL, SOLVED, run_solver

NO_GRADIENT = NotImplementedError, ValueError, TypeError, IndexError  # how cvxpy says so


class Subgradient:
    """Applies the chain rule to h = outer(parts), where each part is affine.

    cvxpy would rebuild the parts' matrices for every gradient, which takes longer than a solve.
    """

    def __init__(self, stated: DCProgram) -> None:
        self._h, self._variables = stated.h, stated.variables
        self._parts: list[tuple[cp.Variable, cp.Expression, sparse.csr_array]] = []
        self._outer = self._with_stand_ins(stated.h)

    def __call__(self) -> Vector:
        """Give a subgradient at the variables' values, with their blocks end to end."""
        with suppress(*NO_GRADIENT), np.errstate(all="ignore"):
            for stand_in, part, _ in self._parts:
                stand_in.save_value(dense(part.value))
            slopes = self._outer.grad
            if all(slope is not None for slope in slopes.values()):
                inner = (J @ np.ravel(dense(slopes[one])) for one, _, J in self._parts)
                return sum(inner, self._stacked(slopes, 1).toarray().ravel())
        # Some atoms have no gradient in cvxpy. The multiplier of min {h(v) : v = vᵏ} is −∂h(vᵏ).
        pins = {v: flat(v) == np.ravel(dense(v.value), order="F") for v in self._h.variables()}
        if run_solver(cp.Problem(cp.Minimize(self._h), [*pins.values()]), CLARABEL) not in SOLVED:
            raise SolverError("h has no subgradient at an iterate; keep it inside its domain.")
        return -self._stacked({v: pin.dual_value for v, pin in pins.items()}, 1).toarray().ravel()

    def _with_stand_ins(self, node: cp.Expression) -> cp.Expression:
        """Copy the expression, with a new variable for each of its largest affine parts."""
        if not isinstance(node, Atom) or node.is_constant():
            return node
        count = len(self._parts)
        with suppress(*NO_GRADIENT), np.errstate(all="ignore"):
            if not node.is_affine():
                return node.copy([self._with_stand_ins(arg) for arg in node.args])
            if not any(leaf.is_complex() for leaf in (*node.constants(), *node.parameters())):
                jacobian = self._stacked(flat(node).grad, node.size)
                self._parts.append((stand_in := cp.Variable(node.shape), node, jacobian))
                return stand_in
        del self._parts[count:]
        return node

    def _stacked(self, slopes: dict[cp.Variable, Any], width: int) -> sparse.csr_array:
        """Stack the variables' blocks of a gradient, with zeros for those that it lacks."""
        blocks = []
        for variable in self._variables:
            shape = variable.size, width
            block = slopes.get(variable, sparse.csr_array(shape))
            block = block if sparse.issparse(block) else np.reshape(block, shape)
            blocks.append(sparse.csr_array(block, dtype=float))
        return sparse.vstack(blocks, format="csr")
