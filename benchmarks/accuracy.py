"""Balanced test accuracy with at most k features, beside other selectors. Needs the `bench` extra.

Each NAME.npz in the folder holds a dense X, with no gaps, and labels y of two classes. It is split
at random into 70% training rows and 30% test rows, several times. The columns are standardised on
the training rows. Each method is compared with the first, on the splits that both ran.

    python -m benchmarks.accuracy FOLDER [--method NAME[:SPLITS]]... [--runs CSV] [--figure PNG]

The folder may hold your own data. `contenders.py` says how each selector is treated. Each time in
the summary is for all sizes on one split, as a geometric mean over the datasets. On the 17 tuning
sets the usual methods take about five CPU-minutes, and `dca3` five more. `milp` takes 80 for each
split, so ask for it as `--method milp:1`.
"""

import argparse
import os
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import balanced_accuracy_score
from sklearn.model_selection import StratifiedShuffleSplit
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from benchmarks.common import heading, row, timed
from benchmarks.contenders import PEERS, SELECTORS, SIZES
from dcsparse.arrays import Matrix, Vector

USUAL = ("forward", *PEERS, "dca1", "search:1")
TEST_SHARE = 0.3
CASE = ["dataset", "seed", "split"]
SCORES = [f"k{size}" for size in SIZES]  # in %
COLUMNS = [*CASE, "method", *SCORES, "cpu_s"]

Split = tuple[Matrix, Vector, Matrix, Vector]


def splits(path: Path, count: int, seed: int) -> Iterator[Split]:
    """Yield training and test rows, without the columns that are constant in training."""
    with np.load(path) as arrays:
        X, labels = arrays["X"].astype(float), arrays["y"]
    if np.unique(labels).size != 2:
        raise SystemExit(f"{path} must have two classes.")
    y = np.where(labels == np.unique(labels)[1], 1.0, -1.0)
    splitter = StratifiedShuffleSplit(count, test_size=TEST_SHARE, random_state=seed)
    for train, test in splitter.split(X, y):
        Z = StandardScaler().fit(X[train]).transform(X)[:, np.ptp(X[train], axis=0) > 0]
        yield Z[train], y[train], Z[test], y[test]


def run(method: str, split: Split) -> list[float]:
    """Give the score at each size, and then the CPU seconds for them all."""
    X, y, X_test, y_test = split
    before = children_seconds()
    planes, seconds = timed(SELECTORS[method], X, y)
    seconds += children_seconds() - before
    predictions = (np.where(X_test @ w + b > 0, 1.0, -1.0) for w, b in planes)
    return [*(100 * balanced_accuracy_score(y_test, one) for one in predictions), seconds]


def children_seconds() -> float:
    """Give the CPU time of the programs that have run, such as CBC. Windows reports none."""
    times = os.times()
    return times.children_user + times.children_system


def warm_up(method: str) -> None:
    """Run a method once, so that imports and compilation are not timed."""
    y = np.resize([1.0, -1.0], 30)
    SELECTORS[method](np.random.default_rng(0).normal(size=(30, 3)) + y[:, None], y)


def measure(
    files: list[Path], counts: dict[str, int], seed: int, store: Path | None
) -> pd.DataFrame:
    """Run each method on its number of splits of each file. Runs in `store` are not repeated."""
    stored = pd.read_csv(store, dtype={"dataset": str}).values if store and store.exists() else []
    known, wanted, cold = {tuple(one[:4]): list(one) for one in stored}, [], set(counts)
    for file in files:
        for number, split in enumerate(splits(file, max(counts.values()), seed)):
            for method in (method for method, count in counts.items() if number < count):
                if (key := (file.stem, seed, number, method)) not in known:
                    if method in cold:
                        warm_up(method)
                        cold.remove(method)
                    known[key] = [*key, *run(method, split)]
                wanted.append(known[key])
        if store:
            everything = pd.DataFrame(known.values(), columns=COLUMNS)
            everything.to_csv(store, index=False, float_format="%.5g")
    return pd.DataFrame(wanted, columns=COLUMNS).assign(
        score=lambda runs: runs[SCORES].mean(axis=1)
    )


def paired(runs: pd.DataFrame, method: str, baseline: str) -> tuple[pd.Series, pd.Series]:
    """Give each dataset's difference in score and ratio of times, on the splits that both ran."""
    pairs = runs[runs.method == method].merge(runs[runs.method == baseline], on=CASE)
    means = pairs.groupby("dataset").mean(numeric_only=True)
    return means.score_x - means.score_y, means.cpu_s_x / means.cpu_s_y


