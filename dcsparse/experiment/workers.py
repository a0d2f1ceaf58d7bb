"""Workers on this machine, each with one BLAS thread and its own copy of the data."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Protocol

from threadpoolctl import threadpool_limits

from dcsparse.datasets.dataset import Dataset
from dcsparse.experiment.fitting import perform
from dcsparse.experiment.plan import Task
from dcsparse.experiment.store import Row
from dcsparse.svm.cbc import stop_all

_HELD: dict[str, Dataset] = {}  # in a worker: the datasets by digest


class Workers(Protocol):
    @property
    def capacity(self) -> int:
        """How many tasks to keep under way."""

    def submit(self, task: Task, /) -> Future[list[Row]]: ...


@contextmanager
def local_workers(datasets: list[Dataset], jobs: int) -> Iterator[Workers]:
    if jobs == 1:
        with threadpool_limits(1):
            yield _ThisProcess(datasets)
        return
    pool = _Processes(datasets, jobs)
    try:
        yield pool
    finally:
        pool.stop()


class _ThisProcess:
    capacity = 1

    def __init__(self, datasets: list[Dataset]) -> None:
        self._datasets = {dataset.digest: dataset for dataset in datasets}

    def submit(self, task: Task) -> Future[list[Row]]:
        future: Future[list[Row]] = Future()
        try:
            future.set_result(perform(task, self._datasets[task.cell.digest]))
        except Exception as error:
            future.set_exception(error)
        return future


class _Processes:
    """A worker that dies fails the tasks then under way. The others get a new pool."""

    def __init__(self, datasets: list[Dataset], jobs: int) -> None:
        self.capacity, self._datasets = jobs, datasets
        self._others = set(multiprocessing.active_children())
        self._pool = self._new_pool()

    def submit(self, task: Task) -> Future[list[Row]]:
        with _interrupts_held():
            try:
                return self._pool.submit(_perform_held, task)
            except BrokenExecutor:
                self._pool = self._new_pool()
                return self._pool.submit(_perform_held, task)

    def stop(self) -> None:
        for worker in set(multiprocessing.active_children()) - self._others:
            worker.terminate()
        self._pool.shutdown(cancel_futures=True)

    def _new_pool(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(self.capacity, context, _start_worker, (self._datasets,))


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker started meanwhile inherits this, so Ctrl-C cannot break into its imports."""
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
    _HELD.update({dataset.digest: dataset for dataset in datasets})
    threadpool_limits(1)


def _perform_held(task: Task) -> list[Row]:
    return perform(task, _HELD[task.cell.digest])


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
    _leave()


def _leave(*signalled: object) -> None:
    stop_all()
    os._exit(1)
