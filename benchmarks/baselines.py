"""One subproblem as the obvious script would solve it: on the raw rows, whole, and from cold."""

import warnings
from contextlib import suppress

import cvxpy as cp
import numpy as np
from scipy import optimize, sparse

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Polyhedral, Quadratic, Surrogate


def by_cvxpy(X: Vector, y: Vector, surrogate: Surrogate) -> None:
    """With Clarabel's defaults. A failure counts with the time that it took."""
    x, b = cp.Variable(X.shape[1]), cp.Variable()
    loss = _costs(y) @ cp.pos(1 - cp.multiply(y, X @ x - b))
    if isinstance(surrogate, Quadratic):
        term = surrogate.weights @ cp.square(x)
    elif zone := surrogate.zone:  # the paper's λη max(1/θ, |x|) − z̄x
        term = _level(surrogate) @ cp.maximum(_width(surrogate), cp.abs(x))
        term += _tilt(surrogate.right + zone.right, surrogate.left + zone.left) @ x
    else:
        term = _level(surrogate) @ cp.abs(x) + _tilt(surrogate.right, surrogate.left) @ x
    with warnings.catch_warnings(), suppress(cp.SolverError):
        warnings.simplefilter("ignore")
        cp.Problem(cp.Minimize(loss + term)).solve(solver="CLARABEL")


def by_linprog(X: Vector, y: Vector, surrogate: Polyhedral) -> float:
    """The optimal value from SciPy's HiGHS. Each linear piece of the surrogate is a variable."""
    Z, zone, size = sparse.csr_array(X * y[:, None]), surrogate.zone, X.shape[1]
    pieces, needed = [(1, surrogate.right), (-1, surrogate.left)], np.ones(y.size)
    caps = np.full(2 * size, np.inf)
    if zone is not None:
        pieces += [(1, surrogate.right + zone.right), (-1, surrogate.left + zone.left)]
        needed, caps = needed - Z @ zone.centre, np.concatenate([zone.width, zone.width, caps])
    blocks = [sign * Z for sign, _ in pieces]
    A = sparse.hstack([*blocks, sparse.eye_array(y.size), -y[:, None], y[:, None]])
    cost = np.concatenate([*(slopes for _, slopes in pieces), _costs(y), [0, 0]])
    upper = np.append(caps, np.full(y.size + 2, np.inf))
    return optimize.linprog(cost, -A, -needed, bounds=np.column_stack([0 * cost, upper])).fun


def _costs(y: Vector) -> Vector:
    return np.where(y > 0, 1 / (y > 0).sum(), 1 / (y < 0).sum())


def _level(surrogate: Polyhedral) -> Vector:
    zone = surrogate.zone
    return (surrogate.right + surrogate.left + (zone.right + zone.left if zone else 0)) / 2


def _width(surrogate: Polyhedral) -> Vector:
    assert surrogate.zone is not None
    return surrogate.zone.width - np.abs(surrogate.zone.centre)


def _tilt(right: Vector, left: Vector) -> Vector:
    return (right - left) / 2
