"""A comparison as sentences and tables, and as CSV."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from statistics import fmean

from dcsparse.report import notes
from dcsparse.report.cells import Cell, Run
from dcsparse.report.comparison import Comparison, Duel, Finding, Measure
from dcsparse.report.metrics import CPU, OBJECTIVE, POWC2, RMSE, SF
from dcsparse.report.sheet import Block, Entry, Line, Part, Prose, Sheet
from dcsparse.report.statistics import LEVEL, Estimate, accuracy_interval
from dcsparse.report.table import rank_line
from dcsparse.report.verdicts import FEWEST_DATASETS, cautions, verdict
from dcsparse.report.wording import listed, probability, rounded, signed
from dcsparse.text import counted, csv_of

CSV_HEADER = (
    "run metric dataset column baseline n mean mean_low mean_high baseline_mean difference "
    "difference_low difference_high ratio ratio_low ratio_high wins ties losses wilcoxon_p holm_p "
    "mean_rank best_alone best_shared friedman_chi2 friedman_p note"
)
Shown = Callable[[float], str]
Record = dict[str, object]


def comparison_parts(comparison: Comparison) -> list[Part]:
    """Make a table for each measure. The verdicts come last, to stay in view on a terminal."""
    sheets = (_sheet(comparison.run, finding) for finding in comparison.findings)
    return [*sheets, _conclusion(comparison)]


def comparison_csv(comparisons: Sequence[Comparison]) -> str:
    """Write a row for each metric, dataset and column. A summary row has no dataset."""
    header = CSV_HEADER.split()
    rows: list[Sequence[object]] = [header]
    for comparison in comparisons:
        run = comparison.run
        records = [record for finding in comparison.findings for record in _records(run, finding)]
        prose = _conclusion(comparison)
        records += ({"metric": "note", "note": text} for text in (*prose.sentences, *prose.notes))
        common = {"run": run.place or run.name, "baseline": comparison.baseline}
        rows += (list(map((common | record).get, header)) for record in records)
    return csv_of(rows).rstrip("\n")


def _conclusion(comparison: Comparison) -> Prose:
    run, baseline = comparison.run, comparison.baseline
    return Prose(
        f"{run.title} — each column against {baseline}",
        tuple(verdict(comparison, label) for label in run.labels if label != baseline),
        (
            *cautions(comparison),
            *notes.losses(run),
            *notes.missing_cells(run),
            *notes.empty_models(run),
            *notes.cut_short(run),
            *notes.doubts(run),
        ),
    )


def _sheet(run: Run, finding: Finding) -> Sheet:
    measure, baseline = finding.measure, finding.labels[0]
    lines: list[Line] = []
    for data in run.distinct:
        cells = [run.cells[data.name, label] for label in finding.labels]
        estimates = [_own(cells[0], measure), *(_against(finding, cell) for cell in cells[1:])]
        styles = [measure.metric.shown] + [_style(measure, measure.shows_ratios)] * len(cells[1:])
        entries = map(partial(_entry, measure), cells, estimates, styles)
        lines += [Line(data.title, tuple(entries)), *_intervals(estimates, styles)]
    blocks = [Block(tuple(lines)), *[Block(tuple(_overall(finding)))] * bool(finding.duels)]
    marks = (entry.marks for line in lines for entry in line.entries)
    return Sheet(
        f"{run.title} — {measure.metric.name} against {baseline}",
        f"{run.slug}-compare-{measure.metric.key}",
        finding.labels,
        tuple(blocks),
        (*_notes(run, finding), *notes.legend(run, marks)),
    )


def _own(cell: Cell, measure: Measure) -> Estimate | None:
    """Give a cell's own mean, and for a test accuracy its interval too."""
    if not (means := cell.means(measure.metric.key)):
        return None
    mean = fmean(means.values())
    return accuracy_interval(mean, cell.data.test) if measure.metric is POWC2 else Estimate(mean)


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
    return partial(rounded, digits={OBJECTIVE: 4, RMSE: 4}.get(measure.metric, 2))


def _entry(measure: Measure, cell: Cell, estimate: Estimate | None, shown: Shown) -> Entry:
    if estimate is None:
        is_empty = measure.metric is SF and cell.has_empty_model
        return Entry(cell.why_blank or ("empty" if is_empty else ""))
    marks = notes.status_marks(cell) if measure.metric in (CPU, OBJECTIVE) else ""
    marks += notes.EMPTY_MARK * cell.has_empty_model
    return Entry(shown(estimate.mean), marks=marks, is_number=True)


def _intervals(estimates: Sequence[Estimate | None], styles: Sequence[Shown]) -> list[Line]:
    entries = tuple(
        Entry("({}, {})".format(*map(shown, one.interval))) if one and one.interval else Entry()
        for one, shown in zip(estimates, styles, strict=True)
    )
    return [Line("95% interval", entries, is_aside=True)] * any(entry.text for entry in entries)


