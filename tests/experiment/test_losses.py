"""Least squares and the logistic loss in the runner, checked against scikit-learn."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sklearn.linear_model import Lasso, LogisticRegression, Ridge
from sklearn.metrics import log_loss, r2_score, root_mean_squared_error
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale

from dcsparse import load_dataset
from dcsparse.experiment.columns.fitter import FoldScore, GridPoint
from dcsparse.experiment.perform.agenda import summarise
from dcsparse.experiment.results import read_results
from tests.support import command, rows_of, write_config, write_data

pytestmark = pytest.mark.usefixtures("in_this_process")

OWN = """
import numpy as np
from sklearn.feature_selection import SelectKBest, f_regression
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler

def filtered():
    return make_pipeline(MinMaxScaler(), SelectKBest(f_regression, k=2), LinearRegression())

def lasso(problem, x, alpha=1.0):
    yield problem.solve(l1=alpha)

class Constant:
    def __init__(self, value=1.0):
        self.value = value
    def fit(self, X, y):
        return self
    def predict(self, X):
        return np.full(len(X), float(self.value))
"""
DCA = {"label": "A", "method": "dca2", "init": "zero"}
LASSO = {"label": "A", "estimator": "sklearn.linear_model:Lasso"}
SVM = {"label": "A", "estimator": "sklearn.svm:LinearSVC"}
CONSTANT = {"label": "A", "estimator": "own.py:Constant"}
NUMBERS, CLASSES = {"file": "numbers.npz"}, {"file": "classes.csv", "target": "label"}


def planted(rows=45, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(rows, 6)) * [1, 10, 1, 0.1, 1, 1] + 3
    return X, 100 + 2 * X[:, 0] - 0.3 * X[:, 1] + 0.3 * rng.normal(size=rows)


@pytest.fixture
def run_of(tmp_path, capsys):
    """Runs these columns, by default on a small regression."""
    np.savez(tmp_path / "numbers.npz", **dict(zip("Xy", planted(), strict=True)))
    write_data(tmp_path / "classes.csv")
    (tmp_path / "own.py").write_text(OWN)

    def run(*columns, data=(NUMBERS,), options=(), **keys):
        config = write_config(tmp_path, datasets=[*data], columns=[*columns], theta=5, **keys)
        return command(capsys, "run", config, "--out", tmp_path / "out", "--jobs", 1, *options)

    return run


def test_least_squares_ends_at_the_ridge_fit_of_its_features(run_of, tmp_path):
    column = DCA | {"theta": 20, "grid": {"alpha": [2, 500]}}
    status, table, _ = run_of(column, loss="squared", prefer_small=False)
    results, data = read_results(tmp_path / "out"), load_dataset(tmp_path / "numbers.npz")
    (fit,) = results.runs
    assert (status, fit.loss, fit.lam, fit.ridge, fit.sf) == (0, "squared", 0.01, 2, 2)
    assert results.cv[0].r2 > 0.9 > 0.3 > results.cv[1].r2
    train, test = data.X_train[:, :2], data.X_test[:, :2]
    model = make_pipeline(StandardScaler(), Ridge(2)).fit(train, data.y_train)
    assert fit.r2_train == pytest.approx(model.score(train, data.y_train))
    assert fit.r2_test == pytest.approx(r2_score(data.y_test, model.predict(test)))
    assert fit.rmse == pytest.approx(root_mean_squared_error(data.y_test, model.predict(test)))
    ridge = 2 * np.sum(model[-1].coef_ ** 2) / (data.y_train.size * data.y_train.var())
    assert fit.objective == pytest.approx(0.99 * (1 - fit.r2_train + ridge) + 0.02)
    assert fit.powc_test is results.cv[0].powc is None
    assert "R² test" in table
    assert "POWC" not in table


@pytest.mark.parametrize("folds", [3, 30])
def test_cross_validation_ranks_by_the_squared_error_even_on_single_rows(folds, run_of, tmp_path):
    assert run_of(LASSO | {"grid": {"alpha": [0.01, 1]}}, folds=folds)[0] == 0
    data, cut = load_dataset(tmp_path / "numbers.npz"), KFold(folds, shuffle=True, random_state=0)
    rows = read_results(tmp_path / "out").cv
    assert [row.chosen for row in rows] == [True, False]
    for row in rows:
        model = make_pipeline(StandardScaler(), Lasso(**row.params))
        errors = cross_val_score(
            model, data.X_train, data.y_train, cv=cut, scoring="neg_mean_squared_error"
        )
        assert row.r2 == pytest.approx(1 + errors.mean() / data.y_train.var())


def test_an_empty_model_wins_a_regression_that_nothing_else_predicts():
    grid = [GridPoint(lam, None, None, {}) for lam in (0.01, 0.5)]
    assert summarise(grid, [[FoldScore(-0.6, 9), FoldScore(-0.1, 0)]], "r2")[1] == 1


def test_a_target_that_is_constant_in_a_fold_and_on_the_test_rows(run_of, tmp_path, capsys):
    X, y = planted()[0], np.append(8.0, np.full(44, 7.1))
    np.savez(tmp_path / "numbers.npz", X_train=X[:30], y_train=y[:30], X_test=X[30:], y_test=y[30:])
    status, table, _ = run_of(DCA | {"lam": [0.01, 0.5]}, LASSO | {"label": "B"}, loss="squared")
    results = read_results(tmp_path / "out")
    assert status == 0
    assert [(row.failed_folds, np.isfinite(row.r2)) for row in results.cv] == [(0, True)] * 2
    assert [(fit.r2_test, fit.rmse > 0) for fit in results.runs] == [(None, True)] * 2
    assert "R² is left out where the target is constant" in table
    assert "no model" not in table
    compared = " ".join(command(capsys, "compare", tmp_path / "out")[1].split())
    assert "test R² and selected features cannot be compared" in compared
    assert "test RMSE against A" in compared


@pytest.mark.parametrize(("factor", "shift"), [(1e-170, 0), (1, 1e9)])
def test_the_targets_units_do_not_matter(factor, shift, run_of, tmp_path):
    X, y = planted()
    np.savez(tmp_path / "other.npz", X=X, y=factor * y + shift)
    run_of(DCA | {"lam": [0.01, 0.1]}, data=[NUMBERS, {"file": "other.npz"}], loss="squared")
    plain, other = read_results(tmp_path / "out").runs
    assert (other.lam, other.features) == (plain.lam, plain.features)
    assert (other.r2_test, other.rmse / factor) == pytest.approx((plain.r2_test, plain.rmse), 1e-5)


def test_test_rows_decide_nothing(run_of, tmp_path):
    (X, y), seen = planted(), []
    for seed in (1, 2):
        X_test, y_test = planted(10, seed)
        np.savez(tmp_path / "numbers.npz", X_train=X, y_train=y, X_test=X_test, y_test=y_test)
        run_of(DCA | {"lam": [0.001, 0.01]}, loss="squared")
        (row,) = rows_of(tmp_path / "out")
        seen.append(((row.pop("rmse"), row.pop("r2_test")), row, rows_of(tmp_path / "out", "cv")))
    assert seen[0][0] != seen[1][0]
    assert seen[0][1:] == seen[1][1:]


@pytest.mark.parametrize(
    ("estimator", "size", "is_linear"),
    [
        ("sklearn.linear_model:LassoCV", None, True),
        ("sklearn.linear_model:OrthogonalMatchingPursuitCV", None, True),
        ("own.py:filtered", 2, True),
        ("sklearn.tree:DecisionTreeRegressor", None, False),
    ],
)
def test_regressors_need_no_loss_in_the_config(estimator, size, is_linear, run_of, tmp_path):
    X, y = planted()
    np.savez(tmp_path / "numbers.npz", X=X, y=y + 1e7)
    assert run_of({"label": "A", "estimator": estimator})[0] == 0
    (fit,) = read_results(tmp_path / "out").runs
    assert (fit.loss, fit.sf) == ("squared", size or len(fit.features.split("; ")))
    objective = pytest.approx(0.99 * (1 - fit.r2_train) + 0.01 * fit.sf)
    assert fit.objective == (objective if is_linear else None)


def test_a_regressor_must_predict_numbers(run_of):
    status, _, error = run_of(CONSTANT | {"params": {"value": "nan"}})
    assert status == 1
    assert "must predict one finite number for each row" in error


def test_hinge_and_logistic_columns_share_a_config(run_of, tmp_path):
    peer = {"label": "C", "estimator": "sklearn.linear_model:LogisticRegression"}
    columns = DCA | {"loss": "hinge"}, DCA | {"label": "B"}, peer | {"params": {"C": 0.5}}
    assert run_of(*columns, data=[CLASSES], loss="logistic")[0] == 0
    fits = read_results(tmp_path / "out").runs
    terms = [(fit.loss, fit.ridge, fit.lam) for fit in fits]
    assert terms == [("hinge", None, 0.1), ("logistic", 1, 0.01), ("logistic", 1, 0.01)]
    assert min(fit.powc_test for fit in fits) > 70
    data = load_dataset(tmp_path / "classes.csv", target="label")
    X, y = scale(data.X_train), data.y_train
    model = LogisticRegression(C=0.5).fit(X, y)
    total = log_loss(y, model.predict_proba(X), normalize=False) + np.sum(model.coef_**2) / 2
    empty = log_loss(y, np.full(y.size, np.mean(y > 0)), normalize=False)
    assert fits[2].objective == pytest.approx(0.99 * total / empty + 0.01 * 4)


def test_separated_classes_are_named_without_a_ridge(run_of, tmp_path):
    X = planted()[0]
    np.savez(tmp_path / "apart.npz", X=X, y=X[:, 0] > 3)
    columns = DCA | {"params": {"alpha": 0}}, DCA | {"label": "B"}
    table = run_of(*columns, data=[{"file": "apart.npz"}], loss="logistic")[1]
    assert [row["status"] for row in rows_of(tmp_path / "out")] == ["separated", "converged"]
    assert "no minimum: A on apart." in " ".join(table.split())


def test_our_estimators_separation_is_no_iteration_cap(run_of, tmp_path):
    X = planted()[0]
    np.savez(tmp_path / "apart.npz", X=X, y=X[:, 0] > 3)
    column = {
        "label": "A",
        "estimator": "dcsparse:SparseLogisticRegression",
        "params": {"alpha": 0},
    }
    run_of(column, data=[{"file": "apart.npz"}], loss="logistic")
    assert [row["status"] for row in rows_of(tmp_path / "out")] == ["separated"]


def test_under_the_hinge_alpha_is_the_users_own(run_of, tmp_path):
    column = {"label": "A", "method": "own.py:lasso", "grid": {"alpha": [0.001, 100]}}
    assert run_of(column, data=[CLASSES])[0] == 0
    assert [row.sf > 0 for row in read_results(tmp_path / "out").cv] == [True, False]


@pytest.mark.parametrize("options", [(), ("--dry-run",)])
@pytest.mark.parametrize(
    ("column", "data", "message"),
    [
        (DCA, ["diabetes"], "diabetes has a numeric target, but the column 'A' has the hinge loss"),
        (DCA | {"loss": "logistic"}, [NUMBERS], "'A' has the logistic loss; set `loss: squared`"),
        (DCA | {"loss": "squared"}, ["wdbc"], "wdbc has two classes, but the column 'A' has the"),
        (DCA | {"loss": "squared"}, [CLASSES], "set `loss: hinge` or `loss: logistic`"),
        (SVM | {"loss": "squared"}, [NUMBERS], "'A' is a classifier; name a regressor"),
        (LASSO | {"estimator": "own.py:filtered"}, [CLASSES], "'A' is a regressor"),
        (CONSTANT, [CLASSES, NUMBERS], "a config of its own"),
        ({"label": "A", "method": "milp", "loss": "squared"}, [NUMBERS], "milp cannot fit the"),
        (DCA | {"loss": "square"}, [NUMBERS], "did you mean 'squared'?"),
        (DCA | {"params": {"alpha": 1}}, [CLASSES], "The hinge loss has no ridge"),
        (DCA | {"loss": "squared", "grid": {"alpha": [1, -1]}}, [NUMBERS], "alpha must be"),
        (
            {"label": "A", "method": "own.py:lasso", "loss": "squared", "params": {"alpha": 1}},
            [NUMBERS],
            "rename yours",
        ),
    ],
)
def test_a_mismatch_gets_one_line_before_any_work(column, data, message, options, run_of, tmp_path):
    status, _, error = run_of(column, data=data, options=options)
    assert (status, error.count("\n")) == (2, 1)
    assert message in error
    assert not (tmp_path / "out").exists()


def test_more_folds_than_rows_are_refused(run_of):
    status, _, error = run_of(LASSO | {"grid": {"alpha": [1, 2]}}, folds=31)
    assert status == 2
    assert "The dataset numbers has 30 training rows, too few for 31 folds" in error


def test_a_folder_holds_one_kind_of_target(run_of, tmp_path):
    run_of(SVM, data=[CLASSES])
    before = rows_of(tmp_path / "out")
    status, _, error = run_of(LASSO)
    assert status == 2
    assert "holds results for two classes" in error
    assert rows_of(tmp_path / "out") == before


def test_another_loss_is_other_work_and_naming_the_hinge_is_not(run_of, performed):
    counts = []
    for keys in ({}, {"loss": "hinge"}, {"loss": "logistic"}):
        run_of(DCA, data=[CLASSES], lam=0.1, **keys)
        counts.append(len(performed))
    assert counts == [1, 1, 2]


def test_the_example_in_the_docs_runs(tmp_path, capsys):
    page = (Path(__file__).parents[2] / "docs" / "experiments.md").read_text("utf-8")
    example = page.split("regression.yaml`:")[1].split("```yaml")[1].split("```")[0]
    (config := tmp_path / "regression.yaml").write_text(example, "utf-8")
    assert command(capsys, "run", config, "--out", tmp_path / "out", "--jobs", 1)[0] == 0
    assert [float(row["r2_test"]) > 0.3 for row in rows_of(tmp_path / "out")] == [True] * 3


def test_the_shipped_regression_runs_without_the_hinges_solvers(tmp_path, capsys):
    code = (
        "import atexit, sys; from dcsparse.cli import main; "
        "atexit.register(lambda: print(*sys.modules)); main()"
    )
    words = "run", "quick-regression", "--out", tmp_path, "--jobs", "1"
    # Beside an estimator, the methods would run in another process.
    methods = [f"--column={label}" for label in ("SCAD", "Search", "Exact")]
    output = subprocess.check_output(
        [sys.executable, "-c", code, *words, *methods], encoding="utf-8"
    )
    assert command(capsys, *words)[0] == 0
    assert "dcsparse.losses.smooth.solver" in output
    assert "hinge.lp" not in output
    assert "hinge.qp" not in output
    results = read_results(tmp_path)
    record = results.manifest.datasets["diabetes"]
    assert (record.title, record.catalogue) == ("Diabetes", None)
    assert all(cell.settings.scale for cell in record.cells.values())
    assert all(0.3 < fit.r2_test < 0.6 for fit in results.runs)
