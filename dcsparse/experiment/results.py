"""Find and read the results that runs have stored, in any format so far."""

import csv
import gzip
import json
import zlib
from dataclasses import dataclass, field, fields
from difflib import SequenceMatcher
from itertools import groupby, takewhile
from math import isfinite
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from dcsparse.errors import InputError
from dcsparse.experiment.manifest import FORMAT, Machine, Manifest
from dcsparse.experiment.records import FinalFit, GridScore, Iteration, Weights
from dcsparse.text import csv_cells_up_to, from_csv_text

Row = TypeVar("Row", FinalFit, GridScore, Iteration, Weights)
WEIGHTS = "weights.csv.gz"
WEIGHT_COLUMNS = ("dataset", "column", "repeat", "start", "feature", "weight")
LONGEST_CELL = 2**31 - 1  # the most that Windows allows; a cell holds all of a fit's parameters
DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError, csv.Error)


@dataclass(frozen=True)
class Repeat:
    """The rows of one cell on one train/test split, and what all of their tasks took."""

    runs: list[FinalFit]
    cv: list[GridScore]
    traces: list[Iteration]
    weights: list[Weights]
    cpu_s: float | None = None
    machines: tuple[Machine, ...] = ()


@dataclass(frozen=True)
class Results:
    """A run's manifest, its final fits, its cross-validation, its iterations and its models."""

    manifest: Manifest
    runs: list[FinalFit]
    cv: list[GridScore]
    traces: list[Iteration]
    weights: list[Weights] = field(default_factory=list)

    def without_unlisted_rows(self) -> "Results":
        """Leave out the rows of any cell that the manifest does not describe."""
        datasets = self.manifest.datasets.items()
        cells = {(name, label) for name, record in datasets for label in record.cells}

        def known(rows: list[Row]) -> list[Row]:
            return [row for row in rows if (row.dataset, row.column) in cells]

        tables = known(self.runs), known(self.cv), known(self.traces), known(self.weights)
        return Results(self.manifest, *tables)


def find_runs(path: Path) -> list[Path]:
    """List the folder itself if it holds a run, or else those below it that do."""
    if path.name in ("manifest.json", "runs.csv") and path.is_file():
        path = path.parent
    if (path / "manifest.json").is_file() and (path / "runs.csv").is_file():
        return [path]
    found = [one.parent for one in sorted(path.rglob("runs.csv"))] if path.is_dir() else []
    if found := [folder for folder in found if (folder / "manifest.json").is_file()]:
        return found
    if near := _runs_near(path):
        raise InputError(
            f"There is no run in {path}; make one with `dcsparse run`, or give a folder that has "
            f"one, such as {' or '.join(map(str, near[:3]))}."
        )
    raise InputError(f"There is no run in {path}; make one with `dcsparse run quick`.")


def _runs_near(path: Path) -> list[Path]:
    """List the runs beside a path and in `results`, the most similar name first."""
    found = {
        one.parent
        for folder in (path.parent, Path("results"))
        for one in folder.glob("*/runs.csv")
        if (one.parent / "manifest.json").is_file()
    }
    return sorted(found, key=lambda run: (-SequenceMatcher(a=path.name, b=run.name).ratio(), run))


def read_results(folder: Path, with_weights: bool = False, with_traces: bool = True) -> Results:
    """Read a run's folder. The weights and the traces are its largest tables, and can be left out.

    Without `cv.csv` or `traces.csv`, those rows are empty.
    """
    manifest, weights = read_manifest(folder), read_weights(folder) if with_weights else []
    return Results(manifest, *read_tables(folder, with_traces), weights).without_unlisted_rows()


def read_manifest(folder: Path) -> Manifest:
    path = folder / "manifest.json"
    try:
        stored = json.loads(path.read_bytes())
        is_newer = stored["format"] > FORMAT
        if stored["format"] == 1:
            from dcsparse.experiment.format1 import upgraded

            return upgraded(stored)
        if not is_newer:
            return TypeAdapter(Manifest).validate_python(stored)
    except DAMAGE:
        raise _damaged(path) from None
    raise InputError(f"{path} comes from a newer dcsparse; upgrade to read it.")


