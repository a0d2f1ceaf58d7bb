"""Find the ways in which an ordinary table gives a confident, wrong answer."""

import re
from collections.abc import Iterator
from math import ceil

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Matrix, Vector, dense
from dcsparse.datasets import leaks
from dcsparse.readers import MARKS, Labelled, listing, name_parts, quote, quoted
from dcsparse.selection.folds import rare_classes
from dcsparse.study.holdout import FOLDS
from dcsparse.study.model import Rule, SavedModel
from dcsparse.study.options import FitOptions

MOST_GRADES = 5  # numbers that a target may hold, before they look like a measurement
MOST_RARE = 3  # classes that are warned of one by one
FEWEST_AGREEING = 8  # rows beside the commonest value's, below which two columns agree by chance
WIDE = 200  # features, among which a coarse measurement may well separate the classes
SLIPS = 0.015  # the share of those rows in which a copy of the target may differ from it

_BIRTH = re.compile(r"birth|born|dob|geburt|nacimiento|naissance", re.IGNORECASE)
_ENDING = (
    "death|died|dead|deceased|mortality|survived|event|relapsed?|recurrence|recurred|recur"
    "|progression|progressed|failure|failed|churn(ed)?|readmission|readmitted|default(ed)?"
)
_SURVIVAL = "followup|follow|fu|fup|survival|surv|os|pfs|dfs|rfs|efs|dss|dfi|pfi|dmfs|tte|ttp"
_SPAN = "times?|days?|weeks?|months?|mo|years?|yrs?|duration|length|period"
_FILLER = "up|to|until|of|in|at|last|overall|free|disease|specific|total|contact|observation|person"
_NAMES_A_SPAN = re.compile(rf"({_SURVIVAL}|{_ENDING}|{_SPAN}|{_FILLER})+")
_NAMES_AN_EVENT = re.compile(rf"{_ENDING}|{_SURVIVAL}|alive|living|vital|censor(ed)?|cens|dfstat")
_SUGGESTS_FOLLOW_UP = re.compile(
    r"(follow|surv|observation).*|fup?|os|time|duration"
    r"|(time|duration|person)?(in)?(day|week|month|year)s"
)
_LONGEST_NAME = 50  # letters, beyond which a name is no mere span of time


def hints(data: Labelled, options: FitOptions) -> Iterator[str]:
    """Name the options that a table seems to call for, and that the user has not given."""
    target, loss = quote(data.schema.target), options.loss
    if loss is None and data.is_regression:
        yield f"Took {target} for a measurement, to fit by least squares; --loss overrides that."
    elif loss is None and (count := _numbers_among(np.unique(data.y))) > MOST_GRADES:
        yield (
            f"Took the {count} different numbers in {target} for classes, which have no order. If "
            "they measure or count something, add --loss squared."
        )
    if options.positive is None and (options.sensitivity or options.prevalence):
        negative, positive = map(quote, options.procedure(data).classes(data.y))
        yield f"Took {positive} for the class to find; for the other, add --positive {negative}."
    if not options.time and (dates := [name for name in data.dates if not _BIRTH.search(name)]):
        yield (
            "If the model is for later rows than these, or the rows drift over time, add "
            f"--time {quote(dates[0])} to test it on later rows."
        )
    if not sparse.issparse(X := data.X):
        gaps = np.flatnonzero(np.isnan(X.min(axis=0)))
        if (flat := gaps[np.fmin.reduce(X[:, gaps]) == np.fmax.reduce(X[:, gaps])]).size:
            names = dict.fromkeys(data.schema.features[j].column for j in flat)
            yield (
                f"Filling left one value in {quoted(names)}, which therefore cannot be selected. "
                "If a blank there means 0, write the 0."
            )


def of_rows(data: Labelled, group: str | None) -> Iterator[str]:
    """Warn of marks, rare classes, and rows that give each other away."""
    yield from data.warnings
    rare = [] if data.is_regression else rare_classes(np.asarray(data.y), data.groups, FOLDS)
    yield from rare if len(rare) <= MOST_RARE + 1 else rare[:MOST_RARE]
    if len(rare) > MOST_RARE + 1:
        yield f"So it is with {len(rare) - MOST_RARE} more classes."
    yield from of_groups(data, group)
    if not joins_rows(data.groups):
        yield from (leaks.subject_note(name, "--group") for name in data.subjects)
    if (first := leaks.copies(data.X, data.groups)) is not None:
        yield leaks.copies_note(first, data.groups is None)


def joins_rows(groups: np.ndarray | None) -> bool:
    return groups is not None and np.unique(groups).size < groups.size


def of_groups(data: Labelled, group: str | None) -> Iterator[str]:
    if group and not joins_rows(data.groups):
        yield (
            f"No value repeats in {quote(group)}, so --group keeps nothing together. Give it a "
            "column that is the same in all rows of a subject, such as 'P01' for 'P01_a' and "
            "'P01_b'."
        )
    elif data.groups is not None and data.is_regression and len(set(data.groups)) < FOLDS:
        yield f"With fewer than {FOLDS} groups, the figures and their intervals are rough."


def of_untested(classes: list[str]) -> Iterator[str]:
    if classes:
        yield (
            f"No later row has the class {quoted(classes)}, so --time could not test the model on "
            "it. Add later rows of it, or leave out --time."
        )


def of_threshold(X: Matrix, y: np.ndarray, rule: Rule, sensitivity: float | None) -> Iterator[str]:
    if sensitivity is None:
        return
    positive, rows = quote(rule.classes[1]), int((y == rule.classes[1]).sum())
    if (rule.predict(X) == rule.classes[1]).all():
        yield (
            f"To reach a sensitivity of {sensitivity:g}, the model must call every row {positive}. "
            "Ask for less, or add columns that predict better."
        )
    elif rows < (needed := ceil(sensitivity / (1 - sensitivity) - 1e-9)):
        yield (
            f"A threshold for a sensitivity of {sensitivity:g} takes at least {needed:,} rows of "
            f"{positive}, and there are {rows:,}. Expect less, or add rows."
        )


