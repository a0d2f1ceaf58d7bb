"""Turn scores into probabilities, by Platt's method extended to any number of classes."""

from dataclasses import dataclass

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector, class_scores

RIDGE = 1e-6  # it settles what the likelihood leaves free, such as a shift of all the offsets
TOLERANCE = 1e-10  # on Newton's decrement, relative to the loss
MOST_STEPS, MOST_HALVINGS = 100, 40


@dataclass(frozen=True, eq=False)
class Calibration:
    """Class k has a probability in proportion to exp(slope_k · score_k + offset_k).

    Of two classes, the first has the score 0. If each score is the log-odds of its class
    `against_rest`, it is first replaced by log(1 / (1 + exp(−score))).
    """

    slopes: Vector
    offsets: Vector
    against_rest: bool = False

    def probabilities(self, scores: Matrix) -> Matrix:
        """Give one column for each class."""
        scores = -np.logaddexp(0, -scores) if self.against_rest else class_scores(scores)
        return np.exp(_log_shares(scores * self.slopes + self.offsets))


def calibrate(scores: Matrix, truth: Indices) -> Calibration:
    """Fit held-out scores to their rows' classes, by maximum likelihood.

    Rows weigh alike, so the probabilities hold for the classes' real shares. A row of a class of m
    rows counts as that class only by (m + 1) / (m + 2), so that a few separable rows do not claim
    certainty. No slope is negative: scores that predict nothing give the classes' shares.
    """
    scores = class_scores(scores)
    count = scores.shape[1]
    doubt = 1 / (np.bincount(truth)[truth, None] + 2)
    targets = np.where(truth[:, None] == np.arange(count), 1 - doubt, doubt / (count - 1))
    centre, spread = scores.mean(axis=0), np.where(np.ptp(scores, axis=0), scores.std(axis=0), 1.0)
    standard = (scores - centre) / spread
    point = _most_likely(standard, targets)
    while (point[:count] < 0).any():
        standard[:, np.argmin(point[:count])] = 0.0
        point = _most_likely(standard, targets)
    slopes = point[:count] / spread
    return Calibration(slopes, point[count:] - slopes * centre)


def _most_likely(scores: Matrix, targets: Matrix) -> Vector:
    """Minimise the cross-entropy by Newton's method, and give the slopes and then the offsets."""
    count = scores.shape[1]
    inputs = np.hstack([scores, np.ones_like(scores)])
    same_class = np.tile(np.eye(count), (2, 2))

    def loss_and_shares(point: Vector) -> tuple[float, Matrix]:
        logs = _log_shares(scores * point[:count] + point[count:])
        return RIDGE * point @ point / 2 - (targets * logs).sum(), np.exp(logs)

    point = np.zeros(2 * count)
    for _ in range(MOST_STEPS):
        loss, shares = loss_and_shares(point)
        gradient = (inputs * np.tile(shares - targets, 2)).sum(axis=0) + RIDGE * point
        weighted = inputs * np.tile(shares, 2)
        hessian = same_class * (weighted.T @ inputs) - weighted.T @ weighted
        step = np.linalg.solve(hessian + RIDGE * np.eye(2 * count), gradient)
        if gradient @ step <= TOLERANCE * loss:
            break
        trials = (point - step / 2**halvings for halvings in range(MOST_HALVINGS))
        point = next((trial for trial in trials if loss_and_shares(trial)[0] < loss), point)
    return point


def _log_shares(logits: Matrix) -> Matrix:
    return logits - np.logaddexp.reduce(logits, axis=1, keepdims=True)
