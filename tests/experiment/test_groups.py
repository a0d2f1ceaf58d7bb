"""Subjects with several rows, and rows that are copies."""

import csv

import numpy as np
import pytest

from dcsparse import load_dataset
from dcsparse.errors import InputError
from dcsparse.experiment.results import read_results
from dcsparse.experiment.splits import Splits
from tests.support import command, write_config

pytestmark = pytest.mark.usefixtures("in_this_process")

SPY = """
import numpy as np
from sklearn.feature_selection import SelectFromModel
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold
from sklearn.pipeline import make_pipeline
from sklearn.svm import LinearSVC

class Spy(LinearSVC):
    def fit(self, X, y):
        self.seen_ = X[:, 0].copy()
        return super().fit(X, y)

    def predict(self, X):
        assert np.array_equal(X[:, 0], self.seen_) or not np.isin(X[:, 0], self.seen_).any()
        return super().predict(X)

    def score(self, X, y):
        assert not np.isin(X[:, 0], self.seen_).any()
        return 0.0

def search(how):
    cv = {"groups": GroupKFold(2), "rows": KFold(3, shuffle=True, random_state=0)}.get(how, 3)
    model = GridSearchCV(Spy(), {"C": [1, 2]}, cv=cv, error_score="raise")
    if how == "nested":
        selector = SelectFromModel(model, importance_getter="best_estimator_.coef_")
        return make_pipeline(selector, LinearSVC())
    return make_pipeline(model)
"""


def write_visits(path, patients=range(24), numeric=False, seed=0):
    """Patients of one to five rows. `mark` is the same in all of a patient's rows."""
    rng = np.random.default_rng(seed)
    rows = [
        [
            f"P{p:03}",
            p + 0.5,
            *rng.normal(size=3).round(5),
            rng.normal() if numeric else "ab"[p % 3 > 0],
        ]
        for p in patients
        for _ in range(1 + p % 5)
    ]
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([["patient_id", "mark", "u", "v", "w", "y"], *rows])
    return {"file": path.name, "target": "y"}


def ran(tmp_path, capsys, entry, **keys):
    config = write_config(tmp_path, datasets=[entry], **keys)
    return command(capsys, "run", config, "--out", tmp_path / "out", "--jobs", 1)


@pytest.mark.parametrize("numeric", [False, True])
def test_a_group_stays_on_one_side_of_every_split_and_fold(numeric, tmp_path):
    write_visits(tmp_path / "v.csv", numeric=numeric)
    data = load_dataset(tmp_path / "v.csv", target="y", group="patient_id")
    assert data.feature_names == ("mark", "u", "v", "w")
    splits, seen = Splits(data), set()
    for repeat in range(8):
        whole, *folds = (splits.get(0, repeat, fold, 4).data for fold in (None, 0, 1, 2, 3))
        for part in (whole, *folds):
            assert not np.isin(part.X_test[:, 0], part.X_train[:, 0]).any()
            assert np.ptp(part.y_train) and np.ptp(part.y_test)
        assert sorted(np.concatenate([one.X_test[:, 1] for one in folds])) == sorted(
            whole.X_train[:, 1]
        )
        assert 0.55 < whole.y_train.size / 70 < 0.8
        seen.add(frozenset(whole.X_test[:, 0]))
    assert len(seen) == 8


@pytest.mark.parametrize("how", ["count", "groups", "rows", "nested"])
def test_an_estimators_own_folds_keep_the_groups_too(how, tmp_path, capsys):
    (tmp_path / "spy.py").write_text(SPY)
    entry = write_visits(tmp_path / "v.csv")
    columns = [{"label": "A", "estimator": "spy.py:search", "params": {"how": how}}]
    assert ran(tmp_path, capsys, entry, columns=columns)[0] == 1
    status, _, errors = ran(tmp_path, capsys, entry | {"group": "patient_id"}, columns=columns)
    assert (status, "looks like a subject" in errors) == (0, False)


def test_a_repeated_subject_is_named_and_a_single_row_each_is_not(tmp_path, capsys):
    errors = ran(tmp_path, capsys, write_visits(tmp_path / "v.csv"))[2]
    assert "both sides" in errors
    assert "Add group: 'patient_id'" in errors
    assert read_results(tmp_path / "out").manifest.datasets["v"].subjects == ("patient_id",)
    errors = ran(tmp_path, capsys, write_visits(tmp_path / "v.csv", range(0, 300, 5)))[2]
    assert "looks like a subject" not in errors


def test_too_few_groups_for_the_folds_are_refused(tmp_path, capsys):
    entry = write_visits(tmp_path / "v.csv") | {"group": "patient_id"}
    status, _, errors = ran(tmp_path, capsys, entry, folds=7)
    assert (status, "training groups, too few for 7 folds" in errors) == (2, True)


def test_the_groups_of_a_test_file_are_read_and_must_be_its_own(tmp_path):
    write_visits(tmp_path / "v.csv")
    options = {"target": "y", "group": "patient_id", "test_file": tmp_path / "t.csv"}
    write_visits(tmp_path / "t.csv", range(24, 36))
    data = load_dataset(tmp_path / "v.csv", repeat=1, **options)
    assert data.X_train[:, 0].max() > 24
    assert not np.isin(data.X_test[:, 0], data.X_train[:, 0]).any()
    write_visits(other := tmp_path / "t.csv", range(22, 36))
    other.write_text(other.read_text().replace("P0", "p0"))
    with pytest.raises(InputError, match=r"share 2 groups, such as '[Pp]022'"):
        load_dataset(tmp_path / "v.csv", **options)
    (tmp_path / "t.csv").write_text("mark,u,v,w,y\n1,2,3,4,a\n5,6,7,8,b\n")
    with pytest.raises(InputError, match="lack the column that group names"):
        load_dataset(tmp_path / "v.csv", **options)


def test_arrays_bring_the_groups_of_each_part(tmp_path):
    X, y, who = np.random.default_rng(0).normal(size=(12, 3)), np.arange(12) % 2, np.arange(12) // 3
    parts = {"X_train": X, "y_train": y, "X_test": X + 1, "y_test": y, "who_train": who}
    np.savez(tmp_path / "a.npz", **parts, who_test=who + 4)
    assert np.unique(load_dataset(tmp_path / "a.npz", group="who_train").groups).size == 8
    np.savez(tmp_path / "a.npz", **parts)
    with pytest.raises(InputError, match="lack the column"):
        load_dataset(tmp_path / "a.npz", group="who_train")


def test_run_and_fit_both_name_copied_rows_and_fit_holds_them_out_together(tmp_path, capsys):
    X = np.random.default_rng(0).normal(size=(66, 8))
    np.savez(tmp_path / "c.npz", X=np.r_[X, np.tile(X[60:], (9, 1))], y=np.arange(120) // 60)
    assert "54 rows are copies" in ran(tmp_path, capsys, {"file": "c.npz"})[2]
    data = load_dataset(tmp_path / "c.npz")
    copied = np.isin(data.X_test[:, 0], data.X_train[:, 0]).sum()
    assert read_results(tmp_path / "out").manifest.datasets["c"].copied == copied > 0
    _, output, errors = command(capsys, "fit", tmp_path / "c.npz")
    assert "54 rows are copies" in errors
    assert "not shown to beat" in output
