"""Local search over supports, one queue for each size.

To expand a support is to refit it with one feature less, and with one more. Each round expands the
best support not yet expanded at each size near the incumbent's. So a swap is a step down and a step
up, and a local optimum is left by way of the second best, the third best, and so on.
"""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import zip_longest
from math import inf

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.losses.subsets import Moves, Refit, Support
from dcsparse.methods.supports.goal import Goal

DIGITS = 12  # of an objective, so that the last bits of the data cannot break a tie
NO_LOSS = 1e-4  # an objective within this share of the price of its features has no loss
TRIALS = 5  # drops, and additions, in one expansion; more for a larger support
LARGE = 12  # features beyond which an expansion stops at its first gain
NEARBY = (0, -1, 1, -2, 2)  # the sizes that a round visits, from the incumbent's


class LocalSearch:
    """Remembers every support that it has judged, across starts and across limits on the size."""

    def __init__(self, goal: Goal, moves: Moves, deadline: float = inf) -> None:
        self._goal, self._moves = goal, moves
        self._objectives: dict[Support, float] = {}
        if goal.include:  # so that there is a model, however soon the time runs out
            self._record(goal.oracle.refitter(breaks_ties=True)(goal.include))
        else:
            self._objectives[()] = goal.objective(goal.loss.empty.loss, 0)
        self.refit = goal.oracle.refitter(deadline, breaks_ties=True)
        self._neighbours: dict[Support, list[Support]] = {}

    def best(self, most: float = inf) -> Support:
        """Give the best support so far of at most this size."""
        return min(self._objectives, key=lambda support: self._rank(support, most))

    def is_unbeatable(self) -> bool:
        """Tell whether the best model costs no more than the price of one further feature."""
        least = self._goal.objective(0.0, len(self._goal.include) + 1)
        return self._objectives[self.best()] <= least * (1 + NO_LOSS)

    def judge_model(self, weights: Vector) -> Support:
        """Judge the support of another method's model, and return it."""
        return self._judge(self._goal.completed(*self._moves.stand_in[weights != 0].tolist()))

    def try_twins(self, most: float, patience: int) -> None:
        """Try each pair of nearly equal columns, whose difference no ranking of moves can see."""
        for pair in self._moves.twins:
            best = self.best(most)
            for others in ((), best):
                support = self._judge(self._goal.completed(*pair, *others))
                if self._objectives[support] < self._objectives[best]:
                    self.explore(support, most, patience)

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
        """List drops and additions by turns, the most promising first."""
        if support not in self._neighbours:
            refit, count = self.refit(support), TRIALS + len(support) // 2
            order = np.argsort(self._goal.oracle.importance(refit), kind="stable").tolist()
            dropped = [k for k in order if support[k] not in self._goal.include][:count]
            added = self._moves.additions(refit, count).tolist()
            self.refit.work += self._moves.work(len(support))
            smaller = [support[:k] + support[k + 1 :] for k in dropped]
            larger = [tuple(sorted((*support, j))) for j in added]
            pairs = zip_longest(smaller, larger)
            self._neighbours[support] = [one for pair in pairs for one in pair if one is not None]
        return self._neighbours[support]

    def _judge(self, support: Support) -> Support:
        """Record the objective, and return the support without the features that went unused."""
        return support if support in self._objectives else self._record(self.refit(support))

    def _record(self, refit: Refit) -> Support:
        used = self._goal.completed(*refit.used.tolist())
        for one in (tuple(refit.features.tolist()), used):
            objective = self._goal.objective(refit.value, len(one))
            self._objectives.setdefault(one, round(objective, DIGITS))
        return used
