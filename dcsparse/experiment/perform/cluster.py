"""Workers on a Dask cluster. Tasks and data travel over the network, so no disk is shared."""

import asyncio
import logging
import pickle
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import cache
from math import inf
from time import monotonic
from typing import Any
from uuid import uuid4

from threadpoolctl import threadpool_limits

from dcsparse.datasets.dataset import Dataset
from dcsparse.errors import InputError, SolverError
from dcsparse.experiment.failure import failure_of
from dcsparse.experiment.perform.isolation import Worker
from dcsparse.experiment.perform.task import Reply, log_level, reply_with_log
from dcsparse.experiment.perform.watch import Running
from dcsparse.experiment.perform.workers import Workers
from dcsparse.experiment.plan import Task
from dcsparse.experiment.splits import Splits
from dcsparse.methods.trainer import algorithms_version

try:
    from distributed import Client, get_worker

    from dcsparse.experiment.perform.connecting import connected
except ImportError:
    raise InputError(
        "--scheduler needs Dask; in the checkout, run: pip install '.[cluster]'"
    ) from None

REMIND_SECONDS = 60  # between two messages that the cluster has no workers
BEGUN = "dcsparse-begun"  # the topic under which a worker tells which task it has begun


class _Cluster:
    """Each dataset is the result of a Dask task.

    So Dask sends it to a worker once, makes it again if that worker is lost, and forgets it when
    this client goes, even by a kill.
    """

    def __init__(
        self, client: Client, datasets: list[Dataset], say: Callable[[str], None], running: Running
    ) -> None:
        self._client, self._say, self._said = client, say, -inf
        self._data = {dataset.name: dataset for dataset in datasets}
        self._sent: dict[str, Any] = {}
        self._apart, self._running = client.submit(_Apart, pure=False), running
        self._awaited: dict[str, Task] = {}
        client.subscribe_topic(BEGUN, self._note_begun)

    @property
    def capacity(self) -> int:
        try:
            threads = sum(self._client.nthreads().values())
        except Exception as error:  # Dask has several for a lost connection
            raise ConnectionError("The Dask scheduler no longer answers") from error
        if not threads and monotonic() - self._said > REMIND_SECONDS:
            self._said, address = monotonic(), self._client.scheduler.address
            self._say(f"The cluster has no workers; waiting. Start one: dask worker {address}")
        return 8 + 2 * threads

    def submit(self, task: Task) -> Future[Reply]:
        name = task.cell.dataset
        if name not in self._sent:
            # As bytes, which the scheduler passes on without looking inside.
            packed = pickle.dumps(Splits(self._data[name]))
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._sent[name] = self._client.submit(_unpacked, packed, pure=False)
        self._awaited[key := f"dcsparse-{uuid4().hex}"] = task
        arguments = pickle.dumps(task), self._sent[name], algorithms_version(), log_level()
        remote = self._client.submit(_perform_remotely, *arguments, self._apart, key=key)
        loop: Any = self._client.loop
        return asyncio.run_coroutine_threadsafe(self._reply(remote), loop.asyncio_loop)

    def _note_begun(self, event: tuple[float, str]) -> None:
        if task := self._awaited.get(event[1]):  # else it is another run's
            self._running.begin(task)

    async def _reply(self, remote: Any) -> Reply:
        try:
            return await asyncio.shield(self._fetched(remote))  # Dask is noisy if interrupted
        finally:
            self._running.end(self._awaited.pop(remote.key))
            remote.release()

    async def _fetched(self, remote: Any) -> Reply:
        """Fetch a reply. Dask's own executor takes one for an error if its worker has just died."""
        try:
            return await self._client.gather(remote, asynchronous=True)
        except CancelledError:
            raise asyncio.CancelledError from None


class _Apart(threading.local):
    """A process for a user's code beside each of Dask's threads, until Dask forgets the run."""

    def __init__(self) -> None:
        self.worker = Worker()

    def __reduce__(self) -> Any:
        return _Apart, ()


def _unpacked(packed: bytes) -> Splits:
    return pickle.loads(packed)


def _perform_remotely(
    packed: bytes, splits: Splits, version: int, level: int, apart: _Apart
) -> Reply:
    if version != algorithms_version():
        raise SolverError("A worker runs another version of dcsparse; install the same on all.")
    task, host = pickle.loads(packed), get_worker()
    state = host.state.tasks[host.get_current_task()]
    host.log_event(BEGUN, state.key)
    if task.cell.settings.code:
        try:
            return apart.worker.perform(task, splits, level, lambda: state.state == "cancelled")
        except CancelledError as error:  # Dask would keep its traceback, and with it `apart`
            return Reply(failure_of(error))
    _limit_threads()
    return reply_with_log(task, splits, level)


@cache
def _limit_threads() -> None:
    threadpool_limits(1)


def _require_dcsparse(client: Client) -> None:
    """Refuse a cluster on which this module is missing, which Dask would report obscurely."""
    module = __name__

    def probe() -> None:  # a local function travels whole, so the cluster can always read it
        __import__(module)

    try:
        client.run_on_scheduler(probe)
        client.run(probe)
    except ImportError:
        raise InputError(
            "The cluster cannot import this version of dcsparse; install it there."
        ) from None


@contextmanager
def cluster_workers(
    datasets: list[Dataset], address: str, say: Callable[[str], None], running: Running
) -> Iterator[Workers]:
    """Connect to the Dask scheduler at this address."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with connected(address) as client:
        _require_dcsparse(client)
        yield _Cluster(client, datasets, say, running)
