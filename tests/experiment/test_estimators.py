"""Users' scikit-learn estimators as columns."""

import json

import numpy as np
import pytest
from scipy import sparse
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.feature_selection import RFE, SelectKBest
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC, LinearSVC
from sklearn.tree import DecisionTreeClassifier

from dcsparse import SparseSVC, SparseSVCCV, load_dataset
from dcsparse.datasets.dataset import Dataset
from dcsparse.experiment.columns.inspection import lam_of, used_features
from dcsparse.experiment.results import read_results
from dcsparse.experiment.splits import Split
from tests.cases import plain_set
from tests.support import command, rows_of

OWN = """
import os
from sklearn.feature_selection import SelectKBest
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC, LinearSVC

def filtered(k=2):
    return make_pipeline(SelectKBest(k=k), SVC())

class Crashing(LinearSVC):
    def fit(self, X, y):
        os._exit(1)
"""
L1 = {"penalty": "l1", "dual": False}


@pytest.fixture
def run_with(run, tmp_path):
    (tmp_path / "own.py").write_text(OWN)

    def run_column(estimator, *more, out="out", **keys):
        column = json.dumps({"label": "Own", "estimator": estimator} | keys)
        return run("--dataset", "one", "--set", f"columns.0={column}", *more, out=out)

    return run_column


def test_an_estimator_scores_as_it_does_by_hand_on_the_same_folds(run_with, tmp_path):
    assert run_with("sklearn.svm:LinearSVC", params=L1, grid={"C": [1e-4, 0.1, 1]})[0] == 0
    results, data = (
        read_results(tmp_path / "out"),
        load_dataset(tmp_path / "one.csv", target="label"),
    )
    X, y, folds = data.X_train, data.y_train, StratifiedKFold(3, shuffle=True, random_state=0)

    def model(params):
        return make_pipeline(StandardScaler(), LinearSVC(random_state=0, **params))

    for row in results.cv:
        by_hand = cross_val_score(model(L1 | row.params), X, y, cv=folds).mean()
        assert row.powc == pytest.approx(100 * by_hand)
    assert (results.cv[0].empty_folds, results.cv[0].chosen) == (3, False)
    fit = results.runs[0]
    final = model(fit.params).fit(X, y)
    slack = np.maximum(0, 1 - y * final.decision_function(X))
    assert fit.powc_test == pytest.approx(100 * final.score(data.X_test, data.y_test))
    assert fit.sf == np.count_nonzero(final[-1].coef_)
    loss = slack[y > 0].mean() + slack[y < 0].mean()
    assert fit.objective == pytest.approx(0.9 * loss + 0.1 * fit.sf)


@pytest.mark.usefixtures("in_this_process")
def test_a_function_may_build_a_pipeline(run_with, tmp_path):
    own = {"one": {"params": {"k": 1}}}
    assert (
        run_with("own.py:filtered", grid={"k": [2, 3], "svc__C": [1, 9]}, per_dataset=own)[0] == 0
    )
    results = read_results(tmp_path / "out")
    assert [row.params for row in results.cv] == [{"svc__C": 1}, {"svc__C": 9}]
    assert (results.runs[0].sf, results.runs[0].objective) == (1, None)


@pytest.mark.usefixtures("in_this_process")
def test_what_cannot_be_known_is_empty(run_with, tmp_path):
    assert run_with("sklearn.neighbors:KNeighborsClassifier", grid={"n_neighbors": [1, 3]})[0] == 0
    assert [rows_of(tmp_path / "out")[0][key] for key in ("sf", "objective")] == ["", ""]
    assert {row["sf"] for row in rows_of(tmp_path / "out", "cv")} == {""}


@pytest.mark.usefixtures("in_this_process")
def test_an_unset_random_state_is_seeded(run_with, tmp_path):
    for out in "ab":
        run_with("sklearn.linear_model:SGDClassifier", "--column", "Own", out=out)
    assert rows_of(tmp_path / "a")[0]["objective"]
    assert rows_of(tmp_path / "a") == rows_of(tmp_path / "b")


@pytest.mark.parametrize("estimator", ["sklearn.svm:LinearSVC", "sklearn.naive_bayes:GaussianNB"])
@pytest.mark.usefixtures("in_this_process")
def test_sparse_data_reaches_an_estimator_in_a_form_that_it_takes(estimator, run, tmp_path):
    from sklearn.datasets import dump_svmlight_file

    X = sparse.random(60, 200, density=0.03, format="csr", random_state=0)
    dump_svmlight_file(X, np.arange(60) % 2, str(tmp_path / "thin.svm"), zero_based=False)
    columns = f"columns=[{{label: Own, estimator: '{estimator}'}}]"
    assert run("--set", "datasets=[{file: thin.svm}]", "--set", columns)[0] == 0


@pytest.mark.parametrize(("density", "is_centred"), [(0.03, False), (0.5, True)])
def test_scaling_keeps_the_zeros_of_a_table_that_is_mostly_zeros(density, is_centred):
    X = sparse.random(200, 20, density=density, random_state=0).toarray()
    y = np.resize([1.0, -1.0], 200)
    train, _ = Split(Dataset("thin", X, y, X, y, ("a",) * 20), 0, None).standardised
    assert train.std(axis=0) == pytest.approx(1)
    assert np.allclose(train.mean(axis=0), 0) == is_centred
    assert np.array_equal(train == 0, X == 0) != is_centred


