"""Local search for the least ℓ0 objective, from the smallest model and from several DCA runs.

No clock steers the search, so it is repeatable unless the time limit ends it.
"""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Generic, TypeVar

from dcsparse.dca.loop import DCARun, OutOfTime, Status, deadline_after
from dcsparse.dca.schemes import DCA2
from dcsparse.errors import SolverError
from dcsparse.losses.loss import Loss, SubproblemSolver
from dcsparse.losses.subsets import Moves, Support, Swaps
from dcsparse.methods import theta_update
from dcsparse.methods.descent import Descent
from dcsparse.methods.method import Method, Model, Settings
from dcsparse.methods.supports.goal import Goal, GoalLandscape
from dcsparse.methods.supports.ladder import Ladder
from dcsparse.methods.supports.local import LARGE, LocalSearch
from dcsparse.penalties import Log

PATIENCE, BRIEF = 6, 3  # idle rounds that end an exploration
WORK = 30.0  # about the seconds that a search may take
FIRST_WORK, STARTS_WORK = WORK / 10, WORK * 0.8  # until the first start, and until the last
STARTS = 8  # runs with the log penalty
THETA, ITERATIONS = 5.0, 10  # of each such run
DIVISORS = 1, 3, 10  # of λ, by turns, so that the runs end at different sizes
FEATURES_WORTH = 0.15  # the λ of the runs, times max_features: about a feature's share of the loss
NO_LOSS = 1e-4  # an objective within this share of the price of its features has no loss

Local = TypeVar("Local", Ladder, LocalSearch)
log = logging.getLogger(__name__)


def fit(loss: Loss, solver: SubproblemSolver, settings: Settings) -> Model:
    search = searching(loss, settings, deadline_after(settings.time_limit))
    return search.model(search.thoroughly())


def path(loss: Loss, settings: Settings) -> list[Model]:
    search = searching(loss, settings, deadline_after(settings.time_limit))
    return [search.model(search.local.best(most)) for most in search.by_size()]


def searching(
    loss: Loss, settings: Settings, deadline: float
) -> "Search[Ladder] | Search[LocalSearch]":
    """Set up the search that suits the loss's moves."""
    goal = Goal.of(loss, settings)
    moves = goal.oracle.moves(goal.include)
    if isinstance(moves, Swaps):
        return SwapSearch(goal, settings, Ladder(goal, moves, deadline))
    return QueueSearch(goal, settings, moves, deadline)


class Search(ABC, Generic[Local]):
    """The ways to drive a local search. Each stops in good order when the time runs out."""

    def __init__(self, goal: Goal, settings: Settings, local: Local) -> None:
        self.goal, self._settings = goal, settings
        self.local: Local = local
        self._status, self._iterations = Status.TIME_LIMIT, 0

    @abstractmethod
    def briefly(self) -> Support:
        """Search from the smallest support alone."""

    @abstractmethod
    def thoroughly(self) -> Support:
        """Search from the smallest support, and from the answers of DCA."""

    @abstractmethod
    def _search_sizes(self, sizes: list[int]) -> None: ...

    def by_size(self) -> list[int]:
        """Search under each limit 1, 2, …, `max_features`, and give those limits.

        One below the number of included features is raised to it.
        """
        least = len(self.goal.include)
        sizes = [max(size + 1, least) for size in range(self._settings.max_features or 1)]
        with suppress(OutOfTime):
            self._search_sizes(sizes)
            self._status = Status.CONVERGED
        return sizes

    def model(self, support: Support) -> Model:
        goal = self.goal
        plane, least = goal.oracle.plane(support), goal.objective(0.0, len(goal.include))
        return Model.of(
            plane, goal.loss, self._settings, self._status, least, iterations=self._iterations
        )


class SwapSearch(Search[Ladder]):
    """For a smooth loss, which ranks all its swaps at once."""

    def briefly(self) -> Support:
        return self.thoroughly()  # which is brief beside any proof

    def thoroughly(self) -> Support:
        with suppress(OutOfTime):
            self._search_sizes([])
            self._status = Status.CONVERGED
        return self.local.best(self.goal.most)

    def _search_sizes(self, sizes: list[int]) -> None:
        self.local.grow()
        self._iterations += self.local.restart()
        self.local.settle(every_size=bool(sizes))


