import errno
import json
import os
import signal
import subprocess
import time

import pytest

from dcsparse.experiment.columns.fitter import FoldScore, GridPoint
from dcsparse.experiment.perform import task as worker
from dcsparse.experiment.perform.agenda import summarise
from dcsparse.experiment.results import read_weights
from dcsparse.experiment.store.folder import exclusive
from dcsparse.methods import trainer
from tests.support import PROGRAM, command, rows_of, write_config, write_data


def test_a_run_writes_its_files_and_explains_itself(run, tmp_path):
    status, table, _ = run()
    assert status == 0
    assert "POWC2" in table
    rows = rows_of(tmp_path / "out")
    assert [row["column"] for row in rows] == ["DCA1", "DCA1", "Updating"] * 2
    assert all(float(row["lower_bound"]) <= float(row["objective"]) for row in rows)
    text = (tmp_path / "out" / "manifest.json").read_text("utf-8")
    manifest = json.loads(text)
    assert (manifest["format"], manifest["config"]["folds"]) == (3, 3)
    assert manifest["datasets"]["one"]["sha256"] != manifest["datasets"]["two"]["sha256"]
    assert str(tmp_path) not in text
    assert {"table.csv", "table.tex", "cv.csv"} < {
        path.name for path in (tmp_path / "out").iterdir()
    }


def test_a_dry_run_lists_the_work_and_writes_nothing(run, tmp_path):
    assert "one, DCA1: grid of 2; 4 tasks, 8 fits to do" in run("--dry-run")[1]
    assert not (tmp_path / "out").exists()


def test_saved_work_is_reused_only_while_it_holds(run, performed, tmp_path, monkeypatch):
    def work(*options):
        performed.clear()
        assert run(*options)[0] == 0
        return len(performed)

    assert work() == 10
    assert work() == work("--set", "time_limit=7") == work("--set", "columns.0.label=New") == 0
    assert work("--set", "starts=3") == 2
    assert work("--set", "lam=0.05") == 10
    write_data(tmp_path / "two.csv", seed=9)
    assert work() == 5
    monkeypatch.setattr(trainer, "SOLVERS_VERSION", -1)
    assert work() == 10


def test_one_dataset_keeps_the_others_rows(run, tmp_path):
    assert "not run" in run("--dataset", "two")[1].lower()
    before = rows_of(tmp_path / "out")
    table = run("--dataset", "one", "--set", "lam=0.05")[1]
    assert rows_of(tmp_path / "out")[3:] == before
    assert "they differ in lam" in " ".join(table.split())


def test_a_failed_task_stops_no_other_and_is_tried_again(run, monkeypatch, tmp_path):
    perform = worker.perform

    def faulty(task, data):
        if (task.cell.dataset, task.fold) == ("one", 1):
            raise ZeroDivisionError("on purpose")
        return perform(task, data)

    with monkeypatch.context() as patch:
        patch.setattr(worker, "perform", faulty)
        status, table, error = run()
    assert (status, len(rows_of(tmp_path / "out"))) == (1, 4)
    assert "Failed: DCA1 on one" in " ".join(table.split())
    assert "one, DCA1: ZeroDivisionError: on purpose" in error
    assert (run()[0], len(rows_of(tmp_path / "out"))) == (0, 6)


