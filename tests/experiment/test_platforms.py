"""What Windows does differently, simulated; and the log and the time left."""

import io
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

from dcsparse.cli import main
from dcsparse.experiment import stopwatch
from dcsparse.experiment.load import find_config, load_experiment
from dcsparse.experiment.perform import workers
from dcsparse.experiment.perform.schedule import Forecast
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


def test_a_pool_on_windows_has_at_most_61_workers(monkeypatch):
    sizes = []
    monkeypatch.setattr(workers._Processes, "_new_pool", lambda pool: sizes.append(pool._jobs))
    monkeypatch.setattr(workers._Processes, "stop", lambda pool: None)
    for platform in ("win32", "linux"):
        monkeypatch.setattr(sys, "platform", platform)
        with workers.local_workers([], 128):
            pass
    assert sizes == [61, 128]


def test_a_piped_table_keeps_its_greek_letters(monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    folder = Path(__file__).parents[1] / "released" / "3ef37bf" / "run"
    monkeypatch.setattr(sys, "stdout", pipe)
    monkeypatch.setattr(sys, "argv", ["dcsparse", "table", str(folder)])
    with pytest.raises(SystemExit):
        main()
    assert {"λ", "θ", "±"} <= set(pipe.buffer.getvalue().decode())


def test_the_time_left_follows_what_tasks_took():
    plan = make_plan(load_experiment(find_config("exp1"), Path(), datasets=["wdbc"]))
    quick, slow = (cell.fold_tasks(0) for cell in plan.cells[:2])
    assert quick[0].effort == slow[0].effort
    forecast = Forecast([*quick, *slow])
    for task, seconds in [(quick[0], 1), (quick[1], 3), (slow[0], 100)]:
        forecast.drop(task)
        forecast.learn(task, seconds)
    assert forecast.seconds_left() == pytest.approx(8 * 2 + 9 * 100)
