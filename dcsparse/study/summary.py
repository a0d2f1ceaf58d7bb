"""The sentences and tables in which `fit` and `evaluate` give their results."""

from collections import Counter
from collections.abc import Iterator
from math import log10

import numpy as np

from dcsparse.dca.loop import Status
from dcsparse.readers import Labelled, class_order, listing, quote
from dcsparse.study.assessment import Assessment
from dcsparse.study.doubts import joins_rows
from dcsparse.study.evaluating import Evaluation
from dcsparse.study.fitting import Fit
from dcsparse.study.metrics import CRITERIA, HeldOutClasses, written
from dcsparse.study.model import Rule
from dcsparse.study.options import TIME_LIMIT
from dcsparse.study.scorecard import MOST_LISTED, Scorecard, chance
from dcsparse.text import counted, printable

SMALL_TABLE, SMALL_CLASS = 200, 30  # rows or groups, below which the split matters much
RARE = 1 / 3  # of the rows
LOSS_NAMES = {"squared": "least squares", "logistic": "logistic regression"}


def describe(result: Fit | Evaluation) -> str:
    """Write the whole result for a terminal."""
    card = result.scorecard
    paragraphs = [overview(result), measures(result), card.details() if card else []]
    if isinstance(result, Fit):
        weights = [_weights(result), *odds_ratios(result)]
        paragraphs[1:1] = [*map(_aligned, weights), score_meaning(result.model.rule)]
        if result.curve:
            paragraphs.append([*_aligned(_curve_table(result)), *curve_caveat(result)])
    return printable("\n\n".join(map("\n".join, filter(None, paragraphs))))


def overview(result: Fit | Evaluation) -> list[str]:
    """Say what was read, and for a fit what was selected, and by which method."""
    rows, features = result.data.X.shape
    first = f"{counted(rows, 'row')} and {counted(features, 'feature')}. {_target(result.data)}."
    if isinstance(result, Fit):
        return [first, *_selection(result)]
    others = f"Left out {counted(result.unknown, 'more row')}, whose class the model does not know."
    return [first, *[others] * bool(result.unknown)]


def score_meaning(rule: Rule) -> list[str]:
    """Say how the weights give a prediction."""
    what, classes = "score" if rule.classes else "prediction", rule.classes
    lines = [f"The {what} is the intercept plus each weight times its value, in the file's units."]
    if len(classes) > 2:
        lines += ["The class with the highest score is predicted.", "A tie goes to the first."]
    elif classes:
        positive, negative = quote(classes[1]), quote(classes[0])
        lines.append(f"Above {rule.threshold:g} it predicts {positive}, and otherwise {negative}.")
    return lines


def measures(result: Fit | Evaluation) -> list[str]:
    """Give the held-out figures, and say how they came about."""
    card, groups = result.scorecard, result.data.groups
    if card is None:
        unit = "row" if groups is None else "group"
        if result.data.is_regression:
            return [f"The error cannot be measured: that takes more {unit}s."]
        return [f"The accuracy cannot be measured: that takes two classes with two {unit}s each."]
    if isinstance(result, Fit):
        return [*card.lines(), *_weighing(result, card), *_validation(result, card)]
    if groups is None or not joins_rows(groups):
        return card.lines()
    return [*card.lines(), f"The intervals rest on {counted(len(set(groups)), 'group')}."]


def odds_ratios(fit: Fit) -> Iterator[list[list[str]]]:
    """Tabulate the factor by which each feature multiplies the odds of a logistic model."""
    rule = fit.model.rule
    if fit.model.loss != "logistic" or not rule.calibration or not fit.support.size:
        return
    classes, weights = [*map(quote, rule.classes)], rule.weights
    if len(classes) == 2:
        contrasts = {classes[1]: weights[0]}
    elif rule.calibration.against_rest:
        contrasts = {f"{n} against the rest": w for n, w in zip(classes, weights, strict=True)}
    else:
        pairs = zip(classes[1:], weights[1:], strict=True)
        contrasts = {f"{name} against {classes[0]}": w - weights[0] for name, w in pairs}
    for title, logs in contrasts.items():
        rows = zip(fit.model.schema.features, logs, fit.spreads, strict=True)
        yield [
            [f"odds ratio of {title}", "for one unit", "for one standard deviation"],
            *([feature.name, _exp(log), _exp(log * spread)] for feature, log, spread in rows),
        ]


def curve_caveat(fit: Fit) -> Iterator[str]:
    """Say how the scores by size are to be read."""
    procedure, curve = fit.procedure, fit.curve
    assert curve
    if curve.is_by_size and _is_limit_for_each_class(fit):
        yield "These sizes are for each class, so a model can have more features in all."
    if procedure.sensitivity and procedure.loss == "hinge":
        yield "These scores are for the threshold 0."
    if not procedure.rule:
        return
    yield "The size was chosen by these scores, so the best of them is optimistic."
    if procedure.rule == "one-se":
        error = written(CRITERIA[procedure.loss].name, curve.error)
        yield f"This model is the smallest within one standard error ({error}) of the best."
    elif curve.chosen.max_features == (most := procedure.most_features) < fit.data.X.shape[1]:
        more = f"--method {curve.chosen.method.name} --max-features {2 * most}"
        yield f"The largest size scored best, so more may help: try {more}."


def selected_in(assessment: Assessment, feature: int) -> str:
    return f"{assessment.selections[feature]} of {counted(assessment.folds, 'fold')}"


def score_names(classes: tuple[str, ...]) -> list[str]:
    return list(classes) if len(classes) > 2 else ["weight"]