@pytest.mark.parametrize(
    ("estimator", "keys", "message"),
    [
        ("sklearn.svm:LinearSVC", {"grid": {"c": [1]}}, "did you mean 'C'?"),
        ("own.py:filtered", {"params": {"svc__c": 1}}, "did you mean 'svc__C'?"),
        ("own.py:filtered", {"params": {"C": 1}}, "choose from svc__C."),
        ("sklearn.svm:LinearSCV", {}, "did you mean"),
        ("sklearn.svm.LinearSVC", {}, 'as in "sklearn.svm:LinearSVC"'),
        ("sklern.svm:LinearSVC", {}, "There is no module sklern.svm"),
        ("sklearn.feature_selection:RFE", {}, "needs the parameter 'estimator'"),
        ("sklearn.linear_model:Lasso", {}, "no classifier"),
        ("sklearn.svm:SVC", {"theta": 1}, "takes no theta"),
        ("sklearn.svm:SVC", {"method": "dca1"}, "either a method or an estimator"),
        ("sklearn.svm:SVC", {"C": 1}, "goes under params or grid"),
        ("sklearn.svm:SVC", {"params": {"C": 1}, "grid": {"C": [1]}}, "in both"),
        ("sklearn.svm:SVC", {"per_dataset": {"onne": {}}}, "did you mean 'one'?"),
        ("sklearn.svm:SVC", {"per_dataset": {"one": {"lamb": 1}}}, "per_dataset.one; did you"),
    ],
)
def test_a_mistake_gets_one_line_before_any_work(estimator, keys, message, run_with, tmp_path):
    status, _, error = run_with(estimator, **keys)
    assert (status, error.count("\n")) == (2, 1)
    assert message in error
    assert not (tmp_path / "out").exists()


def test_a_crash_of_the_worker_fails_only_its_cell(run_with, tmp_path):
    status, _, error = run_with("own.py:Crashing", "--jobs", 2)
    assert status == 1
    assert "Own: Its worker died" in error
    assert [row["column"] for row in rows_of(tmp_path / "out")] == ["Updating"]


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (make_pipeline(MinMaxScaler(), SelectKBest(k=2), KNeighborsClassifier()), [3, 5]),
        (make_pipeline(SelectKBest(k=2), PCA(1), LinearSVC()), [3, 5]),
        (make_pipeline(SelectKBest(k=3), DecisionTreeClassifier(max_depth=1)), [5]),
        (make_pipeline(make_pipeline(SelectKBest(k=4), SelectKBest(k=1)), SVC()), [5]),
        (make_pipeline(make_column_transformer((MinMaxScaler(), [4, 1])), LinearSVC()), [1, 4]),
        (RFE(LinearSVC(), n_features_to_select=2), [3, 5]),
        (GridSearchCV(make_pipeline(SelectKBest(k=2), SVC()), {"svc__C": [1]}, cv=2), [3, 5]),
        (make_pipeline(PCA(2), LinearSVC()), None),
        (make_pipeline(StandardScaler(), SVC()), None),
    ],
)
def test_the_original_columns_that_a_model_uses(model, expected):
    X = np.random.default_rng(0).normal(size=(200, 8))
    used = used_features(model.fit(X, X[:, 3] + 2 * X[:, 5] > 0), 8)
    assert expected == (None if used is None else list(used))


@pytest.mark.parametrize("method", ["forward", "search", "exact"])
def test_max_features_is_a_parameter_of_a_column(method, run, tmp_path):
    column = f"{{label: K, method: {method}, grid: {{max_features: [1, 2]}}}}"
    assert run("--dataset", "one", "--set", f"columns=[{column}]")[0] == 0
    results = read_results(tmp_path / "out")
    assert [row.sf for row in results.cv] == [1, 2]
    assert results.runs[0].sf == results.runs[0].params["max_features"]


@pytest.mark.usefixtures("in_this_process")
def test_the_shipped_peers_run(tmp_path, capsys):
    options = "--dataset", "wdbc", "--set", "folds=2", "--out", tmp_path, "--jobs", 1
    assert command(capsys, "run", "peers", *options)[0] == 0
    sizes = {fit.column: fit.sf for fit in read_results(tmp_path).runs}
    assert list(sizes) == ["DCA1", "Updating θ", "L1-SVM", "RFE"]
    assert all(sizes.values())


@pytest.mark.parametrize(
    ("model", "lam"),
    [
        (SparseSVC(0.3, method="dca1"), 0.3),
        (SparseSVC(method="dca1"), 0.05),
        (SparseSVC(method="forward", max_features=2), 0),
        (make_pipeline(StandardScaler(), SparseSVCCV(method="dca1", lams=[0.2], cv=2)), 0.2),
        (GridSearchCV(SparseSVC(0.4, method="dca1"), {"lam": [0.02]}, cv=2), 0.02),
        (LinearSVC(), None),
    ],
)
def test_the_lambda_that_a_model_really_had(model, lam):
    assert lam_of(model.fit(*plain_set(0, 40, 3))) == lam


@pytest.mark.usefixtures("in_this_process")
def test_an_estimators_own_lambda_is_stored_beside_its_objectives(run_with, tmp_path):
    assert run_with("dcsparse:SparseSVC", params={"method": "dca1"}, lam=0.3)[0] == 0
    assert {
        (fit.own_lam, fit.lam) for fit in read_results(tmp_path / "out").runs if fit.column == "Own"
    } == {(0.05, 0.3)}
