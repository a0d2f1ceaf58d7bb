"""A user's algorithm as a column of a run, and where columns start."""

import csv
import inspect

import pytest

from dcsparse.experiment.results import read_results
from tests.methods.test_own import dca2
from tests.support import command, rows_of, write_config

pytestmark = pytest.mark.usefixtures("in_this_process")

CODE = f"""
from dataclasses import dataclass
import numpy as np
from dcsparse import ConcavePenalty, SparseSVC
from sklearn.pipeline import make_pipeline

{inspect.getsource(dca2)}

def capped(problem, x, theta):
    while True:
        new = problem.solve(l1=problem.lam * theta * (np.abs(x) <= 1 / theta))
        yield new
        if problem.converged(x, new):
            return
        x = new

def top(problem, x, max_features, a=0.5):
    yield problem.refit(np.argsort(-np.abs(problem.y @ problem.X))[:max_features])

def sharing(problem, x, penalty, height=1):
    assert height == penalty.height == 7
    yield x

def endless(problem, x):
    while True:
        yield x

def short(problem, x):
    yield x[1:]

def unbounded(problem, x):
    yield problem.solve(linear=100)

def plain(problem, x):
    return x

def broken(problem, x):
    yield 1 / 0

def piped():
    return make_pipeline(SparseSVC(method="dca1"))

@dataclass
class Arctan(ConcavePenalty):
    height: float = 1.0
    def value(self, t): return self.height * np.arctan(self.theta * t)
    def slope(self, t): return self.height * self.theta / (1 + (self.theta * t) ** 2)
"""


@pytest.fixture
def run(tmp_path, capsys):
    def columns(*given, jobs=1, **keys):
        (tmp_path / "mine.py").write_text(CODE, "utf-8")
        labelled = [
            {"label": label} | column for label, column in zip("ABCDEF", given, strict=False)
        ]
        config = write_config(tmp_path, columns=labelled, **keys)
        return command(capsys, "run", config, "--out", tmp_path / "out", "--jobs", jobs)

    return columns


def column(folder, label, name="runs", without=("method",)):
    rows = (row for row in rows_of(folder / "out", name) if row["column"] == label)
    return [{k: v for k, v in row.items() if k not in ("column", *without)} for row in rows]


@pytest.mark.parametrize("scale", [True, False])
@pytest.mark.parametrize(
    ("function", "keys"),
    [
        ("capped", {"theta": [1, 5, 500]}),
        ("dca2", {"penalty": "scad", "a": [2, 3], "lam": [0.01, 0.1]}),
        ("dca2", {"penalty": "mine.py:Arctan", "params": {"height": 2}, "init": "zero"}),
        ("dca2", {"theta": "updated"}),
    ],
)
def test_dca2_written_by_a_user_gives_the_built_in_rows(function, keys, scale, run, tmp_path):
    status, _, error = run(
        keys | {"method": "dca2"}, keys | {"method": f"mine.py:{function}"}, scale=scale
    )
    assert status == 0, error
    without = ("method", "penalty") if function == "capped" else ("method",)
    assert column(tmp_path, "A", "traces")
    for name in ("runs", "cv", "traces"):
        assert column(tmp_path, "A", name, without) == column(tmp_path, "B", name, without)


def test_parameters_come_from_params_and_grid_and_are_recorded(run, tmp_path, capsys):
    own = {"two": {"params": {"max_features": 1, "a": 3}}}
    top = {"method": "mine.py:top", "grid": {"max_features": [2, 3]}, "per_dataset": own}
    assert run(top, {"method": "mine.py:capped"}, jobs=2)[0] == 0
    results = read_results(tmp_path / "out")
    one, _, two, _ = (fit for fit in results.runs if fit.column == "A")
    assert one.params == {"a": 0.5, "max_features": one.sf}
    assert (two.params, two.sf, two.lam, two.theta) == ({"a": 3, "max_features": 1}, 1, 0.1, None)
    assert results.traces[0].objective == pytest.approx(one.objective)  # it has no θ
    assert command(capsys, "report", tmp_path / "out")[0] == 0
    assert "only scores" not in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_name_that_the_algorithm_and_its_penalty_share_reaches_both(run):
    keys = {"method": "mine.py:sharing", "penalty": "mine.py:Arctan", "params": {"height": 7}}
    assert run(keys)[0] == 0