def test_a_full_disk_loses_nothing(run, monkeypatch, tmp_path, capsys):
    room = iter(range(17))

    def fsync(file):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        status, _, error = run()
    assert status == 1
    assert "No space left" in error
    assert "Unfinished" in command(capsys, "table", tmp_path / "out")[1]
    assert run()[0] == run(out="unbroken")[0] == 0
    assert rows_of(tmp_path / "out") == rows_of(tmp_path / "unbroken")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_ends_as_an_unbroken_one_on_any_workers(stop, tmp_path, capsys):
    config = write_config(tmp_path, theta=list(range(1, 13)), folds=10)
    arguments = ["run", config, "--out", tmp_path / "out", "--jobs", "2"]
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler)}
    with subprocess.Popen(
        [*PROGRAM, *arguments], stderr=subprocess.PIPE, text=True, **restore
    ) as process:
        while process.poll() is None and not list(tmp_path.glob("out/.work/*.json")):
            time.sleep(0.005)
        process.send_signal(getattr(signal, stop))
        assert "Traceback" not in process.communicate(timeout=60)[1]  # ends once the workers do
    assert process.returncode in (130, -signal.SIGKILL)
    assert command(capsys, *arguments[:-1], 1)[0] == 0
    command(capsys, "run", config, "--out", tmp_path / "unbroken", "--jobs", 1)
    for name in ("runs", "cv", "traces"):
        assert rows_of(tmp_path / "out", name) == rows_of(tmp_path / "unbroken", name)


def test_a_folder_takes_one_run_at_a_time_and_of_one_name(run, tmp_path):
    with exclusive(tmp_path / "out"):
        assert "Another run is using" in run()[2]
    run()
    assert "holds the results of 'small'" in run("--set", "name=other")[2]


def test_a_missing_dataset_stops_no_other(run, tmp_path):
    status, table, error = run("--dataset", "ionosphere", "--dataset", "one")
    assert (status, len(rows_of(tmp_path / "out"))) == (1, 3)
    assert "Ionosphere was not run" in " ".join(table.split())
    assert "ionosphere.data" in error
    assert error.splitlines()[-1].startswith("Missing: ionosphere")


def test_a_milp_without_an_incumbent_has_no_figures(run):
    status, table, _ = run(
        "--set", "columns=[{label: M, method: milp}]", "--set", "time_limit=1e-6"
    )
    assert status == 0
    assert "no model" in table


def test_the_theta_star_column_takes_the_last_updated_theta(run, tmp_path):
    run("--set", "columns.0.theta=updated", "--dataset", "one")
    assert len({row["theta"] for row in rows_of(tmp_path / "out")}) == 1


def test_test_rows_decide_nothing(tmp_path, capsys):
    entry = write_data(tmp_path / "train.csv") | {"test_file": "test.csv"}
    text = (tmp_path / "train.csv").read_text().splitlines()
    text[5] = "?," + text[5].split(",", 1)[1]
    (tmp_path / "train.csv").write_text("\n".join(text))
    config, runs = write_config(tmp_path, datasets=[entry], lam=[0.01, 0.1]), []
    for seed in (1, 2):
        write_data(tmp_path / "test.csv", seed, rows=30 + seed)
        assert command(capsys, "run", config, "--out", tmp_path / "out", "--jobs", 1)[0] == 0
        rows = rows_of(tmp_path / "out")
        scores = [row.pop(key) for row in rows for key in ("powc_test", "balanced_accuracy", "auc")]
        runs.append((scores, rows, rows_of(tmp_path / "out", "cv"), read_weights(tmp_path / "out")))
    assert runs[0][0] != runs[1][0]
    assert runs[0][1:] == runs[1][1:]


@pytest.mark.parametrize(
    ("first", "second", "winner"),
    [((90, 0), (70, 3), 5), ((80, 4), (81, 9), 5), ((80, 4), (80, 3), 5), ((80, 3), (80, 3), 1)],
)
def test_the_choice_among_grid_points(first, second, winner):
    grid = [GridPoint(0.1, theta, None, {}) for theta in (1, 5)]
    rows, best = summarise(grid, [[FoldScore(*first), FoldScore(*second)]])
    assert [row.theta for row in rows if row.chosen] == [grid[best].theta] == [winner]


def test_two_columns_of_one_recipe_are_both_stored(run, tmp_path):
    run("--set", "columns.1.method=dca1", "--dataset", "one")
    assert [row["column"] for row in rows_of(tmp_path / "out")] == ["DCA1"] * 2 + ["Updating"] * 2
