"""A comparison as tables: one for each measure, by dataset, or one overview of them all."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from dcsparse.report import notes
from dcsparse.report.cells import Cell, Run
from dcsparse.report.comparison import Comparison, Duel, Finding, Measure, own_mean
from dcsparse.report.metrics import CPU, OBJECTIVE, POWC2, RMSE, SF, STABILITY
from dcsparse.report.rows import if_filled, rank_line
from dcsparse.report.sheet import BY_METHOD, Block, Entry, Line, Part, Sheet, marks_in
from dcsparse.report.statistics import LEVEL, Estimate
from dcsparse.report.verdicts import FEWEST_DATASETS, conclusion
from dcsparse.report.wording import listed, probability, ratio, signed
from dcsparse.text import counted

Shown = Callable[[float], str]
OVERVIEW = ("Mean", "95% interval", "W/T/L", "Holm p", "Mean rank")


def comparison_parts(comparison: Comparison) -> list[Part]:
    """Make a table for each measure. The verdicts come last, to stay in view on a terminal.

    A large run gets their overview instead, unless these measures were asked for.
    """
    run, findings = comparison.run, comparison.findings
    if run.is_large and not comparison.is_asked:
        return [overview(run, findings), conclusion(comparison)]
    return [*(measure_table(run, finding) for finding in findings), conclusion(comparison)]


def float_parts(comparison: Comparison) -> list[Part]:
    """Make the one table that a float has room for, and the verdicts.

    It is the overview of the headline, unless that is one measure on few datasets.
    """
    run, (first, *others) = comparison.run, comparison.headline
    sheet = (
        overview(run, comparison.headline) if others or run.is_large else measure_table(run, first)
    )
    return [sheet, conclusion(comparison)]


def overview(run: Run, findings: Sequence[Finding]) -> Sheet:
    """Make a block for each measure, with a row for each column's result over the datasets."""
    baseline, blocks, remarks = findings[0].labels[0], [], []

    def blank(label: str) -> str:
        return "baseline" if label == baseline else "not compared"

    for finding in findings:
        measure, name = finding.measure, finding.measure.metric.name
        ranks = rank_line(finding.ranking, finding.labels).entries
        lines = (
            Line(label, (*_outcome(measure, finding.duels.get(label), blank(label)), rank))
            for label, rank in zip(finding.labels, ranks, strict=True)
        )
        kind = "points" if measure.metric.unit == "percent" else "difference"
        heading = name[0].upper() + name[1:] if name[0].isascii() else name
        blocks.append(Block(tuple(lines), heading, "ratio" if measure.is_relative else kind))
        remarks.append(" ".join([f"{heading}.", *_ranks_note(finding), *_holes(run, finding)]))
    opening = (
        f"Mean: the mean difference from {baseline} over the datasets, or the geometric mean of "
        "the ratios to it, with Student's interval. W/T/L: the datasets where the method is "
        "better, equal and worse. Holm p: that of Wilcoxon's test, corrected for the comparisons "
        "in its block."
    )
    return Sheet(
        f"{run.title} — each column against {baseline}, over the datasets",
        f"{run.slug}-compare",
        OVERVIEW,
        tuple(blocks),
        (opening, *remarks),
        ("Metric", BY_METHOD),
        run.tex,
    )


def measure_table(run: Run, finding: Finding) -> Sheet:
    """Make one measure's table, with a row for each dataset and then the tests over them."""
    measure, baseline = finding.measure, finding.labels[0]
    lines: list[Line] = []
    for data in run.distinct:
        cells = [run.cells[data.name, label] for label in finding.labels]
        estimates = [own_mean(cells[0], measure), *(_against(finding, cell) for cell in cells[1:])]
        styles = [measure.metric.shown] + [_style(measure, measure.shows_ratios)] * len(cells[1:])
        entries = map(partial(_entry, measure), cells, estimates, styles)
        intervals = Line("95% interval", tuple(map(_interval, estimates, styles)), is_aside=True)
        lines += [Line(data.title, tuple(entries)), *if_filled(intervals)]
    blocks = [Block(tuple(lines)), *[Block(tuple(_overall(finding)))] * bool(finding.duels)]
    return Sheet(
        f"{run.title} — {measure.metric.name} against {baseline}",
        f"{run.slug}-compare-{measure.metric.key}",
        finding.labels,
        tuple(blocks),
        (*_notes(run, finding), *notes.legend(run, marks_in(blocks))),
        tex=run.tex,
    )


def _against(finding: Finding, cell: Cell) -> Estimate | None:
    """Give a cell's ratio to the baseline, or its difference from it."""
    duel = finding.duels.get(cell.label)
    if duel is None or (pair := duel.pairs.get(cell.data)) is None:
        return None
    if finding.measure.shows_ratios and pair.log_ratio:
        return pair.log_ratio.exponentiated()
    return pair.difference


def _style(measure: Measure, is_ratio: bool) -> Shown:
    if not is_ratio:
        return partial(signed, shown=measure.metric.shown)
    return partial(ratio, digits={OBJECTIVE: 4, RMSE: 4}.get(measure.metric, 2))


