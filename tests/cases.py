"""Small training sets of the kinds that trip solvers up, and short ways to fit them."""

import numpy as np

from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.methods import METHODS
from dcsparse.methods.exact import Proof
from dcsparse.methods.method import Settings
from dcsparse.methods.supports.goal import Goal
from dcsparse.methods.trainer import Trainer

QUIRKS = ("duplicate rows", "duplicate columns", "constant", "binary", "separable", "scales")


def settings_of(method, *given, **options):
    return Settings(METHODS[method], *given, **options)


def fit(X, y, method, lam=0.05, *given, **options):
    return Trainer(HingeLoss.of(X, y)).fit(settings_of(method, lam, *given, **options))


def unaided_proof(X, y, lam, deadline=np.inf, search_harder=None, pose=HingeLoss.of, **options):
    """`exact`, without the search that usually hands it the optimum."""
    settings = settings_of("exact", lam, **options)
    goal = Goal.of(pose(X, y), settings)
    return Proof(goal, [], deadline, search_harder).model(settings)


def plain_set(seed, rows=40, features=8, noise=1.0):
    """Gaussian columns, of which the first two carry the labels."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(rows, features))
    y = np.where(X[:, 0] - 0.7 * X[:, 1] + noise * rng.normal(size=rows) > 0.2, 1.0, -1.0)
    y[:2] = 1.0, -1.0
    return X, y


def numeric_set(seed, rows=40, features=8, correlation=0.5):
    """Correlated columns in different units, of which the first three carry the target."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(rows, features)) * (1 - correlation) ** 0.5
    X += rng.normal(size=(rows, 1)) * correlation**0.5
    y = 10 + 3 * (X[:, :3] @ [1.0, -1.5, 0.7] + 0.5 * rng.normal(size=rows))
    return X * rng.uniform(0.5, 4, features) + rng.normal(size=features), y


def target_for(loss, y):
    """A numeric target as it is, or its upper half as a class."""
    return y if loss == "squared" else np.where(y > np.median(y), 1.0, -1.0)


def awkward_set(seed):
    """A tall or a wide set with a random choice of the quirks."""
    rng = np.random.default_rng(seed)
    rows, features = rng.integers(8, 50), rng.choice([4, 10, 30, 120])
    quirks = {quirk for quirk in QUIRKS if rng.random() < 0.45}
    X = rng.normal(size=(rows, features))
    if "binary" in quirks:
        X = (rng.choice([0.0, 1.7]) < X).astype(float)
    score = X[:, :3] @ [1.0, -2.0, 0.5]
    if "separable" not in quirks:
        score = score + rng.normal(size=rows)
    y = np.where(score > np.median(score), 1.0, -1.0)
    if abs(y.sum()) == rows:
        y[0] *= -1
    if "duplicate columns" in quirks:
        X = np.hstack([X, X[:, :2], -X[:, :1]])
    if "constant" in quirks:
        X = np.hstack([X, np.zeros((rows, 1)), np.full((rows, 1), 0.3)])
    if "duplicate rows" in quirks:
        X, y = np.vstack([X, X[:5]]), np.concatenate([y, y[:4], -y[4:5]])
    if "scales" in quirks:
        X = X * 10.0 ** rng.choice([-6, -2, 0, 3, 6], X.shape[1])
    return X, y
