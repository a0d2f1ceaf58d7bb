"""An active-set method on the dual of min L(w, b) + ½Σ h_j w_j².

The α of any earlier QP is feasible, and its tight rows are nearly the right ones. Each round works
out exactly the weights and margins that α implies, and corrects α by one linear solve on the tight
rows and those that should become so. No step depends on the size of α, so a QP whose optimum is
1e-15 is solved as well as one whose optimum is 1.

As the margins are exact, the linear solve need not be. Late in a fit h hardly moves, and the
factors of one QP serve many more.
"""

import logging

import numpy as np

from dcsparse.arrays import Indices, Mask, Vector
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.hinge.qp.compliance import Compliance, split_for_rows, split_midway
from dcsparse.losses.hinge.qp.iterate import Iterate
from dcsparse.losses.hinge.qp.kernel import make_kernel
from dcsparse.losses.hinge.qp.kkt import LEAST_DAMPING, SAFE_DAMPING, Factors, factored
from dcsparse.losses.hinge.qp.newton import SETTLED
from dcsparse.losses.hinge.qp.products import violations
from dcsparse.losses.loss import Solution

MOST_ROUNDS = 100
MOST_ENTERING = 50  # rows of each class to take in at a time,
GROWTH = 0.1  # or this share of the tight rows
FEW_ENTERING = 10  # with more, many may have to be pinned
SLOW = 0.2  # a round that keeps the rows and leaves this share of the error blames a stale kernel
NEARLY = 1e-6  # the error in the margins below which a slow round is a stall
MOST_STALLS = 6
OLD_ROUNDS = 2  # that a QP may take with the factors of an earlier one
NO_ROWS = np.empty(0, dtype=np.intp)

log = logging.getLogger(__name__)


class ActiveSet:
    """Solves the QPs of one training set, and keeps its kernel and factors from one to the next."""

    _factors: Factors

    def __init__(self, problem: HingeProblem) -> None:
        self._problem, self._kernel = problem, make_kernel(problem)
        self._soft, self._soft_columns = np.empty(0, dtype=np.intp), -problem.labels[:, None]
        self._rows = NO_ROWS  # those of the factors, while these are of any use

    def solve(self, h: Vector, start: Solution | None) -> Solution:
        """Find the minimiser, from `start` or from α = 0.

        Where h spans too many orders for one kernel, the last digits of the margins stall. Then
        the features of the lower orders of h all become soft, which costs more.
        """
        n_rows, costs = self._problem.n_rows, self._problem.costs
        start = start or Solution(np.zeros(h.size), 0.0, np.zeros(n_rows))
        n_tight = int(np.count_nonzero((start.alpha > 0) & (start.alpha < costs)))
        n_tight = n_tight or min(n_rows, 2 * MOST_ENTERING)
        answer, error = self._refined(split_for_rows(h, n_tight), start)
        if SETTLED < error <= NEARLY:
            log.debug("QP: the margins stall at %.1e, so more features become soft", error)
            self._rows = NO_ROWS
            answer, error = self._refined(split_midway(h), answer)
        if not error <= SETTLED:
            raise SolverError(f"The tight rows did not settle; a margin is off by {error:.1e}.")
        return answer

    def _refined(self, compliance: Compliance, start: Solution) -> tuple[Solution, float]:
        """Take rounds until the error settles or stalls. Return the last point and its error."""
        point = Iterate(self._problem, compliance, self._columns(compliance.soft), start)
        last_error, stalls = np.inf, 0
        is_own = is_exact = False  # whether the factors are this QP's, and from an exact kernel
        for turn in range(MOST_ROUNDS + 1):
            errors, is_tight, error = violations(point.margins, point.alpha, self._problem.costs)
            error = error if error > SETTLED else max(error, point.imbalance())
            is_slow = error > SLOW * last_error
            stalls += is_slow and error <= NEARLY
            if not SETTLED < error < np.inf or stalls > MOST_STALLS or turn == MOST_ROUNDS:
                break
            if not (rows := self._working_rows(is_tight, errors)).size:
                break
            is_same = np.array_equal(rows, self._rows)
            is_stale = is_slow and is_same and is_own and not is_exact
            is_due = not is_own and (is_slow or not is_same or turn == OLD_ROUNDS)
            if is_stale or is_due:
                self._kernel.follow(compliance, exactly=is_stale)
                is_own, is_exact = True, is_stale
            if is_stale or is_due or not is_same:
                self._factor(point, rows, rows.size - int(is_tight.sum()))
            point.advance(self._factors, rows)
            last_error = error
        log.debug("QP: %d rounds to %d tight rows", turn, np.count_nonzero(is_tight))
        return point.solution(), error

    def _factor(self, point: Iterate, rows: Indices, n_entering: int) -> None:
        damping = SAFE_DAMPING if n_entering > FEW_ENTERING else LEAST_DAMPING
        kernel, columns = self._kernel.on(rows), point.columns[rows]
        self._rows, self._factors = rows, factored(kernel, columns, point.curvature, damping)

    def _columns(self, soft: Indices) -> Vector:
        """Gather the columns of the soft features and of b: A = [Z_soft, −y]."""
        if not np.array_equal(soft, self._soft):
            parts = self._problem.columns(soft), -self._problem.labels
            self._soft, self._soft_columns = soft, np.column_stack(parts)
            self._rows = NO_ROWS
        return self._soft_columns

    def _working_rows(self, is_tight: Mask, errors: Vector) -> Indices:
        """Find the tight rows, and those that most want to leave a bound.

        As y·α = 0, the α of one class can only rise together with the other's.
        """
        entering = np.flatnonzero((errors > SETTLED) & ~is_tight)
        if entering.size > MOST_ENTERING:
            most = max(MOST_ENTERING, int(GROWTH * is_tight.sum()))
            entering = entering[np.argsort(-errors[entering], kind="stable")]
            is_positive = self._problem.labels[entering] > 0
            classes = entering[is_positive], entering[~is_positive]
            entering = np.concatenate([one[:most] for one in classes])
        working = is_tight.copy()
        working[entering] = True
        return np.flatnonzero(working)
