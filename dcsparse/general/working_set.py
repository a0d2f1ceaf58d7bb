"""Solve a subproblem on the entries *in play*, and price all the others by its duals."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Mask, Vector
from dcsparse.dca.surrogates import Polyhedral, Quadratic, Surrogate
from dcsparse.general.conic import SHARED, ConicForm, row_counts

# A model of a solve's seconds: for the call, a row or entry, a non-zero, and one times an entry.
CALL_WORK, LINE_WORK, NONZERO_WORK, DENSE_WORK = 1.5e-3, 5e-6, 3e-7, 5e-9


class Outcome(Enum):
    SOLVED = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    FAILED = auto()


OUTCOMES = {
    "Solved": Outcome.SOLVED,
    "PrimalInfeasible": Outcome.INFEASIBLE,
    "DualInfeasible": Outcome.UNBOUNDED,
}


@dataclass(frozen=True, eq=False)
class Cost:
    """The cost ½vᵀPv + qᵀv + surrogate(x). The solver gets it over `divisor`, its rough size."""

    P: sparse.csc_array
    q: Vector
    divisor: float
    surrogate: Surrogate | None = None


@dataclass(frozen=True, eq=False)
class Reply:
    """The values of the columns that were in play, and the duals of the rows that held any.

    If there is no feasible point, the duals are the proof of that.
    """

    outcome: Outcome
    columns: Indices
    values: Vector
    rows: Indices
    duals: Vector
    work: float  # an estimate of the seconds that it took, which is the same in every run


class WorkingSets:
    """Cuts small problems out of one conic form. An entry that is not in play is held at 0."""

    def __init__(self, form: ConicForm) -> None:
        self.form, b, cones = form, form.b, form.cones
        is_linear, is_equality = (np.arange(b.size) < end for end in (form.n_linear, cones.zero))
        # A row that has lost all its columns can go, with the dual 0, if it holds anyway.
        self._is_spare = is_linear & np.where(is_equality, b == 0, b >= 0)
        # So can one of a second-order cone, apart from its head and the row after that.
        self._heads = form.n_linear + np.cumsum([0, *cones.soc])
        tails = slice(self._heads[0], self._heads[-1])
        self._is_spare[tails] = b[tails] == 0
        self._is_spare[self._heads[:-1]] = self._is_spare[self._heads[:-1] + 1] = False
        self._last_cones = [
            *map(clarabel.PSDTriangleConeT, cones.psd),
            *(clarabel.ExponentialConeT() for _ in range(cones.exp)),
            *map(clarabel.PowerConeT, cones.p3d),
            *(clarabel.GenPowerConeT(list(powers), 1) for powers in getattr(cones, "pnd", ())),
        ]
        # A *wall* is a row in x alone that is tight at x = 0, as x_j ≥ 0 is.
        rows = form.pure_rows() & (b == 0)
        walls = form.A[rows]
        self._members = (walls != 0) @ (form.steepest() != 0)
        self._walls = [
            sparse.csr_array((push > 0) + (push < 0) * is_equality[rows, None])
            for push in (walls @ form.right, walls @ form.left)
        ]

    def solve(self, play: Indices, cost: Cost, settings: Mapping[str, Any]) -> Reply:
        """Minimise the cost over the sorted entries `play` and all the shared columns."""
        is_in_play = np.zeros(self.form.n_entries + 1, dtype=bool)
        is_in_play[play] = is_in_play[SHARED] = True
        columns = np.flatnonzero(is_in_play[self.form.owners])
        rows, A, cones = self._constraints(columns)
        P, q, b = cost.P[:, columns][columns], cost.q[columns], self.form.b[rows]
        if isinstance(cost.surrogate, Quadratic):
            weights = np.pad(cost.surrogate.weights[play], (0, columns.size - play.size))
            P = P + sparse.diags_array(2 * weights)
        elif isinstance(cost.surrogate, Polyhedral) and play.size:
            prices, links, limits = _pieces(cost.surrogate, play)
            on_x = sparse.eye_array(limits.size, play.size, format="csc")
            on_x.resize(limits.size, columns.size)
            A = sparse.block_array([[A, None], [on_x, links]], format="csc")
            q, b = np.append(q, prices), np.append(b, limits)
            P.resize(q.size, q.size)
            cones.append(clarabel.ZeroConeT(play.size))
            cones.append(clarabel.NonnegativeConeT(limits.size - play.size))
        if not q.size:  # Clarabel needs a column
            P, q, A = sparse.eye_array(1), np.zeros(1), sparse.csc_array((rows.size, 1))
        options = clarabel.DefaultSettings()
        for name, value in {"verbose": False, **settings}.items():
            setattr(options, name, value)
        P = sparse.triu(P / cost.divisor, format="csc")
        A.sort_indices()
        found = clarabel.DefaultSolver(P, q / cost.divisor, A, b, cones, options).solve()
        outcome = OUTCOMES.get(str(found.status).removeprefix("Almost"), Outcome.FAILED)
        values, duals = np.array(found.x[: columns.size]), np.array(found.z[: rows.size])
        work = CALL_WORK + LINE_WORK * (b.size + play.size)
        work += (A.nnz + P.nnz) * (NONZERO_WORK + DENSE_WORK * min(play.size, rows.size))
        return Reply(outcome, columns, values, rows, duals * cost.divisor, work)

    def _constraints(self, columns: Indices) -> tuple[Indices, sparse.csc_array, list[Any]]:
        """Give the rows that matter to these columns, that block of A, and its cones."""
        form, A, is_kept = self.form, self.form.A[:, columns], ~self._is_spare
        is_kept[A.indices] = True
        rows, places = np.flatnonzero(is_kept), np.concatenate([[0], is_kept.cumsum()])
        A = sparse.csc_array((A.data, places[A.indices], A.indptr), (rows.size, columns.size))
        equalities, linear = places[form.cones.zero], places[form.n_linear]
        cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(linear - equalities)]
        cones += map(clarabel.SecondOrderConeT, np.diff(places[self._heads]))
        return rows, A, cones + self._last_cones

    def variables(self, reply: Reply) -> Vector:
        """Give the values of all the columns."""
        v = np.zeros(self.form.q.size)
        v[reply.columns] = reply.values
        return v

    def gains(self, reply: Reply, cost: Cost, alone: bool = False) -> Vector:
        """Give the rate at which each entry out of play would lower the cost by leaving 0.

        For an infeasible problem it is the rate at which the proof would give way. If none is
        positive, the reply holds for the whole problem. An entry that is to move `alone` is also
        stopped by the walls that it shares with others out of play.
        """
        form, duals = self.form, np.zeros(self.form.b.size)
        duals[reply.rows] = reply.duals
        slopes = form.A.T @ duals
        tolls: tuple[float | Vector, ...] = 0.0, 0.0
        if reply.outcome is Outcome.SOLVED:
            slopes += cost.q + cost.P @ self.variables(reply)
            if isinstance(cost.surrogate, Polyhedral):
                tolls = cost.surrogate.right, cost.surrogate.left
        is_in_play: Mask = np.isin(np.arange(form.n_entries), reply.columns)
        holds = ~(self._members @ is_in_play) if alone else row_counts(self._members) == 1
        right, left = (
            np.where(wall.T @ holds, -np.inf, -(side.T @ slopes) - toll)
            for side, wall, toll in zip((form.right, form.left), self._walls, tolls, strict=True)
        )
        return np.where(is_in_play, -np.inf, np.nan_to_num(np.maximum(right, left), neginf=-np.inf))


def _pieces(surrogate: Polyhedral, play: Indices) -> tuple[Vector, sparse.coo_array, Vector]:
    """Write a piecewise-linear cost with x − x⁺ + x⁻ = centre, and x⁺, x⁻ ≥ 0.

    Give the new columns' prices, their coefficients in the new rows, and those rows' constants.
    """
    k, zone = play.size, surrogate.zone
    prices = [surrogate.right[play], surrogate.left[play]]
    pattern, limits = np.array([[-1, 1], [-1, 0], [0, -1]]), [np.zeros(3 * k)]
    if zone is not None:  # two more parts take what lies beyond the zone's width
        prices += [zone.right[play], zone.left[play]]
        pattern = np.vstack([[-1, 1, 0, 0], -np.eye(4), [1, 0, -1, 0], [0, 1, 0, -1]])
        limits = [zone.centre[play], np.zeros(4 * k), zone.width[play], zone.width[play]]
    links = sparse.kron(pattern, sparse.eye_array(k), format="coo")
    return np.concatenate(prices), links, np.concatenate(limits)
