"""A result in plain sentences, and its model as a formula, for a reader who is no statistician."""

from collections.abc import Iterator

import numpy as np

from dcsparse.readers import Feature, quote
from dcsparse.study.evaluating import Evaluation
from dcsparse.study.fitting import Fit
from dcsparse.study.metrics import HeldOutClasses, HeldOutNumbers, written
from dcsparse.study.model import SavedModel
from dcsparse.study.scorecard import Scorecard, chance
from dcsparse.text import counted

MOST_NAMED = 4  # columns; the formula has them all
HEADLINES = {"hinge": ["balanced accuracy"], "logistic": ["AUC", "Brier score"], "squared": ["R²"]}
MEANINGS = {
    "balanced accuracy": "the share of each class that was predicted rightly, averaged over them",
    "AUC": "the chance that a row of a class outscores a row of another, so 0.5 is guessing",
    "Brier score": "the mean squared error of the probabilities, so 0 is perfect",
    "R²": "1 for perfect predictions, and 0 for predicting the mean",
}


def purpose(model: SavedModel) -> str:
    """Say what the model predicts, and from what."""
    classes, target = model.rule.classes, quote(model.schema.target)
    what = f"whether {target} is {quote(classes[1])}" if len(classes) == 2 else target
    names = f": {', '.join(map(quote, model.columns))}" * (0 < len(model.columns) <= MOST_NAMED)
    return f"This model predicts {what} from {counted(len(model.columns), 'column')}{names}."


def verdict(result: Fit | Evaluation) -> Iterator[str]:
    """Say how the model was tested, and how well it did."""
    if (card := result.scorecard) is None:
        yield "There are too few rows to test it, so nothing is known of how well it does."
        return
    held = card.repeats[0]
    rows = counted(held.truth.size, "row")
    if isinstance(result, Fit):
        when = "earlier" if result.options.time else "other"
        yield f"To test it, each of {rows} was predicted by a model made from {when} rows."
    else:
        yield f"It was tested on {rows} of this file."
    if isinstance(held, HeldOutNumbers):
        yield from _of_numbers(card, held)
    else:
        yield from _of_classes(card, held)
    if result.warnings:
        yield f"Read the warning{'s' * (len(result.warnings) > 1)} below before you trust that."
    elif isinstance(result, Fit):
        yield "Rows from another place or time may be predicted less well."


def formulas(model: SavedModel) -> Iterator[tuple[str, list[tuple[str, str, str]]]]:
    """Give each score's name, and its terms: a sign, a number, and what that number multiplies."""
    rule = model.rule
    names = [f"score of {name}" for name in rule.classes] if len(rule.classes) > 2 else ["score"]
    for name, weights, intercept in zip(
        names if rule.classes else [model.schema.target], rule.weights, rule.intercepts, strict=True
    ):
        factors = zip(weights, map(_factor, model.schema.features), strict=True)
        terms = [(intercept, ""), *((weight, factor) for weight, factor in factors if weight)]
        yield name, [("−" if w < 0 else "+", number(abs(w), model.digits), by) for w, by in terms]


def steps(model: SavedModel) -> Iterator[str]:
    """Say what to do with the formula's result, and give an example to check oneself by."""
    rule, fitted = model.rule, model.rule.calibration
    if len(rule.classes) == 2:
        negative, positive = map(quote, rule.classes)
        threshold = number(rule.threshold, model.digits)
        yield f"If the score is above {threshold}, predict {positive}, and otherwise {negative}."
        if fitted:
            odds = _line(fitted.slopes[1], fitted.offsets[1] - fitted.offsets[0])
            yield f"The probability of {positive} is 1 / (1 + exp(−{odds}))."
    elif rule.classes:
        yield "Predict the class with the highest score."
        if fitted and model.loss == "logistic":
            each = "1 / (1 + exp(−score))" if fitted.against_rest else "exp(score)"
            yield f"A class's probability is {each}, divided by the sum of that over the classes."
    if model.schema.features:
        scores, outcome = rule.scores(rule.fill[None])[0], rule.predict(rule.fill[None])[0]
        answer = ", ".join(number(score, model.digits - 1) for score in scores)
        answer += f", and so {quote(str(outcome))}" if rule.classes else ""
        yield f"As a check, the values under “if missing” below give {answer}."


def number(value: float, digits: int = 4) -> str:
    """Write so many significant digits, with an exponent only if the zeros would be too many."""
    if not value or 1e-7 < abs(value) < 1e12:
        digits = max(digits, len(f"{abs(value):.0f}"))
        text = np.format_float_positional(abs(value), digits, False, False, "-")
    else:
        text = f"{abs(value):.{digits}g}"
    return f"−{text}" if value < 0 else text


def _factor(feature: Feature) -> str:
    if feature.level is None:
        return f"× {feature.column}"
    return f"if {feature.column} is {feature.level}"


def _line(slope: float, offset: float) -> str:
    if (slope, offset) == (1, 0):
        return "score"
    return f"({number(slope)} × score {'−' if offset < 0 else '+'} {number(abs(offset))})"


def _of_numbers(card: Scorecard, held: HeldOutNumbers) -> Iterator[str]:
    yield (
        f"A prediction was typically off by {card.value('RMSE')}, and always predicting the mean "
        f"is off by {written('RMSE', held.spread)} (root mean squared errors)."
    )
    if explained := card.figures.get("R²"):
        if explained.value > 0:
            yield f"So the model explains {explained.value:.0%} of the variance."
        if explained.low <= 0:
            yield "It is not shown to do better than predicting the mean."


def _of_classes(card: Scorecard, held: HeldOutClasses) -> Iterator[str]:
    figures, classes = card.figures, [*map(quote, held.classes)]
    found = [
        f"{figures[name].value:.0%} of the {classes[k]} rows ({name})"
        for name, k in (("sensitivity", 1), ("specificity", 0))
        if name in figures
    ]
    overall = f"{figures['accuracy'].value:.0%} of them"
    yield f"It was right for {', and for '.join(found) or overall}."
    if (name := "positive predictive value") in figures:
        yield (
            f"Where {100 * card.prevalence:.3g}% of rows are {classes[1]}, "
            f"{figures[name].value:.0%} of those that it calls {classes[1]} truly are."
        )
    if (name := "balanced accuracy") in figures and figures[name].low <= held.chance:
        yield f"It is not shown to do better than guessing, which gives {chance(held)}."
