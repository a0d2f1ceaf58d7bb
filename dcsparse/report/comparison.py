"""Compare each column of a run with a baseline: on each dataset, and then over the datasets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import inf, log
from statistics import fmean

from dcsparse.report import metrics, statistics
from dcsparse.report.cells import Cell, Data, Run
from dcsparse.report.metrics import CPU, OBJECTIVE, POWC1, POWC2, SF, Metric, scores_of, terms
from dcsparse.report.ranking import TIE, Ranking, rank_columns
from dcsparse.report.statistics import LEVEL, Estimate, Test, accuracy_interval, mean_interval

WORDS = {
    **dict.fromkeys(
        (*metrics.ON_CLASSES.metrics, *metrics.ON_NUMBERS.metrics),
        ("more accurate", "less accurate"),
    ),
    SF: ("sparser", "less sparse"),
    CPU: ("faster", "slower"),
    metrics.STABILITY: ("more stable", "less stable"),
}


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


def measure_of(metric: Metric) -> Measure:
    """Say how a metric is compared. An error has its dataset's own units, so it needs ratios."""
    is_relative = metric.sense < 0
    better, worse = ("lower", "higher") if is_relative else ("better", "worse")
    words = WORDS.get(metric, (f"{better} in {metric.name}", f"{worse} in {metric.name}"))
    return Measure(metric, *words, is_relative, shows_ratios=is_relative and metric is not SF)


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
    """A run's findings. The verdicts speak of the `headline`, which may have been asked for."""

    run: Run
    baseline: str
    headline: tuple[Finding, ...]
    further: tuple[Finding, ...]
    is_asked: bool

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.headline + self.further


def compare(run: Run, baseline: str | None = None, asked: Sequence[Metric] = ()) -> Comparison:
    """Compare every column with the baseline, which is by default the first column."""
    baseline, scores = run.labels[0] if baseline is None else baseline, scores_of(run)
    headline = (
        _finding(run, metric, baseline) for metric in asked or metrics.headline_metrics(run)
    )
    others = () if asked else (*scores.errors, scores.train, OBJECTIVE)
    further = (found for metric in others if (found := _finding(run, metric, baseline)).duels)
    return Comparison(run, baseline, tuple(headline), tuple(further), bool(asked))


def told_apart(run: Run, finding: Finding) -> set[frozenset[str]]:
    """Find the pairs of columns that Wilcoxon's test separates, after Holm's correction.

    A pair with the baseline is decided by the very test of its verdict. The others are corrected
    for all pairs, as Benavoli, Corani and Mangili (JMLR, 2016) advise.
    """
    baseline, others = finding.labels[0], finding.labels[1:]
    p_values = {frozenset((baseline, one)): duel.wilcoxon.p for one, duel in finding.duels.items()}
    for ours, theirs in combinations(others, 2):
        cells = zip(run.column(ours), run.column(theirs), strict=True)
        shared = (_shared_splits(*pair, finding.measure) for pair in cells)
        if effects := [_effect(values, finding.measure) for values in shared if values]:
            p_values[frozenset((ours, theirs))] = statistics.wilcoxon(effects).p
    corrected = dict(zip(p_values, statistics.holm(list(p_values.values())), strict=True))
    corrected |= {frozenset((baseline, one)): duel.holm_p for one, duel in finding.duels.items()}
    return {pair for pair, p in corrected.items() if p < LEVEL}


def own_mean(cell: Cell, measure: Measure) -> Estimate | None:
    """Give a cell's own mean, and for a test accuracy its interval too."""
    if not (means := cell.means(measure.metric.key)):
        return None
    mean = fmean(means.values())
    return accuracy_interval(mean, cell.data.test) if measure.metric is POWC2 else Estimate(mean)


def _shared_splits(cell: Cell, baseline: Cell, measure: Measure) -> list[tuple[float, float]]:
    """Pair two cells' figures by split, unless a zero leaves them without the ratio they need."""
    ours, theirs = (one.means(measure.metric.key) for one in (cell, baseline))
    pairs = [(ours[split], theirs[split]) for split in ours if split in theirs]
    if measure.shows_ratios:
        return [pair for pair in pairs if min(pair) > 0]
    # The features enter by the ratio of their means, in which an empty model counts too.
    return pairs if not measure.is_relative or all(map(any, zip(*pairs, strict=True))) else []


