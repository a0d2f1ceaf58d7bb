"""One plain sentence for each column against the baseline, which claims no more than was shown."""

from collections.abc import Iterator
from math import exp

from dcsparse.report import notes
from dcsparse.report.comparison import Comparison, Duel, Finding, Measure
from dcsparse.report.metrics import POWC2, SF
from dcsparse.report.sheet import Prose
from dcsparse.report.statistics import LEVEL, datasets_needed
from dcsparse.report.wording import listed, rounded, signed
from dcsparse.text import counted

FEWEST_DATASETS = datasets_needed(1)  # below this, no test over the datasets can pass at all
FEWEST_SPLITS = 3  # two splits agree by chance too often for their interval to be believed


def conclusion(comparison: Comparison) -> Prose:
    """Give each column its verdict, with the notes that qualify them all."""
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


def verdict(comparison: Comparison, label: str) -> str:
    findings = [finding for finding in comparison.headline if label in finding.duels]
    if not findings:
        return f"{label} cannot be compared with {comparison.baseline}: {_gulf(comparison, label)}."
    count = max(len(finding.duels[label].pairs) for finding in findings)
    opening = f"{label}, against {comparison.baseline} on {counted(count, 'dataset')},"
    unknown = [one.measure.metric.name for one in comparison.headline if one not in findings]
    ending = f"; {listed(unknown)} cannot be compared." if unknown else "."
    if count < FEWEST_DATASETS:
        return f"{opening} {_on_few_datasets(findings, label, count)}{ending}"
    claims, unclear = [], []
    for finding in findings:
        duel, measure = finding.duels[label], finding.measure
        if found := claim(finding, label):
            side = "ahead" if found.endswith(measure.better) else "behind"
            score = duel.wins if side == "ahead" else duel.losses
            claims.append(
                f"{found} ({_amount(measure, duel)}, {side} on {score} of {len(duel.pairs)})"
            )
        else:
            fewer = f", on only {counted(len(duel.pairs), 'dataset')}" * (len(duel.pairs) < count)
            unclear.append(f"{measure.metric.name} ({size(measure, duel)}{fewer})")
    if unclear:
        claims.append(f"shows no clear difference in {listed(unclear, 'or')}")
    return f"{opening} {listed(claims)}{ending}"


def claim(finding: Finding, label: str) -> str:
    """Word a result, as in "is faster" or "seems sparser". It is empty if nothing is shown."""
    duel, measure = finding.duels[label], finding.measure
    if len(duel.pairs) < FEWEST_DATASETS:
        return ""

    if duel.holm_p < LEVEL:
        return f"is {_word(measure, duel.wilcoxon.side)}"
    return f"seems {_word(measure, duel.effect.sign)}" if duel.effect.sign else ""


def cautions(comparison: Comparison) -> Iterator[str]:
    """Say how to read the verdicts, and what the run is too small to show."""
    run, duels = comparison.run, max((one.duels for one in comparison.headline), key=len)
    count = max((len(duel.pairs) for duel in duels.values()), default=0)
    if count >= FEWEST_DATASETS:
        yield (
            "“Is” means that Wilcoxon's test over the datasets confirms the difference at the 5% "
            "level, after Holm's correction. “Seems” means only that the 95% interval of its mean, "
            "which has no such correction, lies wholly on one side."
        )
    elif duels and run.repeats >= FEWEST_SPLITS:
        yield (
            "“Clearly” means that the 95% interval on that dataset lies wholly on one side. It has "
            "no correction for the number of intervals, so among many, a few will do so by chance."
        )
    if duels and count < (needed := datasets_needed(len(duels))):
        yield (
            f"There are too few datasets for Wilcoxon's test to confirm anything: with "
            f"{counted(len(duels), 'comparison')} it needs {needed}, and there "
            f"{'is' if count == 1 else 'are'} {count}."
        )
    if run.repeats < FEWEST_SPLITS:
        yield (
            f"With {counted(run.repeats, 'split')} of each dataset, there are too few repeats to "
            "tell whether a difference on any one dataset is chance."
        )


def _gulf(comparison: Comparison, label: str) -> str:
    """Say why a column has no figure to set against the baseline's."""
    run, names = comparison.run, (one.measure.metric.name for one in comparison.headline)
    cells = zip(run.column(label), run.column(comparison.baseline), strict=True)
    if any(ours.splits.keys() & theirs.splits.keys() for ours, theirs in cells):
        return f"they have no comparable figures for {listed(names, 'or')}"
    return "they share no finished split"


def _on_few_datasets(findings: list[Finding], label: str, count: int) -> str:
    sizes, clear, splits = [], [], 0
    for finding in findings:
        duel, measure = finding.duels[label], finding.measure
        fewer = f" (on only {counted(len(duel.pairs), 'dataset')})" * (len(duel.pairs) < count)
        sizes.append(_amount(measure, duel) + fewer)
        titles: dict[int, list[str]] = {}
        for data, pair in duel.pairs.items():
            splits = max(splits, pair.splits)
            shown = pair.log_ratio if measure.shows_ratios else pair.difference
            if shown and shown.sign and pair.splits >= FEWEST_SPLITS:
                titles.setdefault(shown.sign, []).append(data.title)
        clear += [f"{_word(measure, sign)} on {listed(own)}" for sign, own in titles.items()]
    text = f"has {listed(sizes)}"
    if splits < FEWEST_SPLITS:
        return f"{text}, but there are too few datasets and repeats to tell that from chance"
    text += f"; over {splits} splits it is "
    text += f"clearly {listed(clear)}" if clear else "not clearly better or worse on any dataset"
    return f"{text}, and there are too few datasets to tell in general"


def size(measure: Measure, duel: Duel) -> str:
    """Word the size of an effect, as in "+1.2 points", "+0.012" or "0.28 times"."""
    if not measure.is_relative:
        metric = measure.metric
        return signed(duel.effect.mean, metric.shown) + " points" * (metric.unit == "percent")
    return f"{rounded(exp(duel.effect.mean), 2)} times"


def _amount(measure: Measure, duel: Duel) -> str:
    usual = f"{'the' if measure.is_relative else 'in'} {measure.metric.name}"
    noun = {SF: "the features", POWC2: "of test accuracy"}.get(measure.metric, usual)
    return f"{size(measure, duel)} {noun}"


def _word(measure: Measure, sign: int) -> str:
    return measure.better if sign == measure.metric.sense else measure.worse
