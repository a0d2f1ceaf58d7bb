"""Fit a model to a user's table, and measure it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from time import monotonic

import numpy as np
from joblib import cpu_count

from dcsparse.arrays import Indices
from dcsparse.datasets.files import Labelled
from dcsparse.selection.assessment import FOLDS, Assessment, assess, deal
from dcsparse.selection.model import Model
from dcsparse.selection.procedure import Size, learn
from dcsparse.svm.conditioning import SwampedColumnWarning

STEPS = FOLDS + 1
MOST_COPIED = 10_000_000  # values; each worker needs several copies of them


@dataclass(frozen=True, eq=False)
class Fit:
    """The model of all rows. `support` places its features among those of the data."""

    model: Model
    size: Size
    support: Indices
    class_sizes: dict[str, int]
    candidates: int
    assessment: Assessment | None
    warnings: tuple[str, ...]


def fit_table(data: Labelled, size: Size, advance: Callable[[], None] = lambda: None) -> Fit:
    """Calls `advance` up to STEPS times."""
    began = monotonic()
    learnt = learn(data.X, data.y, size)
    is_worth_workers = monotonic() - began > 3 and data.X.size < MOST_COPIED
    jobs = min(FOLDS, cpu_count()) if is_worth_workers else 1
    advance()
    schema = replace(data.schema, features=tuple(data.schema.features[j] for j in learnt.support))
    return Fit(
        Model(schema, learnt.rule),
        size,
        learnt.support,
        dict(Counter(np.sort(data.y).tolist())),
        data.X.shape[1],
        assess(data.X, data.y, size, deal(data.X, data.y), advance, jobs),
        tuple(dict.fromkeys(_worded(one, data.feature_names) for one in learnt.warnings)),
    )


def _worded(warning: Warning | str, names: tuple[str, ...]) -> str:
    """The estimator knows a column by its index, and the user by its name."""
    if isinstance(warning, SwampedColumnWarning):
        return str(SwampedColumnWarning(names[warning.args[0]]))
    return str(warning)
