"""The time limit, Ctrl-C, the start and the progress lines of `minimize`."""

from itertools import count

import cvxpy as cp
import numpy as np
import pytest

from dcsparse import minimize
from dcsparse.errors import SolverError
from dcsparse.general import watch
from dcsparse.general.working_set import WorkingSets
from tests.general import problems

A, SIGNAL, Y = problems.data(0, 12, 10, 4)
x, b = cp.Variable(10, nonneg=True), cp.Variable()
g = cp.sum_squares(A @ x + b - Y)
PROBLEM = {"g": g, "x": x, "constraints": [cp.sum(x) == 4, x <= 2], "max_nonzero": 3}


@pytest.fixture(scope="module")
def finished():
    return minimize(**PROBLEM)


@pytest.fixture
def solves(monkeypatch):
    """Record the solves, and let the clock show one second for each."""
    calls, honest = [], WorkingSets.solve
    monkeypatch.setattr(WorkingSets, "solve", lambda *given: calls.append(1) or honest(*given))
    monkeypatch.setattr(watch, "monotonic", lambda: len(calls))
    return calls


def assert_feasible():
    assert np.count_nonzero(x.value) <= 3
    assert x.value.sum() == pytest.approx(4)
    assert -1e-7 <= x.value.min() <= x.value.max() <= 2 + 1e-7


def test_more_time_gives_a_better_answer_and_each_is_feasible(solves, finished):
    objectives = []
    for limit in (0.5, 6, 12, 30):
        solves.clear()
        result = minimize(**PROBLEM, time_limit=limit)
        assert_feasible()
        assert (result.status, result.objective) == ("time_limit", pytest.approx(g.value))
        assert result.n_solves == len(solves) <= max(limit, 4)
        objectives.append(result.objective)
    assert objectives == sorted(objectives, reverse=True)
    assert objectives[0] > objectives[-1] == pytest.approx(finished.objective)


def test_without_a_limit_the_clock_changes_nothing(monkeypatch, finished):
    monkeypatch.setattr(watch, "monotonic", count(step=1e6).__next__)
    slow = minimize(**PROBLEM)
    assert (slow.status, slow.n_solves) == ("converged", finished.n_solves)
    assert np.array_equal(slow.x, finished.x)


def test_a_limit_that_comes_before_any_answer_says_so(solves):
    free = cp.Variable(10)
    with pytest.raises(SolverError, match="raise time_limit, or give such a point as start"):
        minimize(0, free, [A[:8] @ free == A[:8] @ SIGNAL], max_nonzero=1, time_limit=1)
    assert free.value is None


@pytest.mark.parametrize("at", [1, 5, 25])
def test_after_ctrl_c_the_variables_hold_the_best_answer_so_far(monkeypatch, solves, at):
    expected, honest = minimize(**PROBLEM, time_limit=at), WorkingSets.solve
    solves.clear()

    def interrupted(*given):
        if len(solves) == at:
            raise KeyboardInterrupt
        return honest(*given)

    monkeypatch.setattr(WorkingSets, "solve", interrupted)
    with pytest.raises(KeyboardInterrupt):
        minimize(**PROBLEM)
    if at == 1:
        assert x.value is b.value is None
    else:
        assert_feasible()
        assert g.value == pytest.approx(expected.objective)


def test_a_start_is_never_lost_however_short_the_limit(solves, finished):
    resumed = minimize(**PROBLEM, start=finished.x, time_limit=0.5)
    assert resumed.objective == pytest.approx(finished.objective)


def test_a_start_may_be_dense_and_infeasible(finished):
    assert minimize(**PROBLEM, start=-np.ones(10)).objective == pytest.approx(finished.objective)


def test_a_start_leads_to_a_local_minimum_that_the_origin_does_not():
    M = cp.Variable((2, 2), bounds=[-2, 2])
    problem = {"g": cp.sum_squares(M), "x": M, "h": 20 * cp.pos(-M[0, 1] - 1.5)}
    assert not minimize(**problem).x.any()
    start = np.array([[0, -3], [0, 0]])
    assert minimize(**problem, start=start).x == pytest.approx(start * 2 / 3)


def test_progress_goes_to_standard_error_only_when_asked(capsys):
    minimize(**PROBLEM)
    assert capsys.readouterr() == ("", "")
    result = minimize(**PROBLEM, progress=True)
    out, err = capsys.readouterr()
    first, *_, last = err.splitlines()
    assert (out, "DCA" in err, "compiling" in first) == ("", True, True)
    assert f"{result.n_solves} solves  converged" in last
    assert last.endswith(f"objective {result.objective:.7g}, non-zeros 3")
