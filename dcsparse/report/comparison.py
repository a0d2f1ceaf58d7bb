"""Compare each column of a run with a baseline: on each dataset, and then over the datasets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import log
from statistics import fmean

from dcsparse.report import metrics, statistics
from dcsparse.report.cells import Cell, Data, Run
from dcsparse.report.metrics import CPU, OBJECTIVE, POWC1, POWC2, SF, Metric, scores_of, terms
from dcsparse.report.ranking import TIE, Ranking, rank_columns
from dcsparse.report.statistics import Estimate, Test, mean_interval


@dataclass(frozen=True)
class Measure:
    """A metric as it is compared, with the words for doing better and worse on it.

    A relative one is compared across datasets by ratios, since 10 features more mean much on one
    dataset and nothing on another. `shows_ratios` does the same on each dataset.
    """

    metric: Metric
    better: str
    worse: str
    is_relative: bool = False
    shows_ratios: bool = False


def headline_measures(run: Run) -> tuple[Measure, ...]:
    """List the measures that a verdict speaks of."""
    added = metrics.added_scores(run.cells.values())
    return (
        Measure(scores_of(run).test, "more accurate", "less accurate"),
        *(Measure(one, f"better in {one.name}", f"worse in {one.name}") for one in added),
        Measure(SF, "sparser", "less sparse", is_relative=True),
        Measure(CPU, "faster", "slower", is_relative=True, shows_ratios=True),
    )


def further_measures(run: Run) -> tuple[Measure, ...]:
    """List the other measures. An error has its dataset's own units, so it enters by ratios."""
    scores = scores_of(run)
    by_ratios = partial(Measure, is_relative=True, shows_ratios=True)
    return (
        *(by_ratios(error, "more accurate", "less accurate") for error in scores.errors),
        Measure(scores.train, "more accurate", "less accurate"),
        by_ratios(OBJECTIVE, "lower", "higher"),
    )


@dataclass(frozen=True)
class Paired:
    """A column against the baseline on one dataset, over the splits that both have.

    `effect` is what the dataset adds to the tests: the difference, or the ratio's logarithm.
    """

    splits: int
    mean: float
    baseline_mean: float
    difference: Estimate
    log_ratio: Estimate | None
    effect: float


@dataclass(frozen=True)
class Duel:
    """A column against the baseline over the datasets. Wins are the column's."""

    pairs: Mapping[Data, Paired]
    effect: Estimate
    wins: int
    ties: int
    losses: int
    wilcoxon: Test
    holm_p: float


@dataclass(frozen=True)
class Finding:
    """The comparison of all columns on one measure. `labels` begins with the baseline."""

    measure: Measure
    labels: tuple[str, ...]
    duels: Mapping[str, Duel]
    ranking: Ranking
    friedman: Test | None


@dataclass(frozen=True)
class Comparison:
    run: Run
    baseline: str
    findings: tuple[Finding, ...]

    @property
    def headline(self) -> list[Finding]:
        measures = headline_measures(self.run)
        return [one for one in self.findings if one.measure in measures]


def compare(run: Run, baseline: str | None = None) -> Comparison:
    """Compare every column with the baseline, which is by default the first column."""
    baseline = run.labels[0] if baseline is None else baseline
    others = [label for label in run.labels if label != baseline]
    findings, headline = [], headline_measures(run)
    for measure in (*headline, *further_measures(run)):
        rivals = others
        if measure.metric.depends_on_lam:
            rivals = [label for label in others if _shares_terms(run, label, baseline)]
        finding = _finding(run, measure, baseline, rivals)
        findings += [finding] if finding.duels or measure in headline else []
    return Comparison(run, baseline, tuple(findings))


def paired(cell: Cell, baseline: Cell, measure: Measure) -> Paired | None:
    """Compare two cells split by split, or give None if they share no split.

    A zero, such as an empty model's SF, has no ratio, so that split is left out.
    """
    ours, theirs = (one.means(measure.metric.key) for one in (cell, baseline))
    pairs = [(ours[split], theirs[split]) for split in ours if split in theirs]
    pairs = [pair for pair in pairs if min(pair) > 0 or not measure.is_relative]
    if not pairs:
        return None
    overlap, step = cell.data.overlap, _step(cell.data, measure.metric)
    mean, baseline_mean = map(fmean, zip(*pairs, strict=True))
    difference = mean_interval([_unless_tied(a - b, b) for a, b in pairs], overlap, step)
    log_ratio, effect = None, _unless_tied(difference.mean, baseline_mean)
    if measure.is_relative:
        log_ratio = mean_interval([_unless_tied(log(a / b)) for a, b in pairs], overlap)
        effect = _unless_tied(log_ratio.mean if measure.shows_ratios else log(mean / baseline_mean))
    return Paired(len(pairs), mean, baseline_mean, difference, log_ratio, effect)


def _step(data: Data, metric: Metric) -> float:
    """Say how far one row or one feature moves a figure, or 0 if it has no such steps."""
    if metric is metrics.SUPPORT_F1 and data.simulate:
        return 1 / (2 * data.simulate["nonzero"] + 1)  # one false feature beside the true ones
    test_row = 100 / data.test
    steps = {POWC1: 100 / data.train, POWC2: test_row, metrics.BALANCED: test_row, SF: 1}
    return steps.get(metric, 0)


def _finding(run: Run, measure: Measure, baseline: str, others: Sequence[str]) -> Finding:
    pairs: dict[str, dict[Data, Paired]] = {}
    for label in others:
        for cell, base in zip(run.column(label), run.column(baseline), strict=True):
            if pair := paired(cell, base, measure):
                pairs.setdefault(label, {})[cell.data] = pair
    effects = {label: [pair.effect for pair in own.values()] for label, own in pairs.items()}
    tests = list(map(statistics.wilcoxon, effects.values()))
    corrected = statistics.holm([test.p for test in tests])
    duels = {}
    for (label, own), test, holm_p in zip(effects.items(), tests, corrected, strict=True):
        wins, ties = sum(measure.metric.sense * effect > 0 for effect in own), own.count(0)
        losses = len(own) - wins - ties
        duels[label] = Duel(pairs[label], mean_interval(own), wins, ties, losses, test, holm_p)
    labels = (baseline, *others)
    ranking = rank_columns(run, measure.metric, labels)
    return Finding(measure, labels, duels, ranking, statistics.friedman(ranking.ranks))


def _shares_terms(run: Run, label: str, baseline: str) -> bool:
    columns = zip(map(terms, run.column(label)), map(terms, run.column(baseline)), strict=True)
    return all(ours[s] == theirs[s] for ours, theirs in columns for s in ours if s in theirs)


def _unless_tied(difference: float, scale: float = 1.0) -> float:
    return difference if abs(difference) > TIE * abs(scale) else 0.0
