"""Estimators that depart from scikit-learn's customs."""

import numpy as np
import pytest

from dcsparse.experiment.results import read_results
from tests.support import command, write_config

OWN = """
import numpy as np
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

class Counting(LogisticRegression):
    def fit(self, X, y):
        np.bincount(y)
        return super().fit(X, y)

class Signed:
    def fit(self, X, y): self.coef_ = y @ X
    def predict(self, X): return np.sign(X @ self.coef_)

class Broken(LogisticRegression):
    def fit(self, X, y):
        if y.min() < 0:
            raise ValueError("Expected [0 1], got [-1 1]")
        raise ValueError("the real fault")

class Unlucky(LogisticRegression):
    def fit(self, X, y):
        raise ValueError("the real fault" if y.min() < 0 else "wrong labels")

def stack():
    from sklearn.ensemble import StackingClassifier
    return StackingClassifier([("one", LogisticRegression())])

def boruta():
    from boruta import BorutaPy
    from sklearn.ensemble import RandomForestClassifier
    forest = RandomForestClassifier(max_depth=3)
    return make_pipeline(BorutaPy(forest, n_estimators=20, max_iter=10), LogisticRegression())

def stepwise():
    from mlxtend.feature_selection import SequentialFeatureSelector
    selector = SequentialFeatureSelector(LogisticRegression(), k_features=2, cv=2)
    return make_pipeline(SelectKBest(k=5), selector, LogisticRegression())
"""


@pytest.fixture
def fits_of(tmp_path, capsys, in_this_process):
    def run_columns(*estimators):
        X = np.random.default_rng(0).normal(size=(240, 8))
        np.savez(tmp_path / "d.npz", X=X, y=1 * (X[:, 3] > X[:, 6]))
        (tmp_path / "own.py").write_text(OWN)
        columns = [{"label": name, "estimator": name} for name in estimators]
        config = write_config(tmp_path, datasets=[{"file": "d.npz"}], columns=columns)
        status, _, errors = command(capsys, "run", config, "--out", tmp_path / "out", "--jobs", 1)
        return errors if status else read_results(tmp_path / "out").runs

    return run_columns


def test_either_custom_for_the_labels_is_scored_rightly(fits_of):
    usual = "sklearn.linear_model:LogisticRegression"
    plain, counting, *others = fits_of(usual, "own.py:Counting", "own.py:Signed", "own.py:stack")
    for key in ("powc_test", "auc", "objective"):
        assert getattr(counting, key) == getattr(plain, key)
    assert min(fit.powc_test for fit in (plain, *others)) > 85


def test_a_fault_is_not_hidden_behind_one_about_the_labels(fits_of):
    errors = fits_of("own.py:Broken", "own.py:Unlucky")
    for name in ("Broken", "Unlucky"):
        assert f"d, own.py:{name}: ValueError: the real fault" in errors


def test_xgboost_runs(fits_of):
    pytest.importorskip("xgboost")
    (fit,) = fits_of("xgboost:XGBClassifier")
    assert fit.powc_test > 85
    assert fit.auc > 0.9
    assert {"V4", "V7"} <= set(fit.features.split("; "))


@pytest.mark.parametrize(("library", "name"), [("boruta", "boruta"), ("mlxtend", "stepwise")])
def test_a_selector_without_get_support_has_its_features_counted(library, name, fits_of):
    pytest.importorskip(library)
    exec(OWN, own := {})
    X = np.random.default_rng(0).normal(size=(60, 5))
    try:
        own[name]().fit(X, X[:, 0] > 0)
    except TypeError as error:  # as mlxtend 0.25 raises under scikit-learn 1.10
        pytest.skip(f"{library} does not work with this scikit-learn: {error}")
    (fit,) = fits_of(f"own.py:{name}")
    assert (fit.sf, fit.features) == (2, "V4; V7")
