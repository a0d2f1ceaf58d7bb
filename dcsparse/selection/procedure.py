"""Everything that is learnt from rows: the fill, the number of features, and the weights."""

import warnings
from dataclasses import dataclass

import numpy as np

from dcsparse.arrays import Indices, Matrix
from dcsparse.datasets.missing import filled, medians
from dcsparse.errors import InputError
from dcsparse.selection.model import Rule

MOST_FEATURES = 10  # that cross-validation considers


@dataclass(frozen=True)
class Size:
    """What limits the model. With neither, cross-validation picks the number of features."""

    lam: float | None = None
    max_features: int | None = None

    def __post_init__(self) -> None:
        if self.lam is not None and self.max_features is not None:
            raise InputError("--lam and --max-features both set the model's size. Give only one.")
        if self.lam is not None and not 0 < self.lam < 1:
            raise InputError(f"--lam must lie strictly between 0 and 1, not {self.lam}. Try 0.05.")
        if self.max_features is not None and self.max_features < 1:
            raise InputError(f"--max-features must be at least 1, not {self.max_features}.")


@dataclass(frozen=True, eq=False)
class Learnt:
    """The rule applies to the columns `support` of X."""

    support: Indices
    rule: Rule
    warnings: tuple[Warning | str, ...]


def learn(X: Matrix, y: np.ndarray, size: Size) -> Learnt:
    from dcsparse.estimators import SparseSVC, SparseSVCCV

    estimator = (
        SparseSVCCV(max_features=MOST_FEATURES)
        if size == Size()
        else SparseSVC(lam=size.lam, max_features=size.max_features)
    )
    fill = medians(X)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        estimator.fit(filled(X, fill), y)
    support = np.flatnonzero(estimator.get_support())
    classes = tuple(map(str, estimator.classes_))
    rule = Rule(classes, estimator.coef_[:, support], estimator.intercept_, fill[support])
    return Learnt(support, rule, tuple(one.message for one in caught))
