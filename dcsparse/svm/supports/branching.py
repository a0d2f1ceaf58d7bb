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
from dcsparse.dca.loop import OutOfTime, Status
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.supports.moves import Moves
from dcsparse.svm.supports.refit import ACCURACY, Refitter, Support

MOST_NODES = 2_000_000  # about 1 GB; the bounds of nodes beyond these still count
MOST_FREE = 300  # L(F ∪ U) is not worth its LP with more features than this


@dataclass(frozen=True, order=True)
class Node:
    bound: float
    chosen: Support
    undecided: Indices = field(compare=False)
    loss: float = field(compare=False)  # at most L(F ∪ U)


class BranchAndBound:
    def __init__(
        self, problem: HingeProblem, lam: float, most: float, tuned: bool, deadline: float
    ) -> None:
        self._problem, self._lam, self._most = problem, lam, most
        self._small = Refitter(problem, tuned, deadline=deadline)
        self._large = Refitter(problem, tuned, deadline=deadline)
        self._moves = Moves(problem)
        self._open: list[Node] = []
        self._forgotten = inf
        self.best: Support = ()
        self._objective = (1 - lam) * problem.empty_loss

    def run(self, incumbent: Support) -> tuple[Status, float]:
        """The status and a lower bound on the optimum. `best` then holds the best support."""
        self.best = incumbent
        self._open = [Node(self._lam, (), np.flatnonzero(self._problem.column_norms), 0.0)]
        status = Status.OPTIMAL
        try:
            self._judge(incumbent)
            while self._open and self._may_improve(self._open[0].bound):
                children = self._children(self._open[0])
                heappop(self._open)
                for child in children:
                    if len(self._open) < MOST_NODES:
                        heappush(self._open, child)
                    else:
                        self._forgotten = min(self._forgotten, child.bound)
        except OutOfTime:
            status = Status.TIME_LIMIT
        if status == Status.OPTIMAL and self._may_improve(self._forgotten):
            status = Status.ITERATION_CAP
        return status, min(
            self._objective, self._forgotten, self._open[0].bound if self._open else inf
        )

    def _children(self, node: Node) -> list[Node]:
        children, rest, loss, size = [], node.undecided, node.loss, len(node.chosen) + 1
        is_known = bool(node.chosen)  # the parent solved the LP for this very F ∪ U
        while rest.size:
            if not is_known and size + rest.size <= min(self._problem.n_rows * 0.7, MOST_FREE):
                rest, loss = self._relaxed(node.chosen, rest)
            is_known = False
            if not self._may_improve(self._cost(loss, size)):
                break
            chosen, rest = tuple(sorted((*node.chosen, int(rest[0])))), rest[1:]
            self._judge(chosen)
            bound = self._cost(loss, size + 1)
            if rest.size and size < self._most and self._may_improve(bound):
                children.append(Node(bound, chosen, rest, loss))
        return children

    def _relaxed(self, chosen: Support, undecided: Indices) -> tuple[Indices, float]:
        """U with its most important feature first, and a proven bound on L(F ∪ U)."""
        refit = self._large((*chosen, *undecided.tolist()))
        order = np.argsort(-self._moves.importance(refit)[len(chosen) :], kind="stable")
        return undecided[order], refit.bound

    def _judge(self, support: Support) -> None:
        objective = self._cost(self._small(support).value, len(support))
        if self._may_improve(objective):
            self.best, self._objective = support, objective

    def _cost(self, loss: float, size: int) -> float:
        return (1 - self._lam) * loss + self._lam * size

    def _may_improve(self, objective: float) -> bool:
        return objective < self._objective - ACCURACY
