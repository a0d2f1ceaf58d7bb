"""Write a run's results as the files that `experiment.results` reads."""

import gzip
import json
from collections.abc import Sequence
from dataclasses import asdict, fields
from itertools import chain
from pathlib import Path
from typing import Any

from dcsparse.experiment.records import FinalFit, GridScore, Iteration, Weights
from dcsparse.experiment.results import WEIGHT_COLUMNS, WEIGHTS, Results
from dcsparse.storage import write_together
from dcsparse.text import csv_of


def write_results(folder: Path, results: Results) -> None:
    """Write the tables, and the manifest last, so that it never promises rows that are missing."""
    manifest = json.dumps(asdict(results.manifest), indent=1, ensure_ascii=False)
    contents: dict[Path, str | bytes] = {
        folder / "runs.csv": _as_csv(FinalFit, results.runs),
        folder / "cv.csv": _as_csv(GridScore, results.cv),
        folder / "traces.csv": _as_csv(Iteration, results.traces),
        folder / WEIGHTS: _packed(results.weights),
        folder / "manifest.json": manifest + "\n",
    }
    write_together(contents)


def _as_csv(kind: type, rows: Sequence[Any]) -> str:
    header = [field.name for field in fields(kind)]
    return csv_of([header, *([_cell(getattr(row, name)) for name in header] for row in rows)], str)


def _cell(value: object) -> object:
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False) if value else None
    return int(value) if isinstance(value, bool) else value


def _packed(models: Sequence[Weights]) -> bytes:
    rows = ((m.dataset, m.column, m.repeat, m.start, *term) for m in models for term in m.terms)
    # Without a time stamp, the same weights give the same file.
    return gzip.compress(csv_of(chain([WEIGHT_COLUMNS], rows), str).encode(), 6, mtime=0)
