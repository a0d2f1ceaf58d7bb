"""What the release 60e6c77 stored still opens, and gives the same answers."""

import pickle
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from dcsparse import load_dataset
from tests.released.test_3ef37bf import assert_same_rows
from tests.support import command, rows_of, table_of

STORED = Path(__file__).parent / "60e6c77"
BY_FORWARD = ("Forward", "Ours")  # that method has been revised, so its figures differ


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED / "run", tmp_path / "run")


def stored(name):
    return table_of((STORED / name).read_text("utf-8"))


@pytest.mark.parametrize(
    ("model", "file"), [("forward", "cancer"), ("three-classes", "wine"), ("categories", "clinic")]
)
def test_a_model_file_predicts_the_same(model, file, capsys):
    files = STORED / f"{model}.json", STORED / f"{file}.csv"
    status, output, _ = command(capsys, "predict", *files, "--scores")
    assert status == 0
    assert_same_rows(table_of(output), stored(f"{model}.predicted.csv"))


@pytest.mark.filterwarnings("ignore:Trying to unpickle", "ignore:X does not have valid")
@pytest.mark.parametrize(("name", "count"), [("estimators", 21), ("penalties", 3)])
def test_the_pickled_estimators_predict_the_same_and_can_be_cloned(name, count, monkeypatch):
    monkeypatch.syspath_prepend(STORED)
    monkeypatch.delitem(sys.modules, "mine", raising=False)
    entries = pickle.loads((STORED / f"{name}.pkl").read_bytes())
    sys.modules.pop("mine", None)
    assert len(entries) == count
    for entry in entries:
        X = pd.read_csv(STORED / entry["file"]).drop(columns="id", errors="ignore").iloc[:, :-1]
        model = entry["model"]
        assert model.predict(X).tolist() == list(entry["predictions"]), entry["name"]
        np.testing.assert_allclose(model.decision_function(X), entry["decisions"], atol=1e-9)
        assert model.get_feature_names_out().tolist() == list(entry["features"])
        assert clone(model).get_params() == model.get_params()


@pytest.mark.parametrize(
    ("words", "name"),
    [
        (["table"], "table.csv"),
        (["table", "--metric", "powc_test"], "table-powc_test.csv"),
        (["compare"], "compare.csv"),
    ],
)
def test_the_result_folder_prints_the_same_figures(words, name, capsys):
    status, output, _ = command(capsys, *words, STORED / "run", "--format", "csv")
    assert status == 0
    assert_same_rows(table_of(output), [*map(with_possible_intervals, stored(name))])


def with_possible_intervals(row):
    """The release let an interval reach beyond the number of a dataset's features."""
    if row.get("metric") == "sf":
        most = {"made": 8}.get(row["dataset"], 30)
        for name, least in (("difference", -most), ("ratio", 1 / most)):
            for key in (f"{name}_low", f"{name}_high") * bool(row[f"{name}_low"]):
                row[key] = str(np.clip(float(row[key]), least, most))
    return row


def test_the_result_folder_reports(folder, capsys):
    assert command(capsys, "report", folder)[0] == 0
    assert "Stored by 60e6c77" in (folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize("keeps_saved_work", [True, False])
def test_the_config_gives_the_same_fits_and_its_folder_loses_no_row(
    keeps_saved_work, folder, capsys
):
    if not keeps_saved_work:
        shutil.rmtree(folder / ".work")
    assert command(capsys, "run", STORED / "old.yaml", "--out", folder, "--jobs", 1)[0] == 0
    for name in ("runs", "cv", "traces"):
        ours, theirs = rows_of(folder, name), rows_of(STORED / "run", name)
        for row in theirs:
            if row["column"] in BY_FORWARD:
                for key in row.keys() - {"dataset", "column", "repeat", "method", "lam", "status"}:
                    del row[key]
        assert_same_rows(ours, theirs)


def test_saved_work_is_reused_unless_its_method_has_changed(folder, capsys):
    plan = command(capsys, "run", STORED / "old.yaml", "--out", folder, "--dry-run")[1]
    assert set(re.findall(r"(?m), (\S+): grid of \d+; done$", plan)) == {"DCA1", "MCP", "Search"}


def test_the_openml_cache_gives_the_same_rows(tmp_path):
    with pytest.warns(UserWarning, match="openml:990001"):
        data = load_dataset(
            "openml:990001", repeat=1, data_dir=shutil.copytree(STORED / "data", tmp_path / "data")
        )
    with np.load(STORED / "openml-split.npz") as arrays:
        assert {"X_train", "y_train", "X_test", "y_test"} <= arrays.keys()
        for name, expected in arrays.items():
            np.testing.assert_array_equal(getattr(data, name), expected)
