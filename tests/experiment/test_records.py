"""What a run records of each fit: its weights, its scores and its iterations."""

import gzip
import json

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import balanced_accuracy_score, roc_auc_score
from sklearn.model_selection import StratifiedKFold, cross_val_score

from dcsparse import load_dataset
from dcsparse.experiment.columns import trace
from dcsparse.experiment.results import read_results
from tests.support import command, table_of, write_config

pytestmark = pytest.mark.usefixtures("in_this_process")

OWN = """
import numpy as np
from sklearn.feature_selection import SelectKBest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MaxAbsScaler
from sklearn.svm import LinearSVC

def filtered():
    return make_pipeline(MaxAbsScaler(), SelectKBest(k=3), LinearSVC())

def reweighted(problem, x, theta):
    for _ in range(4):
        x = problem.solve(l1=problem.lam * theta / (1 + theta * abs(x)))
        yield x

class Silent:
    def fit(self, X, y): pass
    def predict(self, X): return np.sign(X[:, 0] + 1e-9)
"""
LOGISTIC = "sklearn.linear_model:LogisticRegression"


@pytest.fixture
def run_on(tmp_path, capsys):
    """Runs columns on 40 features in odd units, of which the rarer class depends on two."""

    def run_columns(*columns, density=1.0, numeric=False, status=0, **keys):
        rng = np.random.default_rng(0)
        X = rng.normal(size=(150, 40))
        signal = X[:, 0] - X[:, 1] + rng.normal(size=150)
        X = (X + 3) * np.geomspace(0.01, 100, 40) * (rng.random(X.shape) < density)
        np.savez(tmp_path / "d.npz", X=X, y=50 + 7 * signal if numeric else 1 * (signal > 1.7))
        (tmp_path / "own.py").write_text(OWN)
        named = [{"label": f"C{k}"} | column for k, column in enumerate(columns)]
        config = write_config(tmp_path, datasets=[{"file": "d.npz"}], columns=named, **keys)
        ended, _, errors = command(capsys, "run", config, "--out", tmp_path / "out", "--jobs", 1)
        assert ended == status, errors
        return errors if status else read_results(tmp_path / "out", with_weights=True)

    return run_columns


def scores_by(weights, data):
    terms = dict(weights.terms)
    vector = [terms.pop(name, 0.0) for name in data.feature_names]
    assert list(terms) == ["(intercept)"]
    return data.X_test @ vector + terms["(intercept)"]


@pytest.mark.parametrize("density", [1.0, 0.1])
def test_the_stored_weights_give_the_stored_scores_on_the_raw_rows(density, run_on, tmp_path):
    columns = (
        {"method": "dca1", "lam": 0.001},
        {"estimator": LOGISTIC},
        {"estimator": "own.py:filtered"},
    )
    results = run_on(*columns, density=density, repeats=2)
    assert len(results.runs) == 8
    assert max(fit.sf for fit in results.runs) > 30
    for fit, weights in zip(results.runs, results.weights, strict=True):
        assert (fit.column, fit.repeat, fit.start) == (
            weights.column,
            weights.repeat,
            weights.start,
        )
        data = load_dataset(tmp_path / "d.npz", fit.repeat)
        scores, y = scores_by(weights, data), data.y_test
        assert len(weights.features) == fit.sf
        assert fit.auc == pytest.approx(roc_auc_score(y, scores.round(12)))
        assert fit.balanced_accuracy == pytest.approx(
            100 * balanced_accuracy_score(y > 0, scores > 0)
        )


def test_a_regressions_weights_are_in_the_targets_units(run_on, tmp_path):
    columns = {"method": "forward"}, {"estimator": "dcsparse.experiment.peers:lasso"}
    results, data = run_on(*columns, numeric=True, loss="squared"), load_dataset(tmp_path / "d.npz")
    for fit, weights in zip(results.runs, results.weights, strict=True):
        errors = scores_by(weights, data) - data.y_test
        assert fit.rmse == pytest.approx(np.sqrt(np.mean(errors**2)))
        assert (fit.auc, fit.balanced_accuracy, fit.classes_predicted) == (None, None, None)


def test_a_model_that_is_not_linear_lists_its_features_without_weights(run_on, tmp_path):
    tree = {"estimator": "sklearn.tree:DecisionTreeClassifier", "params": {"max_depth": 1}}
    results = run_on(
        tree, {"estimator": "sklearn.dummy:DummyClassifier"}, {"estimator": "own.py:Silent"}
    )
    text = gzip.decompress((tmp_path / "out" / "weights.csv.gz").read_bytes()).decode()
    row = {"dataset": "d", "column": "C0", "repeat": "0", "start": "0"}
    assert table_of(text) == [row | {"feature": results.runs[0].features, "weight": ""}]
    constant, silent = results.runs[1:]
    assert (constant.balanced_accuracy, constant.auc, constant.classes_predicted) == (50, 0.5, 1)
    assert (silent.auc, silent.classes_predicted) == (None, 2)


