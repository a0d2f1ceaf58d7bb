"""Prove a support optimal, or say how far the proof came.

Branch and bound goes first: it suits any data, and ends an easy proof without compiled code. A hard
proof passes to the cuts, and comes back only if those fail their checks.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from time import monotonic

from dcsparse.dca.loop import OutOfTime, Status
from dcsparse.errors import SolverError
from dcsparse.losses.subsets import Support, Task
from dcsparse.methods.supports.branching import BranchAndBound
from dcsparse.methods.supports.incumbent import Incumbent

EASY_WORK = 0.5  # about the seconds of branching after which the cuts take over
LEAST_SECONDS = 2.0  # with less time left, the cuts' compiled code is not worth loading
MOST_ENTRIES = 100_000  # of Z, beyond which the cuts' dense tableau is too slow
LONG_PROOF = 15_000  # cuts after which the proof may never end, so that the model matters more

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Proof:
    """The best support, and a bound on the optimum that holds whatever the status.

    The status `CONVERGED` says that double precision was not enough to close the gap.
    """

    support: Support
    bound: float
    status: Status


def prove(
    task: Task,
    start: Support,
    deadline: float = inf,
    search_harder: Callable[[], Support] | None = None,
) -> Proof:
    """Improve on the support `start` until the best is proven optimal.

    `search_harder` is asked for another support if the proof is long, or is withheld.
    """
    run = _Run(task, start, deadline, search_harder)
    try:
        run.prove()
    except OutOfTime:
        return run.concluded(Status.TIME_LIMIT)
    return run.concluded(Status.ITERATION_CAP)


class _Run:
    def __init__(
        self,
        task: Task,
        start: Support,
        deadline: float,
        search_harder: Callable[[], Support] | None,
    ) -> None:
        self._task, self._deadline, self._search_harder = task, deadline, search_harder
        self._incumbent = Incumbent(task, start, deadline)
        self._tree = BranchAndBound(task, self._incumbent, deadline)
        self._cut_bound = 0.0

    def prove(self) -> None:
        """Branch briefly, then cut, and then branch again if a gap is left."""
        self._tree.run(EASY_WORK)
        if self._is_open and self._suits_cuts:
            self._cut()
        if self._is_open:
            self._tree.run()
        if not self._incumbent.is_settled:
            self._improve()

    def concluded(self, if_open: Status) -> Proof:
        """State what has been proven. `if_open` is the status if some supports are unjudged."""
        incumbent = self._incumbent
        if self._is_open:
            return Proof(incumbent.support, self._bound, if_open)
        if incumbent.is_settled:
            return Proof(incumbent.support, incumbent.objective, Status.OPTIMAL)
        return Proof(incumbent.support, incumbent.target, Status.CONVERGED)

    @property
    def _bound(self) -> float:
        """No support that has not been judged lies below this."""
        return max(self._tree.bound, self._cut_bound)

    @property
    def _is_open(self) -> bool:
        return self._bound < self._incumbent.target

    @property
    def _suits_cuts(self) -> bool:
        task = self._task
        is_small = task.problem.n_rows * task.candidates.size <= MOST_ENTRIES
        has_time = self._deadline - monotonic() >= LEAST_SECONDS
        return task.is_tuned and not task.swamped and is_small and has_time

    def _cut(self) -> None:
        from dcsparse.losses.hinge.cuts.prover import CutProver  # it loads Numba

        prover = CutProver(self._task, self._incumbent, self._deadline)
        try:
            for count in prover.steps():
                if count == LONG_PROOF:
                    self._improve()
        except SolverError as error:
            log.info("The proof goes back to branching: %s", error)
        finally:
            self._cut_bound = prover.bound

    def _improve(self) -> None:
        search, self._search_harder = self._search_harder, None
        if search:
            self._incumbent.judge(search())