class QueueSearch(Search[LocalSearch]):
    """For a loss that must refit a support to know its worth."""

    def __init__(self, goal: Goal, settings: Settings, moves: Moves, deadline: float) -> None:
        self._moves, self._deadline = moves, deadline
        self._landscape = GoalLandscape(goal, moves, deadline)
        super().__init__(goal, settings, LocalSearch(self._landscape, self._landscape.smallest()))

    def briefly(self) -> Support:
        with suppress(OutOfTime):
            self.local.explore(self.goal.include, self.goal.most, BRIEF)
        return self.local.best(self.goal.most)

    def thoroughly(self) -> Support:
        local, most = self.local, self.goal.most
        with suppress(OutOfTime):
            local.explore(self.goal.include, most, BRIEF, FIRST_WORK)
            for support in self._dca_supports():
                is_large = min(len(support), len(local.best(most))) > LARGE
                local.explore(support, most, 1 if is_large else PATIENCE, STARTS_WORK)
                if self._landscape.work > STARTS_WORK or self._is_unbeatable():
                    break
            local.explore(local.best(most), most, 2 * PATIENCE, WORK)
            self._try_twins(most, BRIEF)
            self._status = Status.CONVERGED
        return local.best(most)

    def _search_sizes(self, sizes: list[int]) -> None:
        local = self.local
        for most in sizes:  # a first quick pass gives every size a model
            local.explore(local.best(most), most, 1)
        local.explore(next(self._dca_supports(), self.goal.include), sizes[-1], 1)
        for most in sizes:
            local.explore(local.best(most), most, BRIEF)
            self._try_twins(most, 1)

    def _is_unbeatable(self) -> bool:
        """Tell whether the best model costs no more than the price of one further feature."""
        least = self.goal.objective(0.0, len(self.goal.include) + 1)
        return self.local.objectives[self.local.best()] <= least * (1 + NO_LOSS)

    def _try_twins(self, most: float, patience: int) -> None:
        """Try each pair of nearly equal columns, whose difference no ranking of moves can see."""
        local = self.local
        for pair in self._moves.twins:
            best = local.best(most)
            for others in ((), best):
                support = local.judge(self.goal.completed(*pair, *others))
                if local.objectives[support] < local.objectives[best]:
                    local.explore(support, most, patience)

    def _dca_supports(self) -> Iterator[Support]:
        """Judge and yield the support at which each DCA run ends. A run that fails is skipped."""
        for start in self._dca_runs():
            try:
                run = start()
            except SolverError as error:
                log.info("The search goes on without one of its starts: %s", error)
                continue
            self._iterations += len(run.objectives)
            features = self._moves.stand_in[run.point.x != 0].tolist()
            yield self.local.judge(self.goal.completed(*features))

    def _dca_runs(self) -> Iterator[Callable[[], DCARun]]:
        """Plan first updating θ, which the search thus never trails, and then the log penalty."""
        loss = self.goal.loss
        free = replace(self._settings, time_limit=None, scale=True, observer=None)
        solver = loss.solver(free.engine, is_brief=True)
        descent = partial(Descent, loss, solver, abandon_at=self._deadline)
        if free.lam and loss.offers(theta_update.METHOD.needs):
            yield partial(theta_update.run, descent(free))
        highest = max(free.lam, FEATURES_WORTH / self.goal.most)
        for turn in range(STARTS):
            lam = highest / DIVISORS[turn % len(DIVISORS)]
            seed = (free.seed, turn) if turn else None
            settings = replace(free, lam=lam, start_seed=seed, max_iter=ITERATIONS)
            yield partial(descent(settings).run, DCA2(Log(THETA), lam))


METHOD = Method(
    "search",
    "local search for the least ℓ0 objective",
    fit,
    needs="subsets",
    path=path,
    takes_max_features=True,
    takes_include=True,
    effort=300,
)