def test_weights_outlive_a_run_of_other_columns_and_come_back_if_deleted(run, tmp_path):
    run()
    whole = (path := tmp_path / "out" / "weights.csv.gz").read_bytes()
    run("--column", "Updating", "--dataset", "two")
    assert path.read_bytes() == whole
    path.write_bytes(whole[:-20])
    status, _, errors = run()
    assert (status, "weights.csv.gz is missing or damaged" in errors) == (2, True)
    path.unlink()
    run()
    assert path.read_bytes() == whole


@pytest.mark.parametrize("method", ["dca1", "dca3", "theta_update", "own.py:reweighted"])
def test_a_trace_shows_the_fit_that_would_end_at_each_iteration(method, run_on):
    column = {"method": method, "lam": 0.02}
    whole = run_on(column, theta=2)
    steps, fit = whole.traces, whole.runs[0]
    assert len(steps) == fit.iterations > 2
    times = [step.cpu_s for step in steps]
    assert times[0] > 0 and times == sorted(times) and times[-1] <= fit.cpu_s
    for step, ended in ((steps[-1], fit), (steps[1], run_on(column, theta=2, max_iter=2).runs[0])):
        assert (step.l0_objective, step.sf) == (pytest.approx(ended.objective), ended.sf)


def test_observing_a_fit_adds_nothing_to_its_time(monkeypatch):
    class Watch:
        now = 0.0

        def seconds(self):
            return Watch.now

    class Costly:
        objective, support = 1.0, np.zeros(1)

        def __init__(self):
            Watch.now += 100

    monkeypatch.setattr(trace, "Stopwatch", Watch)
    tracer = trace.Tracer()
    for _ in range(3):
        Watch.now += 1
        tracer.observe(Costly)
    assert tracer.seconds() == 3


@pytest.mark.parametrize(
    ("scoring", "theirs", "unit"),
    [("accuracy", "accuracy", 100), ("balanced_accuracy",) * 2 + (100,), ("auc", "roc_auc", 1)],
)
def test_cross_validation_maximises_the_scoring(scoring, theirs, unit, run_on, tmp_path):
    grid = {"class_weight": [None, "balanced"]}
    column = {
        "estimator": LOGISTIC,
        "params": {"C": 1e-4, "solver": "newton-cholesky"},
        "grid": grid,
    }
    results, data = run_on(column, scoring=scoring, scale=False), load_dataset(tmp_path / "d.npz")
    folds = StratifiedKFold(3, shuffle=True, random_state=0)
    for row in results.cv:
        model = LogisticRegression(**column["params"], **row.params)
        expected = cross_val_score(model, data.X_train, data.y_train, cv=folds, scoring=theirs)
        assert row.score == pytest.approx(unit * expected.mean(), abs=1e-5)
    assert max(results.cv, key=lambda row: row.score).chosen


def test_a_method_is_validated_by_the_scoring_and_other_saved_work_is_not_reused(run_on):
    plain, ranked = (run_on({"method": "dca1"}, **keys).cv for keys in ({}, {"scoring": "auc"}))
    assert all(row.powc > 1 and row.auc is None for row in plain)
    assert all(row.powc is None and 0.5 < row.auc < 1 for row in ranked)


@pytest.mark.parametrize(
    ("keys", "status", "message"),
    [
        ({"scoring": "roc"}, 2, "Unknown scoring 'roc'"),
        ({"scoring": "r2"}, 2, "two classes, but scoring is r2; set it to accuracy or"),
        ({"scoring": "auc", "numeric": True}, 2, "numeric target, but scoring is auc"),
        ({"scoring": "auc"}, 1, "has no decision_function or predict_proba"),
    ],
)
def test_a_scoring_that_cannot_work_is_refused(keys, status, message, run_on, tmp_path):
    (tmp_path / "any.py").write_text(OWN + "\ndef silent(k): return Silent()")
    column = {"estimator": "any.py:silent", "grid": {"k": [1, 2]}}
    assert message in run_on(column, status=status, **keys)


def test_a_columns_time_limit_stops_a_method_and_may_differ_by_dataset(run, tmp_path):
    column = {"label": "A", "method": "dca3", "per_dataset": {"two": {"time_limit": 1e-9}}}
    status, table, _ = run("--set", f"columns=[{json.dumps(column)}]".replace("1e-09", "1.0e-9"))
    assert (status, "not run alike" in table) == (0, False)
    ends = {
        (fit.dataset, fit.status == "time_limit") for fit in read_results(tmp_path / "out").runs
    }
    assert ends == {("one", False), ("two", True)}


def test_a_table_says_when_only_some_splits_have_the_newer_scores(run, tmp_path):
    assert "only some of the splits" not in run()[1]
    for path in (tmp_path / "out" / ".work").glob("*.json"):
        saved = json.loads(path.read_text("utf-8"))
        saved["fits"] = [fit | {"balanced_accuracy": None, "auc": None} for fit in saved["fits"]]
        path.write_text(json.dumps(saved), "utf-8")
    assert "only some of the splits" not in run()[1]
    assert "only some of the splits" in " ".join(run("--set", "repeats=2")[1].split())
