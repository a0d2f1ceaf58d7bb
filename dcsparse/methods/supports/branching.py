"""Branch and bound over supports. It needs no bound on the weights.

A node has chosen features F, already judged as a model, and undecided ones U. Any other model
below it has a further feature and no less loss than all of them together, and so costs at least

    (1 − λ) L(F ∪ U) + λ(|F| + 1).

Its children each choose one feature of U and rule out those before it. The most important come
first, so that the bound rises fast. Nodes are taken in the order of their bounds. Where the classes
can be separated, L is 0, and that order rules out all supports of size 1, 2, … in turn.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import inf

import numpy as np

from dcsparse.arrays import Indices
from dcsparse.losses.subsets import ACCURACY, Refit, Support
from dcsparse.methods.supports.goal import Goal

MOST_NODES = 2_000_000  # about 1 GB; the bounds of nodes beyond these still count

log = logging.getLogger(__name__)


class Incumbent:
    """Judges supports, and keeps the best.

    Attributes
    ----------
    support, objective : The best model so far.
    unsettled : The least bound of a support whose model and bound do not meet. Double precision
        cannot tell what such a support is worth, so no proof can rise above it.
    """

    def __init__(self, goal: Goal, starts: Sequence[Support], deadline: float = inf) -> None:
        self._goal, self._refit = goal, goal.oracle.refitter()
        self.support, self.objective, self.unsettled = goal.include, inf, inf
        for support in (goal.include, *starts):
            self.judge(support)
        self._refit.deadline = deadline

    @property
    def target(self) -> float:
        """The objective that every other support must be proven to reach."""
        return min(self.objective, self.unsettled) - ACCURACY

    @property
    def is_settled(self) -> bool:
        return self.unsettled >= self.objective - ACCURACY

    @property
    def work(self) -> float:
        return self._refit.work

    def loss_to_beat(self, size: int) -> float:
        return self._goal.loss_at(self.target, size)

    def judge(self, support: Support) -> Refit:
        """Refit a support, and keep it if it is better. May raise `OutOfTime`."""
        goal, size = self._goal, len(support)
        refit = self._refit.proven(support, self.loss_to_beat(size))
        objective, bound = (goal.objective(loss, size) for loss in (refit.value, refit.bound))
        if objective < self.objective - ACCURACY:
            self.support, self.objective = support, objective
        if bound < self.target:
            log.info("The loss on %s lies between %g and %g.", support, refit.bound, refit.value)
            self.unsettled = bound
        return refit


@dataclass(frozen=True, order=True)
class Node:
    bound: float
    chosen: Support
    undecided: Indices = field(compare=False)
    loss: float = field(compare=False)  # at most L(F ∪ U)


class BranchAndBound:
    """Improves the incumbent, and raises `bound`, below which no unjudged support lies."""

    def __init__(self, goal: Goal, incumbent: Incumbent, deadline: float = inf) -> None:
        self._goal, self._incumbent = goal, incumbent
        self._relax = goal.oracle.refitter(deadline)
        self._open: list[Node] = []
        self._forgotten = inf
        if len(goal.include) < goal.most:
            bound = goal.objective(0.0, len(goal.include) + 1)
            self._open.append(Node(bound, goal.include, goal.candidates, 0.0))

    @property
    def bound(self) -> float:
        return min(self._forgotten, self._open[0].bound if self._open else inf)

    def run(self, work: float = inf) -> None:
        """Expand nodes until none can improve on the incumbent, or the work is spent.

        The work is a repeatable estimate of the seconds. May raise `OutOfTime`.
        """
        while self._open and self._open[0].bound < self._incumbent.target:
            if self._relax.work + self._incumbent.work >= work:
                return
            children = self._children(self._open[0])
            heappop(self._open)
            for child in children:
                if len(self._open) < MOST_NODES:
                    heappush(self._open, child)
                else:
                    self._forgotten = min(self._forgotten, child.bound)

    def _children(self, node: Node) -> list[Node]:
        goal, incumbent = self._goal, self._incumbent
        children, rest, loss, size = [], node.undecided, node.loss, len(node.chosen) + 1
        is_known = node.chosen != goal.include  # the parent refitted this very F ∪ U
        while rest.size:
            if not is_known and size + rest.size <= goal.oracle.most_relaxed:
                rest, relaxed = self._relaxed(node.chosen, rest)
                loss = max(loss, relaxed)
            is_known = False
            if goal.objective(loss, size) >= incumbent.target:
                break
            chosen, rest = tuple(sorted((*node.chosen, int(rest[0])))), rest[1:]
            incumbent.judge(chosen)
            bound = goal.objective(loss, size + 1)
            if rest.size and size < goal.most and bound < incumbent.target:
                children.append(Node(bound, chosen, rest, loss))
        return children

    def _relaxed(self, chosen: Support, undecided: Indices) -> tuple[Indices, float]:
        """Sort U with its most important feature first, and prove a bound on L(F ∪ U)."""
        enough = self._incumbent.loss_to_beat(len(chosen) + 1)
        refit = self._relax.proven((*chosen, *undecided.tolist()), enough)
        order = np.argsort(-self._goal.oracle.importance(refit)[len(chosen) :], kind="stable")
        return undecided[order], refit.bound
