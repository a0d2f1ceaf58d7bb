"""The printed figures come from rows that took no part in any choice, and mean what they say."""

import numpy as np
import pytest
from scipy import sparse
from scipy.special import softmax
from sklearn.metrics import balanced_accuracy_score, confusion_matrix, roc_auc_score

from dcsparse.readers import Feature, Labelled, Schema
from dcsparse.study import assessment, procedure
from dcsparse.study.assessment import assess
from dcsparse.study.calibration import calibrate
from dcsparse.study.fitting import fit_table
from dcsparse.study.holdout import Relatives
from dcsparse.study.metrics import HeldOut
from dcsparse.study.procedure import Procedure, learner_of

ONE_FEATURE = Procedure.of("forward", None, 1)


def noise(rows, columns, seed=0):
    return np.random.default_rng(seed).normal(size=(rows, columns)), np.resize(["a", "b"], rows)


def test_noise_scores_as_chance_though_the_model_fits_it():
    """One small sample may score anything, so this takes many, and checks their intervals too."""
    fitted, held_out = [], []
    for seed in range(40):
        X, y = noise(20, 100, seed)
        fitted.append((learner_of(X, y).fit(ONE_FEATURE.settings).predict(X) == y).mean())
        held_out.append(assess(X, y, Relatives.of(X), ONE_FEATURE).held_out)
    assert np.mean([one.accuracy for one in held_out]) < 0.56 < 0.75 < np.mean(fitted)
    assert sum(one.interval[0] < 0.5 < one.interval[1] for one in held_out) >= 35


def test_each_fold_is_filled_and_fitted_without_its_rows(monkeypatch):
    X, y = noise(20, 2)
    X[:, 0] += 9 * (y == "b")
    X[3, 0] = np.nan
    seen, relatives = [], Relatives.of(X)
    monkeypatch.setattr(assessment, "learner_of", lambda X, y: seen.append(X) or learner_of(X, y))
    result = assess(X, y, relatives, ONE_FEATURE)
    assert len(seen) == 5
    for fold, rows in enumerate(seen):
        np.testing.assert_array_equal(rows, X[relatives.folds(y) != fold])  # its NaN is still there
    assert result.selections.tolist() == [5, 0]
    assert result.held_out.confusion.sum(axis=1).tolist() == [10, 10]


def test_groups_stay_whole_in_the_inner_and_the_outer_loop(monkeypatch):
    groups = np.repeat(np.arange(12), 3)
    X, y = np.column_stack([groups, noise(36, 2)[0]]), np.where(groups % 2, "a", "b")
    choose, seen = procedure.choose, []

    def spy(sample, tried, splits):
        subjects = sample.X[:, 0]
        seen.append(np.unique(subjects, return_counts=True)[1])
        assert not any(np.isin(subjects[held], subjects[train]).any() for train, held in splits)
        return choose(sample, tried, splits)

    monkeypatch.setattr(procedure, "choose", spy)
    assess(X, y, Relatives.of(X, groups), Procedure.of(None, None, None))
    assert len(seen) == 5
    assert set(np.concatenate(seen)) == {3}


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_folds_spread_classes_and_keep_copies_together(form):
    X, _ = noise(13, 10)
    y = np.array(["a"] * 10 + ["b"] * 2 + ["c"] + ["a"] * 10)
    folds = Relatives.of(form(np.vstack([X, X[:10]]))).folds(y)
    assert np.bincount(folds[:10]).tolist() == [2] * 5
    assert folds[13:].tolist() == folds[:10].tolist()
    assert folds[10] != folds[11]
    assert folds[12] == -1


@pytest.mark.parametrize("classes", [2, 3])
def test_the_metrics_agree_with_scikit_learn(classes):
    random = np.random.default_rng(0)
    truth = random.integers(classes, size=200)
    scores = (np.eye(classes)[truth] + random.normal(size=(200, classes))).round(1)  # with ties
    own = scores[:, 1:] if classes == 2 else scores
    held = HeldOut(tuple("abc"[:classes]), truth, own, np.arange(200))
    predicted = own[:, 0] > 0 if classes == 2 else own.argmax(axis=1)
    leads = [scores[:, k] - np.maximum(scores[:, k - 1], scores[:, k - 2]) for k in range(classes)]
    ranked = {1: own[:, 0]} if classes == 2 else dict(enumerate(leads))
    areas = [roc_auc_score(truth == k, lead) for k, lead in ranked.items()]
    assert held.area_under_roc == pytest.approx(np.mean(areas))
    assert held.balanced_accuracy == pytest.approx(balanced_accuracy_score(truth, predicted))
    np.testing.assert_array_equal(held.confusion, confusion_matrix(truth, predicted))


def test_more_rows_of_the_same_subjects_do_not_narrow_the_interval():
    truth, scores = np.arange(20) % 2, noise(20, 1)[0]
    once, again = np.arange(20), np.arange(120) % 20
    intervals = (HeldOut(("a", "b"), truth[r], scores[r], r).interval for r in (once, again))
    assert next(intervals) == pytest.approx(next(intervals))


@pytest.mark.parametrize("shares", [(0.9, 0.1), (0.6, 0.3, 0.1)])
def test_probabilities_match_the_known_ones(shares):
    """Normal classes with equal spreads have probabilities that can be written down."""
    random, means = np.random.default_rng(0), 1.5 * np.eye(len(shares), 5)
    kinds = random.choice(len(shares), 4000, p=shares)
    X = means[kinds] + random.normal(size=(4000, 5))
    schema = Schema(tuple(Feature(name) for name in "vwxyz"), "kind")
    data = Labelled(X[:2000], kinds[:2000].astype(str), schema, ())
    fit = fit_table(data, Procedure.of("forward", None, len(shares)))
    found = fit.model.calibration.probabilities(fit.model.rule.scores(X[2000:, fit.support]))
    assert np.abs(found - softmax(X[2000:] @ means.T + np.log(shares), axis=1)).mean() < 0.025
    np.testing.assert_allclose(found.mean(axis=0), shares, atol=0.025)


def test_misleading_scores_give_the_shares_and_separable_ones_no_certainty():
    truth = (np.arange(40) < 10).astype(int)
    scores = (2.0 * truth - 1)[:, None]
    np.testing.assert_allclose(
        calibrate(-scores, truth).probabilities(scores)[:, 1], 0.25, atol=0.01
    )
    assert calibrate(scores, truth).probabilities(scores)[0, 1] == pytest.approx(11 / 12, abs=1e-3)
