"""A run's folder: the published files, and each task's saved answer."""

import csv
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dcsparse.errors import InputError
from dcsparse.storage import write_atomically
from dcsparse.text import csv_of, from_csv_text

FORMAT = 1
Row = dict[str, Any]
COLUMNS = {
    "runs": "dataset column method penalty lam theta a start powc_train powc_test sf objective "
    "lower_bound iterations cpu_s status sf_uncut sf_penalised box_bound big_m features",
    "cv": "dataset column lam theta a powc sf empty_folds capped_folds chosen",
    "traces": "dataset column iteration objective theta",
}
TEXTS = {"dataset", "column", "method", "penalty", "status", "features"}


@dataclass(frozen=True)
class Results:
    """`runs` has a row for each final fit, `cv` for each grid point, and `traces` for each
    iteration of a first start. An empty value is None."""

    manifest: dict[str, Any]
    runs: list[Row]
    cv: list[Row]
    traces: list[Row]


def find_runs(path: Path) -> list[Path]:
    """The folder itself if it holds a run, or else those below it that do."""
    if path.name in ("manifest.json", "runs.csv") and path.is_file():
        path = path.parent
    if (path / "manifest.json").is_file() and (path / "runs.csv").is_file():
        return [path]
    found = [one.parent for one in sorted(path.rglob("runs.csv"))] if path.is_dir() else []
    if found := [folder for folder in found if (folder / "manifest.json").is_file()]:
        return found
    raise InputError(f"There is no run in {path}; make one with `dcsparse run quick`.")


def read_results(folder: Path) -> Results:
    path = folder / "manifest.json"
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["format"] > FORMAT:
            raise InputError(f"{path} comes from a newer dcsparse; upgrade to read it.")
        if not (manifest["name"] and all(one["title"] for one in manifest["datasets"].values())):
            raise ValueError
        tables = []
        for name in COLUMNS:
            path = folder / f"{name}.csv"
            tables.append(_read_rows(path, COLUMNS[name].split()))
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError, csv.Error):
        raise InputError(
            f"{path} is missing or damaged; restore it, or delete the folder's manifest.json and "
            "run the experiment again, which reuses its saved work."
        ) from None
    return Results(manifest, *tables)


def write_results(folder: Path, results: Results) -> None:
    """The manifest goes last, so that it never promises rows which are not there."""
    for name, columns in COLUMNS.items():
        header = columns.split()
        rows = ([row.get(column) for column in header] for row in getattr(results, name))
        write_atomically(folder / f"{name}.csv", csv_of([header, *rows]))
    manifest = json.dumps(results.manifest, indent=1, ensure_ascii=False)
    write_atomically(folder / "manifest.json", manifest + "\n")


def _read_rows(path: Path, columns: list[str]) -> list[Row]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *lines = filter(None, csv.reader(file))
    if not set(columns) <= set(header):
        raise ValueError
    rows = (dict(zip(header, line, strict=True)) for line in lines)
    return [{column: _value(column, row[column]) for column in columns} for row in rows]


def _value(column: str, text: str) -> str | float | None:
    if not text:
        return None
    if column in TEXTS:
        return from_csv_text(text)
    return int(text) if text.isdecimal() else float(text)


class SavedWork:
    """One file for each finished task, named by the task's key."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / ".work"

    def get(self, key: str) -> list[Row] | None:
        try:
            saved = json.loads((self._folder / f"{key}.json").read_bytes())
            return saved["rows"] if saved["format"] == FORMAT else None
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def put(self, key: str, rows: list[Row]) -> None:
        write_atomically(self._folder / f"{key}.json", json.dumps({"format": FORMAT, "rows": rows}))


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Create the folder and hold its lock, which the system lifts if this process dies."""
    from filelock import FileLock, Timeout

    try:
        (folder / ".work").mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ".work" / "lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"Another run is using {folder}; wait, or choose another --out.") from None
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written ({error.strerror}); choose another --out."
        ) from None
    with lock:
        yield
