import sys
from math import inf

import pytest

from dcsparse.svm import cbc
from dcsparse.svm.milp import solve_in_box
from dcsparse.svm.problem import hinge_problem
from dcsparse.svm.settings import Settings
from dcsparse.svm.trainer import Trainer
from tests.svm.cases import plain_set
from tests.svm.oracles import enumerated


@pytest.mark.parametrize(("seed", "box"), [(0, 0.4), (1, 1.0), (2, 10.0)])
def test_the_milp_equals_enumeration_within_the_same_box(seed, box):
    X, y = plain_set(seed, features=5)
    outcome = solve_in_box(hinge_problem(X, y), 0.03, box, inf)
    assert outcome.status == "optimal_in_box"
    assert outcome.box_bound == pytest.approx(enumerated(X, y, 0.03, box=box), abs=1e-6)


def test_the_box_grows_while_a_weight_touches_it():
    X, y = plain_set(3, features=5)
    model = Trainer(hinge_problem(X, y)).fit(Settings("milp", 0.03, big_m=0.3))
    assert model.outcome.big_m > 0.3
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
def test_a_stopped_run_is_never_called_optimal(verdict, status, size, monkeypatch):
    def stopped(command, log, seconds):
        log.write_text("Cbc0005I Partial search (best possible 0.1247)\nLower bound:  0.125\n")
        command[-1].write_text(f"{verdict}\n      1 X0000001   1   0\n")  # u0, which sorts after b
        return True

    monkeypatch.setattr(cbc, "_run", stopped)
    outcome = solve_in_box(hinge_problem(*plain_set(0, features=3)), 0.03, 10.0, inf)
    assert (outcome.status, outcome.box_bound) == (status, 0.1247)
    assert (outcome.weights != 0).sum() == size


def test_a_solver_that_overruns_is_killed(tmp_path):
    assert not cbc._run([sys.executable, "-c", "while True: pass"], tmp_path / "log", 0.01)


def test_no_time_means_no_incumbent():
    model = Trainer(hinge_problem(*plain_set(0))).fit(Settings("milp", 0.03, time_limit=1e-6))
    assert model.status == "no_incumbent"
