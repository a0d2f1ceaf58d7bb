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
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.hinge.subsets.bounds import proven_loss
from dcsparse.losses.subsets import Contest, Support

TRIES = 3  # features that may fail to join a set before its growth ends
MOST_FAILURES, FAILURE_SHARE = 50, 0.1  # beyond both, the data are too ill-conditioned for cuts

log = logging.getLogger(__name__)


class CutProver:
    """The hinge's `Prover`. No model on the candidates has a loss below the first `least_loss`."""

    def __init__(
        self,
        problem: HingeProblem,
        candidates: Indices,
        include: Support,
        most: float,
        least_loss: float,
        best: Contest,
        deadline: float,
    ) -> None:
        self._problem, self._candidates, self._include = problem, candidates, include
        self._best, self._deadline = best, deadline
        features = np.append(candidates, include).astype(np.intp)
        self._values, self._most = problem.values(features), min(most, features.size)
        columns = np.column_stack([problem.columns(features), problem.labels])
        self._root = first_tableau(columns, problem.costs)
        self._spare = self._root.copy()
        self._cuts, self._failures = Cuts(candidates.size), 0
        self.size, self.least_loss = len(include) + 1, least_loss

    def steps(self) -> Iterator[int]:
        for row in range(self._candidates.size, self._values.shape[1] + 1):  # included ones, and b
            if not admit(self._root, self._problem.costs, row, -inf):
                raise SolverError("The included columns give no first tableau.")
        while self._is_open:
            room = self.size - len(self._include)
            for chosen, undecided in self._cuts.unrefuted(room, self._deadline):
                self._cuts.add(self._cut(chosen, undecided))
                yield len(self._cuts)
                if not self._is_open:
                    return
            log.debug("%d cuts rule out all supports of %d features.", len(self._cuts), self.size)
            self.size += 1
            if self.size > self._most:
                self.least_loss = inf

    @property
    def _is_open(self) -> bool:
        return self.least_loss < self._best.loss_to_beat(self.size)

    def _cut(self, chosen: Indices, undecided: Mask) -> Mask:
        """Find a cut that the chosen features miss."""
        threshold = self._best.loss_to_beat(self.size)
        others = np.ones(undecided.size, dtype=bool)
        others[chosen] = False
        cut = self._grown(chosen, undecided, others & ~undecided, threshold)
        if cut is not None:
            return cut
        # Once it is judged, neither this support nor its subsets, all smaller, need another look.
        support = tuple(sorted([*self._candidates[chosen].tolist(), *self._include]))
        self._failures += self._best.judge(support).bound >= threshold
        if self._failures > max(MOST_FAILURES, FAILURE_SHARE * len(self._cuts)):
            raise SolverError(f"{self._failures} of {len(self._cuts)} cuts failed their check.")
        return others

    def _grown(
        self, chosen: Indices, undecided: Mask, excluded: Mask, threshold: float
    ) -> Mask | None:
        """Grow `chosen` into a large set whose loss reaches the threshold, and give the rest."""
        problem, tableau = self._problem, self._root.copy()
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
