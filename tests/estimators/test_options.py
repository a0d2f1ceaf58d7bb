"""Groups, scorers, included columns, ties, and frames with categories or gaps."""

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.metrics import make_scorer
from sklearn.model_selection import (
    GroupKFold,
    KFold,
    StratifiedKFold,
    cross_val_score,
    cross_validate,
)

from dcsparse import SparseLogisticRegressionCV, SparseRegressionCV, SparseSVC, SparseSVCCV
from dcsparse.arrays import winners
from dcsparse.selection.folds import NEVER, group_folds
from tests.cases import plain_set

X, y = plain_set(0, rows=80, noise=0.3)
FRAME = pd.DataFrame(X, columns=list("abcdefgh"))


def tuned(**options):
    return SparseSVCCV(method="forward", **options)


def visits():
    """Noise that is nearly the same at each visit of a subject."""
    random, subjects = np.random.default_rng(0), np.repeat(np.arange(30), 5)
    rows = random.normal(size=(30, 60))[subjects] + 0.1 * random.normal(size=(150, 60))
    return rows, subjects % 2, subjects


@pytest.mark.parametrize("cv", [5, GroupKFold(5)])
def test_groups_remove_the_false_accuracy(cv):
    rows, labels, subjects = visits()
    assert tuned().fit(rows, labels).cv_scores_[-1] > 0.95
    assert tuned(cv=cv).fit(rows, labels, groups=subjects.astype(str)).cv_scores_[-1] < 0.7


def test_groups_are_routed_to_the_inner_splitter():
    rows, labels, subjects = visits()
    with sklearn.config_context(enable_metadata_routing=True):
        options = {"cv": GroupKFold(3), "params": {"groups": subjects}, "return_estimator": True}
        result = cross_validate(tuned(cv=GroupKFold(3)), rows, labels, **options)
    assert max(one.cv_scores_[-1] for one in result["estimator"]) < 0.85


@pytest.mark.parametrize("seed", range(10))
def test_group_folds_keep_groups_whole_and_classes_in_training(seed):
    random = np.random.default_rng(seed)
    groups, labels = random.integers(2 + seed, size=40), random.choice(3, 40, p=[0.6, 0.35, 0.05])
    folds = group_folds(labels, groups, 5, seed)
    assert all(np.ptp(folds[groups == group]) == 0 for group in set(groups))
    assert all(set(labels[folds != fold]) == set(labels) for fold in set(folds) - {NEVER})


@pytest.mark.filterwarnings("ignore:The groups parameter")
def test_misleading_splits_get_a_warning():
    rows, labels, subjects = visits()
    with pytest.warns(UserWarning, match="one group on both sides"):
        tuned(cv=KFold(3, shuffle=True, random_state=0)).fit(rows, labels, groups=subjects)
    kinds = np.append(np.where(y[:77] > 0, "yes", "no"), ["rare"] * 3)
    with pytest.warns(UserWarning, match="train without the class 'rare'"):
        tuned(cv=KFold(3)).fit(X, kinds)
    with pytest.warns(UserWarning, match="'rare' has 3 rows, fewer than the 5 folds"):
        tuned().fit(X, kinds)


def test_a_used_up_generator_is_named():
    model = tuned(cv=StratifiedKFold(3).split(X, y)).fit(X, y)
    with pytest.raises(ValueError, match="cv gave no splits"):
        model.fit(X, y)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scoring", ["roc_auc", "f1", "average_precision"])
def test_scores_are_those_of_cross_val_score(scoring):
    cv = StratifiedKFold(3)
    model = tuned(max_features=3, cv=cv, scoring=scoring).fit(FRAME, y)
    singles = (SparseSVC(method="forward", max_features=k) for k in (1, 2, 3))
    expected = [cross_val_score(one, X, y, cv=cv, scoring=scoring).mean() for one in singles]
    np.testing.assert_allclose(model.cv_scores_, expected)
    assert model.max_features_ == np.argmax(expected) + 1


@pytest.mark.parametrize("kind", [SparseSVCCV, SparseLogisticRegressionCV, SparseRegressionCV])
@pytest.mark.parametrize(
    "scoring", [lambda model, X, y: len(y), make_scorer(lambda y, predicted: len(y))]
)
def test_a_scorer_that_takes_no_weights_gets_the_rows_that_have_any(kind, scoring):
    model = kind(method="forward", max_features=2, cv=KFold(2), scoring=scoring)
    with pytest.warns(UserWarning, match="scorer takes no sample_weight") as caught:
        model.fit(X, y, sample_weight=np.arange(80) % 4)
    assert (len(caught), model.cv_scores_.tolist()) == (1, [30, 30])


