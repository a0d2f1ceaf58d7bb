"""Workers on a Dask cluster. Tasks and data travel over the network, so no disk is shared."""

import asyncio
import logging
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any
from uuid import uuid4

from threadpoolctl import threadpool_limits

from dcsparse.datasets.dataset import Dataset
from dcsparse.errors import InputError, SolverError
from dcsparse.experiment.fitting import perform
from dcsparse.experiment.plan import Task
from dcsparse.experiment.store import Row
from dcsparse.experiment.workers import Workers
from dcsparse.svm import trainer

try:
    from distributed import Client, WorkerPlugin, get_worker
    from distributed.comm import connect
except ImportError:
    raise InputError(
        "--scheduler needs Dask; in the checkout, run: pip install '.[cluster]'"
    ) from None

CONNECT_SECONDS = 10


class _Data(WorkerPlugin):
    """The scheduler hands this once to every worker, those that join later included."""

    def __init__(self, datasets: list[Dataset]) -> None:
        self.datasets = {dataset.digest: dataset for dataset in datasets}

    def setup(self, worker: Any) -> None:
        threadpool_limits(1)


def _perform_remotely(task: Task, plugin: str, version: int) -> list[Row]:
    if version != trainer.ALGORITHMS_VERSION:
        raise SolverError("A worker runs another version of dcsparse; install the same on all.")
    data: Any = get_worker().plugins[plugin]
    return perform(task, data.datasets[task.cell.digest])


class _Cluster:
    def __init__(self, client: Client, plugin: str) -> None:
        self._client, self._plugin = client, plugin
        self._executor = client.get_executor(pure=False)

    @property
    def capacity(self) -> int:
        try:
            return 8 + 2 * sum(self._client.nthreads().values())
        except Exception as error:  # Dask has several for a lost connection
            raise ConnectionError("The Dask scheduler no longer answers") from error

    def submit(self, task: Task) -> Future[list[Row]]:
        version = trainer.ALGORITHMS_VERSION
        return self._executor.submit(_perform_remotely, task, self._plugin, version)


async def _greet(address: str) -> None:
    """A client would wait for ever on a port where something else listens in silence."""
    (await connect(address)).abort()


@contextmanager
def cluster_workers(datasets: list[Dataset], address: str) -> Iterator[Workers]:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        asyncio.run(asyncio.wait_for(_greet(address), CONNECT_SECONDS))
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception:  # whatever answers there may send anything
        raise InputError(
            f"No Dask scheduler answers at {address}; start `dask scheduler`, and give the "
            "address that it prints."
        ) from None
    with client:
        plugin = f"dcsparse-{uuid4().hex}"
        try:
            client.register_plugin(_Data(datasets), name=plugin)
        except ImportError:
            raise InputError("The cluster cannot import dcsparse; install it there.") from None
        try:
            yield _Cluster(client, plugin)
        finally:
            with suppress(Exception):
                client.unregister_worker_plugin(plugin)
