"""Measure the time and the memory that reading a CSV takes, beside `pandas.read_csv`.

    python -m benchmarks.reading            # the targets: 35 bytes a cell, 2.5 times pandas's time
    python -m benchmarks.reading --limits   # files at the stated limits, which must fit in 8 GB

Each reading has a process of its own. Its memory is the peak resident size that Linux reports.
The two readers take turns, and each figure of the comparison is the median of three rounds.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import heading, row
from dcsparse.readers import limits

BYTES_A_CELL, TIME_RATIO, MOST_GB = 35, 2.5, 8
ROUNDS = 3

_MEASURE = """
import json, re, sys, time
from pathlib import Path
import pandas
from dcsparse.readers import FileOptions, read_labelled

def peak():
    return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])

reader, path, separator, mark = sys.argv[1:]
before, began = peak(), time.process_time()
if reader == "pandas":
    pandas.read_csv(path, sep=separator, decimal=mark)
else:
    read_labelled(Path(path), FileOptions("y"))
print(json.dumps([time.process_time() - began, peak() - before, peak()]))
"""


@dataclass(frozen=True)
class Case:
    """A table of normal random numbers and a column of labels. Only some have a target."""

    title: str
    rows: int
    columns: int
    form: str = "%.6f"
    separator: str = ","
    as_r_writes: bool = False
    has_target: bool = True

    @property
    def mark(self) -> str:
        return "," if self.separator == ";" else "."

    def lines(self) -> Iterator[str]:
        random, join = np.random.default_rng(0), self.separator.join
        first = ['""'] if self.as_r_writes else []
        yield join([*first, *(f"x{j}" for j in range(self.columns)), "y"])
        template = join([self.form] * self.columns)
        for i in range(self.rows):
            numbers = template % tuple(random.normal(0, 3, self.columns).tolist())
            numbers = numbers.replace(".", self.mark)
            label = "ab"[i % 2]
            yield join([f'"r{i}"', numbers, f'"{label}"'] if first else [numbers, label])


CASES = (
    Case("6 decimals", 20_000, 500),
    Case("17 digits", 20_000, 500, "%r"),
    Case("6 decimals", 100, 50_000),
    Case("17 digits", 100, 50_000, "%r"),
    Case("R's quotes and row names", 20_000, 500, as_r_writes=True),
    Case("semicolons, decimal commas", 20_000, 500, separator=";"),
    Case("6 decimals", 500_000, 10, has_target=False),
    Case("small whole numbers", 20_000, 500, "%d", has_target=False),
)


def write(path: Path, lines: Iterator[str]) -> None:
    with path.open("w") as file:
        file.writelines(f"{line}\n" for line in lines)


def measure(reader: str, path: Path, separator: str = ",", mark: str = ".") -> list[float]:
    """Give the CPU seconds, the bytes that reading added to the peak, and the whole peak."""
    command = [sys.executable, "-c", _MEASURE, reader, str(path), separator, mark]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def compare(path: Path) -> bool:
    columns = ("seconds", "pandas", "ratio", "bytes a cell", "pandas", "whole process, MB")
    heading("Reading a CSV", "shape", "cells", *columns)
    met = True
    for case in CASES:
        write(path, case.lines())
        cells = case.rows * case.columns
        rounds = [
            [measure(reader, path, case.separator, case.mark) for reader in ("dcsparse", "pandas")]
            for _ in range(ROUNDS)
        ]
        (ours, added, peak), (theirs, their_added, _) = np.median(rounds, axis=0).tolist()
        figures = (ours, theirs, ours / theirs, added / cells, their_added / cells, peak / 1e6)
        row(f"{case.rows:,} × {case.columns:,}", case.title, *figures)
        met &= not case.has_target or (
            added / cells <= BYTES_A_CELL and ours / theirs <= TIME_RATIO
        )
    return met


def _table(rows: int, columns: int, texts: int = 0) -> Iterator[str]:
    """Write `columns` cells a row, of which `texts` are different in every row."""
    random, numbers = np.random.default_rng(0), columns - texts - 1
    some = [",".join(map("{:.5f}".format, random.random(numbers).tolist())) for _ in range(3)]
    yield ",".join([*(f"x{j}" for j in range(columns - 1)), "y"])
    for i in range(rows):
        yield "".join(f"t{k}-{i}," for k in range(texts)) + f"{some[i % 3]},{'ab'[i % 2]}"


def _svmlight(rows: int, values: int) -> Iterator[str]:
    some = [" ".join(f"{7 * j + k}:1" for j in range(values)) for k in range(1, 4)]
    return (f"{i % 2} {some[i % 3]}" for i in range(rows))


def at_limits(path: Path) -> bool:
    cells, rows, columns, texts = limits.CELLS, limits.ROWS, limits.COLUMNS, limits.TEXTS
    files = {
        "cells and rows": _table(rows - 1, cells // rows),
        "cells and columns": _table(cells // columns - 1, columns),
        "different cells of text": _table(texts // 3 - 10, 15, texts=3),
        "values of an svmlight file": _svmlight(cells // 1000, 1000),
    }
    heading("Reading at the limits", "limit", "file, MB", "seconds", "whole process, GB")
    met = True
    for title, lines in files.items():
        write(path, lines)
        seconds, _, peak = measure("dcsparse", path)
        row(title, path.stat().st_size / 1e6, seconds, peak / 1e9)
        met &= peak <= MOST_GB * 1e9
    return met


def main() -> None:
    if sys.platform != "linux":
        raise SystemExit("This benchmark reads the peak memory from /proc, which only Linux has.")
    with TemporaryDirectory() as folder:
        met = (at_limits if "--limits" in sys.argv else compare)(Path(folder, "table.csv"))
    if not met:
        raise SystemExit("A target was missed.")


if __name__ == "__main__":
    main()
