"""The sentences and tables in which `fit` gives its result."""

from dcsparse.dca.loop import Status
from dcsparse.readers import listing, quote
from dcsparse.selection.choosing import Curve
from dcsparse.study.assessment import Assessment
from dcsparse.study.fitting import Fit
from dcsparse.study.metrics import HeldOut
from dcsparse.study.procedure import TIME_LIMIT
from dcsparse.text import counted, printable

MOST_LISTED = 12  # classes
UNMEASURED = "The accuracy cannot be measured: that takes two classes with two {}s each."


def describe(fit: Fit) -> str:
    """Write the whole result for a terminal."""
    paragraphs = [
        overview(fit),
        _aligned(_weights(fit)),
        score_meaning(fit.model.rule.classes),
        accuracy(fit),
    ]
    if fit.curve:
        paragraphs.append([*_aligned(curve_table(fit.curve)), *curve_caveat(fit)])
    return printable("\n\n".join(map("\n".join, paragraphs)))


def overview(fit: Fit) -> list[str]:
    """Say what was read, what was selected, and by which method."""
    sizes, method = fit.class_sizes, fit.procedure.settings.method
    classes = listing((f"{quote(name)} ({rows:,})" for name, rows in sizes.items()), MOST_LISTED)
    rows, features = fit.data.X.shape
    lines = [
        f"{counted(rows, 'row')} and {counted(features, 'feature')}. Classes: {classes}.",
        f"Selected {counted(fit.support.size, 'feature')}, {_limit(fit)}.",
        f"Method: {method.name} ({method.summary}).",
    ]
    if len(sizes) > 2:
        sharing = "The classes share one set" if method.shared_fit else "Each class has its own set"
        lines.append(f"{sharing} of features: {fit.support.size:,} in all.")
    if include := fit.procedure.settings.include:
        names = listing(quote(fit.data.schema.features[j].name) for j in include)
        lines.append(f"Always included: {names}.")
    if fit.status == Status.TIME_LIMIT:
        lines.append(f"It reached its {TIME_LIMIT:g}-second limit, so the optimum is not proven.")
    elif fit.status == Status.OPTIMAL:
        lines.append("The model is proven optimal on these rows.")
    return lines


def score_meaning(classes: tuple[str, ...]) -> list[str]:
    """Say how the weights give a prediction."""
    score = "The score is the intercept plus each weight times its value, in the file's units."
    if len(classes) > 2:
        return [score, "The class with the highest score is predicted.", "A tie goes to the first."]
    return [score, f"Above 0 it predicts {quote(classes[1])}, and otherwise {quote(classes[0])}."]


def accuracy(fit: Fit) -> list[str]:
    """Give the held-out figures, with the balanced accuracy first."""
    groups = fit.data.groups
    if fit.assessment is None:
        return [UNMEASURED.format("row" if groups is None else "group")]
    held = fit.assessment.held_out
    lines = [
        *_balanced(held),
        *_ranking(held),
        f"Accuracy on held-out rows: {held.accuracy:.1%} "
        f"(the largest class alone gives {held.largest_share:.1%})",
    ]
    if held.accuracy < held.largest_share:
        lines.append(
            "That is lower because the classes are weighed equally, however rare. The figure to "
            f"read is the balanced accuracy: {held.balanced_accuracy:.1%} against {_chance(held)}."
        )
    lines.append(
        f"Each of {fit.assessment.folds} folds was predicted by a model made wholly without it."
    )
    if groups is not None:
        lines.append(f"The rows of each of the {len(set(groups)):,} groups were kept together.")
    elif fit.data.subjects:
        subject = quote(fit.data.subjects[0])
        lines.append(f"These figures are too high if rows of one {subject} are alike: see --group.")
    return lines


def curve_table(curve: Curve) -> list[list[str]]:
    """Tabulate the held-out score of each size, with a header."""
    return [
        ["features" if curve.is_by_size else "lam", "held-out balanced accuracy", ""],
        *(
            [f"{setting:g}", f"{score:.1%}", "this model" if place == curve.best else ""]
            for place, (setting, score) in enumerate(zip(curve.axis, curve.scores, strict=True))
        ),
    ]


def curve_caveat(fit: Fit) -> list[str]:
    """Say how the scores by size are to be read."""
    procedure, curve, lines = fit.procedure, fit.curve, []
    if curve and curve.is_by_size and _is_limit_for_each_class(fit):
        lines.append("These sizes are for each class, so a model can have more features in all.")
    if procedure.chooses_size:
        lines.append("The size was chosen by these scores, so the best of them is optimistic.")
        most = procedure.most_features
        if curve and curve.chosen.max_features == most < fit.data.X.shape[1]:
            more = f"--method {curve.chosen.method.name} --max-features {2 * most}"
            lines.append(f"The largest size scored best, so more may help: try {more}.")
    return lines


def selected_in(assessment: Assessment, feature: int) -> str:
    return f"{assessment.selections[feature]} of {assessment.folds} folds"


def score_names(classes: tuple[str, ...]) -> list[str]:
    return ["weight"] if len(classes) == 2 else list(classes)


def _limit(fit: Fit) -> str:
    procedure, settings = fit.procedure, fit.procedure.settings
    if settings.lam and not procedure.chooses_size:
        return f"with lam = {settings.lam:g}"
    if procedure.chooses_size and settings.method.path is None:
        return "with lam chosen by cross-validation"
    each = " a class" if _is_limit_for_each_class(fit) else ""
    limit = f"of at most {procedure.most_features}{each}"
    return f"{limit}, by cross-validation" if procedure.chooses_size else limit


def _is_limit_for_each_class(fit: Fit) -> bool:
    return len(fit.model.rule.classes) > 2 and not fit.procedure.settings.method.shared_fit


def _balanced(held: HeldOut) -> list[str]:
    right, rows = held.confusion.diagonal(), held.confusion.sum(axis=1)
    by_class = (f"{quote(held.classes[k])} {right[k]:,} of {rows[k]:,}" for k in held.scored)
    low, high = held.interval
    verdict = "" if low > held.chance else ", so the model is not shown to beat it"
    return [
        f"Balanced accuracy: {held.balanced_accuracy:.1%} ({listing(by_class, MOST_LISTED)})",
        f"Its 95% interval: {low:.1%} to {high:.1%}. Guessing gives {_chance(held)}{verdict}.",
    ]


def _ranking(held: HeldOut) -> list[str]:
    area = f"Area under the ROC curve (AUC): {held.area_under_roc:.3f}"
    if len(held.classes) > 2:
        return [f"{area}, as the mean of each class against the rest"]
    (negative, positive), (specificity, sensitivity) = held.classes, held.recalls
    return [
        area,
        f"Sensitivity: {sensitivity:.1%} (of {quote(positive)})",
        f"Specificity: {specificity:.1%} (of {quote(negative)})",
    ]


def _chance(held: HeldOut) -> str:
    return f"{100 * held.chance:.3g}%"


def _weights(fit: Fit) -> list[list[str]]:
    rule, assessment = fit.model.rule, fit.assessment
    rows = [["column", *score_names(rule.classes), "selected in" if assessment else ""]]
    for k, feature in enumerate(fit.model.schema.features):
        often = selected_in(assessment, fit.support[k]) if assessment else ""
        rows.append([feature.name, *(f"{weight + 0:.6g}" for weight in rule.weights[:, k]), often])
    return [*rows, ["(intercept)", *(f"{value + 0:.6g}" for value in rule.intercepts), ""]]


def _aligned(rows: list[list[str]]) -> list[str]:
    rows = [[printable(cell).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]
