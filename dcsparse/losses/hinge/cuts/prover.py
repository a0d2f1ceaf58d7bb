"""Rule out the supports of 1, 2, … features in turn, by cuts.

A support of s features improves on the incumbent only if its loss is below some threshold τ_s. If a
set N has L(N) ≥ τ_s, then so has every subset, and a better support must hold a feature outside N.
The thresholds fall as s grows and as the incumbent improves, so such a cut holds for good.

`hitting` finds a support that meets all cuts so far, and `growth` grows it into a large N. One dual
point, checked on the user's values, thus stands for a great many supports.
"""

import logging
from collections.abc import Iterator
from math import inf

import numpy as np

from dcsparse.arrays import Indices, Mask
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.cuts.growth import admit, first_tableau, grow, multipliers
from dcsparse.losses.hinge.cuts.hitting import Cuts
from dcsparse.losses.hinge.subsets.bounds import proven_loss
from dcsparse.losses.hinge.subsets.refit import Refitter
from dcsparse.losses.subsets import Task
from dcsparse.methods.supports.incumbent import Incumbent

TRIES = 3  # features that may fail to join a set before its growth ends
MOST_FAILURES, FAILURE_SHARE = 50, 0.1  # beyond both, the data are too ill-conditioned for cuts

log = logging.getLogger(__name__)


class CutProver:
    """Improves the incumbent, and raises `bound`, below which no unjudged support lies."""

    def __init__(self, task: Task, incumbent: Incumbent, deadline: float = inf) -> None:
        self._task, self._incumbent, self._deadline = task, incumbent, deadline
        problem, self._candidates = task.problem, task.candidates
        features = np.append(self._candidates, task.include).astype(np.intp)
        self._values = problem.values(features)
        columns = np.column_stack([problem.columns(features), problem.labels])
        self._root = first_tableau(columns, problem.costs)
        self._spare = self._root.copy()
        self._cuts, self._failures = Cuts(self._candidates.size), 0
        self._size = len(task.include) + 1  # all smaller supports are ruled out
        self._least_loss = 0.0

    @property
    def bound(self) -> float:
        if self._size > min(self._task.most, self._values.shape[1]):
            return inf
        return self._task.objective(self._least_loss, self._size)

    def steps(self) -> Iterator[int]:
        """Add cuts until the proof is complete, and yield their number after each.

        Raises `OutOfTime`, or a `SolverError` if too many dual points fail their check.
        """
        task = self._task
        for row in range(self._candidates.size, self._values.shape[1] + 1):  # included ones, and b
            if not admit(self._root, task.problem.costs, row, -inf):
                raise SolverError("The included columns give no first tableau.")
        if self._values.shape[1] <= task.most_relaxed:
            everything = task.completed(*self._candidates.tolist())
            self._least_loss = Refitter(task, deadline=self._deadline).proven(everything).bound
        while self.bound < self._incumbent.target:
            room = self._size - len(task.include)
            for chosen, undecided in self._cuts.unrefuted(room, self._deadline):
                self._cuts.add(self._cut(chosen, undecided))
                yield len(self._cuts)
                if self.bound >= self._incumbent.target:
                    return
            log.debug("%d cuts rule out all supports of %d features.", len(self._cuts), self._size)
            self._size += 1

    def _cut(self, chosen: Indices, undecided: Mask) -> Mask:
        """Find a cut that the chosen features miss."""
        threshold = self._task.loss_at(self._incumbent.target, self._size)
        others = np.ones(undecided.size, dtype=bool)
        others[chosen] = False
        cut = self._grown(chosen, undecided, others & ~undecided, threshold)
        if cut is not None:
            return cut
        # Once it is judged, neither this support nor its subsets, all smaller, need another look.
        refit = self._incumbent.judge(self._task.completed(*self._candidates[chosen].tolist()))
        self._failures += refit.bound >= threshold
        if self._failures > max(MOST_FAILURES, FAILURE_SHARE * len(self._cuts)):
            raise SolverError(f"{self._failures} of {len(self._cuts)} cuts failed their check.")
        return others

    def _grown(
        self, chosen: Indices, undecided: Mask, excluded: Mask, threshold: float
    ) -> Mask | None:
        """Grow `chosen` into a large set whose loss reaches the threshold, and give the rest."""
        problem, tableau = self._task.problem, self._root.copy()
        if not all(admit(tableau, problem.costs, j, threshold) for j in chosen.tolist()):
            return None
        # Undecided features go first, since they help this node; the others help later ones.
        for wanted in (undecided, excluded):
            grow(tableau, self._spare, problem.costs, wanted, threshold, TRIES)
        outside = undecided | excluded
        values = np.delete(self._values, np.flatnonzero(outside), axis=1)
        alpha = multipliers(tableau, problem.costs)
        is_proven = proven_loss(values, problem.labels, problem.costs, alpha) >= threshold
        return outside if is_proven else None