def read_tables(
    folder: Path, with_traces: bool = True
) -> tuple[list[FinalFit], list[GridScore], list[Iteration]]:
    return (
        _read_rows(folder / "runs.csv", FinalFit),
        _read_rows(folder / "cv.csv", GridScore),
        _read_rows(folder / "traces.csv", Iteration) if with_traces else [],
    )


def read_weights(folder: Path) -> list[Weights]:
    """Read the models, which a folder from before format 3 does not have."""
    if not (path := folder / WEIGHTS).exists():
        return []
    try:
        with (
            gzip.open(path, "rt", encoding="utf-8-sig", newline="") as file,
            csv_cells_up_to(LONGEST_CELL),
        ):
            lines = filter(None, csv.reader(file))
            if tuple(next(lines, ())) != WEIGHT_COLUMNS:
                raise ValueError
            return [
                Weights(
                    dataset=from_csv_text(dataset),
                    column=from_csv_text(column),
                    repeat=int(repeat),
                    start=int(start),
                    terms=[(from_csv_text(n), float(w) if w else None) for *_, n, w in rows],
                )
                for (dataset, column, repeat, start), rows in groupby(lines, lambda row: row[:-2])
            ]
    except (*DAMAGE, EOFError, zlib.error):
        raise _damaged(path) from None


def _read_rows(path: Path, kind: type[Row]) -> list[Row]:
    if not path.exists():
        return []
    try:
        with path.open(encoding="utf-8-sig", newline="") as file, csv_cells_up_to(LONGEST_CELL):
            reader = csv.reader(file)
            lines = [(reader.line_num, line) for line in reader if "".join(line).strip()]
    except UnicodeDecodeError:
        raise _damaged(path, "it is not UTF-8 text") from None
    except DAMAGE:
        raise _damaged(path) from None
    header = lines.pop(0)[1] if lines else []
    if fault := _header_fault(header, kind):
        raise _damaged(path, fault)
    adapter, rows = TypeAdapter(kind), []
    for number, line in lines:
        try:
            rows.append(adapter.validate_python(_values(header, line)))
        except ValueError as error:
            raise _damaged(path, f"line {number} {_line_fault(header, line, error)}") from None
        if _lacks_lam(rows[-1]):
            raise _damaged(path, f"line {number} has an objective, but no number for its 'lam'")
    return rows


def _lacks_lam(row: Row) -> bool:
    """Tell whether a fit's objective has lost the λ that says which others it competes with."""
    if not isinstance(row, FinalFit) or row.objective is None:
        return False
    return row.lam is None or not isfinite(row.lam)


def _header_fault(header: list[str], kind: type[Row]) -> str | None:
    # The columns from `repeat` on came after format 1.
    needed = takewhile(lambda name: name != "repeat", (one.name for one in fields(kind)))
    if not (missing := [name for name in needed if name not in header]):
        return None
    if not header:
        return "it is empty"
    if len(header) == 1 and set(header[0]) & set(";\t"):
        return "it was saved with semicolons or tabs, and needs commas and decimal points"
    return f"its first line does not name the column {missing[0]!r}"


def _line_fault(header: list[str], line: list[str], error: ValueError) -> str:
    if len(line) != len(header):
        return f"does not have the header's {len(header)} cells"
    name = str(error.errors()[0]["loc"][0]) if isinstance(error, ValidationError) else "params"
    return f"has {line[header.index(name)][:40]!r} in the column {name!r}"


def _values(header: list[str], line: list[str]) -> dict[str, Any]:
    return {
        name: json.loads(text) if name == "params" else from_csv_text(text)
        for name, text in zip(header, line, strict=True)
        if text
    }


def _damaged(path: Path, fault: str | None = None) -> InputError:
    why = f": {fault}" if fault else ""
    return InputError(
        f"{path} is missing or damaged{why}. Mend or restore it, or move it away and run the "
        "whole experiment again, which reuses its saved work."
    )
