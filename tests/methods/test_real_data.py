"""Values that were computed without this package, on all rows of the small sets and of Adv, and on
the training rows of the others."""

import numpy as np
import pytest

from dcsparse.datasets.missing import filled, medians
from dcsparse.datasets.named import read_named
from dcsparse.penalties import CappedL1
from tests.cases import fit
from tests.oracles import plain_loss

FIRST_LPS = {
    "ionosphere": (0.1, 3.0, 1.55147004),
    "wpbc24": (0.1, 1.0, 1.20757651),
    "wdbc": (0.1, 1.0, 0.24545074),
    "leukemia": (0.001, 5.0, 2.22702869e-06),
    "arcene": (0.001, 0.1, 6.91921374e-06),
    "breast": (0.001, 5.0, 0.0493222751),
    "adv": (0.001, 0.1, 0.0724086937),
}
OPTIMA = [
    ("ionosphere", 0.25, 1.13242722),
    ("wpbc24", 0.25, 1.33902600),
    ("wdbc", 0.25, 0.55693593),
    ("ionosphere", 0.1, 0.95891266),
    ("wpbc24", 0.1, 1.40683120),
    ("wdbc", 0.1, 0.42370187),
    ("leukemia", 0.001, 0.001),
]


def rows_of(name, data_dir):
    rows = read_named(name, data_dir)
    X = rows.X[: rows.n_train]
    return filled(X, medians(X)), rows.y[: rows.n_train]


@pytest.mark.parametrize(
    ("name", "engine"),
    [(name, "auto") for name in FIRST_LPS]
    + [(name, "cvxpy") for name in FIRST_LPS if name not in ("arcene", "breast")],
)
def test_the_first_lp_of_dca1(name, engine, data_dir):
    (X, y), (lam, theta, expected) = rows_of(name, data_dir), FIRST_LPS[name]
    options = {"max_iter": 1, "threshold": 1e-30, "scale": False, "engine": engine}
    model = fit(X, y, "dca1", lam, CappedL1(theta), **options)
    loss = plain_loss(X, y, model.weights, model.offset)
    value = (1 - lam) * loss + lam * theta * np.abs(model.weights).sum()
    assert value == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("method", "name", "lam", "optimum"),
    [(method, *case) for method in ("search", "exact") for case in OPTIMA] + [("milp", *OPTIMA[1])],
)
def test_the_proven_optima(method, name, lam, optimum, data_dir):
    model = fit(*rows_of(name, data_dir), method, lam)
    assert model.objective == pytest.approx(optimum, abs=1e-7)
