"""Hand out the tasks in a good order, and estimate the time that is left."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import count
from math import inf, prod

from dcsparse.experiment.failure import failure_of
from dcsparse.experiment.perform.task import Reply
from dcsparse.experiment.perform.workers import Workers
from dcsparse.experiment.plan import Cell, Task
from dcsparse.methods import METHODS

Kind = tuple[str | None, str | None, bool | None]  # dataset, label, is a fold; None means any
POLL_SECONDS = 2.0


class Schedule:
    """Runs repeat by repeat, the smallest dataset first, and within it fold by fold.

    So whole tables come early, and a worker's next task is mostly on the fold that it holds. A
    final fit that may run to its time limit goes first, or the other workers would end idle.
    """

    def __init__(self, cells: Sequence[Cell], workers: Workers) -> None:
        self._workers, self._places = workers, {cell: place for place, cell in enumerate(cells)}
        self._waiting: list[tuple[object, int, Task]] = []
        self._running: dict[Future[Reply], Task] = {}
        self._arrivals = count()

    def add(self, tasks: Iterable[Task]) -> None:
        for task in tasks:
            cell, fold = task.cell, inf if task.fold is None else task.fold
            method = METHODS.get(cell.settings.method or "")
            if task.fold is None and method and method.needs_time_limit:
                fold = -1
            rank = task.repeat, prod(cell.shape), cell.dataset, fold, self._places[cell]
            heapq.heappush(self._waiting, (rank, next(self._arrivals), task))

    def replies(self) -> Iterator[tuple[Task, Reply]]:
        """Yield each task with its reply, until none is left. More may be added meanwhile."""
        while self._waiting or self._running:
            self._submit()
            for future in wait(self._running, POLL_SECONDS, FIRST_COMPLETED).done:
                if task := self._running.pop(future, None):  # else its cell was just abandoned
                    yield task, _reply_in(future)

    def abandon(self, cell: Cell) -> None:
        """Drop all of a cell's tasks, also those that are under way."""
        self._waiting = sorted(one for one in self._waiting if one[-1].cell is not cell)
        for future in [future for future, task in self._running.items() if task.cell is cell]:
            del self._running[future]
            future.cancel()

    def _submit(self) -> None:
        for _ in range(min(self._workers.capacity - len(self._running), len(self._waiting))):
            task = heapq.heappop(self._waiting)[-1]
            self._running[self._workers.submit(task)] = task


def _reply_in(future: Future[Reply]) -> Reply:
    if future.cancelled():
        raise ConnectionError("The Dask scheduler has dropped this run's tasks")
    return Reply(failure_of(error)) if (error := future.exception()) else future.result()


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

    def abandon(self, cell: Cell) -> None:
        for is_fold in (False, True):
            self._left.pop((cell.dataset, cell.label, is_fold), None)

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
