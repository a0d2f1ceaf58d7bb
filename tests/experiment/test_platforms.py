"""What Windows does differently, simulated; and the log and the time left."""

import ctypes
import io
import struct
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import pytest

from dcsparse.cli import main
from dcsparse.experiment import stopwatch
from dcsparse.experiment.failure import death_of
from dcsparse.experiment.load import find_config, load_experiment
from dcsparse.experiment.perform import tether
from dcsparse.experiment.perform.schedule import Forecast, Schedule
from dcsparse.experiment.plan import make_plan
from dcsparse.experiment.results import read_results
from dcsparse.methods import METHODS

TICK = 1 / 64


def test_a_coarse_cpu_clock_times_no_fit_as_zero(run, tmp_path, monkeypatch):
    exact = time.thread_time
    monkeypatch.setattr(time, "thread_time", lambda: exact() // TICK * TICK)
    monkeypatch.setattr(stopwatch, "_tick", stopwatch._tick.__wrapped__)
    assert stopwatch._tick() in (TICK, stopwatch.LONGEST_TICK)
    run()
    assert all(fit.cpu_s > 0 for fit in read_results(tmp_path / "out").runs)


def test_waiting_is_no_cpu_time():
    watch, began = stopwatch.Stopwatch(), time.thread_time()
    time.sleep(0.2)
    assert watch.seconds() <= time.thread_time() - began + 2 * stopwatch.LONGEST_TICK


def test_the_milps_program_and_its_own_seconds_are_recorded(run, tmp_path, monkeypatch):
    def fit(*given):
        outcome = METHODS["search"].fit(*given)
        return replace(outcome, solver="cbc", external_seconds=100.0)

    monkeypatch.setitem(METHODS, "milp", replace(METHODS["milp"], fit=fit))
    run("--set", "columns=[{label: M, method: milp}]", "--dataset", "one")
    results = read_results(tmp_path / "out")
    assert (results.runs[0].solver, results.runs[0].cpu_s // 100) == ("cbc", 1)
    assert results.manifest.datasets["one"].cells["M"].cpu_s[0] // 100 == 1


def test_a_worker_on_windows_is_in_a_job_that_ends_with_its_handle(monkeypatch):
    kernel, start = Mock(), Mock(return_value=Mock(_handle=7))
    kernel.CreateJobObjectW.return_value = 5
    monkeypatch.setattr(ctypes, "WinDLL", lambda name: kernel, raising=False)
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(tether, "Popen", start)
    monkeypatch.setattr(tether, "sys", Mock(platform="win32"))
    with tether.tethered(["program"]):
        assert [one.value for one in kernel.AssignProcessToJobObject.call_args.args] == [5, 7]
        kernel.CloseHandle.assert_not_called()
    _, kind, limits, size = kernel.SetInformationJobObject.call_args.args
    assert (kind, size, struct.unpack_from("qqI", limits)) == (9, 144, (0, 0, 0x2000))
    assert kernel.CloseHandle.call_args.args[0].value == 5
    assert start.call_args.kwargs["creationflags"] == 0x200


def test_a_crash_on_windows_is_told_from_an_exit():
    assert "of the error 0xc0000005; look for a crash" in death_of(0xC0000005, "").cause


def test_a_piped_table_keeps_its_greek_letters(monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    folder = Path(__file__).parents[1] / "released" / "3ef37bf" / "run"
    monkeypatch.setattr(sys, "stdout", pipe)
    monkeypatch.setattr(sys, "argv", ["dcsparse", "table", str(folder)])
    with pytest.raises(SystemExit):
        main()
    assert {"λ", "θ", "±"} <= set(pipe.buffer.getvalue().decode())


def test_a_fit_that_may_run_to_its_limit_starts_before_the_folds():
    plan = make_plan(load_experiment(find_config("quick"), Path()))
    tasks = [(cell.fold_tasks(0) or [cell.final_task(0, 0)])[0] for cell in plan.cells]
    workers = Mock(capacity=3, submit=Mock(side_effect=lambda task: object()))
    schedule = Schedule(plan.cells, workers)
    schedule.add(tasks)
    schedule._submit()
    started = [call.args[0].cell.label for call in workers.submit.call_args_list]
    assert started == ["MILP", "Exact", "DCA1"]


def test_the_time_left_follows_what_tasks_took():
    plan = make_plan(load_experiment(find_config("exp1"), Path(), datasets=["wdbc"]))
    quick, slow = (cell.fold_tasks(0) for cell in plan.cells[:2])
    assert quick[0].effort == slow[0].effort
    forecast = Forecast([*quick, *slow])
    for task, seconds in [(quick[0], 1), (quick[1], 3), (slow[0], 100)]:
        forecast.drop(task)
        forecast.learn(task, seconds)
    assert forecast.seconds_left() == pytest.approx(8 * 2 + 9 * 100)
