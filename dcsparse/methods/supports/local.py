"""Local search over supports, one queue for each size.

To expand a support is to refit it with one feature less, and with one more. Each round expands the
best support not yet expanded at each size near the incumbent's. So a swap is a step down and a step
up, and a local optimum is left by way of the second best, the third best, and so on.
`search` and `minimize` share it.
"""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import zip_longest
from math import inf
from typing import Protocol

from dcsparse.losses.subsets import Support

LARGE = 12  # features beyond which an expansion stops at its first gain
NEARBY = (0, -1, 1, -2, 2)  # the sizes that a round visits, from the incumbent's


class Landscape(Protocol):
    """What the search may ask of a problem. Past its deadline it raises `OutOfTime`."""

    @property
    def work(self) -> float:
        """An estimate of the seconds spent so far, which is the same in every run."""

    def objectives(self, support: Support) -> dict[Support, float]:
        """Give the objective of the support, and last of it without the features that go unused.

        It is infinite if no feasible point has that support.
        """

    def moves(self, support: Support) -> tuple[list[int], list[int]]:
        """List the features worth dropping, and those worth adding, the most promising first."""


class LocalSearch:
    """Remembers every support that it has judged, across starts and across limits on the size."""

    def __init__(self, landscape: Landscape, known: dict[Support, float]) -> None:
        self._landscape, self.objectives = landscape, known
        self._neighbours: dict[Support, list[Support]] = {}

    def best(self, most: float = inf) -> Support:
        """Give the best support so far of at most this size, or else the smallest feasible one."""
        return min(self.objectives, key=lambda support: self._rank(support, most))

    def judge(self, support: Support) -> Support:
        """Record the objective, and return the support without the features that went unused."""
        if support in self.objectives:
            return support
        found = self._landscape.objectives(support)
        for one, objective in found.items():
            self.objectives.setdefault(one, objective)
        return list(found)[-1]

    def explore(self, start: Support, most: float, patience: int, work: float = inf) -> None:
        """Go on until `patience` rounds in a row bring nothing, or the work reaches its limit."""
        queues: dict[int, list[tuple[float, Support]]] = defaultdict(list)
        queues[len(start)].append((0.0, start))
        best, seen, idle = start, {start}, 0
        while idle < patience and self._landscape.work < work:
            incumbent, idle = best, idle + 1
            for size in (len(incumbent) + step for step in NEARBY):
                if not queues[size] or size > max(most + 1, len(incumbent)):
                    continue
                entry = heappop(queues[size])
                for support in map(self.judge, self._nearby(entry[1])):
                    if support not in seen:
                        seen.add(support)
                        heappush(queues[len(support)], (self.objectives[support], support))
                        best = min(best, support, key=lambda one: self._rank(one, most))
                    if size > LARGE and best != incumbent:
                        heappush(queues[size], entry)
                        break
                if best != incumbent:
                    idle = 0
                    break

    def _rank(self, support: Support, most: float) -> tuple[bool, float, float, int, Support]:
        objective, size = self.objectives[support], len(support)
        return objective == inf, max(size - most, 0), objective, size, support

    def _nearby(self, support: Support) -> list[Support]:
        """List drops and additions by turns, the most promising first."""
        if support not in self._neighbours:
            dropped, added = self._landscape.moves(support)
            smaller = [tuple(k for k in support if k != j) for j in dropped]
            larger = [tuple(sorted((*support, j))) for j in added]
            pairs = zip_longest(smaller, larger)
            self._neighbours[support] = [one for pair in pairs for one in pair if one is not None]
        return self._neighbours[support]
