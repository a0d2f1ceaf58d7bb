"""The report of a fit or an evaluation: one HTML page that needs no other file and no network."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from jinja2 import Environment, StrictUndefined
from matplotlib.figure import Figure

from dcsparse.charts import COLOURS, drawing, inline_svg
from dcsparse.storage import write_atomically
from dcsparse.study import plain, plots, scorecard, summary
from dcsparse.study.evaluating import Evaluation
from dcsparse.study.fitting import Fit
from dcsparse.study.metrics import CRITERIA, HeldOutNumbers
from dcsparse.text import counted, printable

TEMPLATE = Path(__file__).with_name("page.html.jinja")
MOST_OTHERS = 15  # features that only some folds selected


def write_page(
    result: Fit | Evaluation, source: str, notes: Sequence[str], version: str, path: Path
) -> None:
    """Write the report on the file named `source`, with the notes from reading it."""
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    fit = result if isinstance(result, Fit) else None
    standard = result.model.rule.weights * (fit.spreads if fit else 1)
    with drawing():
        charts = {name: inline_svg(figure) for name, figure in _charts(result)}
    page = environment.from_string(TEMPLATE.read_text("utf-8")).render(
        result=result,
        fit=fit,
        source=source,
        notes=notes,
        version=version,
        summary=summary,
        plain=plain,
        count=scorecard.count,
        counted=counted,
        colours=COLOURS,
        criterion=CRITERIA[result.model.loss],
        charts=charts,
        standard=standard,
        by_weight=np.argsort(-np.abs(standard).max(axis=0), kind="stable"),
        largest=np.abs(standard).max(initial=0) or 1,
        frequent=_frequent(fit) if fit else [],
    )
    write_atomically(path, page)


def _charts(result: Fit | Evaluation) -> Iterator[tuple[str, Figure]]:
    """Draw the charts that the result allows. Of several repeats, they show the first."""
    if (card := result.scorecard) is None:
        return
    held, model = card.repeats[0], result.model
    if isinstance(held, HeldOutNumbers):
        baseline = 0.0
        yield "predictions", plots.prediction_chart(held, model.schema.target)
    else:
        baseline = held.plain_brier if model.loss == "logistic" else held.chance
        if held.roc_curves:
            yield "roc", plots.roc_chart(held)
        if held.probabilities is not None:
            yield "calibration", plots.calibration_chart(held)
    criterion = CRITERIA[model.loss]
    if isinstance(result, Fit) and result.curve and (quoted := card.figures.get(criterion.name)):
        yield "size", plots.size_chart(result.curve, criterion, quoted.value, baseline)


def _frequent(fit: Fit) -> list[int]:
    """List the model's features and the folds' commonest others, the most often selected first."""
    if fit.assessment is None:
        return []
    selections = fit.assessment.selections
    others = np.setdiff1d(np.flatnonzero(selections), fit.support)
    others = others[np.argsort(-selections[others], kind="stable")][:MOST_OTHERS]
    return sorted([*fit.support.tolist(), *others.tolist()], key=lambda j: -selections[j])
