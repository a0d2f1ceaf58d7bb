"""Prove a support optimal, or say how far the proof came. The search gives the first support.

Branch and bound goes first: it suits any loss, and ends an easy proof without compiled code. A hard
proof passes to the loss's own prover, if it has one, and comes back only if that fails.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from time import monotonic

import numpy as np

from dcsparse.dca.loop import OutOfTime, Status, deadline_after
from dcsparse.errors import SolverError
from dcsparse.losses.loss import Loss, SubproblemSolver
from dcsparse.losses.subsets import ACCURACY, Plane, Support
from dcsparse.methods.method import Method, Model, Settings
from dcsparse.methods.search import searching
from dcsparse.methods.supports.branching import BranchAndBound, Incumbent
from dcsparse.methods.supports.goal import Goal

SMALL = 100  # features up to which a proof finds the optimum faster than a long search
LONG_PROOF = 15_000  # its steps after which the proof may never end, so that the model matters more

log = logging.getLogger(__name__)


def fit(loss: Loss, solver: SubproblemSolver, settings: Settings) -> Model:
    """Prove the optimum. The search may take half the time."""
    deadline = deadline_after(settings.time_limit)
    search = searching(loss, settings, (monotonic() + deadline) / 2)
    if loss.n_features <= SMALL:
        return Proof(search.goal, [search.briefly()], deadline, search.thoroughly).model(settings)
    return Proof(search.goal, [search.thoroughly()], deadline).model(settings)


def path(loss: Loss, settings: Settings) -> list[Model]:
    """Prove each size in an equal share of the time that is left."""
    deadline = deadline_after(settings.time_limit)
    search = searching(loss, settings, deadline)
    sizes, models = search.by_size(), list[Model]()
    for done, most in enumerate(sizes):
        share = monotonic() + (deadline - monotonic()) / (len(sizes) - done)
        starts = [search.local.best(most)]
        if models:
            starts.append(search.goal.completed(*models[-1].support.tolist()))
        models.append(Proof(replace(search.goal, most=most), starts, share).model(settings))
    return models


def load_prover(kind: type[Loss], engine: str = "auto") -> None:
    """Run a loss's prover on made-up rows, so that compiling it uses up no fit's time limit."""
    loss = kind.of(np.random.default_rng(0).normal(size=(12, 6)), np.resize([1.0, -1.0], 12))
    Proof(searching(loss, Settings(METHOD, 0.01, engine=engine), inf).goal, [()]).ask_prover()


class Proof:
    """Improves on some supports until the best is proven optimal.

    `search_harder` is asked for another support if the proof is long, or is withheld.
    """

    def __init__(
        self,
        goal: Goal,
        starts: Sequence[Support],
        deadline: float = inf,
        search_harder: Callable[[], Support] | None = None,
    ) -> None:
        self._goal, self._deadline, self._search_harder = goal, deadline, search_harder
        self._incumbent = Incumbent(goal, starts, deadline)
        self._tree = BranchAndBound(goal, self._incumbent, deadline)
        self._starts, self._provers_bound = starts, 0.0

    def model(self, settings: Settings) -> Model:
        """Carry out the proof, and give the best model with a bound that holds in any case.

        The status `CONVERGED` says that double precision was not enough to close the gap, that
        the optimum holds copies, or that none exists since the classes are separated.
        """
        goal, best, status = self._goal, self._incumbent, Status.ITERATION_CAP
        try:
            self._tree.run(goal.oracle.easy_work)
            if self._is_open:
                self.ask_prover()
            if self._is_open:
                self._tree.run()
            if not best.is_settled:
                self._improve()
        except OutOfTime:
            status = Status.TIME_LIMIT
        if self._is_open:
            bound = self._bound
        elif best.is_settled:
            status, bound = Status.OPTIMAL, best.objective
        else:
            status, bound = Status.CONVERGED, best.target
        support, plane = self._without_copies(best.support)
        objective = goal.objective(plane.loss, len(support))
        is_worse = support != best.support and objective > best.objective + ACCURACY
        if status == Status.OPTIMAL and (is_worse or goal.loss.is_separated_by(support)):
            status = Status.CONVERGED
        return Model.of(plane, goal.loss, settings, status, bound)

    def _without_copies(self, support: Support) -> tuple[Support, Plane]:
        """Under a ridge the optimum may split a weight among copies, which no user wants."""
        goal = self._goal
        firsts = goal.completed(*goal.loss.originals(goal.include)[list(support)].tolist())
        rivals = (firsts, *self._starts) if len(firsts) < len(support) else (firsts,)
        planes = ((one, goal.oracle.plane(one)) for one in rivals)
        return min(planes, key=lambda pair: goal.objective(pair[1].loss, len(pair[0])))

    @property
    def _bound(self) -> float:
        """No support that has not been judged lies below this."""
        return max(self._tree.bound, self._provers_bound)

    @property
    def _is_open(self) -> bool:
        return self._bound < self._incumbent.target

    def ask_prover(self) -> None:
        goal = self._goal
        prover = goal.oracle.prover(
            goal.candidates, goal.include, goal.most, self._incumbent, self._deadline
        )
        if prover is None:
            return
        try:
            for count in prover.steps():
                if count == LONG_PROOF:
                    self._improve()
        except SolverError as error:
            log.info("The proof goes back to branching: %s", error)
        finally:
            self._provers_bound = goal.objective(prover.least_loss, prover.size)

    def _improve(self) -> None:
        search, self._search_harder = self._search_harder, None
        if search:
            self._incumbent.judge(search())


METHOD = Method(
    "exact",
    "branch and bound, which proves the least ℓ0 objective",
    fit,
    needs="subsets",
    path=path,
    takes_max_features=True,
    takes_include=True,
    needs_time_limit=True,
    proves=True,
)
