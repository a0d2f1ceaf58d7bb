"""The long CSV: a row for each figure of a run, and one for each note.

Scripts read it, so its columns, texts and notes keep the form in which they were released.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from dcsparse.experiment.records import FinalFit
from dcsparse.report import metrics, notes
from dcsparse.report.cells import Cell, Data, Lack, Run, grouped
from dcsparse.report.metrics import BOUND, CPU, GAP, OBJECTIVE, POWC1, POWC2, SF, Metric, scores_of
from dcsparse.report.paper import Counterparts, counterparts, paper_notes
from dcsparse.text import csv_of

HEADER = ["table", "dataset", "metric", "column", "text", "mean", "sd", "best", "paper"]
DIGITS = {
    POWC1: ".1f",
    POWC2: ".1f",
    metrics.R2_TRAIN: "z.3f",
    metrics.R2_TEST: "z.3f",
    metrics.RMSE: ".4g",
    metrics.BALANCED: ".1f",
    metrics.AUC: ".3f",
    metrics.SUPPORT_F1: ".3f",
    SF: ".1f",
    metrics.PENALISED: ".1f",
    OBJECTIVE: ".5g",
    GAP: ".1f",
    BOUND: ".5g",
    metrics.BOX_BOUND: ".5g",
    CPU: ".3g",
}
MEANINGS = {
    metrics.ON_CLASSES: "POWC1 and POWC2: well-classified training and test rows, in percent.",
    metrics.ON_NUMBERS: "R² train and R² test: the explained share of the target's variance. "
    "RMSE: root mean squared error on the test rows, in the target's units.",
}
Figure = tuple[str, float | None, float | None]  # the text, the mean and the deviation
BLANK: Figure = "", None, None


def long_csv(runs: Sequence[Run], paper: bool = False) -> str:
    rows: list[Sequence[object]] = [HEADER]
    for run in runs:
        title = run.title.removesuffix(f" ({run.place})") + f" ({run.place})" * bool(run.place)
        printed = counterparts(run) if paper else {}
        for data in run.datasets:
            rows += ([title, data.title, *row] for row in _rows(run, data, printed))
        remarks = [*_notes(run), *(paper_notes(run, printed) if paper else ())]
        rows += ([title, "", "note", "", note, "", "", "", ""] for note in remarks)
    return csv_of(rows).rstrip("\n")


def _rows(run: Run, data: Data, printed: Counterparts) -> Iterator[list[object]]:
    cells = run.row(data)
    lines = [
        (name, metrics.symbol_of(name), [_parameter(run, c, name) for c in cells], set[str]())
        for name in dict.fromkeys(["lam", *metrics.parameter_names(cells)])
    ]
    hidden = {*metrics.ON_CLASSES.optional} - {*metrics.added_scores(cells)}
    hidden |= set() if run.seeks_optimum else {OBJECTIVE, GAP, BOUND}
    lines += [
        (one.key, one.label, [_figure(run, c, one) for c in cells], _best(run, cells, one))
        for one in DIGITS
        if one not in hidden
    ]
    for key, name, figures, best in lines:
        for label, figure in zip(run.labels, figures, strict=True):
            theirs = printed.get((data.name, label))
            quoted = " ± ".join(filter(None, theirs.figures.get(key, ()))) if theirs else ""
            if figure[0] or quoted:
                yield [name, label, *figure, int(label in best), quoted]


def _best(run: Run, cells: Sequence[Cell], metric: Metric) -> set[str]:
    """Name the columns that share the best figure.

    A gap is measured from the best objective of its own λ, so all gaps of one loss can be compared.
    """
    groups = metrics.rivals(cells, metric)
    if metric is GAP:
        scored = (cell for cell in cells if cell.means(OBJECTIVE.key))
        by_loss = grouped(scored, lambda cell: frozenset((f.loss, f.ridge) for f in cell.fits))
        groups = [group for group in by_loss.values() if len(group) > 1]
    as_printed = replace(metric, shown=lambda mean: format(mean, DIGITS[metric]))
    return {label for group in groups for label in metrics.leaders(run, group, as_printed)}


def _parameter(run: Run, cell: Cell, name: str) -> Figure:
    def values_of(fits: Iterable[FinalFit]) -> list[Any]:
        every = (_released_parameters(cell, fit) for fit in fits)
        return [chosen[name] for chosen in every if name in chosen]

    values = values_of(cell.fits)
    if not values or not all(map(metrics.is_number, values)):
        return metrics.values_text(values), None, None
    if run.repeats > 1:
        values = values_of(fits[0] for fits in cell.splits.values())
    found = metrics.summary_of(values)
    digits = ".4g" if name == "theta" else "g"
    ends = dict.fromkeys(format(end, digits) for end in (min(values), max(values)))
    return " to ".join(ends), found.mean, found.sd


def _released_parameters(cell: Cell, fit: FinalFit) -> dict[str, Any]:
    """Collect a fit's parameters. The row λ has the objective's, if an estimator has no other."""
    found = metrics.fit_parameters(cell, fit)
    if "lam" not in found and metrics.SCORING_LAM in found:
        found["lam"] = found.pop(metrics.SCORING_LAM)
    return found


def _figure(run: Run, cell: Cell, metric: Metric) -> Figure:
    if (found := metrics.summary(run, cell, metric.key)) is None:
        reason = {None: "no data", Lack.NO_MODEL: "no model in time"}.get(cell.lack, cell.lack)
        says_why = metric is scores_of(run).train and not cell.means(metrics.RMSE.key)
        return (f"N/A ({reason})", None, None) if says_why else BLANK
    text = format(found.mean, ".0f" if metric is CPU and found.mean >= 1000 else DIGITS[metric])
    if metric.spread and metric not in metrics.BARE and found.sd is not None:
        text += f" ± {found.sd:{DIGITS[metric]}}"
    if metric is SF:
        text += f" ({100 * found.mean / cell.data.features:.3g}%)"
    if metric is CPU:
        text += "".join(f" {mark}" for mark in notes.status_marks(cell))
    return text, found.mean, found.sd


def _notes(run: Run) -> Iterator[str]:
    cells = run.cells.values()
    over = f"{run.repeats} splits" if run.repeats > 1 else "starts"
    yield (
        f"{MEANINGS[scores_of(run)]} SF: selected features. CPU: seconds a fit. "
        f"Mean ± standard deviation over the {over}."
    )
    if added := metrics.added_scores(cells):
        yield notes.meanings(run, added)
    yield from notes.losses(run)
    if run.seeks_optimum:
        among = "" if run.has_only_hinge else f" of the same {notes.shared_terms(run)}"
        yield (
            f"Objective: f + λ‖x‖₀. Gap: its excess over the row's best{among}, in percent. "
            "Bound: proven for its optimum."
        )
    yield from notes.legend(run, map(notes.status_marks, cells))
    yield from notes.unlike_starts(run)
    yield from notes.time_limits(run, "; the paper's is 3600 s" * run.has_only_hinge)
    if any(fit.big_m for cell in cells for fit in cell.fits):
        yield "Box bound: CBC's bound on f + λ‖x‖₀, which holds inside the big-M box only."
    if any(cell.means(metrics.PENALISED.key) for cell in cells):
        yield "SF > 1/θ: the weights that PiL penalises; smaller ones cost nothing."
    if run.name in ("exp1", "exp2") and any(data.catalogued == "wdbc" for data in run.datasets):
        yield "WDBC is the dataset that the paper calls WPBC(60)."
    for data in run.datasets:
        if data.unavailable is not None:
            yield f"{data.title} was not run, since its data could not be had: {data.unavailable}."
        if pending := [one.label for one in run.row(data) if Lack.UNFINISHED in one.lacks.values()]:
            labels = ", ".join(pending)
            yield f"Unfinished on {data.title}: {labels}. The same command goes on with them."
        for cell in run.row(data):
            if cell.failure:
                yield f"{cell.label} on {data.title} failed: {cell.failure}"
    yield from notes.empty_models(run)
    yield from notes.doubts(run)
    if run.not_run:
        yield f"Not run yet: {', '.join(run.not_run)}."
