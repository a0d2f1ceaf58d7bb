"""Datasets with a known truth."""

import numpy as np
import pytest

from dcsparse import load_dataset
from dcsparse.experiment.results import read_results
from tests.support import command, write_config

pytestmark = pytest.mark.usefixtures("in_this_process")

EASY = {"rows": 60, "features": 41, "nonzero": 5, "correlation": 0.3, "snr": 100}
SEARCH = {"label": "Search", "method": "search", "params": {"max_features": 5}}
ALL = {"label": "All", "estimator": "sklearn.linear_model:Ridge"}


def ran(tmp_path, capsys, entry, columns, **keys):
    config = write_config(tmp_path, datasets=[entry], columns=columns, **keys)
    status, _, errors = command(capsys, "run", config, "--out", tmp_path / "out", "--jobs", 1)
    return errors if status else read_results(tmp_path / "out")


def test_the_rows_follow_the_design():
    design = {"rows": 20_000, "features": 9, "nonzero": 3, "correlation": 0.7, "snr": 4}
    data = load_dataset("big", simulate=design)
    assert (data.X_train.shape, data.X_test.shape) == ((20_000, 9), (1000, 9))
    assert data.truth.tolist() == [0, 4, 8]
    distances = np.abs(np.subtract.outer(range(9), range(9)))
    assert np.cov(data.X_train.T) == pytest.approx(0.7**distances, abs=0.04)
    weights = np.linalg.lstsq(data.X_train, data.y_train, rcond=None)[0]
    assert np.abs(weights) == pytest.approx([1, 0, 0, 0, 1, 0, 0, 0, 1], abs=0.04)
    signal = data.X_train @ weights
    assert signal.var() / (data.y_train - signal).var() == pytest.approx(4, rel=0.05)


def test_each_repeat_seed_and_design_draws_rows_of_its_own():
    cases = {}, {"repeat": 1}, {"seed": 1}, {"simulate": EASY | {"snr": 5}}, {}
    *others, again = (load_dataset("s", **{"simulate": EASY} | case) for case in cases)
    values = np.concatenate([one.pooled[0][:, 0] for one in others])
    assert np.unique(values).size == values.size
    assert again.digest == others[0].digest


def test_support_f1_scores_the_features_against_the_truth(tmp_path, capsys):
    entry = {"name": "s", "simulate": EASY}
    results = ran(tmp_path, capsys, entry, [SEARCH, ALL], loss="squared", repeats=2)
    assert [fit.support_f1 for fit in results.runs] == pytest.approx([1, 1, 10 / 46, 10 / 46])
    assert results.manifest.datasets["s"].simulate == EASY
    data = load_dataset("s", repeat=1, simulate=EASY)
    X, X_test = (
        np.c_[np.ones(len(one)), one[:, data.truth]] for one in (data.X_train, data.X_test)
    )
    errors = X_test @ np.linalg.lstsq(X, data.y_train, rcond=None)[0] - data.y_test
    assert results.runs[1].rmse == pytest.approx(np.sqrt(np.mean(errors**2)))


@pytest.mark.parametrize(
    ("column", "is_regression"),
    [(SEARCH, False), (ALL, True), ({"label": "A", "estimator": "sklearn.svm:SVC"}, False)],
)
def test_the_columns_decide_between_numbers_and_their_signs(
    column, is_regression, tmp_path, capsys
):
    (fit,) = ran(tmp_path, capsys, {"simulate": EASY}, [column]).runs
    assert (fit.rmse is not None) == is_regression
    assert is_regression or fit.powc_test > 60


@pytest.mark.parametrize("more", [{}, {"drop": "V2"}])
def test_a_file_may_bring_its_truth(more, tmp_path, capsys):
    X, coef = np.random.default_rng(0).normal(size=(12, 12)), np.zeros(12)
    coef[[0, 7]] = 3, -2
    np.savez(tmp_path / "t.npz", X=X, outcome=X @ coef, coef=coef)
    column = SEARCH | {"params": {"max_features": 2}}
    (fit,) = ran(tmp_path, capsys, {"file": "t.npz"} | more, [column], loss="squared").runs
    assert (fit.features, fit.support_f1) == ("V1; V8", 1)


def test_a_true_feature_that_is_left_out_is_noted(tmp_path):
    np.savez(tmp_path / "t.npz", X=np.eye(9)[:, :4], y=np.arange(9) % 2, coef=[0, 1, 0, 1])
    data = load_dataset(tmp_path / "t.npz", drop="V2")
    assert data.truth.tolist() == [2]
    assert "support_f1 does not count the 1 true feature left out." in data.notes


def test_a_truth_of_the_wrong_size_is_named_and_not_used(tmp_path):
    np.savez(tmp_path / "t.npz", X=np.eye(9)[:, :4], y=np.arange(9) % 2, coef=np.ones(5))
    data = load_dataset(tmp_path / "t.npz")
    assert data.truth is None
    assert any("'coef'" in note and "4 numbers" in note for note in data.notes)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"simulate": EASY | {"nonzero": 42}}, "42 cannot be true; lower nonzero"),
        ({"simulate": EASY | {"features": 10**9}}, "lower rows or features"),
        ({"simulate": EASY | {"correlation": 1}}, "datasets.0.simulate.correlation should be less"),
        ({"simulate": EASY | {"feature": 3}}, "did you mean 'features'"),
        ({"simulate": {"rows": 9, "features": 3}}, "datasets.0.simulate.nonzero is missing"),
        ({"simulate": EASY, "target": "y"}, "unknown key 'target'"),
        ({"simulat": EASY}, "did you mean 'simulate'"),
    ],
)
def test_a_mistake_gets_one_line(entry, message, tmp_path, capsys):
    errors = ran(tmp_path, capsys, entry, [SEARCH])
    assert message in errors
    assert errors.count("\n") == 1
