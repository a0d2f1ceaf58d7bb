"""Fit a model to a user's table, and measure it."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from time import process_time

import numpy as np
from threadpoolctl import threadpool_limits

from dcsparse.arrays import Indices, Vector, dense
from dcsparse.datasets.missing import filled
from dcsparse.errors import InputError
from dcsparse.losses.conditioning import SwampedColumnWarning
from dcsparse.readers import Labelled, quote
from dcsparse.selection.choosing import Curve
from dcsparse.study import doubts
from dcsparse.study.assessment import Assessment, assess
from dcsparse.study.calibration import calibrate
from dcsparse.study.holdout import Holdout
from dcsparse.study.metrics import HeldOutClasses
from dcsparse.study.model import SavedModel, Training
from dcsparse.study.options import FitOptions
from dcsparse.study.procedure import Procedure
from dcsparse.study.scorecard import Scorecard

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
    options: FitOptions
    procedure: Procedure
    model: SavedModel
    support: Indices
    spreads: Vector
    status: str
    curve: Curve | None
    assessment: Assessment | None
    warnings: tuple[str, ...]

    @cached_property
    def scorecard(self) -> Scorecard | None:
        if self.assessment is None:
            return None
        return Scorecard.of(self.assessment.repeats, self.data.y, self.options.prevalence)


def fit_table(
    data: Labelled, options: FitOptions, advance: Callable[[], None] = lambda: None
) -> Fit:
    """Fit all rows, then each fold. `advance` is called after each."""
    procedure = options.procedure(data)
    holdout = Holdout.of(data.X, data.groups, data.times, options.seed)
    if options.time and not holdout.splits(data.y):
        raise InputError(
            f"--time {quote(options.time)} leaves nothing to hold out. That takes earlier rows "
            f"whose targets differ, and later rows{' of other groups' * bool(options.group)}. "
            "Add such rows, or leave out --time."
        )
    # On matrices this small, more threads only spin.
    with threadpool_limits(1), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        began, learner = process_time(), procedure.learner(data.X, data.y)
        fitted, curve = procedure.learn(learner, holdout)
        threshold = procedure.threshold(learner.sample, holdout, fitted)
        learner.warn_of_doubts(fitted)
        del learner  # the folds need its memory
        shortfalls = [_worded(one.message, data) for one in caught]
        is_slow = (process_time() - began) * options.repeats > WORTH_WORKERS
        in_parallel = is_slow and data.X.size < MOST_COPIED
        advance()
        assessment = assess(
            data.X, data.y, holdout, procedure, options.repeats, advance, in_parallel
        )
    support, X = fitted.support, dense(data.X[:, fitted.support])
    schema = replace(data.schema, features=tuple(data.schema.features[j] for j in support))
    rule, held = procedure.rule_of(fitted, data.X, threshold), assessment and assessment.repeats[0]
    untested = []
    if isinstance(held, HeldOutClasses):  # of the first repeat, so that more change no model
        if options.time:
            untested = [name for k, name in enumerate(held.classes) if k not in held.scored]
        if not (rule.calibration or untested):
            rule = replace(rule, calibration=calibrate(held.scores, held.truth))
    # Beside a lone tick mark a blank means no, and the model file must say so too.
    rule = replace(rule, fill=np.where([len(f.levels) == 1 for f in schema.features], 0, rule.fill))
    used = np.union1d(support, np.flatnonzero(assessment.selections)) if assessment else support
    found = [
        *shortfalls,
        *doubts.of_columns(data, support, used),
        *doubts.of_rows(data, options.group),
        *doubts.of_untested(untested),
        *doubts.of_threshold(X, data.y, rule, options.sensitivity),
    ]
    return Fit(
        data,
        options,
        procedure,
        SavedModel(schema, rule, procedure.loss, Training.of(X, rule.fill)),
        support,
        filled(X, rule.fill).std(axis=0),
        fitted.status,
        (curve or assessment.curve) if assessment else None,
        assessment,
        tuple(dict.fromkeys(found)),
    )


def _worded(warning: Warning | str, data: Labelled) -> str:
    """Put a column's name where the estimator, which knows no names, gave its position."""
    if isinstance(warning, SwampedColumnWarning):
        return str(SwampedColumnWarning(data.feature_names[warning.args[0]]))
    return str(warning)
