"""A simplex method for dense data, which can restart from any earlier basis.

Each weight and each row's margin is one variable with a piecewise-linear cost, so every basis is
feasible, whatever the costs. A round computes a basis's vertex from the data, prices all features
with one product, and stops if the vertex is optimal. Otherwise it pivots on a tableau that holds
only the most promising features and the rows nearest their margin.
"""

import logging
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from dcsparse.arrays import Indices, Mask, Vector
from dcsparse.dca.loop import check_deadline
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.lp import scans
from dcsparse.losses.hinge.lp.basis import Basis, DenseLP, Vertex
from dcsparse.losses.hinge.lp.rows import WorkingRows
from dcsparse.losses.hinge.lp.scans import Terms
from dcsparse.losses.hinge.lp.tableau import Tableau, WorkingSet
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.loss import Solution

PERTURBATION = 1e-10  # margins need up to this much more than 1, so that no two rows tie
PRICE_TOLERANCE = 1e-10  # the share of Σα by which a price may pass its feature's cost
ALPHA_TOLERANCE = 2e-11  # the share of Σα by which an α may leave its bounds
SPARE_FEATURES = 0.4  # the features of a tableau besides the basis's, as a share of those
FEWEST_FEATURES, FEW_FEATURES = 24, 200  # the same for a small basis, on many rows and on few
FEW_ENTRIES = 40_000  # rows × features up to which pivots cost less than a round's other work
PIVOTS_A_FEATURE = 1.5  # a round ends after this many, since its working set is stale by then
MANY_ROWS = 1000  # beyond these, the rows' costs are capped at first
FIRST_CAP, CAP_GROWTH = 2.0, 10.0  # the first cap over a cheap feature's cost, and each rise
CHEAP = 0.1  # the share of the features that count as cheap
MOST_ROUNDS = 2000
MOST_IDLE_ROUNDS = 3  # that find no pivot, which leaves the verdict to the duality check

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Pricing:
    """A vertex's α and prices, each feature's demand to move, and whether none has any."""

    alpha: Vector
    prices: Vector
    demand: Vector
    is_optimal: bool


