import pickle
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.datasets import load_iris
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from dcsparse import SparseSVC, SparseSVCCV
from tests.cases import plain_set
from tests.oracles import plain_loss

X, y = plain_set(0, rows=80, noise=0.3)
MODELS = [
    SparseSVC(0.1),
    SparseSVC(0.1, method="dca1", theta=2.0),
    SparseSVCCV(max_features=2),
    SparseSVC(0.1, method="forward"),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=["search", "dca1", "cv", "forward"])


def selected(model):
    return model.get_support(indices=True).tolist()


@each_model
def test_coefficients_are_in_the_units_of_the_columns(model):
    raw = X * 30 + 7
    fitted = clone(model).fit(raw, y)
    lam = getattr(fitted, "lam_", None) if isinstance(fitted, SparseSVCCV) else fitted.lam
    loss = plain_loss(raw, y, fitted.coef_[0], -fitted.intercept_[0])
    assert selected(fitted) == [0, 1]
    assert fitted.objective_ == pytest.approx((1 - lam) * loss + 2 * lam)


@each_model
@pytest.mark.parametrize(
    "change",
    [
        lambda X: X * [1e-10, 1e8, 1, 1e-10, 1e8, 1e3, -1, 1],
        lambda X: X + np.array([1e9, -1e7, 0, 1e9, 0, 0, 0, 0]),
        lambda X: np.column_stack([X, np.full(len(X), 0.1), np.zeros(len(X))]),
        lambda X: np.column_stack([X, np.eye(len(X))[3]]),  # constant within one fold
        lambda X: X.astype(np.float32),
        sparse.csr_array,
    ],
    ids=["units", "offset", "constant", "nearly constant", "float32", "sparse"],
)
def test_the_same_features_and_predictions(model, change):
    clean, changed = clone(model).fit(X, y), clone(model).fit(change(X), y)
    assert selected(changed) == selected(clean)
    assert np.array_equal(changed.predict(change(X)), clean.predict(X))


@each_model
def test_only_one_of_duplicate_columns_is_selected(model):
    chosen = selected(clone(model).fit(np.hstack([X, -3 * X]), y))
    assert sorted(j % 8 for j in chosen) == [0, 1]


@pytest.mark.parametrize("labels", [("no", "yes"), (False, True), (3, 7)])
def test_frames_and_labels_of_any_kind(labels):
    frame, named = pd.DataFrame(X, columns=list("abcdefgh")), np.array(labels)[(y > 0) * 1]
    model = pickle.loads(pickle.dumps(SparseSVC(0.1).fit(frame, named)))
    assert model.get_feature_names_out().tolist() == ["a", "b"]
    assert model.transform(frame).shape == (80, 2)
    assert model.score(frame, named) > 0.85


def test_three_classes_go_one_against_the_rest():
    flowers, species = load_iris(return_X_y=True)
    model = SparseSVC(max_features=2).fit(flowers, species)
    alone = SparseSVC(max_features=2).fit(flowers, species == 2)
    np.testing.assert_allclose(model.coef_[2], alone.coef_[0])
    assert model.score(flowers, species) > 0.8


@pytest.mark.parametrize("class_weight", ["balanced", None, {1.0: 3.0}])
@pytest.mark.parametrize("method", ["search", "forward"])
def test_a_weight_of_two_repeats_a_row_and_zero_removes_it(class_weight, method):
    counts = np.arange(80) % 3
    model = SparseSVC(0.05, method=method, class_weight=class_weight)
    repeated = clone(model).fit(np.repeat(X, counts, axis=0), np.repeat(y, counts))
    np.testing.assert_allclose(model.fit(X, y, counts).coef_, repeated.coef_, atol=1e-6)


@pytest.mark.parametrize("method", ["search", "forward"])
def test_class_weights_move_the_boundary(method):
    shy, bold = (
        SparseSVC(method=method, max_features=1, class_weight={1.0: w}).fit(X, y) for w in (0.5, 3)
    )
    assert (bold.predict(X) > 0).sum() > (shy.predict(X) > 0).sum()


