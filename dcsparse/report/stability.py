"""How far the repeats of an experiment select the same features."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence, Set
from statistics import fmean

from dcsparse.experiment.records import FinalFit, Weights


def stability(selections: Sequence[Set[str]], features: int) -> float | None:
    """Compute the measure of Nogueira, Sechidis and Brown (JMLR 18, 2018).

    It is 1 minus the mean variance of a feature's being selected, over the variance that chance
    would give. It is undefined for one selection, and where all are empty or all are complete.
    """
    count, times = len(selections), Counter(name for one in selections for name in one)
    share = times.total() / (count * features) if count > 1 else 0
    if not 0 < share < 1:
        return None
    variance = sum(k * (count - k) for k in times.values()) / (count * (count - 1) * features)
    return 1 - variance / (share * (1 - share))


def stability_of(
    fits: Iterable[FinalFit], models: Iterable[Weights], features: int
) -> float | None:
    """Average a cell's stability over its starts, or give None if a selection is unknown.

    Starts on one split share their rows, so each start is compared only across the repeats.
    """
    stored = {(model.repeat, model.start): model.features for model in models}
    by_start = defaultdict(list)
    for fit in fits:
        selected = set(stored.get((fit.repeat, fit.start), ()))
        if not selected and fit.sf != 0:
            return None
        by_start[fit.start].append(selected)
    found = [stability(selections, features) for selections in by_start.values()]
    return fmean(known) if (known := [one for one in found if one is not None]) else None
