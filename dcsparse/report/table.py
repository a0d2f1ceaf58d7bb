"""A run's tables of results: in the paper's layout, for one metric, and as a summary."""

from collections.abc import Sequence
from dataclasses import replace

from dcsparse.report import metrics, notes, rows
from dcsparse.report.cells import Cell, Run
from dcsparse.report.metrics import Metric
from dcsparse.report.paper import Counterparts, counterparts, paper_notes
from dcsparse.report.parameters import parameter_ranges, parameter_table
from dcsparse.report.ranking import overall_means, rank_columns
from dcsparse.report.sheet import BY_METHOD, Block, Line, Sheet, entries_in, marks_in
from dcsparse.report.wording import listed
from dcsparse.text import counted, csv_of


def run_tables(run: Run, paper: bool = False) -> list[Sheet]:
    """Make the table of results, and one of the parameters and bounds if there are any.

    A large run has a table for each metric, and its summary comes last, to stay in view.
    """
    main = main_table(run, paper)
    printed = counterparts(run) if paper else {}
    parameters = parameter_ranges(run) if run.is_large else parameter_table(run, printed)
    others = [parameters] if parameters.blocks else []
    if not others:
        main = replace(main, notes=main.notes + parameters.notes[1:])
    return [*by_metric(run, paper), *others, main] if run.is_large else [main, *others]


def main_table(run: Run, paper: bool = False) -> Sheet:
    """Make the one table that stands for a run: its results, or their summary if it is large."""
    return _summary(run) if run.is_large else _results(run, counterparts(run) if paper else None)


def by_metric(run: Run, paper: bool) -> list[Sheet]:
    """Make a table for each metric of the results, without the notes that the summary has."""
    printed = counterparts(run) if paper else None
    shown = metrics.table_metrics(run, run.cells.values())
    return [_one_metric(run, metric, printed, is_alone=False) for metric in shown]


def metric_table(run: Run, metric: Metric, paper: bool = False) -> Sheet:
    """Make a table with one figure for each cell, and each column's mean rank."""
    sheet = _one_metric(run, metric, counterparts(run) if paper else None, is_alone=True)
    return replace(sheet, notes=(*sheet.notes, *notes.caveats(run)))


def metric_csv(runs: Sequence[Run], metric: Metric, paper: bool = False) -> str:
    """Write a row for each dataset and a column for each label, with plain numbers.

    Several runs get a first column that names the run. An unknown figure is empty.
    """
    labels = list(dict.fromkeys(label for run in runs for label in run.labels))
    is_several = len(runs) > 1
    header = ["run"] * is_several + ["dataset", *labels]
    rows: list[list[object]] = [[*header, *(f"{label} (paper)" for label in labels if paper)]]
    for run in runs:
        printed = counterparts(run)
        for data in run.available:
            cells = (run.cells.get((data.name, label)) for label in labels)
            found = (cell and metrics.summary(run, cell, metric.key) for cell in cells)
            theirs = (printed.get((data.name, label)) for label in labels if paper)
            rows.append(
                [
                    *[run.place] * is_several,
                    data.title,
                    *(one and one.mean for one in found),
                    *(one and one.figures.get(metric.key, [""])[0] for one in theirs),
                ]
            )
    return csv_of(rows).rstrip("\n")


def _results(run: Run, printed: Counterparts | None) -> Sheet:
    blocks = []
    for data in run.available:
        lines: list[Line] = []
        for place, metric in enumerate(metrics.table_metrics(run, run.row(data))):
            lines.append(Line(metric.label, rows.figures(run, data, metric, says_why=place == 0)))
            lines += rows.quoted(run, data, metric.key, printed or {})
        blocks.append(Block(tuple(lines), data.title, counted(data.features, "feature")))
    shown = metrics.table_metrics(run, run.cells.values())
    remarks = (
        f"{notes.meanings(run, shown)} {notes.averaging(run, has_spread=True)}",
        *notes.legend(run, marks_in(blocks)),
        *notes.caveats(run),
        *(() if printed is None else paper_notes(run, printed)),
    )
    return Sheet(run.title, run.slug, run.labels, tuple(blocks), remarks, ("Dataset", ""), run.tex)


def _one_metric(run: Run, metric: Metric, printed: Counterparts | None, is_alone: bool) -> Sheet:
    lines: list[Line] = []
    for data in run.available:
        entries = rows.figures(run, data, metric, says_why=True, is_alone=is_alone)
        lines += [Line(data.title, entries), *rows.quoted(run, data, metric.key, printed or {})]
        lines += _unlike_terms(run.row(data)) if metric.depends_on_lam else []
    ranking = rank_columns(run, metric, run.labels)
    blocks = [Block(tuple(lines))]
    if ranking.labels:
        blocks.append(Block((rows.rank_line(ranking, run.labels),)))
    basis = notes.averaging(run, has_spread=any(entry.spread for entry in entries_in(blocks)))
    basis = notes.stability_basis(run) if metric is metrics.STABILITY else basis
    remarks = (
        f"{notes.meanings(run, [metric])} {basis}",
        *[notes.same_terms(run)] * metric.depends_on_lam,
        ranking.note,
        *notes.legend(run, marks_in(blocks)),
        *(() if printed is None else paper_notes(run, printed)),
    )
    title, key = f"{run.title} — {metric.name}", f"{run.slug}-{metric.key}"
    return Sheet(title, key, run.labels, tuple(blocks), remarks, tex=run.tex)


def _summary(run: Run) -> Sheet:
    """Make a row for each column, with its mean and its mean rank on each headline metric."""
    shown, columns, gaps = metrics.headline_metrics(run), [], []
    for metric in shown:
        ranking = rank_columns(run, metric, run.labels)
        means = overall_means(run, metric, ranking)
        best = max(means.values(), key=lambda mean: metric.sense * mean, default=0)
        texts = {label: metric.shown(mean) for label, mean in means.items()}
        columns.append(rows.contest(texts, metric.shown(best), run.labels))
        columns.append(rows.rank_line(ranking, run.labels).entries)
        if ranking.left_out:
            gaps.append(f"{metric.label} leaves out {listed(ranking.left_out)}")
    remarks = (
        f"{notes.meanings(run, shown)} Each is a mean over the datasets, which is geometric for SF "
        "and CPU. Beside it is the mean rank, with 1 for the best.",
        *[f"For lack of comparable figures, {'; '.join(gaps)}."] * bool(gaps),
        *notes.empty_models(run),
        *notes.cut_short(run),
        *notes.caveats(run),
    )
    return Sheet(
        f"{run.title} — summary of {counted(len(run.distinct), 'dataset')}",
        run.slug,
        tuple(name for metric in shown for name in (metric.label, "rank")),
        (Block(tuple(map(Line, run.labels, zip(*columns, strict=True)))),),
        remarks,
        (BY_METHOD,),
        run.tex,
    )


def _unlike_terms(cells: Sequence[Cell]) -> list[Line]:
    """Show each term in which these cells' objectives differ, and so which of them compete."""
    stated = [metrics.terms(cell).values() for cell in cells]
    lines = []
    for place, label in enumerate(("loss", "at alpha", "at λ")):
        values = ([one[place] for one in own if one[place] is not None] for own in stated)
        entries = tuple(map(rows.values_entry, values))
        if len({entry.text for entry in entries} - {""}) > 1:
            lines.append(Line(label, entries, is_aside=True))
    return lines
