"""A proof that `exact` withholds is never withheld in silence."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning

from dcsparse import SparseSVC, SparseSVCCV
from dcsparse.dca.loop import Status
from dcsparse.losses.conditioning import SwampedColumnWarning
from dcsparse.methods.exact import Proof

WITHHELD = "cannot prove this model optimal"
EXACT = SparseSVC(method="exact", max_features=2)


def twins():
    """Two columns that agree to twelve digits, and whose difference holds the class."""
    noise = np.random.default_rng(0).normal(size=(24, 4))
    y = np.sign(noise[:, 0])
    signal = noise[:, 0] + 0.3 * y + noise[:, 1]
    return np.column_stack([noise[:, 2] + 1e-12 * signal, noise[:, 2]]), y


@pytest.mark.parametrize(
    "fit",
    [EXACT.fit, EXACT.path, SparseSVCCV(method="exact", lams=[0.05], cv=2).fit],
    ids=["fit", "path", "cv"],
)
def test_each_way_to_fit_warns(fit):
    with pytest.warns(ConvergenceWarning, match=WITHHELD):
        fit(*twins())


@pytest.mark.parametrize("fit", [EXACT.fit, EXACT.path], ids=["fit", "path"])
def test_a_swamped_column_does_not_hide_the_warning(fit):
    X, y = twins()
    swamped = np.append(1e20, np.random.default_rng(1).normal(size=23))
    with pytest.warns(SwampedColumnWarning), pytest.warns(ConvergenceWarning, match=WITHHELD):
        fit(np.column_stack([X, swamped]), y)


@pytest.mark.parametrize(
    ("status", "words"), [(Status.CONVERGED, WITHHELD), (Status.ITERATION_CAP, "many branches")]
)
def test_nor_does_another_class_that_ran_out_of_time(monkeypatch, status, words):
    prove, statuses = Proof.model, iter([Status.TIME_LIMIT, status, Status.OPTIMAL])
    monkeypatch.setattr(
        Proof, "model", lambda *given: replace(prove(*given), status=next(statuses))
    )
    with pytest.warns(ConvergenceWarning, match=words):
        assert EXACT.fit(np.repeat(np.eye(3), 2, axis=0), list("aabbcc")).status_ == "time_limit"
