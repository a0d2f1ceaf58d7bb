"""The figures behind the verdicts on the paper's claims, from stored runs.

A comparison pairs the seven datasets, and its interval is Student's 95% one over them.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.common import heading, row
from dcsparse.experiment.store import read_results


def means(folder: Path) -> pd.DataFrame:
    """One row for each column and dataset."""
    runs = pd.DataFrame(read_results(folder).runs)
    keys = ["powc_train", "powc_test", "sf", "cpu_s", "objective"]
    return (
        runs.astype(dict.fromkeys(keys, float))
        .groupby(["column", "dataset"], sort=False)[keys]
        .mean()
        .sort_index()
    )


def interval(values: pd.Series, is_ratio: bool) -> str:
    values = np.log(values) if is_ratio else values
    reach = stats.t.ppf(0.975, len(values) - 1) * values.sem()
    middle, low, high = values.mean() + np.array([0, -reach, reach])
    if is_ratio:
        return f"{np.exp(middle):.2g} ({np.exp(low):.2g} to {np.exp(high):.2g})"
    return f"{middle:+.1f} ({low:+.1f} to {high:+.1f})"


def compare(table: pd.DataFrame, first: str, *others: str) -> None:
    heading(f"{first} against", "", "POWC1, points", "POWC2, points", "SF, ratio", "CPU, ratio")
    for other in others:
        differences, ratios = (
            table.loc[first] - table.loc[other],
            table.loc[first] / table.loc[other],
        )
        row(
            other,
            *(interval(differences[key], False) for key in ("powc_train", "powc_test")),
            *(interval(ratios[key], True) for key in ("sf", "cpu_s")),
        )


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "results/reference")
    first, second = means(folder / "exp1"), means(folder / "exp2")
    compare(first, "DCA1", "DCA2", "DCA3")
    compare(first, "Updating θ", "DCA1 with θ*", "DCA1")
    compare(second, "Capped-ℓ1", "SCAD", "Exp", "ℓp+", "ℓp-", "Log", "PiL")
    heading(
        "One test accuracy: DCA1's, with Wilson's 95% interval", "dataset", "test rows", "POWC2"
    )
    for name, record in read_results(folder / "exp1").manifest["datasets"].items():
        if size := record.get("test"):
            powc = first.loc["DCA1", name]["powc_test"]
            low, high = stats.binomtest(round(powc * size / 100), size).proportion_ci(
                method="wilson"
            )
            row(record["title"], size, f"{powc:.1f} ({100 * low:.0f} to {100 * high:.0f})")


if __name__ == "__main__":
    main()
