import ctypes
import errno
import os
import subprocess
import sys
from math import inf
from time import monotonic
from types import SimpleNamespace

import pytest

from dcsparse.losses.hinge import cbc, child, milp
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.hinge.milp import solve_in_box
from tests.cases import fit, plain_set
from tests.oracles import enumerated

BUSY = "import time\nwhile time.process_time() < {}: pass"


@pytest.fixture
def no_bundled_cbc(monkeypatch, tmp_path):
    """As on Apple silicon without Rosetta, PuLP's CBC does not start. The path is empty."""
    bundled, popen = cbc._bundled_cbc(), subprocess.Popen

    def refusing(command, **options):
        if command[0] == bundled:
            raise OSError(errno.ENOEXEC, "Bad CPU type in executable")
        return popen(command, **options)

    monkeypatch.setattr(subprocess, "Popen", refusing)
    monkeypatch.setenv("PATH", str(tmp_path))
    cbc.choose_solver.cache_clear()
    yield
    cbc.choose_solver.cache_clear()


@pytest.fixture
def working_cbc():
    if (program := cbc.choose_solver()[1]) is None:
        pytest.skip("No CBC starts here")
    return program


@pytest.mark.parametrize("fallback", [False, True])
@pytest.mark.parametrize(("seed", "box"), [(0, 0.4), (1, 1.0), (2, 10.0)])
def test_the_milp_equals_enumeration_within_the_same_box(seed, box, fallback, request):
    if fallback:
        request.getfixturevalue("no_bundled_cbc")
    X, y = plain_set(seed, features=5)
    _, outcome = solve_in_box(HingeLoss.of(X, y), 0.03, box, inf)
    assert outcome.status == "optimal_in_box"
    assert outcome.bound == pytest.approx(enumerated(X, y, 0.03, box=box), abs=1e-6)
    assert outcome.solver == ("highs" if fallback else cbc.choose_solver()[0])
    assert (outcome.external_seconds == 0) or outcome.solver != "highs"


@pytest.mark.skipif(os.name == "nt", reason="The stand-in is a shell script")
@pytest.mark.parametrize(
    ("script", "solver"), [('exec "{}" "$@"', "system cbc"), ("exit 1", "highs")]
)
def test_a_cbc_on_the_path_comes_before_highs(
    script, solver, working_cbc, no_bundled_cbc, tmp_path
):
    (tmp_path / "cbc").write_text(f"#!/bin/sh\n{script.format(working_cbc)}\n")
    (tmp_path / "cbc").chmod(0o755)
    X, y = plain_set(3, features=5)
    model = fit(X, y, "milp", 0.03)
    assert model.solver == solver
    assert model.objective == pytest.approx(enumerated(X, y, 0.03), abs=1e-6)


def test_highs_cut_short_is_not_called_optimal(no_bundled_cbc):
    problem = HingeLoss.of(*plain_set(0, rows=200, features=60))
    answer = cbc.solve_model(milp._model(problem, 0.002, 100.0, inf), monotonic() + 0.5)
    assert answer.status in ("time_limit", "no_incumbent")
    assert bool(answer.values) == (answer.status == "time_limit")


def test_the_seconds_of_every_box_are_added_up(working_cbc, monkeypatch):
    runs = []

    def timed(*arguments):
        runs.append(child.run_child(*arguments))
        return child.Exit(runs[-1].code, 1.5)

    monkeypatch.setattr(cbc, "run_child", timed)
    outcome = fit(*plain_set(3, features=5), "milp", 0.03, big_m=0.3)
    assert outcome.external_seconds == 1.5 * len(runs) > 1.5


def test_the_box_grows_while_a_weight_touches_it():
    X, y = plain_set(3, features=5)
    model = fit(X, y, "milp", 0.03, big_m=0.3)
    assert model.big_m > 0.3
    assert model.objective == pytest.approx(enumerated(X, y, 0.03), abs=1e-6)
    assert model.lower_bound == 0.03  # CBC's bound is no proof outside the box


