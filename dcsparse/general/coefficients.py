"""Measure how strongly each entry of x enters the linear constraints, from their coefficients."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy import sparse

from dcsparse.arrays import Vector
from dcsparse.general.curvature import MOST_INTERCEPTS
from dcsparse.general.dc_program import DCProgram, holds, set_values, values_of
from dcsparse.general.program import flat

BALANCING_ROUNDS = 10
COLLINEAR = 1e-10  # with less of its square left beside the intercepts, a column is one of them
DATA_ROWS = 10  # the norm of a column with fewer coefficients says little about its scale
LONG_STEP = 2.0**40  # beside it, an affine expression's constant adds no rounding error


@dataclass(frozen=True)
class LinearSensitivities:
    """For each entry, its sensitivity in one kind of row, or 0 if no such row holds it.

    A row that holds one entry and nothing else is a bound, and says nothing.

    Attributes
    ----------
    joint : In the rows that join several entries of x.
    data : The same, but only if those rows are a table of data: many, and not all homogeneous.
    links : In the rows that tie one entry to other variables.
    """

    joint: Vector
    data: Vector
    links: Vector


def linear_sensitivities(sides: Sequence[cp.Expression], stated: DCProgram) -> LinearSensitivities:
    """Measure the columns of x in these affine expressions."""
    joint = data = links = np.zeros(stated.x.size)
    if not sides:
        return LinearSensitivities(joint, data, links)
    constants = np.concatenate([stated.at_origin(side) for side in sides])
    variables = (stated.x, *stated.others)
    blocks = [[jacobian(side, variable, stated) for variable in variables] for side in sides]
    whole = sparse.block_array(blocks, format="csr")
    on_x, on_others = whole[:, : stated.x.size], whole[:, stated.x.size :]
    entries, partners = (on_x != 0).sum(axis=1), on_others.power(2).sum(axis=1)
    if (rows := np.flatnonzero((entries > 1) & np.isfinite(constants))).size:
        joint = _balanced_norms(on_x[rows], on_others[rows], constants[rows])
        if entries[rows].sum() >= DATA_ROWS * stated.x.size and constants[rows].any():
            data = joint
    if (rows := np.flatnonzero((entries == 1) & (partners > 0))).size:
        links = np.sqrt(on_x[rows].power(2).T @ (1 / partners[rows]))
    return LinearSensitivities(joint, data, links)


def jacobian(affine: cp.Expression, variable: cp.Variable, stated: DCProgram) -> sparse.csr_array:
    """Give the coefficients of a variable in an affine expression, with a row for each entry."""
    if not holds(affine, variable):
        return sparse.csr_array((affine.size, variable.size))
    constants = stated.at_origin(affine)
    if not any(leaf.is_complex() for leaf in (*affine.constants(), *affine.parameters())):
        with suppress(NotImplementedError, ValueError, TypeError), np.errstate(all="ignore"):
            gradient = flat(affine).grad[variable]
            return sparse.csr_array(
                gradient if sparse.issparse(gradient) else np.atleast_2d(gradient), dtype=float
            ).T
    # cvxpy cannot differentiate this expression, so move one entry at a time.
    columns = []
    for j in range(variable.size):
        step = LONG_STEP * (np.arange(variable.size) == j)
        set_values(variable, step)
        with np.errstate(invalid="ignore"):  # a bound may be infinite
            columns.append(sparse.csr_array([np.nan_to_num(values_of(affine) - constants)]))
    return sparse.vstack(columns).T / LONG_STEP


def _balanced_norms(A: sparse.csr_array, B: sparse.csr_array, constants: Vector) -> Vector:
    """Give the norms of A's columns in the rows Ax + By + c, once the rows are of equal size too.

    The few columns of B that reach most rows are intercepts, and are projected out.
    """
    squares, weights = A.power(2), np.ones(A.shape[0])
    for _ in range(BALANCING_ROUNDS):
        columns = squares.T @ weights
        weights = 1 / (squares @ (1 / np.where(columns > 0, columns, 1.0)))
    columns = squares.T @ weights
    wide = np.flatnonzero(2 * (B != 0).sum(axis=0) > A.shape[0])
    if 0 < wide.size <= MOST_INTERCEPTS:
        root = np.sqrt(weights)[:, None]
        basis = np.linalg.qr(root * B[:, wide].toarray()).Q
        left = columns - ((A.T @ (root * basis)) ** 2).sum(axis=1)
        columns = np.where(left > COLLINEAR * columns, left, columns)
    return np.sqrt(columns / (weights @ constants**2 or 1.0))
