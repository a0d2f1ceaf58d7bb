"""`search` and `exact`, and their paths over the number of features."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf
from time import monotonic

from dcsparse.dca.loop import OutOfTime, Status, deadline_after
from dcsparse.losses.hinge.subsets.widest import widest_model
from dcsparse.losses.subsets import Support, Task
from dcsparse.methods.method import Training
from dcsparse.methods.settings import Outcome, Settings
from dcsparse.methods.supports.local import LARGE, LocalSearch
from dcsparse.methods.supports.proof import Proof, prove
from dcsparse.methods.supports.starts import dca_runs

PATIENCE, BRIEF = 6, 3  # idle rounds that end an exploration
WORK = 30.0  # about the seconds that a search may take
FIRST_WORK, STARTS_WORK = WORK / 10, WORK * 0.8  # until the first start, and until the last
SMALL = 100  # features up to which a proof finds the optimum faster than a long search


def search(training: Training, settings: Settings) -> Outcome:
    """Search locally, from the smallest model and from several DCA runs.

    No clock steers the search, so it is repeatable unless the time limit ends it.
    """
    run = _Search(training, settings, deadline_after(settings.time_limit))
    run.thoroughly()
    return run.outcome(run.task.most)


def exact(training: Training, settings: Settings) -> Outcome:
    """Prove the optimum, starting from the search's best support, which may take half the time."""
    deadline = deadline_after(settings.time_limit)
    run = _Search(training, settings, (monotonic() + deadline) / 2)
    if run.task.problem.n_features <= SMALL:
        proof = prove(run.task, run.briefly(), deadline, search_harder=run.thoroughly)
    else:
        proof = prove(run.task, run.thoroughly(), deadline)
    return _proven_outcome(run.task, proof)


def path(training: Training, settings: Settings, proves: bool) -> list[Outcome]:
    """Give an outcome for each limit 1, 2, …, `max_features`. Each builds on those before it.

    A limit below the number of included features gets the model of those alone.
    """
    deadline = deadline_after(settings.time_limit)
    run = _Search(training, settings, deadline)
    sizes = [max(size + 1, len(run.task.include)) for size in range(settings.max_features or 1)]
    run.by_size(sizes)
    if not proves:
        return [run.outcome(most) for most in sizes]
    outcomes, run.local.refit.deadline = [], inf
    for done, most in enumerate(sizes):
        share = monotonic() + (deadline - monotonic()) / (len(sizes) - done)
        proof = prove(replace(run.task, most=most), run.local.best(most), share)
        outcomes.append(_proven_outcome(run.task, proof))
        run.local.judge_model(outcomes[-1].weights)
    return outcomes


class _Search:
    """The ways to drive a local search. Each stops in good order when the time runs out."""

    def __init__(self, training: Training, settings: Settings, deadline: float) -> None:
        self._settings, self._engine = settings, training.engine
        self.task = Task.of(training.problem, settings, training.engine.is_tuned)
        self.local = LocalSearch(self.task, deadline)
        self._status, self._iterations = Status.TIME_LIMIT, 0

    def outcome(self, most: float) -> Outcome:
        weights, offset, plane = widest_model(self.task, self.local.best(most))
        least = self.task.objective(0.0, len(self.task.include))
        return Outcome(weights, offset, self._status, self._iterations, least, plane=plane)

    def briefly(self) -> Support:
        """Explore from the smallest support alone."""
        with suppress(OutOfTime):
            self.local.explore(self.task.include, self.task.most, BRIEF)
        return self.local.best(self.task.most)

    def thoroughly(self) -> Support:
        """Explore from the smallest support, from each DCA run's, and last from the best."""
        local, most = self.local, self.task.most
        with suppress(OutOfTime):
            local.explore(self.task.include, most, BRIEF, FIRST_WORK)
            for support in self._dca_supports():
                is_large = min(len(support), len(local.best(most))) > LARGE
                local.explore(support, most, 1 if is_large else PATIENCE, STARTS_WORK)
                if local.refit.work > STARTS_WORK or local.is_unbeatable():
                    break
            local.explore(local.best(most), most, 2 * PATIENCE, WORK)
            local.try_twins(most, BRIEF)
            self._status = Status.CONVERGED
        return local.best(most)

    def by_size(self, sizes: list[int]) -> None:
        """Explore under each limit on the size, from the best support within it."""
        local = self.local
        with suppress(OutOfTime):
            for most in sizes:  # a first quick pass gives every size a model
                local.explore(local.best(most), most, 1)
            local.explore(next(self._dca_supports(), self.task.include), sizes[-1], 1)
            for most in sizes:
                local.explore(local.best(most), most, BRIEF)
                local.try_twins(most, 1)
            self._status = Status.CONVERGED

    def _dca_supports(self) -> Iterator[Support]:
        """Judge and yield the support at which each DCA run ends."""
        for run in dca_runs(self.task, self._engine, self._settings, self.local.refit.deadline):
            self._iterations += run.iterations
            yield self.local.judge_model(run.weights)


def _proven_outcome(task: Task, proof: Proof) -> Outcome:
    weights, offset, plane = widest_model(task, proof.support)
    return Outcome(weights, offset, proof.status, lower_bound=proof.bound, plane=plane)
