"""The stored runs below a folder, each with its table."""

from dataclasses import dataclass, replace
from pathlib import Path

from dcsparse.errors import InputError
from dcsparse.experiment.store import Results, find_runs, read_results
from dcsparse.report.table import Table, make_table


@dataclass(frozen=True)
class StoredRun:
    results: Results
    table: Table


def collect(path: Path, paper: bool) -> list[StoredRun]:
    """Where there are several runs, each title names its folder."""
    folders, runs = find_runs(path), []
    for folder in folders:
        results = read_results(folder)
        try:
            table = make_table(results, paper)
        except (LookupError, TypeError, AttributeError, ValueError):
            raise InputError(
                f"The files in {folder} do not fit together; restore them, or run it again."
            ) from None
        if len(folders) > 1:
            table = replace(table, title=f"{table.title} ({folder.relative_to(path).as_posix()})")
        runs.append(StoredRun(results, table))
    return runs
