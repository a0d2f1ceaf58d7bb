"""What `fit` and `predict` tell the user."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from dcsparse.arrays import Matrix
from dcsparse.datasets.files import Feature
from dcsparse.datasets.files.words import count, listing, quote
from dcsparse.selection.assessment import Assessment
from dcsparse.selection.fitting import Fit
from dcsparse.selection.procedure import MOST_FEATURES
from dcsparse.text import printable


def describe(fit: Fit) -> str:
    classes = listing((f"{quote(name)} ({rows:,})" for name, rows in fit.class_sizes.items()), 12)
    rows = count(sum(fit.class_sizes.values()), "row")
    lines = [
        f"{rows} and {count(fit.candidates, 'feature')}. Classes: {classes}.",
        f"Selected {count(fit.support.size, 'feature')}, {_how(fit)}.",
        "",
        *_aligned(_weights(fit)),
        "",
        _reading(fit.model.rule.classes),
        "",
        *_accuracy(fit.assessment),
    ]
    return printable("\n".join(lines))


def filling(X: Matrix, features: Sequence[Feature]) -> list[str]:
    """A note about the missing values, if there are any."""
    if sparse.issparse(X):
        gaps = np.bincount(X.indices[np.isnan(X.data)], minlength=X.shape[1])
    else:
        gaps = np.isnan(X).sum(axis=0)
    # A category's indicators all miss the same cells.
    columns = {features[j].column: int(gaps[j]) for j in np.flatnonzero(gaps).tolist()}
    if not columns:
        return []
    where = listing(f"{quote(name)} ({cells:,})" for name, cells in columns.items())
    total = count(sum(columns.values()), "missing value")
    return [f"Filled {total} with the median of the training rows: {where}."]


def _how(fit: Fit) -> str:
    if fit.size.lam is not None:
        return f"with lam = {fit.size.lam:g}"
    each = " a class" if len(fit.class_sizes) > 2 else ""
    if fit.size.max_features is not None:
        return f"of at most {fit.size.max_features}{each}"
    return f"of at most {MOST_FEATURES}{each}, by cross-validation"


def _weights(fit: Fit) -> list[list[str]]:
    rule, assessment = fit.model.rule, fit.assessment
    scores = ["weight"] if len(rule.classes) == 2 else list(rule.classes)
    rows = [["column", *scores, "selected in" if assessment else ""]]
    for k, feature in enumerate(fit.model.schema.features):
        often = ""
        if assessment:
            often = f"{assessment.selections[fit.support[k]]} of {assessment.folds} folds"
        rows.append([feature.name, *(f"{weight + 0:.6g}" for weight in rule.weights[:, k]), often])
    return [*rows, ["(intercept)", *(f"{value + 0:.6g}" for value in rule.intercepts), ""]]


def _aligned(rows: list[list[str]]) -> list[str]:
    rows = [[printable(cell).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]


def _reading(classes: tuple[str, ...]) -> str:
    score = "The score is the intercept plus each weight times its value, in the file's units."
    if len(classes) > 2:
        return f"{score}\nThe class with the highest score is predicted."
    return f"{score}\nAbove 0 it predicts {quote(classes[1])}, and otherwise {quote(classes[0])}."


def _accuracy(assessment: Assessment | None) -> list[str]:
    if assessment is None:
        return ["The accuracy cannot be measured: that takes two classes with two rows each."]
    right, scored = assessment.right, assessment.scored
    rows = sum(scored.values())
    by_class = (f"{quote(name)} {right[name]:,} of {scored[name]:,}" for name in scored)
    return [
        f"Accuracy on held-out rows: {assessment.accuracy:.1%} "
        f"(the largest class alone gives {max(scored.values()) / rows:.1%})",
        f"Balanced accuracy: {assessment.balanced_accuracy:.1%} ({listing(by_class, 12)})",
        f"Each of {assessment.folds} folds was predicted by a model made wholly without it.",
    ]
