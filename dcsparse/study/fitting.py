"""Fit a model to a user's table, and measure it."""

import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from time import process_time

import numpy as np
from threadpoolctl import threadpool_limits

from dcsparse.arrays import Indices, Vector, dense
from dcsparse.datasets import leaks
from dcsparse.datasets.missing import filled
from dcsparse.losses.conditioning import SwampedColumnWarning
from dcsparse.readers import Labelled, class_order
from dcsparse.selection.choosing import Curve
from dcsparse.selection.folds import rare_classes
from dcsparse.study.assessment import Assessment, assess
from dcsparse.study.calibration import calibrate
from dcsparse.study.holdout import FOLDS, Relatives
from dcsparse.study.model import SavedModel
from dcsparse.study.procedure import Procedure, learn, learner_of, rule_of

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
    model: SavedModel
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
    # On matrices this small, more threads only spin.
    with threadpool_limits(1), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        began, learner = process_time(), learner_of(data.X, data.y)
        classifier, curve = learn(learner, relatives, procedure)
        learner.warn_of_doubts(classifier)
        del learner  # the folds need its memory
        doubts = [_worded(one.message, data) for one in caught]
        is_worth_workers = process_time() - began > WORTH_WORKERS and data.X.size < MOST_COPIED
        advance()
        assessment = assess(data.X, data.y, relatives, procedure, advance, is_worth_workers)
    support, rule = classifier.support, rule_of(classifier, data.X, procedure)
    schema = replace(data.schema, features=tuple(data.schema.features[j] for j in support))
    held = assessment.held_out if assessment else None
    return Fit(
        data,
        procedure,
        SavedModel(schema, rule, calibrate(held.scores, held.truth) if held else None),
        support,
        filled(dense(data.X[:, support]), rule.fill).std(axis=0),
        classifier.status,
        (curve or assessment.curve) if assessment else None,
        assessment,
        tuple(dict.fromkeys([*doubts, *_doubts_of_data(data, support)])),
    )


def _doubts_of_data(data: Labelled, support: Indices) -> list[str]:
    columns = (data.schema.features[j].column for j in support)
    subjects = data.subjects if data.groups is None else ()
    first = leaks.copies(data.X, data.groups)
    return [
        *(data.doubts[column] for column in columns if column in data.doubts),
        *rare_classes(np.asarray(data.y), data.groups, FOLDS),
        *(leaks.subject_note(name, "--group") for name in subjects),
        *([] if first is None else [leaks.copies_note(first, data.groups is None)]),
    ]


def _worded(warning: Warning | str, data: Labelled) -> str:
    """Put a column's name where the estimator, which knows no names, gave its position."""
    if isinstance(warning, SwampedColumnWarning):
        return str(SwampedColumnWarning(data.feature_names[warning.args[0]]))
    return str(warning)