def _entry(measure: Measure, cell: Cell, estimate: Estimate | None, shown: Shown) -> Entry:
    if estimate is None:
        is_empty = measure.metric is SF and cell.has_empty_model
        return Entry(cell.why_blank or ("empty" if is_empty else ""))
    marks = notes.status_marks(cell) if measure.metric in (CPU, OBJECTIVE) else ""
    marks += notes.EMPTY_MARK * cell.has_empty_model
    return Entry(shown(estimate.mean), marks=marks, is_number=True)


def _interval(estimate: Estimate | None, shown: Shown) -> Entry:
    ends = estimate.interval if estimate else None
    return Entry("({}, {})".format(*map(shown, ends))) if ends else Entry()


def _outcome(measure: Measure, duel: Duel | None, blank: str = "") -> tuple[Entry, ...]:
    """Give a column's mean effect, its interval, its wins, ties and losses, and Holm's p."""
    if duel is None:
        return Entry(), Entry(blank), Entry(), Entry()
    shown = _style(measure, measure.is_relative)
    effect = duel.effect.exponentiated() if measure.is_relative else duel.effect
    return (
        Entry(shown(effect.mean), is_number=True),
        _interval(effect, shown),
        Entry(f"{duel.wins}/{duel.ties}/{duel.losses}"),
        Entry(probability(duel.holm_p), is_number=True),
    )


def _overall(finding: Finding) -> Iterator[Line]:
    measure, ranking = finding.measure, finding.ranking
    duels = [finding.duels.get(label) for label in finding.labels]
    means, intervals, scores, holm = zip(*(_outcome(measure, one) for one in duels), strict=True)
    plain = (Entry(probability(d.wilcoxon.p), is_number=True) if d else Entry() for d in duels)
    yield Line("Mean ratio" if measure.is_relative else "Mean", means)
    yield from if_filled(Line("95% interval", intervals, is_aside=True))
    yield Line("Win/tie/loss", scores)
    yield Line("Wilcoxon p", tuple(plain))
    yield Line("Holm p", holm)
    if ranking.labels:
        yield rank_line(ranking, finding.labels)
        firsts = {label: "{}/{}".format(*ranking.firsts(label)) for label in ranking.labels}
        yield Line("Best/shared", tuple(Entry(firsts.get(label, "")) for label in finding.labels))


def _notes(run: Run, finding: Finding) -> Iterator[str]:
    measure, baseline = finding.measure, finding.labels[0]
    text = f"{baseline} shows its own mean"
    if measure.metric.unit:
        text += f", in {measure.metric.unit}"
    if measure.metric is POWC2:
        text += ", with Wilson's interval for the number of test rows"
        text += ", which is too narrow for grouped rows" * any(d.group for d in run.distinct)
    text += (
        f". The others show their {'ratio to' if measure.shows_ratios else 'difference from'} it"
    )
    if run.repeats > 1 and measure.metric is not STABILITY:
        most = "up to " * bool(_short_of_splits(run, finding))
        text += f", paired over {most}{run.repeats} splits, with {_interval_name(run)}"
    yield f"{text}."
    if not finding.duels:
        yield f"No column has a figure to set against that of {baseline}."
        yield from _other_terms(run, finding)
        return
    mean = "Mean ratio: geometric," if measure.is_relative else "Mean:"
    yield (
        f"{mean} over the datasets, with Student's interval. A win is a dataset where the column "
        f"is {measure.better} than {baseline}. Holm p: Wilcoxon's, corrected for "
        f"{counted(len(finding.duels), 'comparison')}. Best/shared: the datasets where it is first "
        "alone, and with others."
    )
    yield " ".join(_ranks_note(finding))
    yield from _holes(run, finding)


def _other_terms(run: Run, finding: Finding) -> Iterator[str]:
    baseline = finding.labels[0]
    if others := [label for label in run.labels if label not in finding.labels]:
        terms = notes.shared_terms(run)
        yield f"Left out, for lack of an objective at the {terms} of {baseline}: {listed(others)}."


def _holes(run: Run, finding: Finding) -> Iterator[str]:
    yield from _other_terms(run, finding)
    if short := _short_of_splits(run, finding):
        yield f"Not paired on every split, for lack of a figure: {notes.places(short)}."


def _interval_name(run: Run) -> str:
    simulated = [bool(data.simulate) for data in run.distinct]
    if not any(simulated):
        return "Nadeau and Bengio's interval"
    if all(simulated):
        return "Student's interval, since a simulation's splits are independent"
    return "Nadeau and Bengio's interval, or Student's for a simulation's independent splits"


def _ranks_note(finding: Finding) -> Iterator[str]:
    yield finding.ranking.note
    if (test := finding.friedman) is None:
        if finding.ranking.labels:
            yield "Friedman's test needs three columns and two datasets."
        return
    reading = "the ranks differ" if test.p < LEVEL else "the ranks may differ by chance alone"
    if len(finding.ranking.datasets) < FEWEST_DATASETS:
        reading = "there are too few datasets to rely on it"
    yield f"Friedman's χ² = {test.statistic:.2f}, p = {probability(test.p)}: {reading}."


def _short_of_splits(run: Run, finding: Finding) -> list[Cell]:
    def splits(cell: Cell) -> int:
        duel = finding.duels.get(cell.label)
        return duel.pairs[cell.data].splits if duel and cell.data in duel.pairs else 0

    cells = (cell for label in finding.labels[1:] for cell in run.column(label))
    return [cell for cell in cells if splits(cell) < run.repeats]
