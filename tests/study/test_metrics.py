"""The held-out figures agree with scikit-learn's, and their intervals hold the truth."""

import numpy as np
import pytest
from scipy.special import expit, ndtr, softmax
from sklearn import metrics

from dcsparse.study.calibration import Calibration
from dcsparse.study.metrics import held_out
from dcsparse.study.model import Rule
from dcsparse.study.scorecard import Scorecard


def figures(scores, y, classes=(), families=None, prevalence=None):
    """Measure the rule whose scores are its features."""
    width = scores.shape[1]
    link = Calibration(np.ones(len(classes)), np.zeros(len(classes))) if classes else None
    rule = Rule(classes, np.eye(width), np.zeros(width), np.zeros(width), 0.0, link)
    families = np.arange(len(y)) if families is None else families
    return Scorecard.of([held_out(rule, scores, y, families, classes)], y, prevalence).figures


def values(found):
    return {name: one.value for name, one in found.items()}


def test_two_classes():
    random = np.random.default_rng(0)
    truth = random.random(200) < 0.3
    scores = (truth + random.normal(size=200)).round(1)  # with ties
    predicted = scores > 0
    assert values(figures(scores[:, None], np.where(truth, "b", "a"), ("a", "b"))) == pytest.approx(
        {
            "accuracy": metrics.accuracy_score(truth, predicted),
            "balanced accuracy": metrics.balanced_accuracy_score(truth, predicted),
            "AUC": metrics.roc_auc_score(truth, scores),
            "sensitivity": metrics.recall_score(truth, predicted),
            "specificity": metrics.recall_score(~truth, ~predicted),
            "positive predictive value": metrics.precision_score(truth, predicted),
            "negative predictive value": metrics.precision_score(~truth, ~predicted),
            "Brier score": metrics.brier_score_loss(truth, expit(scores)),
        }
    )


def test_three_classes():
    random = np.random.default_rng(0)
    truth = random.integers(3, size=200)
    scores = (np.eye(3)[truth] + random.normal(size=(200, 3))).round(1)
    leads = [scores[:, k] - np.maximum(scores[:, k - 1], scores[:, k - 2]) for k in range(3)]
    assert values(figures(scores, truth.astype(str), ("0", "1", "2"))) == pytest.approx(
        {
            "accuracy": metrics.accuracy_score(truth, scores.argmax(axis=1)),
            "balanced accuracy": metrics.balanced_accuracy_score(truth, scores.argmax(axis=1)),
            "AUC": np.mean([metrics.roc_auc_score(truth == k, leads[k]) for k in range(3)]),
            "Brier score": 3
            * metrics.mean_squared_error(np.eye(3)[truth], softmax(scores, axis=1)),
        }
    )


@pytest.mark.parametrize("unit", [1, 1e-200, 1e150])
def test_numbers(unit):
    y, errors = np.random.default_rng(0).normal(size=(2, 50))
    found = values(figures(unit * (y + errors / 2)[:, None], unit * y))
    assert found["R²"] == pytest.approx(metrics.r2_score(y, y + errors / 2))
    assert found["RMSE"] / unit == pytest.approx(np.mean(errors**2 / 4) ** 0.5)


def test_the_intervals_hold_the_truth_and_are_no_wider_than_need_be():
    random, y, right = np.random.default_rng(0), np.repeat(["a", "b"], [90, 30]), ndtr(0.75)
    truths = {"R²": 0.75, "RMSE": 1.0, "AUC": ndtr(1.5 / 2**0.5), "balanced accuracy": right}
    truths["positive predictive value"] = 0.1 * right / (0.1 * right + 0.9 * (1 - right))
    truths["negative predictive value"] = 0.9 * right / (0.9 * right + 0.1 * (1 - right))
    held = []
    for signal, noise in random.normal(size=(400, 2, 120, 1)):
        found = figures(noise + 1.5 * (y == "b")[:, None] - 0.75, y, ("a", "b"), prevalence=0.1)
        found |= figures(3**0.5 * signal, (3**0.5 * signal + noise)[:, 0])
        held.append([found[name].low <= true <= found[name].high for name, true in truths.items()])
    np.testing.assert_allclose(np.mean(held, axis=0), 0.95, atol=0.03)


@pytest.mark.parametrize("classes", [(), ("0.0", "1.0")])
def test_more_rows_of_the_same_subjects_do_not_narrow_an_interval(classes):
    y, scores = np.arange(20) % 2.0, np.random.default_rng(0).normal(size=(20, 1))
    y = y.astype(str) if classes else y
    once, again = (
        figures(scores[r], y[r], classes, r) for r in (np.arange(20), np.arange(120) % 20)
    )
    np.testing.assert_allclose([*once.values()], [*again.values()])