def _target(data: Labelled) -> str:
    if data.is_regression:
        return f"Target: {quote(data.schema.target)}, from {data.y.min():g} to {data.y.max():g}"
    sizes = Counter(data.y.tolist())
    classes = (f"{quote(name)} ({sizes[name]:,})" for name in class_order(sizes))
    return f"Classes: {listing(classes, MOST_LISTED)}"


def _selection(fit: Fit) -> Iterator[str]:
    method, loss = fit.procedure.settings.method, fit.procedure.loss
    yield f"Selected {counted(fit.support.size, 'feature')}, {_limit(fit)}."
    is_smoothed = loss == "hinge" and method.needs == "smooth_fit"
    under = " under a smoothed hinge loss with a ridge" * is_smoothed
    yield f"Method: {method.name} ({method.summary}{under})."
    if loss in LOSS_NAMES:
        yield f"Loss: {loss} ({LOSS_NAMES[loss]})."
    if len(fit.model.rule.classes) > 2:
        sharing = "The classes share one set" if method.shared_fit else "Each class has its own set"
        yield f"{sharing} of features: {fit.support.size:,} in all."
    if include := fit.procedure.settings.include:
        names = listing(quote(fit.data.schema.features[j].name) for j in include)
        yield f"Always included: {names}."
    if fit.status == Status.TIME_LIMIT:
        yield f"It reached its {TIME_LIMIT:g}-second limit, so the optimum is not proven."
    elif fit.status == Status.OPTIMAL:
        yield "The model is proven optimal on these rows."


def _limit(fit: Fit) -> str:
    procedure, settings = fit.procedure, fit.procedure.settings
    if settings.lam and not procedure.rule:
        return f"with lam = {settings.lam:g}"
    if procedure.rule and settings.method.path is None:
        return "with lam chosen by cross-validation"
    each = " a class" if _is_limit_for_each_class(fit) else ""
    limit = f"of at most {procedure.most_features}{each}"
    return f"{limit}, by cross-validation" if procedure.rule else limit


def _is_limit_for_each_class(fit: Fit) -> bool:
    return len(fit.model.rule.classes) > 2 and not fit.procedure.settings.method.shared_fit


def _weighing(fit: Fit, card: Scorecard) -> Iterator[str]:
    """Explain a figure that the threshold, or the weighing of the classes, has made low."""
    held, figures = card.repeats[0], card.figures
    if not isinstance(held, HeldOutClasses) or len(held.scored) < 2:
        return
    if aim := fit.procedure.sensitivity:
        yield (
            f"The threshold aims at a sensitivity of {100 * aim:g}%. Each fold's model set its "
            "own, so the figures allow for that choice."
        )
    elif fit.model.loss == "hinge" and figures["accuracy"].value < held.shares.max():
        yield (
            "That is lower because the classes are weighed equally, however rare. The figure to "
            f"read is the balanced accuracy: {card.value('balanced accuracy')} against "
            f"{chance(held)}."
        )
    elif fit.model.loss == "logistic" and len(held.classes) == 2 and held.shares.min() < RARE:
        yield "The likelier class is predicted, so a rare one is often missed; see --sensitivity."


def _validation(fit: Fit, card: Scorecard) -> Iterator[str]:
    data, options, assessment = fit.data, fit.options, fit.assessment
    assert assessment
    folds = f"Each of {assessment.folds} folds" if assessment.folds > 1 else "The one fold"
    yield f"{folds} was predicted by a model made wholly without it."
    if data.groups is not None and joins_rows(data.groups):
        yield f"The rows of each of the {len(set(data.groups)):,} groups were kept together."
    elif data.subjects:
        subject = quote(data.subjects[0])
        yield f"These figures are too high if rows of one {subject} are alike: see --group."
    held = card.repeats[0]
    if options.time:
        yield (
            f"Each model learnt only from rows earlier in {quote(options.time)}, so the figures "
            f"are for the {counted(held.truth.size, 'later row')}."
        )
        yield "If rows that are near in time are alike, the intervals are too narrow."
    elif options.repeats == 1:
        smallest = np.inf if data.is_regression else min(Counter(data.y.tolist()).values())
        if np.unique(held.families).size < SMALL_TABLE or smallest < SMALL_CLASS:
            yield "With so few rows the figures depend on the split; --repeats 10 shows how much."


def _curve_table(fit: Fit) -> list[list[str]]:
    curve, criterion = fit.curve, CRITERIA[fit.model.loss]
    assert curve
    return [
        ["features" if curve.is_by_size else "lam", f"held-out {criterion.name}", ""],
        *(
            [f"{setting:g}", criterion.written(score), "this model" * (place == curve.best)]
            for place, (setting, score) in enumerate(zip(curve.axis, curve.scores, strict=True))
        ),
    ]


def _weights(fit: Fit) -> list[list[str]]:
    rule, assessment, form = fit.model.rule, fit.assessment, f".{max(fit.model.digits, 6)}g"
    rows = [["column", *score_names(rule.classes), "selected in" if assessment else ""]]
    for k, feature in enumerate(fit.model.schema.features):
        often = selected_in(assessment, fit.support[k]) if assessment else ""
        rows.append([feature.name, *(format(w + 0, form) for w in rule.weights[:, k]), often])
    return [*rows, ["(intercept)", *(format(value + 0, form) for value in rule.intercepts), ""]]


def _exp(log: float) -> str:
    """Write exp(log), with digits enough to tell it from 1. A tiny unit can make it overflow."""
    if abs(log) > 200:
        return f"1e{log / np.log(10):+.0f}"
    return f"{np.exp(log):.{min(4 + max(0, int(-log10(abs(log) or 1))), 15)}g}"


def _aligned(rows: list[list[str]]) -> list[str]:
    rows = [[printable(cell).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]
