"""The report of a fit: one HTML page that needs no other file, no script and no network."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from jinja2 import Environment, StrictUndefined

from dcsparse.charts import COLOURS, drawing, inline_svg
from dcsparse.storage import write_atomically
from dcsparse.study import charts, summary
from dcsparse.study.fitting import Fit
from dcsparse.text import printable

TEMPLATE = Path(__file__).with_name("page.html.jinja")
MOST_OTHERS = 15  # features that only some folds selected


def write_page(fit: Fit, source: str, notes: Sequence[str], version: str, path: Path) -> None:
    """Write the report on the file named `source`, with the notes from reading it."""
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    held = fit.assessment.held_out if fit.assessment else None
    standard = fit.model.rule.weights * fit.spreads
    with drawing():
        size_chart = held and fit.curve and inline_svg(charts.size_chart(fit.curve, held.chance))
        roc_chart = held and inline_svg(charts.roc_chart(held))
    page = environment.from_string(TEMPLATE.read_text("utf-8")).render(
        fit=fit,
        source=source,
        notes=notes,
        version=version,
        summary=summary,
        colours=COLOURS,
        held=held,
        standard=standard,
        by_weight=np.argsort(-np.abs(standard).max(axis=0), kind="stable"),
        largest=np.abs(standard).max(initial=0) or 1,
        frequent=_frequent(fit),
        size_chart=size_chart,
        roc_chart=roc_chart,
    )
    write_atomically(path, page.encode(errors="replace"))  # a file's name may not be Unicode


def _frequent(fit: Fit) -> list[int]:
    """List the model's features and the folds' commonest others, the most often selected first."""
    if fit.assessment is None:
        return []
    selections = fit.assessment.selections
    others = np.setdiff1d(np.flatnonzero(selections), fit.support)
    others = others[np.argsort(-selections[others], kind="stable")][:MOST_OTHERS]
    return sorted([*fit.support.tolist(), *others.tolist()], key=lambda j: -selections[j])
