"""The printed figures come from rows that took no part in any choice, and mean what they say."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.special import softmax

from dcsparse.readers import Feature, Labelled, Schema
from dcsparse.study import procedure
from dcsparse.study.assessment import assess
from dcsparse.study.calibration import calibrate
from dcsparse.study.fitting import fit_table
from dcsparse.study.holdout import Holdout
from dcsparse.study.options import FitOptions
from dcsparse.study.procedure import Procedure, threshold_for


def table(X, y):
    return Labelled(X, y, Schema(tuple(Feature(f"x{j}") for j in range(X.shape[1])), "y"), ())


def noise(rows, columns, seed=0):
    return np.random.default_rng(seed).normal(size=(rows, columns)), np.resize(["a", "b"], rows)


def procedure_of(**options):
    return FitOptions(**options).procedure(table(*noise(4, 1)))


ONE_FEATURE = procedure_of(method="forward", max_features=1)


def test_noise_scores_as_chance_though_the_model_fits_it():
    """One small sample may score anything, so this takes many, and checks their intervals too."""
    fitted, held_out = [], []
    for seed in range(40):
        X, y = noise(20, 100, seed)
        fitted.append((ONE_FEATURE.learner(X, y).fit(ONE_FEATURE.settings).predict(X) == y).mean())
        held_out.append(assess(X, y, Holdout.of(X), ONE_FEATURE).repeats[0].figures)
    value, low, high = np.transpose([one["balanced accuracy"] for one in held_out])
    assert value.mean() < 0.56 < 0.75 < np.mean(fitted)
    assert ((low < 0.5) & (high > 0.5)).sum() >= 35


def test_each_fold_is_filled_and_fitted_without_its_rows(monkeypatch):
    X, y = noise(20, 2)
    X[:, 0] += 9 * (y == "b")
    X[3, 0] = np.nan
    seen, holdout, learner = [], Holdout.of(X), Procedure.learner
    monkeypatch.setattr(Procedure, "learner", lambda p, X, y: seen.append(X) or learner(p, X, y))
    result = assess(X, y, holdout, ONE_FEATURE)
    assert len(seen) == 5
    for fold, rows in enumerate(seen):
        np.testing.assert_array_equal(rows, X[holdout.folds(y) != fold])  # its NaN is still there
    assert result.selections.tolist() == [5, 0]
    assert result.repeats[0].confusion.sum(axis=1).tolist() == [10, 10]


def test_groups_stay_whole_in_the_inner_and_the_outer_loop(monkeypatch):
    groups = np.repeat(np.arange(12), 3)
    X, y = np.column_stack([groups, noise(36, 2)[0]]), np.where(groups % 2, "a", "b")
    choose, seen = procedure.choose, []

    def spy(sample, tried, splits, *rest):
        subjects = sample.X[:, 0]
        seen.append(np.unique(subjects, return_counts=True)[1])
        assert not any(np.isin(subjects[held], subjects[train]).any() for train, held in splits)
        return choose(sample, tried, splits, *rest)

    monkeypatch.setattr(procedure, "choose", spy)
    assess(X, y, Holdout.of(X, groups), procedure_of())
    assert len(seen) == 5
    assert set(np.concatenate(seen)) == {3}


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_folds_spread_classes_and_keep_copies_together(form):
    X, _ = noise(13, 10)
    y = np.array(["a"] * 10 + ["b"] * 2 + ["c"] + ["a"] * 10)
    folds = Holdout.of(form(np.vstack([X, X[:10]]))).folds(y)
    assert np.bincount(folds[:10]).tolist() == [2] * 5
    assert folds[13:].tolist() == folds[:10].tolist()
    assert folds[10] != folds[11]
    assert folds[12] == -1


@pytest.mark.parametrize("loss", ["hinge", "squared"])
def test_held_out_rows_are_later_in_the_inner_and_the_outer_loop(monkeypatch, loss):
    random = np.random.default_rng(0)
    times = random.permutation(120) // 3 * 1.0  # shuffled, and with ties
    X, y = np.column_stack([times, noise(120, 2)[0]]), noise(120, 1)[1]
    y = random.normal(size=120) if loss == "squared" else y
    choose, leads = procedure.choose, []

    def spy(sample, tried, splits, *rest):
        leads.extend(sample.X[held, 0].min() - sample.X[train, 0].max() for train, held in splits)
        return choose(sample, tried, splits, *rest)

    monkeypatch.setattr(procedure, "choose", spy)
    fit_table(replace(table(X, y), times=times), FitOptions(loss=loss, time="day"))
    outer = Holdout.of(X, times=times).splits(y)
    leads += [times[held].min() - times[train].max() for train, held in outer]
    assert (len(outer), min(leads)) == (5, 1)
    assert len(leads) > 30


def test_time_and_groups_are_both_respected():
    groups = np.repeat(np.arange(30), 3)
    times, (X, y) = groups + np.tile([0.0, 4, 9], 30), noise(90, 1)
    splits = Holdout.of(X, groups, times).splits(y)
    assert len(splits) == 5
    for train, held in splits:
        assert times[train].max() < times[held].min()
        assert not np.isin(groups[held], groups[train]).any()


def test_repeats_are_the_further_seeds_and_leave_the_model_alone():
    X, y = noise(30, 4)
    X[:, 0] += y == "b"
    fits = [fit_table(table(X, y), FitOptions(seed=seed)) for seed in (3, 4, 5)]
    repeated = fit_table(table(X, y), FitOptions(seed=3, repeats=3))
    each = [fit.scorecard.figures["balanced accuracy"].value for fit in fits]
    assert repeated.scorecard.figures["balanced accuracy"].value == pytest.approx(np.mean(each))
    assert min(each) < max(each)
    assert f"range is {min(each):.1%} to {max(each):.1%}" in " ".join(repeated.scorecard.lines())
    first, again = fits[0].model.rule, repeated.model.rule
    np.testing.assert_array_equal(first.weights, again.weights)
    np.testing.assert_array_equal(first.calibration.slopes, again.calibration.slopes)


def test_one_se_takes_the_smallest_size_within_the_folds_standard_error():
    X = noise(100, 8)[0]
    y = X @ 0.6 ** np.arange(8) + noise(100, 1, seed=1)[0][:, 0] / 2
    best, small = (FitOptions(rule=rule).procedure(table(X, y)) for rule in ("best", "one-se"))
    curves = [one.learn(one.learner(X, y), Holdout.of(X))[1] for one in (best, small)]
    by_fold = []
    for train, held in Holdout.of(X).inner_splits(y):
        fitted = best.learner(X[train], y[train]).fit(curves[0].chosen)
        by_fold.append(1 - np.mean((fitted.predict(X[held]) - y[held]) ** 2) / y.var())
    error = np.std(by_fold, ddof=1) / 5**0.5
    assert curves[1].error == pytest.approx(error)
    assert (
        curves[1].best == np.argmax(curves[0].scores >= np.mean(by_fold) - error) < curves[0].best
    )


@pytest.mark.parametrize(("sensitivity", "rows"), [(0.9, 19), (0.8, 50), (0.95, 200)])
def test_a_threshold_passes_its_share_of_new_rows(sensitivity, rows):
    """With uniform scores, the share that a threshold passes is 1 less the threshold."""
    random, is_positive = np.random.default_rng(0), np.arange(21 * rows) < rows
    cuts = [threshold_for(sensitivity, random.random(21 * rows), is_positive) for _ in range(300)]
    assert sensitivity - 0.005 < 1 - np.mean(cuts) < sensitivity + 0.015
    assert threshold_for(0.5, np.array([-3.0, -1, 2, 3, 4]), np.arange(5) > 1) == 0.5


def test_each_fold_sets_its_threshold_without_its_rows(monkeypatch):
    X, y = noise(100, 2)
    X[:, 0] += y == "b"
    seen = []
    spy = lambda *given: seen.append(given[1].size) or threshold_for(*given)  # noqa: E731
    monkeypatch.setattr(procedure, "threshold_for", spy)
    plain, keen = (
        fit_table(table(X, y), FitOptions(sensitivity=share)).scorecard.figures
        for share in (None, 0.95)
    )
    assert seen == [100] * 2 + [80] * 10
    assert plain["sensitivity"].value < 0.8 < 0.9 < keen["sensitivity"].value
    assert plain["AUC"] == keen["AUC"]


@pytest.mark.parametrize("shares", [(0.9, 0.1), (0.6, 0.3, 0.1)])
@pytest.mark.parametrize("loss", ["hinge", "logistic"])
def test_probabilities_match_the_known_ones(shares, loss):
    """Normal classes with equal spreads have probabilities that can be written down."""
    random, means = np.random.default_rng(0), 1.5 * np.eye(len(shares), 5)
    kinds = random.choice(len(shares), 4000, p=shares)
    X = means[kinds] + random.normal(size=(4000, 5))
    options = FitOptions(loss=loss, method="forward", max_features=len(shares))
    fit = fit_table(table(X[:2000], kinds[:2000].astype(str)), options)
    found = fit.model.rule.calibration.probabilities(fit.model.rule.scores(X[2000:, fit.support]))
    assert np.abs(found - softmax(X[2000:] @ means.T + np.log(shares), axis=1)).mean() < 0.025
    np.testing.assert_allclose(found.mean(axis=0), shares, atol=0.025)


def test_misleading_scores_give_the_shares_and_separable_ones_no_certainty():
    truth = (np.arange(40) < 10).astype(int)
    scores = (2.0 * truth - 1)[:, None]
    np.testing.assert_allclose(
        calibrate(-scores, truth).probabilities(scores)[:, 1], 0.25, atol=0.01
    )
    assert calibrate(scores, truth).probabilities(scores)[0, 1] == pytest.approx(11 / 12, abs=1e-3)


def test_rows_that_agree_by_chance_are_split_like_any_others():
    random = np.random.default_rng(0)
    sites = random.integers(10, size=600)
    X = np.column_stack([np.eye(10)[sites], random.integers(2, size=600)])
    y = np.where((sites < 5) ^ (random.random(600) < 0.15), "a", "b")
    found = fit_table(table(X, y), FitOptions(method="forward", max_features=9)).scorecard.figures
    assert 0.75 < found["balanced accuracy"].low < 0.85 < found["balanced accuracy"].high


def test_a_class_that_grows_commoner_gives_noise_no_area_under_the_curve():
    X, times = noise(600, 3)[0], np.arange(600.0)
    y = np.where(np.random.default_rng(1).random(600) < times / 650, "b", "a")
    options = FitOptions(loss="logistic", method="forward", max_features=1, time="day")
    card = fit_table(replace(table(X, y), times=times), options).scorecard
    pooled = replace(card.repeats[0], periods=None).figures["AUC"]
    assert card.figures["AUC"].low < 0.5 < card.figures["AUC"].high < pooled.value


def test_tied_scores_do_not_fall_below_the_threshold_as_a_block():
    """The one marker finds 70%, so 80% can be had only by calling every row positive."""
    y = np.resize(["a", "b"], 200)
    for seed in range(6):
        X = 1.0 * (np.random.default_rng(seed).random(200) < np.where(y == "b", 0.7, 0.15))[:, None]
        fit = fit_table(table(X, y), FitOptions(method="forward", max_features=1, sensitivity=0.8))
        assert (fit.model.rule.predict(X) == "b").all()
        assert "must call every row 'b'" in fit.warnings[-1]


def test_a_class_that_no_later_row_has_is_named_and_gets_no_probability():
    X, y = noise(60, 2)
    y[:6] = "c"
    fit = fit_table(replace(table(X, y), times=np.arange(60.0)), FitOptions(time="day"))
    assert "No later row has the class 'c'" in fit.warnings[-1]
    assert fit.model.rule.calibration is None
