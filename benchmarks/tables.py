"""The time of `table`, `compare` and `report` on a stored run, and of Wilcoxon's exact test.

Each command runs three times as a program, start-up included. Its yardstick is a program that only
loads the run's CSV files with pandas. Wilcoxon's test is set against SciPy's enumeration of all
patterns of signs, on 13 differences with ties and zeros.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from time import process_time

import numpy as np
from scipy import stats

from dcsparse.report.statistics import wilcoxon

LOAD = "import glob, sys, pandas; [pandas.read_csv(f) for f in glob.glob(sys.argv[1] + '/*.csv')]"


def cpu_seconds(*words: str) -> float:
    before = os.times()
    subprocess.run([sys.executable, *words], check=True, capture_output=True)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", default="results/reference/study")
    folder = parser.parse_args().folder
    yardstick = min(cpu_seconds("-c", LOAD, folder) for _ in range(3))
    print("| command | CPU seconds | over loading with pandas |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as out:
        for name, *options in (["table"], ["compare"], ["report", "--out", out]):
            times = sorted(cpu_seconds("-m", "dcsparse", name, folder, *options) for _ in range(3))
            print(f"| `{name}` | {times[0]:.1f} to {times[-1]:.1f} | {times[0] / yardstick:.1f} |")
    differences, began = np.random.default_rng(0).integers(-2, 4, 13), process_time()
    ours, middle = wilcoxon(differences).p, process_time()
    every = stats.PermutationMethod(n_resamples=np.inf)
    theirs = stats.wilcoxon(differences, zero_method="zsplit", method=every).pvalue
    ratio = (process_time() - middle) / (middle - began)
    print(f"\nWilcoxon's p is {ours:.6f}; SciPy's is {theirs:.6f}, in {ratio:.0f} times the time.")


if __name__ == "__main__":
    main()
