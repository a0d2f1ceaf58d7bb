"""A user's code that crashes or hangs fails its own cell, and stops nothing else."""

import os
import shutil
import signal
import subprocess
import threading
import time
from pathlib import Path

import pytest

from dcsparse.experiment.perform import isolation, watch
from dcsparse.experiment.perform import task as worker
from dcsparse.experiment.store import folder
from tests.support import PROGRAM, command, rows_of, write_config, write_data

GOOD = {"label": "Good", "method": "forward"}
MANY = {"grid": {"C": [1, 2]}}
posix = pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")


def config_of(place, *columns, **keys):
    shutil.copy(Path(__file__).with_name("bad_code.py"), place / "bad.py")
    datasets = [write_data(place / "one.csv")]
    return write_config(place, datasets=datasets, columns=list(columns), **keys)


def bad(name, **keys):
    return {"label": name, "method" if name.islower() else "estimator": f"bad.py:{name}"} | keys


def noted(path):
    return [int(word) for word in path.read_text().split()] if path.exists() else []


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def wait_for_the_end_of(pids):
    import psutil  # Dask brings it

    def is_gone(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert pids
    wait_for(lambda: all(map(is_gone, pids)))


@pytest.fixture
def run(tmp_path, capsys):
    def columns(*given, jobs=1, **keys):
        config = config_of(tmp_path, *given, **keys)
        status, _, error = command(capsys, "run", config, "--out", tmp_path / "out", "--jobs", jobs)
        return status, error, {row["column"] for row in rows_of(tmp_path / "out")}

    return columns


def test_a_penalty_that_dies_as_it_is_checked_fails_only_its_cell(run):
    status, error, done = run(
        {"label": "P", "method": "dca1", "penalty": "bad.py:ExitingAtOnce"}, GOOD
    )
    assert (status, done) == (1, {"Good"})
    assert "one, P: " in error


@pytest.mark.parametrize(
    ("column", "how"),
    [
        (bad("Exit"), "with the exit code 0"),
        (bad("exiting"), "with the exit code 0"),
        ({"label": "P", "method": "dca1", "penalty": "bad.py:Exiting"}, "with the exit code 0"),
        pytest.param(bad("Killed"), "of SIGKILL, as when the memory runs out", marks=posix),
    ],
)
def test_a_death_is_named_with_one_job(column, how, run):
    status, error, done = run(column, GOOD)
    assert (status, done) == (1, {"Good"})
    assert f"one, {column['label']}: Its worker died {how}" in error


def test_a_death_is_named_with_one_task_left(run):
    run(GOOD)
    status, error, done = run(bad("Exit"), GOOD, jobs=2)
    assert (status, done, "one, Exit: Its worker died" in error) == (1, {"Good"}, True)


@posix
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_crash_is_not_repeated_on_every_fold(jobs, run, tmp_path):
    status, error, done = run(bad("Segv", **MANY), GOOD, jobs=jobs, repeats=4)
    assert (status, done) == (1, {"Good"})
    assert error.count("Its worker died of SIGSEGV") == 2  # at once, and at the end
    assert 2 <= len(noted(tmp_path / "tries")) <= 2 * jobs
    assert 'bad.py", line' in (tmp_path / "out" / "run.log").read_text("utf-8")


def test_a_task_is_not_blamed_for_what_another_left_behind(run, tmp_path):
    status, _, done = run(bad("Poisoning"), GOOD)
    assert (status, done) == (0, {"Poisoning", "Good"})
    assert "Good, repeat 0, final fits is tried" in (tmp_path / "out/run.log").read_text("utf-8")


def test_a_time_limit_stops_whatever_does_not_return(run, tmp_path):
    stuck = [bad("Stubborn", **MANY), bad("Holding"), bad("silent")]
    columns = [column | {"time_limit": 0.1} for column in (*stuck, bad("slow"))]
    status, error, done = run(*columns, GOOD, repeats=2)
    assert (status, done) == (1, {"slow", "Good"})
    for column in stuck:
        assert f"{column['label']}: A fit was killed, since it ran on past its time_limit" in error
    assert "time_limit" in {row["status"] for row in rows_of(tmp_path / "out")}
    assert len(noted(tmp_path / "tries")) == 1
    wait_for_the_end_of(noted(tmp_path / "pids"))


def test_the_limit_waits_while_our_solvers_compile(run, tmp_path):
    status, error, _ = run(bad("Compiling", time_limit=0.1))
    assert (status, "A fit was killed" in error) == (1, True)
    assert noted(tmp_path / "compiled")


@posix
def test_a_child_of_dead_code_neither_hides_the_death_nor_stays(run, tmp_path):
    assert "Its worker died with the exit code 3" in run(bad("Forking"))[1]
    wait_for_the_end_of(noted(tmp_path / "pids"))


def test_a_users_code_may_start_processes(run):
    assert run(bad("Parallel"))[0] == 0


@posix
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_leaves_no_process(stop, tmp_path):
    arguments = "run", config_of(tmp_path, bad("Holding")), "--out", tmp_path / "out"
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler)}
    with subprocess.Popen([*PROGRAM, *arguments], stderr=subprocess.PIPE, **restore) as process:
        wait_for(lambda: len(noted(tmp_path / "pids")) == 2)
        process.send_signal(getattr(signal, stop))
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode in (130, -signal.SIGKILL)
    wait_for_the_end_of(noted(tmp_path / "pids"))


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(watch, "FIRST_NOTICE", 0.2)
    monkeypatch.setattr(watch, "TICK_SECONDS", 0.05)
    monkeypatch.setattr(folder, "PAUSE_PER_SECOND", 1e9)  # as if publishing were very slow
    monkeypatch.setattr(folder, "LONGEST_PAUSE", 0.5)


