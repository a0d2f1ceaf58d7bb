import json
import os
import re
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from dcsparse.experiment.perform import watch
from dcsparse.experiment.results import read_results
from tests.experiment.test_isolation import (
    GOOD,
    MANY,
    bad,
    config_of,
    noted,
    wait_for,
    wait_for_the_end_of,
)
from tests.experiment.test_own_algorithm import CODE
from tests.support import COLUMNS, PROGRAM, command, rows_of, write_config

pytest.importorskip("distributed")
from dcsparse.experiment.perform import cluster, connecting

DASK = [sys.executable, "-m", "dask"]
OTHER_HARDWARE = "import platform; platform.machine = lambda: 'far'"
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def started(tmp_path):
    """Starts a program in a folder of its own, and kills it when the test ends."""
    (tmp_path / "far").mkdir()
    with ExitStack() as stack:

        def start(*arguments, stderr=subprocess.DEVNULL):
            streams = {"stdout": subprocess.DEVNULL, "stderr": stderr, "encoding": "utf-8"}
            process = subprocess.Popen(arguments, cwd=tmp_path / "far", **streams)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def address(started, tmp_path):
    note = tmp_path / "scheduler.json"
    started(*DASK, "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", note)
    wait_for(lambda: note.exists() and note.read_text("utf-8").endswith("}"))
    return json.loads(note.read_text("utf-8"))["address"]


def test_a_cluster_that_gains_and_loses_workers_gives_the_same_rows(
    started, address, tmp_path, capsys, monkeypatch
):
    (tmp_path / "helper.py").write_text("from sklearn.svm import LinearSVC", "utf-8")
    (tmp_path / "own.py").write_text(f"from helper import LinearSVC\n{CODE}", "utf-8")
    columns = [*COLUMNS, {"label": "Own", "estimator": "own.py:LinearSVC", "grid": {"C": [1, 2]}}]
    columns.append({"label": "Algorithm", "method": "own.py:capped", "theta": [1, 5]})
    config = write_config(tmp_path, theta=list(range(1, 21)), folds=10, columns=columns)
    command(capsys, "run", config, "--out", tmp_path / "local", "--jobs", 1)

    arguments = "run", config, "--out", tmp_path / "out", "--scheduler", address
    run = started(*PROGRAM, *arguments, stderr=subprocess.PIPE)
    assert any("The cluster has no workers" in line for line in run.stderr)
    for name in ("own.py", "helper.py"):  # so the workers cannot find them on the disk
        (tmp_path / name).unlink()
    worker = [*DASK, "worker", address, *LOOPBACK, "--no-nanny", "--nthreads", "1"]
    (tmp_path / "far" / "sitecustomize.py").write_text(OTHER_HARDWARE, "utf-8")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "far"), os.pathsep)
    doomed = started(*worker)
    wait_for(lambda: list(tmp_path.glob("out/.work/*.json")))
    doomed.kill()
    assert run.poll() is None
    started(*worker)
    assert run.wait(120) == 0
    for name in ("runs", "cv"):
        assert rows_of(tmp_path / "out", name) == rows_of(tmp_path / "local", name)
    manifest = read_results(tmp_path / "out").manifest
    assert (manifest.hardware["system"].split()[1], manifest.other_machines) == ("far", ())


def test_a_killed_client_leaves_nothing_on_the_cluster(started, address, tmp_path):
    from distributed import Client

    def held(dask_scheduler):
        return len(dask_scheduler.tasks) + len(dask_scheduler.worker_plugins.keys() - {"shuffle"})

    arguments = "run", write_config(tmp_path), "--out", tmp_path / "out", "--scheduler", address
    run = started(*PROGRAM, *arguments)
    with Client(address) as client:
        wait_for(lambda: client.run_on_scheduler(held) > 2)
        run.kill()
        wait_for(lambda: client.run_on_scheduler(held) == 0)


def test_bad_code_on_a_cluster_fails_its_own_cell(
    started, address, tmp_path, capsys, caplog, monkeypatch
):
    monkeypatch.setattr(watch, "FIRST_NOTICE", 0.2)
    worker = started(*DASK, "worker", address, *LOOPBACK, "--no-nanny", "--nthreads", "1")
    columns = bad("Exit"), bad("Stubborn", time_limit=0.1, **MANY), GOOD, bad("Sound")
    arguments = config_of(tmp_path, *columns), "--out", tmp_path / "out", "--scheduler", address
    status, _, error = command(capsys, "run", *arguments)
    assert (status, worker.poll()) == (1, None)
    assert not [one for one in caplog.records if one.name == "asyncio"]  # they reach the terminal
    assert "one, Exit: Its worker died with the exit code 0" in error
    assert "one, Stubborn: A fit was killed" in error
    assert "one, Stubborn, repeat 0, fold" in " ".join(re.findall(".*: still running", error))
    assert len(noted(tmp_path / "tries")) == 1
    assert {row["column"] for row in rows_of(tmp_path / "out")} == {"Good", "Sound"}


@pytest.mark.parametrize("name", ["Holding", "Sound"])
def test_a_killed_client_leaves_no_process_on_the_cluster(name, started, address, tmp_path):
    started(*DASK, "worker", address, *LOOPBACK, "--no-nanny", "--nthreads", "1")
    config = config_of(tmp_path, bad(name), repeats=500)
    run = started(*PROGRAM, "run", config, "--out", tmp_path / "out", "--scheduler", address)
    wait_for(lambda: len(noted(tmp_path / "pids")) >= 2)
    run.kill()
    wait_for_the_end_of(noted(tmp_path / "pids"))


def test_no_scheduler_at_the_address(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(connecting, "CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        arguments = write_config(tmp_path), "--out", tmp_path / "out", "--scheduler", address
        status, _, error = command(capsys, "run", *arguments)
    assert status == 2
    assert "No Dask scheduler answers" in error


def test_a_reply_counts_though_its_worker_is_lost_as_it_arrives(
    started, address, tmp_path, capsys, monkeypatch
):
    gather = cluster.Client._gather

    async def then_lost(client, futures, *given, **options):
        result = await gather(client, futures, *given, **options)
        for future in futures if isinstance(futures, list) else [futures]:
            future._state.lose()
        return result

    monkeypatch.setattr(cluster.Client, "_gather", then_lost)
    started(*DASK, "worker", address, *LOOPBACK, "--no-nanny", "--nthreads", "1")
    arguments = write_config(tmp_path), "--out", tmp_path / "out", "--scheduler", address
    assert command(capsys, "run", *arguments)[0] == 0
