"""Measure `minimize` at real sizes, on four kinds of simulated problem.

    python -m benchmarks.general PART [--kinds NAME ...] [--seeds N]

speed    CPU seconds and objective, beside a release's
quality  the objective, beside a greedy search with swaps that refits every move
rivals   the objective, beside ℓ1 with a refit, and a mixed-integer model given ten times as long
memory   peak memory, as the entries grow to 20,000

The seeds count from 0. The constants of `minimize` were chosen on seeds from 100. `rivals` needs
the `bench` extra.
"""

import argparse
import json
import os
import subprocess
import sys
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from benchmarks.common import heading, row, timed
from benchmarks.general import kinds
from benchmarks.general.rivals import greedy_with_swaps, l1_with_refit, mixed_integer
from benchmarks.released import RELEASE, ROOT, unpack

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1")
ENTRIES = 2_500, 5_000, 10_000, 20_000


class Call(NamedTuple):
    objective: float
    support: list[int]
    seconds: float
    megabytes: float


def call(name: str, seed: int, entries: int | None = None, code: Path = ROOT) -> Call:
    """Run `minimize` in a new process, and check its objective by the plain refit."""
    kind = kinds.KINDS[name](seed, entries)
    command = [sys.executable, "-P", kinds.__file__, name, str(seed), str(kind.entries)]
    environment = os.environ | ONE_THREAD | {"PYTHONPATH": str(code)}
    found = Call(*json.loads(subprocess.check_output(command, env=environment)))
    least = kind.refit(found.support)
    if len(found.support) > kind.most or not isclose(found.objective, least, rel_tol=1e-5):
        raise SystemExit(f"{name}, seed {seed}: {found} does not match its refit, {least}.")
    return found


def excess(objectives: list[float], against: list[float]) -> tuple[str, str]:
    """Give the mean and the worst of the relative differences."""
    shares = np.divide(objectives, against) - 1
    return f"{shares.mean():+.1%}", f"{shares.max():+.1%}"


def speed(names: list[str], seeds: range) -> None:
    columns = "release: objective", "CPU s", "now: objective", "CPU s", "times as fast"
    heading(f"Beside the release {RELEASE}", "kind", "seed", *columns)
    with TemporaryDirectory() as folder:
        unpack(RELEASE, Path(folder))
        for name in names:
            for seed in seeds:
                old, new = call(name, seed, code=Path(folder)), call(name, seed)
                figures = f"{old.objective:.2f}", old.seconds, f"{new.objective:.2f}", new.seconds
                row(kinds.KINDS[name].title, seed, *figures, old.seconds / new.seconds)


def quality(names: list[str], seeds: range) -> None:
    columns = "objective, mean", "worst", "CPU s, least", "most"
    heading(f"Against greedy search with swaps, on {len(seeds)} seeds", "kind", *columns)
    for name in names:
        problems, ours = map(kinds.KINDS[name], seeds), [call(name, seed) for seed in seeds]
        plain = [kind.refit(greedy_with_swaps(kind)) for kind in problems]
        objectives, seconds = [one.objective for one in ours], [one.seconds for one in ours]
        row(kinds.KINDS[name].title, *excess(objectives, plain), min(seconds), max(seconds))


def rivals(names: list[str], seeds: range) -> None:
    columns = "minimize", "CPU s", "ℓ1 and a refit", "CPU s", "mixed-integer", "CPU s"
    heading("Objectives of what a user could try instead", "kind", "seed", *columns)
    for name in names:
        for seed in seeds:
            kind, ours = kinds.KINDS[name](seed), call(name, seed)
            cells = [f"{ours.objective:.2f}", ours.seconds]
            for support, seconds in (
                timed(l1_with_refit, kind),
                timed(mixed_integer, kind, 10 * ours.seconds),
            ):
                cells += ["no answer" if support is None else f"{kind.refit(support):.2f}", seconds]
            row(kind.title, seed, *cells)


def memory(names: list[str], seeds: range) -> None:
    columns = "entries", "peak MB", "bytes for each datum", "CPU s"
    heading("Memory beyond that of the imports, on the first seed", "kind", *columns)
    for name in names:
        kind = kinds.KINDS[name]
        for entries in ENTRIES:
            found = call(name, seeds[0], entries)
            each = found.megabytes * 1e6 / (kind.rows * entries)
            row(kind.title, f"{entries:,}", found.megabytes, each, found.seconds)


def main() -> None:
    parts = {part.__name__: part for part in (speed, quality, rivals, memory)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("--kinds", nargs="+", choices=kinds.KINDS, default=list(kinds.KINDS))
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    parts[options.part](options.kinds, range(options.seeds))


if __name__ == "__main__":
    main()
