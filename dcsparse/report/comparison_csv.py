"""A comparison as CSV. Scripts read it, so its columns keep the form of their release."""

from collections.abc import Iterator, Sequence

from dcsparse.report.cells import Run
from dcsparse.report.comparison import Comparison, Finding, own_mean
from dcsparse.report.statistics import Estimate
from dcsparse.report.verdicts import conclusion
from dcsparse.text import csv_of

HEADER = (
    "run metric dataset column baseline n mean mean_low mean_high baseline_mean difference "
    "difference_low difference_high ratio ratio_low ratio_high wins ties losses wilcoxon_p holm_p "
    "mean_rank best_alone best_shared friedman_chi2 friedman_p note"
)
Record = dict[str, object]


def comparison_csv(comparisons: Sequence[Comparison]) -> str:
    """Write a row for each metric, dataset and column. A summary row has no dataset."""
    header = HEADER.split()
    rows: list[Sequence[object]] = [header]
    for comparison in comparisons:
        run = comparison.run
        records = [record for finding in comparison.findings for record in _records(run, finding)]
        prose = conclusion(comparison)
        records += ({"metric": "note", "note": text} for text in (*prose.sentences, *prose.notes))
        common = {"run": run.place or run.name, "baseline": comparison.baseline}
        rows += (list(map((common | record).get, header)) for record in records)
    return csv_of(rows).rstrip("\n")


def _records(run: Run, finding: Finding) -> Iterator[Record]:
    measure, ranking = finding.measure, finding.ranking
    for label in finding.labels:
        duel = finding.duels.get(label)
        common: Record = {"metric": measure.metric.key, "column": label}
        for cell in run.column(label):
            record = common | {"dataset": cell.data.title, "note": cell.lack}
            record |= _fields("mean", own_mean(cell, measure))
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
