"""What the release 3ef37bf stored still opens, and gives the same answers."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.support import command, rows_of, table_of

STORED = Path(__file__).parent / "3ef37bf"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED / "run", tmp_path / "run")


def assert_same_rows(ours, theirs):
    """Ours may have more columns, and a solver may round differently."""
    assert theirs
    for new, old in zip(ours, theirs, strict=True):
        for key, text in old.items():
            if text != new[key]:
                assert float(new[key]) == pytest.approx(float(text), rel=1e-6), (key, old)


def test_the_model_file_predicts_the_same(capsys):
    status, output, _ = command(capsys, "predict", STORED / "model.json", STORED / "wine.csv")
    assert status == 0
    assert output.splitlines() == (STORED / "predicted.csv").read_text("utf-8").splitlines()


@pytest.mark.filterwarnings("ignore:Trying to unpickle", "ignore:X does not have valid")
def test_the_pickled_estimators_predict_the_same():
    stored = pickle.loads((STORED / "estimators.pkl").read_bytes())
    X = np.loadtxt(STORED / "wine.csv", delimiter=",", skiprows=1, usecols=range(4))
    assert [model.predict(X).tolist() for model in stored["models"]] == stored["predictions"]


def test_the_result_folder_tabulates_with_the_same_figures(capsys):
    def means(text):
        rows = table_of(text)
        return {(r["dataset"], r["metric"], r["column"]): r["mean"] for r in rows if r["mean"]}

    status, output, _ = command(capsys, "table", STORED / "run", "--format", "csv")
    released = (STORED / "table.csv").read_text("utf-8")
    assert status == 0
    assert output.splitlines()[0] == released.splitlines()[0]
    assert means(released).items() <= means(output).items()


def test_the_result_folder_reports(folder, capsys):
    assert command(capsys, "report", folder)[0] == 0
    assert "Ionosphere" in (folder / "report.html").read_text("utf-8")


def test_the_config_gives_the_same_fits_and_its_folder_loses_no_row(folder, capsys):
    options = "--dataset", "wdbc", "--out", folder, "--jobs", 1
    assert command(capsys, "run", STORED / "old.yaml", *options)[0] == 0
    for name in ("runs", "cv", "traces"):
        assert_same_rows(rows_of(folder, name), rows_of(STORED / "run", name))