def _differences(pairs: Sequence[tuple[float, float]]) -> list[float]:
    return [_unless_tied(a - b, b) for a, b in pairs]


def _log_ratios(pairs: Sequence[tuple[float, float]]) -> list[float]:
    return [_unless_tied(log(a / b)) for a, b in pairs]


def _effect(pairs: Sequence[tuple[float, float]], measure: Measure) -> float:
    mean, baseline_mean = map(fmean, zip(*pairs, strict=True))
    if measure.shows_ratios:
        return _unless_tied(fmean(_log_ratios(pairs)))
    if measure.is_relative:
        return _unless_tied(log(mean / baseline_mean))
    return _unless_tied(fmean(_differences(pairs)), baseline_mean)


def _paired(cell: Cell, baseline: Cell, measure: Measure) -> Paired | None:
    """Compare two cells split by split, or give None if they share no split."""
    if not (pairs := _shared_splits(cell, baseline, measure)):
        return None
    data, metric = cell.data, measure.metric
    mean, baseline_mean = map(fmean, zip(*pairs, strict=True))
    span, log_span = _spans(data, metric)
    step = _step(data, metric)
    difference = mean_interval(_differences(pairs), data.overlap, step).within(-span, span)
    if metric is metrics.STABILITY:  # one figure for all the splits, so they show no spread
        difference = Estimate(difference.mean)
    log_ratio = None
    if measure.is_relative and all(map(all, pairs)):
        log_ratio = mean_interval(_log_ratios(pairs), data.overlap).within(-log_span, log_span)
    return Paired(len(pairs), mean, baseline_mean, difference, log_ratio, _effect(pairs, measure))


def _spans(data: Data, metric: Metric) -> tuple[float, float]:
    """Give the largest possible difference of two figures, and the logarithm of their ratio."""
    return (data.features, log(data.features)) if metric is SF else (metric.span, inf)


def _step(data: Data, metric: Metric) -> float:
    """Say how far one row or one feature moves a figure, or 0 if it has no such steps."""
    if metric is metrics.SUPPORT_F1 and data.simulate:
        return 1 / (2 * data.simulate["nonzero"] + 1)  # one false feature beside the true ones
    test_row = 100 / data.test
    steps = {POWC1: 100 / data.train, POWC2: test_row, metrics.BALANCED: test_row, SF: 1}
    return steps.get(metric, 0)


def _finding(run: Run, metric: Metric, baseline: str) -> Finding:
    measure, others = measure_of(metric), [label for label in run.labels if label != baseline]
    if metric.depends_on_lam:
        others = [label for label in others if _shares_terms(run, label, baseline)]
    pairs: dict[str, dict[Data, Paired]] = {}
    for label in others:
        for cell, base in zip(run.column(label), run.column(baseline), strict=True):
            if pair := _paired(cell, base, measure):
                pairs.setdefault(label, {})[cell.data] = pair
    effects = {label: [pair.effect for pair in own.values()] for label, own in pairs.items()}
    tests = list(map(statistics.wilcoxon, effects.values()))
    corrected = statistics.holm([test.p for test in tests])
    duels = {}
    for (label, own), test, holm_p in zip(effects.items(), tests, corrected, strict=True):
        wins, ties = sum(metric.sense * effect > 0 for effect in own), own.count(0)
        span = max(_spans(data, metric)[measure.is_relative] for data in pairs[label])
        effect = mean_interval(own).within(-span, span)
        duels[label] = Duel(pairs[label], effect, wins, ties, len(own) - wins - ties, test, holm_p)
    labels = (baseline, *others)
    ranking = rank_columns(run, metric, labels)
    return Finding(measure, labels, duels, ranking, statistics.friedman(ranking.ranks))


def _shares_terms(run: Run, label: str, baseline: str) -> bool:
    columns = zip(map(terms, run.column(label)), map(terms, run.column(baseline)), strict=True)
    return all(ours[s] == theirs[s] for ours, theirs in columns for s in ours if s in theirs)


def _unless_tied(difference: float, scale: float = 1.0) -> float:
    return difference if abs(difference) > TIE * abs(scale) else 0.0
