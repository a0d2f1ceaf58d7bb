"""Earlier answers, one of which is often optimal for a new LP as well, or else a good start.

A grid holds many LPs that differ only in costs which do not bind. And where the loss is zero,
multiplying every cost by t multiplies α by t and leaves the weights alone. Only an answer of least
objective under the new costs can be optimal, and it is used only if it passes the full check.
"""

from dataclasses import dataclass, replace

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.surrogates import Polyhedral
from dcsparse.losses.hinge.certificate import GAP, NEGLIGIBLE, ROUNDING, relative_gap
from dcsparse.losses.hinge.lp import scans
from dcsparse.losses.hinge.lp.basis import Basis
from dcsparse.losses.hinge.lp.scans import Terms
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.loss import Solution

MOST_ANSWERS = 512
MOST_BYTES = 150_000_000
MOST_CHECKS = 3  # full checks of old answers for one new LP


@dataclass(frozen=True, eq=False)
class Remembered:
    """An LP's solution, with its prices and margins, and its basis if the solver gives one.

    Attributes
    ----------
    moved : The features whose weights lie off the centre.
    probes : Those, and the feature whose price came nearest its cost. They screen an answer.
    loss, cost : The two parts of the objective that it had.
    """

    solution: Solution
    basis: Basis | None
    moved: Indices
    probes: Indices
    loss: float
    cost: float


class Memory:
    """The answers to LPs whose kinks all lie in the same places."""

    def __init__(self, problem: HingeProblem, share: float = 1.0) -> None:
        """Start with no answers, and with this `share` of the room for them."""
        self._problem = problem
        size = MOST_BYTES // (24 * problem.n_features + 16 * problem.n_rows)
        self._capacity = max(int(share * min(size, MOST_ANSWERS)), 2)
        self._answers: list[Remembered] = []  # the most recently useful come last
        self._pack()

    def nearest(self, surrogate: Polyhedral, terms: Terms) -> tuple[Solution | None, Basis | None]:
        """Find an old answer that is optimal, or else the basis of least objective."""
        if not self._answers:
            return None, None
        costs = scans.costs_of_models(terms, self._ends, self._features, self._weights)
        objectives = self._losses + costs
        tied = (objectives <= objectives.min() * (1 + GAP)).nonzero()[0][::-1].tolist()
        checks = 0
        for place in tied:
            if checks < MOST_CHECKS and (guess := self._rescaled(place, costs[place], terms)):
                checks += 1
                if relative_gap(self._problem, surrogate, guess) <= GAP:
                    self._useful.add(place)
                    return guess, self._answers[place].basis
        return None, self._answers[tied[0]].basis

    def keep(self, solution: Solution, basis: Basis | None, surrogate: Polyhedral) -> None:
        """Remember a new answer, with what is needed to screen it quickly."""
        problem, weights, zone = self._problem, solution.weights, surrogate.zone
        prices = problem.prices(solution.alpha) if solution.prices is None else solution.prices
        shortfall = 1 - solution.margins_on(problem)
        solution = replace(solution, prices=prices, margins=1 - shortfall)
        moved = np.flatnonzero(weights != (0.0 if zone is None else zone.centre))
        probes = moved
        if not moved.size and prices.size:
            spare = np.where(prices > 0, surrogate.right, surrogate.left) - np.abs(prices)
            probes = np.array([spare.argmin()])
        loss = float(problem.costs @ np.where(shortfall > ROUNDING, shortfall, 0.0))
        if len(self._answers) == self._capacity:
            self._forget()
        self._answers.append(Remembered(solution, basis, moved, probes, loss, surrogate(weights)))
        self._append(self._answers[-1])

    def _rescaled(self, place: int, cost: float, terms: Terms) -> Solution | None:
        """Scale an answer's α to the new costs, unless its probes show that it cannot serve."""
        answer = self._answers[place]
        old = answer.solution
        assert old.prices is not None
        factor = cost / answer.cost if not answer.loss and answer.cost > NEGLIGIBLE else 1.0
        slack = ROUNDING * factor * (answer.loss + answer.cost)
        if not scans.prices_fit(terms, answer.probes, old.weights, old.prices, factor, slack):
            return None
        if factor == 1:
            return old
        return replace(old, alpha=factor * old.alpha, prices=factor * old.prices)

    def _forget(self) -> None:
        """Keep half of the answers: those that were recalled, and then the latest."""
        ranked = sorted(range(len(self._answers)), key=lambda place: place in self._useful)
        self._answers = [self._answers[place] for place in sorted(ranked[len(ranked) // 2 :])]
        self._pack()

    def _pack(self) -> None:
        """Lay the answers' moved weights end to end, so that one pass evaluates them all."""
        self._useful: set[int] = set()
        self._ends: Indices = np.zeros(1, dtype=np.intp)
        self._features: Indices = np.empty(0, dtype=np.intp)
        self._weights: Vector = np.empty(0)
        self._losses: Vector = np.empty(0)
        for answer in self._answers:
            self._append(answer)

    def _append(self, answer: Remembered) -> None:
        first = int(self._ends[-1])
        end = first + answer.moved.size
        if end > self._features.size:
            self._features = np.resize(self._features, 2 * end)
            self._weights = np.resize(self._weights, 2 * end)
        self._features[first:end] = answer.moved
        self._weights[first:end] = answer.solution.weights[answer.moved]
        self._ends, self._losses = np.append(self._ends, end), np.append(self._losses, answer.loss)