@pytest.mark.parametrize(
    ("verdict", "status", "size"),
    [
        ("Stopped on time - objective value 0.9", "time_limit", 1),
        (
            "Stopped on time (no integer solution - continuous used) - objective value 0.1",
            "no_incumbent",
            0,
        ),
    ],
)
def test_a_stopped_run_is_never_called_optimal(verdict, status, size, working_cbc, monkeypatch):
    def stopped(command, log, seconds, overtime):
        log.write_text("Cbc0005I Partial search (best possible 0.1247)\nLower bound:  0.125\n")
        command[-1].write_text(f"{verdict}\n      1 X0000001   1   0\n")  # u0, which sorts after b
        return child.Exit(0, 0.0)

    monkeypatch.setattr(cbc, "run_child", stopped)
    outcome = fit(*plain_set(0, features=3), "milp", 0.03)
    assert (outcome.status, outcome.box_bound) == (status, 0.1247)
    assert (outcome.weights != 0).sum() == size


def test_a_solver_that_overruns_is_killed(tmp_path):
    command = [sys.executable, "-c", BUSY.format(60)]
    assert child.run_child(command, tmp_path / "log", 0.01).code is None


@pytest.mark.skipif(os.name == "nt", reason="The stand-in is a script, and needs a terminal")
@pytest.mark.parametrize(
    ("said", "lingers", "status"),
    [
        ("Cbc0038I Solution found of 1.8", 2, "time_limit"),
        ("Cbc0012I Integer solution of 0.9 found by DiveCoefficient", 60, "no_incumbent"),
        ("Cbc0038I No solution found this major pass", 2, "no_incumbent"),
    ],
)
def test_a_late_cbc_is_waited_for_only_if_it_holds_a_model(
    said, lingers, status, monkeypatch, tmp_path
):
    late = tmp_path / "cbc"
    late.write_text(
        f"#!{sys.executable} -IS\nimport sys, time\n"  # like CBC, it flushes only to a terminal
        f"print('Continuous objective value is 0.125\\n{said}')\ntime.sleep({lingers})\n"
        "open(sys.argv[-1], 'w').write('Stopped on time - objective 0.9\\n 1 X0000001 1 0\\n')"
    )
    late.chmod(0o755)
    monkeypatch.setattr(cbc, "choose_solver", lambda: ("cbc", str(late)))
    monkeypatch.setattr(cbc, "GRACE", 0.0)
    model = milp._model(HingeLoss.of(*plain_set(0, features=3)), 0.03, 10.0, inf)
    answer = cbc.solve_model(model, monotonic() + 1.0)
    assert (answer.status, answer.bound) == (status, 0.125)
    assert bool(answer.values) == (status == "time_limit")


@pytest.mark.parametrize("terminal", [True, False])
def test_a_long_log_is_kept_whole(terminal, monkeypatch, tmp_path, caplog):
    caplog.set_level("INFO", "dcsparse")
    if not terminal:
        monkeypatch.delattr(os, "openpty", raising=False)
    command = [sys.executable, "-c", "for i in range(20_000): print(i)"]
    assert child.run_child(command, tmp_path / "log", inf).code == 0
    assert (tmp_path / "log").read_text().split() == [str(i) for i in range(20_000)]
    assert ("log will come late" in caplog.text) != hasattr(os, "openpty")


def test_a_childs_cpu_time_is_counted(tmp_path):
    python = getattr(
        sys, "_base_executable", sys.executable
    )  # on Windows, a venv's only launches it
    ended = child.run_child([python, "-c", BUSY.format(0.1)], tmp_path / "log", inf)
    assert ended.code == 0
    assert ended.cpu_seconds >= 0.09


def test_on_windows_the_time_is_read_from_the_childs_handle(monkeypatch):
    def get_process_times(handle, created, exited, kernel, user):
        assert handle.value == 44
        created[0], exited[0], kernel[0], user[0] = 7, 9, 5_000_000, 20_000_000

    kernel32 = SimpleNamespace(GetProcessTimes=get_process_times)
    monkeypatch.setattr(ctypes, "WinDLL", lambda name: kernel32, raising=False)
    ended = child._wait_on_windows(SimpleNamespace(wait=lambda seconds: 0, _handle=44), inf)
    assert (ended.code, ended.cpu_seconds) == (0, pytest.approx(2.5))


def test_no_time_means_no_incumbent():
    model = fit(*plain_set(0), "milp", 0.03, time_limit=1e-6)
    assert model.status == "no_incumbent"
