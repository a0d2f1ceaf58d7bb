"""Workers on this machine, each with one BLAS thread and its own copy of the data."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Protocol

import scipy.linalg  # noqa: F401  (its BLAS must be loaded before its threads can be limited)
from threadpoolctl import threadpool_limits

from dcsparse.datasets.dataset import Dataset
from dcsparse.experiment.perform.task import Reply, log_level, reply_to, reply_with_log
from dcsparse.experiment.plan import Task
from dcsparse.experiment.splits import Splits
from dcsparse.losses.hinge.child import stop_all

MOST_ON_WINDOWS = 61  # workers in one pool
_HELD: dict[str, Splits] = {}  # in a worker: the datasets by name


class Workers(Protocol):
    @property
    def capacity(self) -> int:
        """How many tasks to keep under way."""

    def submit(self, task: Task, /) -> Future[Reply]: ...


@contextmanager
def local_workers(datasets: list[Dataset], jobs: int) -> Iterator[Workers]:
    """Start this many workers. With one, the tasks run in this process."""
    if jobs == 1:
        with threadpool_limits(1):
            yield _ThisProcess(datasets)
        return
    pool = _Processes(datasets, min(jobs, MOST_ON_WINDOWS) if sys.platform == "win32" else jobs)
    try:
        yield pool
    finally:
        pool.stop()


class _ThisProcess:
    capacity = 1

    def __init__(self, datasets: list[Dataset]) -> None:
        self._splits = {dataset.name: Splits(dataset) for dataset in datasets}

    def submit(self, task: Task) -> Future[Reply]:
        future: Future[Reply] = Future()
        future.set_result(reply_to(task, self._splits[task.cell.dataset]))
        return future


class _Processes:
    """A pool of processes, which is replaced when one of them dies."""

    def __init__(self, datasets: list[Dataset], jobs: int) -> None:
        self._jobs, self._datasets = jobs, datasets
        self.capacity = 2 * jobs  # no worker waits while this process saves results
        self._others = set(multiprocessing.active_children())
        self._pool = self._new_pool()

    def submit(self, task: Task) -> Future[Reply]:
        with _interrupts_held():
            try:
                return self._pool.submit(_perform_held, task, log_level())
            except BrokenExecutor:
                self._pool = self._new_pool()
                return self._pool.submit(_perform_held, task, log_level())

    def stop(self) -> None:
        for worker in set(multiprocessing.active_children()) - self._others:
            worker.terminate()
        self._pool.shutdown(cancel_futures=True)

    def _new_pool(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(self._jobs, context, _start_worker, (self._datasets,))


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Hold Ctrl-C back. A worker started meanwhile inherits that, so its imports are safe."""
    mask = getattr(signal, "pthread_sigmask", lambda how, signals: ())  # Windows has none
    before = mask(getattr(signal, "SIG_BLOCK", 0), {signal.SIGINT})
    try:
        yield
    finally:
        mask(getattr(signal, "SIG_SETMASK", 0), before)


def _start_worker(datasets: list[Dataset]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    signal.signal(signal.SIGTERM, _leave)
    threading.Thread(target=_follow_parent, daemon=True).start()
    _HELD.update({dataset.name: Splits(dataset) for dataset in datasets})
    threadpool_limits(1)


def _perform_held(task: Task, level: int) -> Reply:
    return reply_with_log(task, _HELD[task.cell.dataset], level)


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
    _leave()


def _leave(*signalled: object) -> None:
    stop_all()
    os._exit(1)