@pytest.mark.parametrize("model", [SparseSVC(0.1), SparseSVCCV(max_features=2)])
@pytest.mark.filterwarnings("ignore:Class ")
@pytest.mark.parametrize("rare", [1, 3])
def test_a_rare_class_with_fewer_rows_than_folds(model, rare):
    rows = plain_set(1, rows=100 * rare, features=4)[0]
    labels = np.arange(len(rows)) < rare
    rows[labels, 2] += 8
    fitted = clone(model).fit(rows, labels)
    assert selected(fitted) == [2]
    assert np.array_equal(fitted.predict(rows), labels)


@pytest.mark.parametrize("method", ["search", "dca1"])
def test_an_empty_model_names_a_lam_that_selects_something(method):
    with pytest.warns(UserWarning, match="No feature was selected") as caught:
        SparseSVC(0.95, method=method).fit(X, y)
    lam = float(re.search(r"lam=(\S+)", str(caught[0].message))[1])
    assert selected(SparseSVC(lam, method=method).fit(X, y))


def test_the_iteration_cap_warns():
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        SparseSVC(0.05, method="dca3", init="random", max_iter=2).fit(X, y)


def test_paths_that_end_early_in_some_folds():
    rows = np.column_stack([X[:, 0], np.eye(80)[5] * 9, np.ones(80)])
    model = SparseSVCCV(max_features=3).fit(rows, y)
    assert model.cv_scores_.shape == (3,)
    assert model.selection_frequency_[[0, 2]].tolist() == [1, 0]


def test_cross_validation_over_lam_avoids_empty_models():
    model = SparseSVCCV(method="dca1", lams=[0.9, 0.05]).fit(X, y)
    assert (model.lam_, model.max_features_) == (0.05, None)


def test_the_path_is_a_list_of_fitted_estimators():
    estimator = SparseSVC(max_features=3)
    path = estimator.path(X, y)
    assert [len(selected(one)) for one in path] == [one.max_features for one in path] == [1, 2, 3]
    assert path[1].score(X, y) > path[0].score(X, y)
    assert not hasattr(estimator, "n_features_in_")


def test_a_selector_in_a_pipeline_under_grid_search():
    pipeline = make_pipeline(SparseSVC(), LogisticRegression())
    search = GridSearchCV(pipeline, {"sparsesvc__max_features": [1, 2]}, cv=2).fit(X, y)
    assert search.best_params_ == {"sparsesvc__max_features": 2}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lam": 1.0}, "lam must be"),
        ({"method": "dca"}, "did you mean"),
        ({"method": "dca1", "penalty": "pil"}, "use dca4"),
        ({"method": "dca1", "max_features": 2}, "use search or exact"),
        ({"penalty": "scad", "a": 1}, "a must be"),
        ({"penalty": "scad"}, "search cannot take the penalty scad"),
        ({"class_weight": "even"}, "class_weight"),
    ],
)
def test_bad_parameters(options, message):
    with pytest.raises(ValueError, match=message):
        SparseSVC(**options).fit(X, y)


@pytest.mark.parametrize(
    ("code", "heavy"),
    [
        ("import dcsparse.cli", "numpy rich"),
        ("import dcsparse.report.stored, dcsparse.report.table", "numpy"),
        ("import dcsparse.study.summary, dcsparse.losses.hinge.smoothed", "sklearn numba joblib"),
        (
            "from dcsparse import SparseSVC; SparseSVC().fit([[0], [1]], [0, 1])",
            "cvxpy pulp matplotlib",
        ),
    ],
)
def test_heavy_libraries_are_imported_only_when_used(code, heavy):
    check = f"import sys; {code}; print(sorted(set({heavy.split()}) & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "[]\n"


@pytest.mark.parametrize("padding", [0, 200])
def test_a_huge_code_in_a_column_gets_a_warning(padding):
    rows = np.column_stack([X * (np.arange(80) > 0)[:, None], np.zeros((80, padding))])
    rows[5, 1] = 999_999_999_999
    with pytest.warns(UserWarning, match="In column 1, a few huge values"):
        SparseSVC(0.1).fit(rows, y)