def _overall(finding: Finding) -> Iterator[Line]:
    measure, ranking = finding.measure, finding.ranking
    duels = [finding.duels.get(label) for label in finding.labels]
    shown = _style(measure, measure.is_relative)

    def effect(duel: Duel) -> Estimate:
        return duel.effect.exponentiated() if measure.is_relative else duel.effect

    def line(label: str, text: Callable[[Duel], str], is_number: bool = True) -> Line:
        return Line(
            label, tuple(Entry(text(d), is_number=is_number) if d else Entry() for d in duels)
        )

    yield line("Mean ratio" if measure.is_relative else "Mean", lambda d: shown(effect(d).mean))
    yield from _intervals([effect(duel) if duel else None for duel in duels], [shown] * len(duels))
    yield line("Win/tie/loss", lambda d: f"{d.wins}/{d.ties}/{d.losses}", is_number=False)
    yield line("Wilcoxon p", lambda duel: probability(duel.wilcoxon.p))
    yield line("Holm p", lambda duel: probability(duel.holm_p))
    if ranking.labels:
        yield rank_line(ranking, finding.labels)
        firsts = {label: "{}/{}".format(*ranking.firsts(label)) for label in ranking.labels}
        yield Line("Best/shared", tuple(Entry(firsts.get(label, "")) for label in finding.labels))


def _notes(run: Run, finding: Finding) -> Iterator[str]:
    measure, baseline = finding.measure, finding.labels[0]
    short = [cell for one in finding.labels[1:] for cell in _short_of_splits(run, finding, one)]
    text = f"{baseline} shows its own mean"
    if measure.metric.unit:
        text += f", in {measure.metric.unit}"
    if measure.metric is POWC2:
        text += ", with Wilson's interval for the number of test rows"
        text += ", which is too narrow for grouped rows" * any(d.group for d in run.distinct)
    text += (
        f". The others show their {'ratio to' if measure.shows_ratios else 'difference from'} it"
    )
    if run.repeats > 1:
        most = "up to " * bool(short)
        text += f", paired over {most}{run.repeats} splits, with {_interval_name(run)}"
    yield f"{text}."
    if not finding.duels:
        yield f"No column has a figure to set against that of {baseline}."
        return
    mean = "Mean ratio: geometric," if measure.is_relative else "Mean:"
    yield (
        f"{mean} over the datasets, with Student's interval. A win is a dataset where the column "
        f"is {measure.better} than {baseline}. Holm p: Wilcoxon's, corrected for "
        f"{counted(len(finding.duels), 'comparison')}. Best/shared: the datasets where it is first "
        "alone, and with others."
    )
    yield " ".join([finding.ranking.note, *_friedman(finding)])
    if others := [label for label in run.labels if label not in finding.labels]:
        terms = notes.shared_terms(run)
        yield f"Left out, for lack of an objective at the {terms} of {baseline}: {listed(others)}."
    if short:
        yield f"Not paired on every split, for lack of a figure: {notes.places(short)}."


def _interval_name(run: Run) -> str:
    simulated = [bool(data.simulate) for data in run.distinct]
    if not any(simulated):
        return "Nadeau and Bengio's interval"
    if all(simulated):
        return "Student's interval, since a simulation's splits are independent"
    return "Nadeau and Bengio's interval, or Student's for a simulation's independent splits"


def _friedman(finding: Finding) -> Iterator[str]:
    if (test := finding.friedman) is None:
        if finding.ranking.labels:
            yield "Friedman's test needs three columns and two datasets."
        return
    reading = "the ranks differ" if test.p < LEVEL else "the ranks may differ by chance alone"
    if len(finding.ranking.datasets) < FEWEST_DATASETS:
        reading = "there are too few datasets to rely on it"
    yield f"Friedman's χ² = {test.statistic:.2f}, p = {probability(test.p)}: {reading}."


def _short_of_splits(run: Run, finding: Finding, label: str) -> list[Cell]:
    pairs = finding.duels[label].pairs if label in finding.duels else {}
    return [
        cell
        for cell in run.column(label)
        if cell.data not in pairs or pairs[cell.data].splits < run.repeats
    ]


def _records(run: Run, finding: Finding) -> Iterator[Record]:
    measure, ranking = finding.measure, finding.ranking
    for label in finding.labels:
        duel = finding.duels.get(label)
        common: Record = {"metric": measure.metric.key, "column": label}
        for cell in run.column(label):
            record = common | {"dataset": cell.data.title, "note": cell.lack}
            record |= _fields("mean", _own(cell, measure))
            if duel and (pair := duel.pairs.get(cell.data)):
                record |= {"n": pair.splits, "mean": pair.mean, "baseline_mean": pair.baseline_mean}
                record |= _fields("difference", pair.difference)
                record |= _fields("ratio", pair.log_ratio and pair.log_ratio.exponentiated())
            yield record
        if duel:
            common |= {"n": len(duel.pairs), "wins": duel.wins, "ties": duel.ties}
            common |= {"losses": duel.losses, "wilcoxon_p": duel.wilcoxon.p, "holm_p": duel.holm_p}
            if measure.is_relative:
                common |= _fields("ratio", duel.effect.exponentiated())
            else:
                common |= _fields("difference", duel.effect)
        if label in ranking.labels:
            alone, shared = ranking.firsts(label)
            common |= {
                "mean_rank": ranking.means[label],
                "best_alone": alone,
                "best_shared": shared,
            }
            if test := finding.friedman:
                common |= {"friedman_chi2": test.statistic, "friedman_p": test.p}
        yield common


def _fields(name: str, estimate: Estimate | None) -> Record:
    if estimate is None:
        return {}
    low, high = estimate.interval or (None, None)
    return {name: estimate.mean, f"{name}_low": low, f"{name}_high": high}