def test_a_run_publishes_and_names_its_task_while_no_reply_arrives(run, impatient):
    status, error, _ = run(GOOD, bad("Waiting"))
    assert status == 0
    notice = next(line for line in error.splitlines() if line.startswith("one, Waiting"))
    assert "still running" in notice
    assert "give the column a time_limit" in notice


def test_so_does_a_run_that_starts_no_process(run, impatient, monkeypatch, tmp_path):
    perform = worker.perform

    def late(task, splits):
        assert threading.current_thread() is threading.main_thread()
        if task.cell.label == "Late":
            wait_for(lambda: rows_of(tmp_path / "out"))
            log = tmp_path / "out" / "run.log"
            wait_for(lambda: "Late, repeat 0, final fits: still" in log.read_text("utf-8"))
        return perform(task, splits)

    monkeypatch.setattr(worker, "perform", late)
    monkeypatch.delattr(isolation, "Process")
    status, error, _ = run(GOOD, GOOD | {"label": "Late"})
    assert (status, "Late, repeat 0" in error, "time_limit" in error) == (0, True, False)


def test_a_long_run_names_a_cell_a_few_times(tmp_path, monkeypatch):
    from dcsparse.experiment.load import load_experiment
    from dcsparse.experiment.plan import make_plan

    [cell] = make_plan(load_experiment(config_of(tmp_path, GOOD), tmp_path)).cells
    now, said = [0], []
    monkeypatch.setattr(watch, "monotonic", lambda: now[0])
    running = watch.Running(said.append)
    for repeat, seconds in enumerate([20, *[100] * 50, 600]):
        running.begin(task := cell.final_task(repeat, 0))
        for _ in range(seconds):
            now[0] += 1
            running.name_the_slow()
        running.end(task)
    assert [line.split(", ", 2)[2] for line in said] == [
        "repeat 1, final fits: still running after 30 s.",
        "repeat 51, final fits: still running after 2 min.",
        "repeat 51, final fits: still running after 8 min.",
    ]
