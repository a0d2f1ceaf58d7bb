"""Hand out the tasks in a good order, and estimate the time that is left."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import count
from math import inf, prod

from dcsparse.experiment.failure import Failure, failure_of
from dcsparse.experiment.perform.task import Reply
from dcsparse.experiment.perform.workers import Workers
from dcsparse.experiment.plan import Cell, Task

Kind = tuple[str | None, str | None, bool | None]  # dataset, label, is a fold; None means any
POLL_SECONDS = 2.0
DIED = Failure("Its worker died; the memory may have run out, or compiled code crashed.")


class Schedule:
    """Runs repeat by repeat, the smallest dataset first, and within it fold by fold.

    So whole tables come early, and a worker's next task is mostly on the fold that it holds.
    """

    def __init__(self, cells: Sequence[Cell], workers: Workers) -> None:
        self._workers, self._places = workers, {cell: place for place, cell in enumerate(cells)}
        self._waiting: list[tuple[object, int, Task]] = []
        self._running: dict[Future[Reply], Task] = {}
        self._suspects: list[Task] = []  # under way when a worker died; each is tried alone
        self._alone: Task | None = None
        self._arrivals = count()

    def add(self, tasks: Iterable[Task]) -> None:
        for task in tasks:
            cell, fold = task.cell, inf if task.fold is None else task.fold
            rank = task.repeat, prod(cell.shape), cell.dataset, fold, self._places[cell]
            heapq.heappush(self._waiting, (rank, next(self._arrivals), task))

    def replies(self) -> Iterator[tuple[Task, Reply]]:
        """Yield each task with its reply, until none is left. More may be added meanwhile."""
        while self._waiting or self._running or self._suspects:
            self._submit()
            for future in wait(self._running, POLL_SECONDS, FIRST_COMPLETED).done:
                task = self._running.pop(future)
                if future.cancelled():
                    raise ConnectionError("The Dask scheduler has dropped this run's tasks")
                if (error := future.exception()) is None:
                    yield task, future.result()
                elif not isinstance(error, BrokenExecutor):
                    yield task, Reply(failure_of(error))
                elif task is self._alone:
                    yield task, Reply(DIED)
                else:
                    self._suspects.append(task)

    def _submit(self) -> None:
        if self._suspects and not self._running:
            self._alone = self._suspects.pop()
            self._running[self._workers.submit(self._alone)] = self._alone
        if self._suspects or self._alone in self._running.values():
            return
        for _ in range(min(self._workers.capacity - len(self._running), len(self._waiting))):
            task = heapq.heappop(self._waiting)[-1]
            self._running[self._workers.submit(task)] = task


class Forecast:
    """Corrects each task's guessed effort by the times of the most similar finished tasks."""

    def __init__(self, tasks: Iterable[Task]) -> None:
        self._left: dict[Kind, float] = defaultdict(float)
        self._guessed: dict[Kind, float] = defaultdict(float)
        self._taken: dict[Kind, float] = defaultdict(float)
        for task in tasks:
            self._left[_kind(task)] += task.effort

    def drop(self, task: Task) -> None:
        """Take a task off the work that is left."""
        self._left[_kind(task)] -= task.effort

    def learn(self, task: Task, seconds: float) -> None:
        for kind in _widening(_kind(task)):
            self._guessed[kind] += task.effort
            self._taken[kind] += seconds

    def seconds_left(self) -> float:
        """Estimate the seconds that one worker would need."""
        return sum(max(effort, 0.0) * self._correction(kind) for kind, effort in self._left.items())

    def _correction(self, kind: Kind) -> float:
        measured = next((one for one in _widening(kind) if one in self._taken), None)
        return self._taken[measured] / self._guessed[measured] if measured else 1.0


def _kind(task: Task) -> Kind:
    return task.cell.dataset, task.cell.label, task.fold is not None


def _widening(kind: Kind) -> list[Kind]:
    """List the kinds whose times tell most about this one, the most telling first."""
    dataset, label, is_fold = kind
    return [kind, (dataset, label, None), (None, label, is_fold), (None, None, None)]
