"""Local search over supports, one queue for each size.

To expand a support is to refit it with one feature less, and with one more. Each round expands the
best support not yet expanded at each size near the incumbent's. So a swap is a step down and a step
up, and a local optimum is left by way of the second best, the third best, and so on.

A tiny cost on ‖w‖₁ ranks the supports that separate the classes by their margin.
"""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import zip_longest
from math import inf

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.supports.moves import Moves
from dcsparse.svm.supports.refit import Refitter, Support

TIE_COST = 1e-9
TRIALS = 5  # drops, and additions, in one expansion; more for a larger support
LARGE = 12  # features beyond which an expansion stops at its first gain
NEARBY = (0, -1, 1, -2, 2)  # the sizes that a round visits, from the incumbent's


class LocalSearch:
    """Remembers every support that it has judged, across starts and across limits on the size."""

    def __init__(self, problem: HingeProblem, lam: float, tuned: bool, deadline: float) -> None:
        self.refit = Refitter(problem, tuned, TIE_COST, deadline)
        self._lam, self._moves = lam, Moves(problem)
        self._objectives: dict[Support, float] = {(): (1 - lam) * problem.empty_loss}
        self._neighbours: dict[Support, list[Support]] = {}

    def best(self, most: float = inf) -> Support:
        """The best support so far of at most this size."""
        return min(self._objectives, key=lambda support: self._rank(support, most))

    def is_unbeatable(self) -> bool:
        """No model with a feature costs less than λ."""
        return self._objectives[self.best()] <= self._lam * (1 + 1e-4)

    def judge(self, weights: Vector) -> Support:
        """The support of another method's model, judged."""
        return self._judge(tuple(np.unique(self._moves.stand_in[weights != 0]).tolist()))

    def explore(self, start: Support, most: float, patience: int, work: float = inf) -> None:
        """Go on until `patience` rounds in a row bring nothing, or the work reaches its limit."""
        queues: dict[int, list[tuple[float, Support]]] = defaultdict(list)
        queues[len(start)].append((0.0, start))
        best, seen, idle = start, {start}, 0
        while idle < patience and self.refit.work < work:
            incumbent, idle = best, idle + 1
            for size in (len(incumbent) + step for step in NEARBY):
                if not queues[size] or size > max(most + 1, len(incumbent)):
                    continue
                entry = heappop(queues[size])
                for support in map(self._judge, self._nearby(entry[1])):
                    if support not in seen:
                        seen.add(support)
                        heappush(queues[len(support)], (self._objectives[support], support))
                        best = min(best, support, key=lambda one: self._rank(one, most))
                    if size > LARGE and best != incumbent:
                        heappush(queues[size], entry)
                        break
                if best != incumbent:
                    idle = 0
                    break

    def _rank(self, support: Support, most: float) -> tuple[float, float, int, Support]:
        return max(len(support) - most, 0), self._objectives[support], len(support), support

    def _nearby(self, support: Support) -> list[Support]:
        """Drops and additions by turns, the most promising first."""
        if support not in self._neighbours:
            refit, count = self.refit(support), TRIALS + len(support) // 2
            dropped = np.argsort(self._moves.importance(refit), kind="stable")[:count].tolist()
            added = self._moves.additions(refit, count).tolist()
            self.refit.work += self._moves.work(len(support))
            smaller = [support[:k] + support[k + 1 :] for k in dropped]
            larger = [tuple(sorted((*support, j))) for j in added]
            pairs = zip_longest(smaller, larger)
            self._neighbours[support] = [one for pair in pairs for one in pair if one is not None]
        return self._neighbours[support]

    def _judge(self, support: Support) -> Support:
        """Record the objective, and return the support without the features that went unused."""
        if support in self._objectives:
            return support
        refit = self.refit(support)
        used = tuple(refit.features[np.abs(refit.weights) > 1e-12].tolist())
        for one in (support, used):
            # Rounded, so that the last bits of the data cannot break a tie.
            objective = round((1 - self._lam) * refit.value + self._lam * len(one), 12)
            self._objectives.setdefault(one, objective)
        return used
