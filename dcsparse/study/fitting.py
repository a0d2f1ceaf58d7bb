"""Fit a model to a user's table, and measure it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from time import process_time

import numpy as np
from threadpoolctl import threadpool_limits

from dcsparse.arrays import Indices, Vector, dense
from dcsparse.datasets.missing import filled
from dcsparse.losses.conditioning import SwampedColumnWarning
from dcsparse.readers import Labelled, class_order, quote
from dcsparse.selection.folds import rare_classes
from dcsparse.study.assessment import Assessment, assess
from dcsparse.study.calibration import calibrate
from dcsparse.study.holdout import FOLDS, Relatives
from dcsparse.study.model import Model
from dcsparse.study.procedure import Curve, Learnt, Procedure, learn

STEPS = FOLDS + 1
MOST_COPIED = 10_000_000  # values; each worker needs several copies of them
WORTH_WORKERS = 3.0  # CPU seconds of one fit; starting a worker costs about half of that


@dataclass(frozen=True, eq=False)
class Fit:
    """The model of all rows, and what is known of it.

    Attributes
    ----------
    support : The positions of the model's features among the data's.
    spreads : The standard deviation of each of the model's features.
    status : How the method ended on all rows.
    """

    data: Labelled
    procedure: Procedure
    model: Model
    support: Indices
    spreads: Vector
    status: str
    curve: Curve | None
    assessment: Assessment | None
    warnings: tuple[str, ...]

    @property
    def class_sizes(self) -> dict[str, int]:
        sizes = Counter(self.data.y.tolist())
        return {name: sizes[name] for name in class_order(sizes)}


def fit_table(
    data: Labelled, procedure: Procedure, advance: Callable[[], None] = lambda: None
) -> Fit:
    """Fit all rows, then each fold. `advance` is called up to `STEPS` times."""
    relatives = Relatives.of(data.X, data.groups)
    with threadpool_limits(1):  # on matrices this small, more threads only spin
        began = process_time()
        learnt = learn(data.X, data.y, relatives, procedure, with_doubts=True)
        is_worth_workers = process_time() - began > WORTH_WORKERS and data.X.size < MOST_COPIED
        advance()
        assessment = assess(data.X, data.y, relatives, procedure, advance, is_worth_workers)
    schema = replace(data.schema, features=tuple(data.schema.features[j] for j in learnt.support))
    calibration = curve = None
    if assessment:
        calibration = calibrate(assessment.held_out.scores, assessment.held_out.truth)
        curve = learnt.curve or assessment.curve
    return Fit(
        data,
        procedure,
        Model(schema, learnt.rule, calibration),
        learnt.support,
        filled(dense(data.X[:, learnt.support]), learnt.rule.fill).std(axis=0),
        learnt.status,
        curve,
        assessment,
        tuple(dict.fromkeys(_warnings(data, learnt))),
    )


def _warnings(data: Labelled, learnt: Learnt) -> list[str]:
    columns = (data.schema.features[j].column for j in learnt.support)
    subjects = data.subjects if data.groups is None else ()
    return [
        *(_worded(warning, data) for warning in learnt.warnings),
        *(data.doubts[column] for column in columns if column in data.doubts),
        *rare_classes(np.asarray(data.y), data.groups, FOLDS),
        *(
            f"{quote(name)} looks like a subject with several rows. If it is, the accuracy is too "
            f"high, since a subject's other rows give its class away. Add --group {quote(name)}."
            for name in subjects
        ),
    ]


def _worded(warning: Warning | str, data: Labelled) -> str:
    """Put a column's name where the estimator, which knows no names, gave its position."""
    if isinstance(warning, SwampedColumnWarning):
        return str(SwampedColumnWarning(data.feature_names[warning.args[0]]))
    return str(warning)