def of_columns(data: Labelled, support: Indices, used: Indices) -> Iterator[str]:
    """Warn of bookkeeping in the model, and of columns in any fold's that give the target away."""
    features, target = data.schema.features, quote(data.schema.target)
    yield from filter(None, (data.doubts.get(features[j].column) for j in support))
    places: dict[str, list[int]] = {features[j].column: [] for j in used}
    for j, feature in enumerate(features):
        places.get(feature.column, []).append(j)
    X = sparse.csc_array(data.X) if sparse.issparse(data.X) else data.X
    is_event = _is_event(data)
    for name, columns in places.items():
        values, levels = dense(X[:, columns]), features[columns[0]].levels
        remedy = "so the held-out figures say nothing about new cases. Leave it out with --drop."
        if len(levels) > FEWEST_AGREEING:
            remedy += " If it names a subject, give it to --group instead."
        # A column such as the cause of death gives the class away by being filled in at all.
        forms = values, 1.0 * np.isnan(values[:, :1])
        if any(_restates(one, data.y, not levels, len(features) > WIDE) for one in forms):
            yield (
                f"{quote(name)} seems to restate the target, since it alone settles {target}. If "
                f"so, it is not known beforehand, {remedy}"
            )
        elif not levels and _is_follow_up(name, is_event) and np.unique(values).size > 3:
            yield (
                f"{quote(name)} looks like a time of follow-up, which ends with the event. If so, "
                f"it is known only after the outcome {target}, {remedy}"
            )


def far_values(X: Matrix, model: SavedModel) -> Iterator[str]:
    """Warn of the columns whose new values cannot have come from the training rows' source."""
    if (seen := model.training) is None:
        return
    found = []
    for feature, column, low, high in zip(
        model.schema.features, dense(X).T, seen.low, seen.high, strict=True
    ):
        if feature.level is None and _lie_far(values := column[~np.isnan(column)], low, high):
            here, there = f"{values.min():g} to {values.max():g}", f"{low:g} to {high:g}"
            found.append(f"{quote(feature.column)} ({here} here, and {there} in training)")
    if found:
        yield (
            f"Values lie far from those of training: {listing(found, 12)}. Their predictions "
            "cannot be trusted. Check the units, any logarithm or centring, and the marks for "
            "missing values."
        )


def _lie_far(values: Vector, low: float, high: float) -> bool:
    """Tell whether most values lie outside the range, a tenth well outside, or any absurdly so."""
    beyond, width = np.maximum(low - values, values - high), high - low
    return bool(
        (beyond > 0).sum() > max(FEWEST_AGREEING, values.size / 2)
        or (beyond > width / 2).sum() > values.size / 10
        or (beyond > width * np.where(np.isin(values, MARKS), 1, 20)).any()
    )


def _numbers_among(labels: np.ndarray) -> int:
    """Count the labels, if they are all numbers."""
    try:
        return len([float(label.replace(",", ".")) for label in labels.tolist()])
    except ValueError:
        return 0


def _restates(values: Matrix, y: np.ndarray, is_number: bool, is_wide: bool) -> bool:
    """Tell whether a column is a code for the classes, or rises or falls with a numeric target."""
    known = ~np.isnan(values[:, 0])
    if known.sum() < len(y) / 2:
        return False
    values = values[known, 0] if values.shape[1] == 1 else values[known].argmax(axis=1)
    codes, ranks = (np.unique(one, return_inverse=True)[1] for one in (values, y[known]))
    evidence = min(one.size - np.bincount(one).max() for one in (codes, ranks))
    if evidence < FEWEST_AGREEING:
        return False
    if y.dtype.kind == "f":
        places = codes if is_number else (np.bincount(codes, ranks) / np.bincount(codes))[codes]
        in_order = ((np.diff(r[np.lexsort((r, places))]) >= 0).all() for r in (ranks, -ranks))
        return ranks.max() >= FEWEST_AGREEING and any(in_order)
    # A measurement that separates the classes has more values than a code does.
    classes = ranks.max() + 1
    most = codes.size if not is_number else classes if is_wide else 2 * classes + 1
    if codes.max() >= min(most, codes.size / 3):
        return False
    counts = np.zeros((codes.max() + 1, ranks.max() + 1))
    np.add.at(counts, (codes, ranks), 1)
    return bool(codes.size - counts.max(axis=1).sum() <= round(SLIPS * evidence))


def _is_event(data: Labelled) -> bool:
    """Tell whether the target says that something, such as a death, has happened."""
    labels = [] if data.is_regression else np.unique(data.y).tolist()
    words = [part for name in (data.schema.target, *labels) for part in name_parts(name)]
    is_status = "status" in words and set(labels) <= {"0", "1", "2"}  # as in survival analysis
    return bool(labels) and (is_status or any(map(_NAMES_AN_EVENT.fullmatch, words)))


def _is_follow_up(name: str, is_event: bool) -> bool:
    """Know `os_months` or `days_to_death` by its name, and a bare `time` beside an event."""
    joined = "".join(name_parts(name))
    if len(joined) > _LONGEST_NAME or not _NAMES_A_SPAN.fullmatch(joined):
        return False
    has_span, has_end = (re.search(words, joined) for words in (_SPAN, f"{_SURVIVAL}|{_ENDING}"))
    if has_span and has_end:
        return True
    return is_event and bool(_SUGGESTS_FOLLOW_UP.fullmatch(joined))
