"""Branch and bound over supports. It needs no bound on the weights.

A node has chosen features F, already judged as a model, and undecided ones U. Any other model
below it has a further feature and no less loss than all of them together, and so costs at least

    (1 − λ) L(F ∪ U) + λ(|F| + 1).

Its children each choose one feature of U and rule out those before it. The most important come
first, so that the bound rises fast. Nodes are taken in the order of their bounds. Where the classes
can be separated, L is 0, and that order rules out all supports of size 1, 2, … in turn.
"""

from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import inf

import numpy as np

from dcsparse.arrays import Indices
from dcsparse.losses.hinge.subsets.moves import Moves
from dcsparse.losses.hinge.subsets.refit import Refitter
from dcsparse.losses.subsets import Support, Task
from dcsparse.methods.supports.incumbent import Incumbent

MOST_NODES = 2_000_000  # about 1 GB; the bounds of nodes beyond these still count


@dataclass(frozen=True, order=True)
class Node:
    bound: float
    chosen: Support
    undecided: Indices = field(compare=False)
    loss: float = field(compare=False)  # at most L(F ∪ U)


class BranchAndBound:
    """Improves the incumbent, and raises `bound`, below which no unjudged support lies."""

    def __init__(self, task: Task, incumbent: Incumbent, deadline: float = inf) -> None:
        self._task, self._incumbent = task, incumbent
        self._relax, self._moves = Refitter(task, deadline=deadline), Moves(task.problem)
        self._open: list[Node] = []
        self._forgotten = inf
        if len(task.include) < task.most:
            bound = task.objective(0.0, len(task.include) + 1)
            self._open.append(Node(bound, task.include, task.candidates, 0.0))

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
        task, incumbent = self._task, self._incumbent
        children, rest, loss, size = [], node.undecided, node.loss, len(node.chosen) + 1
        is_known = node.chosen != task.include  # the parent solved the LP for this very F ∪ U
        while rest.size:
            if not is_known and size + rest.size <= task.most_relaxed:
                rest, relaxed = self._relaxed(node.chosen, rest)
                loss = max(loss, relaxed)
            is_known = False
            if task.objective(loss, size) >= incumbent.target:
                break
            chosen, rest = tuple(sorted((*node.chosen, int(rest[0])))), rest[1:]
            incumbent.judge(chosen)
            bound = task.objective(loss, size + 1)
            if rest.size and size < task.most and bound < incumbent.target:
                children.append(Node(bound, chosen, rest, loss))
        return children

    def _relaxed(self, chosen: Support, undecided: Indices) -> tuple[Indices, float]:
        """Sort U with its most important feature first, and prove a bound on L(F ∪ U)."""
        enough = self._task.loss_at(self._incumbent.target, len(chosen) + 1)
        refit = self._relax.proven((*chosen, *undecided.tolist()), enough)
        order = np.argsort(-self._moves.importance(refit)[len(chosen) :], kind="stable")
        return undecided[order], refit.bound