@pytest.mark.filterwarnings("error")
def test_a_scorer_that_takes_weights_gets_them_in_every_fold():
    model = tuned(max_features=1, cv=KFold(2), scoring=lambda *_, sample_weight: sum(sample_weight))
    assert model.fit(X, y, sample_weight=np.repeat([1, 2], 40)).cv_scores_.tolist() == [60]
    with pytest.raises(TypeError, match="has no len"):
        model.set_params(scoring=lambda *_, **weights: len(1) if weights else 0).fit(X, y, 2 + y)


@pytest.mark.parametrize("method", ["forward", "search", "exact"])
def test_included_columns_count_toward_the_limit(method):
    path = SparseSVC(method=method, max_features=4, include=["h", 5]).path(FRAME, y)
    assert [one.max_features for one in path] == [2, 3, 4]
    assert ["".join(one.get_feature_names_out()) for one in path[::2]] == ["fh", "abfh"]


def test_an_included_column_is_selected_even_if_it_has_no_weight():
    model = tuned(include="h", max_features=3).fit(FRAME.assign(h=1.0), y)
    assert "".join(model.get_feature_names_out()) == "abh"
    assert model.selection_frequency_[7] == 1


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (SparseSVC(method="dca1", include=["a"]), "dca1 cannot take include"),
        (SparseSVC(include=["aa"]), "did you mean 'a'"),
        (SparseSVC(include=[8]), "from 0 to 7"),
        (SparseSVC(include=[True]), "from 0 to 7"),
        (SparseSVC(include=[0, 1], max_features=1), "count toward"),
        (tuned(include=[0, 1], max_features=1), "count toward"),
        (tuned(scoring="neg_log_loss"), "needs probabilities"),
        (tuned(scoring=["f1", "accuracy"]), "one scorer"),
    ],
)
def test_bad_options(model, message):
    with pytest.raises(ValueError, match=message):
        model.fit(FRAME, y)


def test_the_first_class_wins_a_tie():
    assert winners(np.array([[1, 1 + 4e-12, -1], [-1, 1, 1], [1, 1.001, 0]])).tolist() == [0, 1, 1]
    assert winners(np.array([-1, 0, 4e-12, 0.001])).tolist() == [0, 0, 0, 1]


def test_categories_are_not_taken_as_numbers_in_silence():
    model, codes = SparseSVC(method="forward"), np.arange(80) % 5
    with pytest.warns(UserWarning, match="'site' holds categories.*encode"):
        model.fit(FRAME.assign(site=pd.Categorical(codes)), y)
    with pytest.raises(ValueError, match=r"'site' holds categories.*encode"):
        model.fit(FRAME.assign(site=pd.Categorical(np.array(list("vwxyz"))[codes])), y)


def test_unused_columns_may_be_missing():
    model = SparseSVC(method="forward", max_features=2).fit(FRAME, y)
    gappy = FRAME.assign(c=np.nan, d=FRAME.d.where(y > 0), e=None, f=pd.NA)
    np.testing.assert_array_equal(model.predict(gappy), model.predict(FRAME))
    np.testing.assert_array_equal(model.transform(gappy), X[:, :2])
    assert gappy.c.isna().all()
    with pytest.raises(ValueError, match="NaN"):
        model.predict(FRAME.assign(a=np.nan))
    unnamed = clone(model).fit(X, y)
    assert unnamed.score(FRAME.assign(c=np.nan).to_numpy(), y) == model.score(FRAME, y)


@pytest.mark.parametrize(("library", "maker"), [("pyarrow", "table"), ("polars", "DataFrame")])
def test_other_libraries_frames_are_treated_as_those_of_pandas(library, maker):
    make, columns = getattr(pytest.importorskip(library), maker), FRAME.to_dict("list")
    model = SparseSVC(method="forward", max_features=2).fit(make(columns), y)
    gappy = make(columns | {"c": [np.nan, *X[1:, 2]], "d": [None, *range(79)], "e": [None] * 80})
    np.testing.assert_array_equal(model.predict(gappy), model.predict(make(columns)))
    np.testing.assert_array_equal(model.transform(gappy), X[:, :2])
    with pytest.raises(ValueError, match="NaN"):
        model.predict(make(columns | {"a": [None, *X[1:, 0]]}))
    with pytest.raises(ValueError, match="'site' holds categories"):
        model.fit(make(FRAME.assign(site=pd.Categorical(list("vw") * 40))), y)