def test_faulty_algorithms_are_named_and_the_others_still_run(run, tmp_path):
    names = ("short", "unbounded", "plain", "broken", "endless")
    status, table, error = run(*({"method": f"mine.py:{name}"} for name in names), max_iter=4)
    assert status == 1
    for words in ("short yielded an array", "unbounded asked solve", "plain is not a generator"):
        assert f"mine.py:{words}" in " ".join((table + error).split())
    assert error.count("Traceback") == 1  # only for the fault inside the user's own code
    assert "in broken" in error
    fits = read_results(tmp_path / "out").runs
    assert {(fit.column, fit.status, fit.iterations) for fit in fits} == {("E", "iteration_cap", 4)}


def test_a_file_that_cannot_be_imported_fails_its_own_column(run, tmp_path):
    (tmp_path / "bad.py").write_text("import no_such_library", "utf-8")
    status, _, error = run({"method": "bad.py:f", "theta": 2}, {"method": "dca1"})
    assert (status, "no_such_library" in error) == (1, True)
    assert {fit.column for fit in read_results(tmp_path / "out").runs} == {"B"}


def test_an_edit_to_the_algorithm_is_noticed(run, tmp_path, performed):
    for step, tasks in [("x", 2), ("x", 0), ("2 * x", 2)]:
        (tmp_path / "edited.py").write_text(f"def f(problem, x):\n    yield {step}", "utf-8")
        performed.clear()
        assert (run({"method": "edited.py:f"})[0], len(performed)) == (0, tasks)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"method": "mine.py:caped"}, "did you mean 'capped'"),
        ({"method": "mine.py"}, "write it after a colon"),
        ({"method": "mine.py:np"}, "must be a function"),
        ({"method": "mine.py:top"}, "needs the parameter 'max_features'"),
        ({"method": "mine.py:capped", "params": {"k": 1}}, "has no parameter 'k'"),
        ({"method": "mine.py:capped", "penalty": "scad"}, "cannot take the penalty scad"),
        ({"method": "mine.py:endless", "theta": 1}, "takes no theta"),
        ({"estimator": "mine.py:capped"}, "name it under method"),
        ({"method": "mine.py:top", "eps": 1}, "goes under params or grid"),
        ({"method": "search", "init": "zero"}, "has no start to choose"),
        ({"method": "dca1", "init": "zeros"}, "init"),
        ({"estimator": "dcsparse:SparseSVC", "init": "zero"}, "An estimator takes no init"),
    ],
)
def test_a_wrong_column_is_refused_before_any_work(keys, words, run):
    status, _, error = run(keys)
    assert (status, words in error) == (2, True), error


ESTIMATOR = {"estimator": "dcsparse:SparseSVC", "params": {"method": "dca1", "lam": 0.1}}
UNLIKE = "The columns start differently: A at random; B at zero."


def test_a_column_that_starts_at_zero_agrees_with_the_estimator(run, tmp_path):
    keys = {"datasets": "wdbc", "scale": True, "repeats": 3, "lam": 0.1, "theta": 5}
    _, table, _ = run({"method": "dca1", "init": "zero"}, ESTIMATOR, **keys)
    ours, estimators = column(tmp_path, "A"), column(tmp_path, "B")
    assert len(ours) == 3
    for one, other in zip(ours, estimators, strict=True):
        for key in ("init", "features", "powc_train", "powc_test"):
            assert one[key] == other[key]
        assert float(one["objective"]) == pytest.approx(float(other["objective"]))
    assert "start differently" not in table


@pytest.mark.parametrize(
    "other", [ESTIMATOR, {"estimator": "mine.py:piped"}, {"method": "dca1", "init": "zero"}]
)
def test_tables_and_comparisons_say_when_starts_differ(other, run, tmp_path, capsys):
    run({"method": "dca1"}, other, {"method": "forward"})
    inits = {row["column"]: row["init"] for row in rows_of(tmp_path / "out")}
    assert inits == {"A": "random", "B": "zero", "C": ""}
    for words in ("table", "table --metric sf", "table --format csv", "compare"):
        assert UNLIKE in " ".join(command(capsys, *words.split(), tmp_path / "out")[1].split())


def test_a_folder_from_before_init_was_stored_says_so_too(run, tmp_path, capsys):
    run({"method": "dca1"}, ESTIMATOR)
    with (path := tmp_path / "out" / "runs.csv").open(encoding="utf-8", newline="") as file:
        lines = list(csv.reader(file))
    first = lines[0].index("init")
    assert lines[0][first - 1] == "solver"  # the last column of format 2
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(line[:first] for line in lines)
    assert UNLIKE in " ".join(command(capsys, "table", tmp_path / "out")[1].split())
