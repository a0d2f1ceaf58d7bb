"""Run a config under a release and under this checkout, and compare the rows and the CPU time.

    python -m benchmarks.released exp1 [--release COMMIT] [OPTIONS OF dcsparse run]

Both run at once, on one core each, so that they meet the same machine. The times are those of all
tasks, folds included. A cell in which either run hit a time limit is left out, since its time is
the limit's and its rows depend on the clock.
"""

import argparse
import os
import subprocess
import sys
import tarfile
from collections import defaultdict
from dataclasses import replace
from io import BytesIO
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import heading, row
from dcsparse.datasets.named import data_folder
from dcsparse.experiment.records import FinalFit
from dcsparse.experiment.results import Results, read_results

RELEASE = "60e6c77"
ROOT = Path(__file__).parent.parent


def unpack(release: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", release], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")


def run_both(release: str, arguments: list[str], folder: Path) -> tuple[Results, Results]:
    unpack(release, folder / "code")
    command = [sys.executable, "-m", "dcsparse", "run", *arguments, "--jobs", "1", "--out"]
    environment = os.environ | {"DCSPARSE_DATA": str(data_folder().resolve())}
    runs = [
        subprocess.Popen([*command, out], cwd=code, env=environment, stdout=subprocess.DEVNULL)
        for code, out in ((folder / "code", folder / "old"), (ROOT, folder / "new"))
    ]
    if {run.wait() for run in runs} != {0}:
        print("A run ended with an error; the cells that both finished are compared.")
    return read_results(folder / "old"), read_results(folder / "new")


def is_same(old: FinalFit, new: FinalFit) -> bool:
    """Compare all but the time, and allow for a solver's rounding."""
    pairs = zip(vars(old).values(), vars(replace(new, cpu_s=old.cpu_s)).values(), strict=True)
    return all(isclose(a, b or 0, rel_tol=1e-6) if type(a) is float else a == b for a, b in pairs)


def compare(old: Results, new: Results) -> None:
    cells: dict[tuple[str, str], tuple[list[FinalFit], list[FinalFit]]] = defaultdict(
        lambda: ([], [])
    )
    for side, results in enumerate((old, new)):
        for fit in results.runs:
            cells[fit.dataset, fit.column][side].append(fit)
    totals: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(4))
    for (dataset, label), (before, after) in cells.items():
        statuses = {fit.status for fit in before + after}
        if len(before) != len(after) or statuses & {"time_limit", "no_incumbent"}:
            print(f"Left out: {label} on {dataset}.")
            continue
        seconds = (one.manifest.datasets[dataset].cells[label].cpu_s for one in (old, new))
        figures = *(sum(s.values()) for s in seconds), sum(map(is_same, before, after)), len(before)
        for name in (dataset, "all"):
            totals[name] += figures
    heading(new.manifest.title, "dataset", "release, CPU s", "now, CPU s", "ratio", "same rows")
    for name in sorted(totals, key=lambda name: name == "all"):
        before_s, after_s, same, count = totals[name]
        row(name, before_s, after_s, after_s / before_s, f"{same:.0f} of {count:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0], allow_abbrev=False)
    parser.add_argument("--release", default=RELEASE)
    options, arguments = parser.parse_known_args()
    with TemporaryDirectory() as folder:
        compare(*run_both(options.release, arguments, Path(folder)))


if __name__ == "__main__":
    main()
