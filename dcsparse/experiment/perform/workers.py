"""Workers on this machine, each with one BLAS thread and its own copy of the data."""

from collections.abc import Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from threading import Event, Thread
from typing import Protocol

import scipy.linalg  # noqa: F401  (its BLAS must be loaded before its threads can be limited)
from threadpoolctl import threadpool_limits

from dcsparse.datasets.dataset import Dataset
from dcsparse.experiment.failure import failure_of
from dcsparse.experiment.perform.isolation import Worker
from dcsparse.experiment.perform.task import Reply, log_level, reply_to
from dcsparse.experiment.perform.watch import Running
from dcsparse.experiment.plan import Task
from dcsparse.experiment.splits import Splits


class Workers(Protocol):
    @property
    def capacity(self) -> int:
        """How many tasks to keep under way."""

    def submit(self, task: Task, /) -> Future[Reply]:
        """Hand over a task. Cancelling the future stops a user's code, even after it has begun."""


@contextmanager
def this_process(datasets: list[Dataset], running: Running) -> Iterator[Workers]:
    """Perform the tasks here, which saves starting a worker, but survives no crash."""
    with threadpool_limits(1):
        yield _ThisProcess(datasets, running)


@contextmanager
def processes(datasets: list[Dataset], jobs: int, running: Running) -> Iterator[Workers]:
    """Perform the tasks in this many other processes."""
    pool = _Processes(datasets, jobs, running)
    try:
        yield pool
    finally:
        pool.stop()


class _ThisProcess:
    capacity = 1

    def __init__(self, datasets: list[Dataset], running: Running) -> None:
        self._splits, self._running = {one.name: Splits(one) for one in datasets}, running

    def submit(self, task: Task) -> Future[Reply]:
        future: Future[Reply] = Future()
        self._running.begin(task)
        future.set_result(reply_to(task, self._splits[task.cell.dataset]))
        self._running.end(task)
        return future


class _Processes:
    """A queue of tasks, from which one thread feeds each worker."""

    def __init__(self, datasets: list[Dataset], jobs: int, running: Running) -> None:
        self.capacity = 2 * jobs  # no worker waits while this process saves results
        self._splits, self._running = {one.name: Splits(one) for one in datasets}, running
        self._queue, self._is_over = SimpleQueue[tuple[Task, Future[Reply]] | None](), Event()
        self._threads = [Thread(target=self._feed, daemon=True) for _ in range(jobs)]
        for thread in self._threads:
            thread.start()

    def submit(self, task: Task) -> Future[Reply]:
        future: Future[Reply] = Future()
        self._queue.put((task, future))
        return future

    def stop(self) -> None:
        self._is_over.set()
        for _ in self._threads:
            self._queue.put(None)
        for thread in self._threads:
            thread.join()

    def _feed(self) -> None:
        worker = Worker()
        while item := self._queue.get():
            self._perform(worker, *item)
        worker.stop()

    def _perform(self, worker: Worker, task: Task, future: Future[Reply]) -> None:
        def is_dropped() -> bool:
            return future.cancelled() or self._is_over.is_set()

        if is_dropped():
            return
        self._running.begin(task)
        try:
            reply = worker.perform(task, self._splits[task.cell.dataset], log_level(), is_dropped)
        except Exception as error:  # the system may refuse another process
            reply = Reply(failure_of(error))
        self._running.end(task)
        with suppress(InvalidStateError):  # it has been cancelled
            future.set_result(reply)