class DenseSimplex:
    """Solves the LPs of one training set. Another `seed` perturbs the margins in another way."""

    def __init__(self, problem: HingeProblem, seed: int = 0) -> None:
        self._problem = problem
        self._columns = np.ascontiguousarray(problem.Z.T, dtype=float)
        self._needed = 1 + PERTURBATION * np.random.default_rng(seed).random(problem.n_rows)
        self._tableau: Tableau | None = None

    def solve(
        self, terms: Terms, start: Basis | None = None, deadline: float = inf
    ) -> tuple[Solution, Basis]:
        """Find an optimal vertex and its basis. Without a `start`, every weight begins at rest."""
        problem = self._problem
        lp = DenseLP(problem, self._columns, terms, self._needed, problem.costs)
        vertex, cap = Vertex(lp, start or self._first_basis(terms)), inf
        if problem.n_rows > MANY_ROWS:
            cap = _first_cap(terms, vertex)
        while True:
            capped = replace(lp, costs=np.minimum(problem.costs, cap))
            vertex, pricing = self._optimum(capped, vertex, deadline)
            if not (problem.costs[vertex.is_short] > cap).any():
                return self._solution(vertex, pricing), vertex.basis
            cap *= CAP_GROWTH

    def _optimum(self, lp: DenseLP, vertex: Vertex, deadline: float) -> tuple[Vertex, Pricing]:
        """Go round by round from a vertex to an optimal one."""
        rows, short, idle = WorkingRows(vertex), vertex.is_short, 0
        for _ in range(MOST_ROUNDS):
            check_deadline(deadline)
            pricing, is_true = self._price(lp, vertex, short), (short == vertex.is_short).all()
            if is_true and (pricing.is_optimal or idle >= MOST_IDLE_ROUNDS):
                return vertex, pricing
            further = rows.choose(vertex)
            features = _most_wanted(pricing.demand, vertex.basis.features.size, further.size)
            made, basis = self._pivot(lp, vertex, WorkingSet(features, further), deadline)
            if is_true and not made:
                idle, self._tableau = idle + 1, None
            vertex = Vertex(lp, basis)
            short = rows.short(vertex)
        raise SolverError(f"The simplex method did not end in {MOST_ROUNDS} rounds.")

    def _first_basis(self, terms: Terms) -> Basis:
        """Let only b move, with a row of the class that an empty model favours on its margin."""
        problem = self._problem
        row = np.flatnonzero(problem.labels == -problem.empty.offset)[:1]
        resting = terms.centre.copy() if terms.centre.size else np.zeros(problem.n_features)
        return Basis(np.empty(0, dtype=np.intp), row, resting)

    def _price(self, lp: DenseLP, vertex: Vertex, short: Mask) -> Pricing:
        basis, alpha = vertex.basis, vertex.multipliers(lp.costs * short)
        prices, scale = self._prices(alpha), max(np.abs(alpha).sum(), np.finfo(float).tiny ** 0.5)
        demand, wanted = scans.demands(
            lp.terms, basis.resting, prices, basis.features, PRICE_TOLERANCE * scale
        )
        stray = max(-alpha.min(), (alpha - lp.costs).max())
        return Pricing(alpha, prices, demand, not wanted and stray <= ALPHA_TOLERANCE * scale)

    def _prices(self, alpha: Vector) -> Vector:
        """Compute Zᵀα, from the rows with any α if those are few."""
        rows = np.flatnonzero(alpha != 0)
        if 2 * rows.size > alpha.size or self._columns.size < FEW_ENTRIES:
            return self._problem.prices(alpha)
        return scans.combination(self._problem.by_rows, rows, alpha[rows])

    def _pivot(
        self, lp: DenseLP, vertex: Vertex, members: WorkingSet, deadline: float
    ) -> tuple[int, Basis]:
        """Pivot on the working set. Return the number of pivots, and the new basis."""
        old, self._tableau = self._tableau, None  # a tableau that is abandoned is of no use
        tableau, size = Tableau(lp, vertex, members, old), vertex.basis.features.size
        features = size + members.features.size
        made = tableau.optimise(PIVOTS_A_FEATURE * max(features, FEW_FEATURES), deadline)
        self._tableau = tableau
        rows = size + 1 + members.rows.size
        log.debug("%d pivots on a working set of %d features and %d rows.", made, features, rows)
        return made, tableau.basis()

    def _solution(self, vertex: Vertex, pricing: Pricing) -> Solution:
        alpha, prices = pricing.alpha.clip(0.0, self._problem.costs), pricing.prices
        if (alpha != pricing.alpha).any():
            prices = self._prices(alpha)
        weights, offset, margins = vertex.unperturbed()
        return Solution(weights, offset, alpha, prices, margins)


def _most_wanted(demand: Vector, basic: int, further_rows: int) -> Indices:
    """Pick a tableau's features besides the basic ones."""
    few = min(max(FEW_ENTRIES // (basic + 1 + further_rows), FEWEST_FEATURES), FEW_FEATURES)
    room = max(few, int(SPARE_FEATURES * basic))
    if demand.size - basic <= room:
        return np.flatnonzero(demand != -inf)
    return np.sort(np.argpartition(demand, -room)[-room:])


def _first_cap(terms: Terms, vertex: Vertex) -> float:
    """Guess the largest α of an answer without loss, unless the start has a loss that will stay.

    If a row's cost dwarfs the weights' costs, pivots mend its margin with whichever feature does so
    fastest, and many more pivots must undo that. So rows cost no more than a cap, which grows until
    no row that falls short is capped.
    """
    if vertex.basis.features.size and vertex.is_short.any():
        return inf
    cheap = np.quantile(np.minimum(terms.right, terms.left), CHEAP)
    lossless = vertex.multipliers(np.zeros(vertex.margins.size))
    return FIRST_CAP * float(max(cheap, lossless.max())) or inf