def geometric_mean(values: pd.Series) -> float:
    return float(np.exp(np.log(values).mean()))


def summarise(runs: pd.DataFrame) -> None:
    methods = list(runs.method.unique())
    means = runs.groupby(["method", "dataset"]).mean()
    heading("Balanced test accuracy in %, over the sizes (CPU seconds)", "dataset", *methods)
    for dataset in runs.dataset.unique():
        cells = (means.loc[method, dataset] for method in methods)
        row(dataset, *(f"{one.score:.1f} ({one.cpu_s:.2g})" for one in cells))
    against = (f"minus {methods[0]} ± standard error", "by dataset", f"time ÷ {methods[0]}'s")
    heading("Means over the datasets", "method", "splits", *map(str, SIZES), "mean", "s", *against)
    for method in methods:
        own, (gaps, ratios) = means.loc[method], paired(runs, method, methods[0])
        row(
            method,
            runs[runs.method == method].split.nunique(),
            *(f"{score:.1f}" for score in own[[*SCORES, "score"]].mean()),
            geometric_mean(own.cpu_s),
            f"{gaps.mean():+.1f} ± {gaps.sem():.1f}",
            f"{gaps.min():+.1f} to {gaps.max():+.1f}",
            f"{geometric_mean(ratios):.1f} ({ratios.min():.1f} to {ratios.max():.1f})",
        )


def plot(runs: pd.DataFrame, path: Path) -> None:
    """Draw the accuracy by size of the methods that ran every split, and each one's differences."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4), layout="constrained")
    (by_size, by_dataset), (first, *others) = figure.subplots(1, 2), runs.method.unique()
    for place, method in enumerate([first, *others]):
        own, colour = runs[runs.method == method], f"C{place}"
        if own.split.max() == runs.split.max():
            width = 1 if place else 2.5
            by_size.plot(SIZES, own[SCORES].mean(), ".-", label=method, color=colour, lw=width)
        if place:
            gaps = paired(runs, method, first)[0]
            by_dataset.plot(gaps, [place] * len(gaps), "|", color=colour, alpha=0.5, ms=10)
            by_dataset.errorbar(gaps.mean(), place, xerr=gaps.sem(), fmt="o", color="black", ms=4)
    by_size.set(xscale="log", xlabel="features, at most", ylabel="balanced test accuracy, %")
    by_size.set_xticks(SIZES, map(str, SIZES))
    by_size.set_xticks([], minor=True)
    by_size.set_title(f"Mean over {runs.dataset.nunique()} datasets")
    by_size.legend()
    by_dataset.axvline(0, color="C0")
    by_dataset.set_yticks(range(1, len(others) + 1), others)
    by_dataset.set(xlabel=f"accuracy minus {first}'s, in points", ylim=(len(others) + 0.5, 0.5))
    by_dataset.set_title("Each dataset, and the mean ± its standard error")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--dataset", action="append", metavar="NAME", help="default: all")
    parser.add_argument(
        "--method",
        action="append",
        metavar="NAME[:SPLITS]",
        help=f"all, or one of {', '.join(SELECTORS)}; a slow one may run on the first few splits "
        f"alone. Default: {' '.join(USUAL)}",
    )
    parser.add_argument("--splits", type=int, default=5)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--runs", type=Path, metavar="CSV", help="keep each run here, and reuse it")
    parser.add_argument("--figure", type=Path, metavar="PNG")
    chosen = parser.parse_args()
    given = ["forward", *SELECTORS] if chosen.method == ["all"] else chosen.method or USUAL
    counts = {name: int(n or chosen.splits) for name, _, n in (one.partition(":") for one in given)}
    found = sorted(chosen.folder.glob("*.npz"))
    files = [file for file in found if not chosen.dataset or file.stem in chosen.dataset]
    if unknown := counts.keys() - SELECTORS.keys():
        parser.error(f"unknown method {', '.join(unknown)}")
    if not files:
        parser.error(f"{chosen.folder} holds no such .npz file")
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        runs = measure(files, counts, chosen.seed, chosen.runs)
    summarise(runs)
    if chosen.figure:
        plot(runs, chosen.figure)


if __name__ == "__main__":
    main()
