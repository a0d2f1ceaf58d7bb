import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from tests.support import PROGRAM, command, rows_of, write_config

pytest.importorskip("distributed")
from dcsparse.experiment import cluster

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_cluster_that_loses_a_worker_gives_the_same_rows(tmp_path, capsys):
    from distributed import Client

    config, elsewhere = write_config(tmp_path, theta=list(range(1, 21)), folds=10), tmp_path / "far"
    elsewhere.mkdir()
    with ExitStack() as stack:

        def started(*arguments):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            process = stack.enter_context(subprocess.Popen(arguments, cwd=elsewhere, **quiet))
            stack.callback(process.kill)
            return process

        note = elsewhere / "scheduler.json"
        started(*DASK, "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", note)
        wait_for(lambda: note.exists() and note.read_text().endswith("}"))
        address = json.loads(note.read_text())["address"]
        worker = [*DASK, "worker", address, *LOOPBACK, "--no-nanny", "--nthreads", "1"]
        doomed, _ = started(*worker), started(*worker)
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        run = started(*PROGRAM, "run", config, "--out", tmp_path / "out", "--scheduler", address)
        wait_for(lambda: list(tmp_path.glob("out/.work/*.json")))
        doomed.kill()
        assert run.poll() is None
        assert run.wait(120) == 0
    command(capsys, "run", config, "--out", tmp_path / "local", "--jobs", 1)
    for name in ("runs", "cv"):
        assert rows_of(tmp_path / "out", name) == rows_of(tmp_path / "local", name)


def test_no_scheduler_at_the_address(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        arguments = write_config(tmp_path), "--out", tmp_path / "out", "--scheduler", address
        status, _, error = command(capsys, "run", *arguments)
    assert status == 2
    assert "No Dask scheduler answers" in error
