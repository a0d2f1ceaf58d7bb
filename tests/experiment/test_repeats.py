import shutil

import numpy as np
import pytest
from scipy import sparse

from dcsparse import load_dataset
from dcsparse.datasets.dataset import Dataset, resplit
from dcsparse.errors import InputError, SolverError
from dcsparse.experiment.columns.builtin import MethodFitter
from dcsparse.experiment.results import read_results
from dcsparse.methods.trainer import Trainer
from tests.cases import plain_set
from tests.support import rows_of


def test_more_repeats_add_to_the_first_even_under_another_name(run, performed, tmp_path):
    run()
    shutil.copytree(tmp_path / "out" / ".work", tmp_path / "more" / ".work")
    performed.clear()
    assert run("--set", "repeats=3", "--set", "name=more", out="more")[0] == 0
    assert [task.repeat for task in performed] == [1] * 10 + [2] * 10
    for name in ("runs", "cv", "traces"):
        rows = rows_of(tmp_path / "more", name)
        assert [row for row in rows if row["repeat"] == "0"] == rows_of(tmp_path / "out", name)
    results = read_results(tmp_path / "more")
    assert len({fit.objective for fit in results.runs if fit.column == "Updating"}) == 6
    cell = results.manifest.datasets["one"].cells["DCA1"]
    fits = [fit for fit in results.runs if (fit.dataset, fit.column) == ("one", "DCA1")]
    assert list(cell.cpu_s) == [0, 1, 2]
    assert sum(cell.cpu_s.values()) > sum(fit.cpu_s for fit in fits)


def test_fewer_repeats_keep_the_later_ones(run, tmp_path):
    run("--set", "repeats=2")
    before = rows_of(tmp_path / "out")
    assert run()[0] == 0
    assert rows_of(tmp_path / "out") == before


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_a_later_repeat_is_a_stratified_split_of_the_same_rows(form):
    X, y = np.arange(1.0, 61)[:, None], np.repeat([1.0, -1.0], [20, 40])
    data = Dataset("d", form(X[:45]), y[:45], form(X[45:]), y[45:], ("x",))

    def rows(block):
        return list(block @ np.ones(1))

    again = resplit(data, 1, seed=0)
    assert sorted(rows(again.X_train) + rows(again.X_test)) == rows(X)
    assert [row <= 20 for row in rows(again.X_train)] == list(again.y_train > 0)
    assert ((again.y_train > 0).sum(), again.y_train.size) == (15, 45)
    tests = {tuple(rows(resplit(data, *pair).X_test)) for pair in [(1, 0), (1, 0), (2, 0), (1, 1)]}
    assert len(tests) == 3


def test_load_dataset_gives_the_rows_that_the_runner_uses(run, tmp_path, monkeypatch):
    lines = (tmp_path / "one.csv").read_text().splitlines()
    lines[5] = "?," + lines[5].split(",", 1)[1]
    (tmp_path / "one.csv").write_text("\n".join(lines))
    seen, finish = {}, MethodFitter.finish

    def watched(self, point, split, watch):
        seen[split.data.name, split.repeat] = split.data
        return finish(self, point, split, watch)

    monkeypatch.setattr(MethodFitter, "finish", watched)
    options = "--set", "repeats=2", "--set", "seed=4", "--set", "theta=1", "--column", "DCA1"
    run(*options, "--dataset", "one", "--dataset", "wdbc")
    for repeat in (0, 1):
        own = load_dataset(tmp_path / "one.csv", repeat, seed=4, target="label")
        assert not np.isnan(np.vstack([own.X_train, own.X_test])).any()
        assert own.digest == seen["one", repeat].digest
        assert load_dataset("wdbc", repeat=repeat, seed=4).digest == seen["wdbc", repeat].digest
    with pytest.raises(InputError, match="did you mean 'wdbc'"):
        load_dataset("wdbcc")
    with pytest.raises(InputError, match="repeat must be"):
        load_dataset("wdbc", repeat=-1)


def test_a_grid_point_that_fails_in_a_fold_ranks_last(run, tmp_path, monkeypatch):
    run("--dataset", "one", out="sound")
    [best] = [row for row in read_results(tmp_path / "sound").cv if row.chosen]
    fit, chances = Trainer.fit, iter([True])

    def failing_once(self, settings):
        if settings.penalty.theta == best.theta and settings.start_seed and next(chances, False):
            raise SolverError("On purpose.")
        return fit(self, settings)

    monkeypatch.setattr(Trainer, "fit", failing_once)
    assert run("--dataset", "one")[0] == 0
    for row in read_results(tmp_path / "out").cv:
        assert (row.failed_folds, row.chosen) == (
            (1, False) if row.theta == best.theta else (0, True)
        )
    assert "SolverError: On purpose." in (tmp_path / "out" / "run.log").read_text("utf-8")


@pytest.mark.parametrize("has_own_split", [False, True])
def test_a_dataset_may_be_an_npz_file(has_own_split, run, tmp_path):
    X, y = plain_set(0, 60, 4, noise=0.5)
    own = {"X_train": X[:50], "y_train": y[:50], "X_test": X[50:], "y_test": y[50:]}
    np.savez(tmp_path / "big.npz", **(own if has_own_split else {"X": X, "y": y}))
    assert run("--set", "datasets=[{file: big.npz}]")[0] == 0
    record = read_results(tmp_path / "out").manifest.datasets["big"]
    assert (record.train, record.test) == ((50, 10) if has_own_split else (40, 20))
    assert record.catalogue is None
