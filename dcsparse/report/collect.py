"""The stored runs below a folder, each with its table."""

from dataclasses import dataclass, replace
from pathlib import Path

from dcsparse.errors import InputError
from dcsparse.experiment.store import Results, find_runs, read_results
from dcsparse.report.paper import printed_figures
from dcsparse.report.table import Table, make_table


@dataclass(frozen=True)
class StoredRun:
    """`slug` can begin a file's name, and differs between the runs of one folder."""

    slug: str
    results: Results
    table: Table


def collect(path: Path, paper: bool | None) -> list[StoredRun]:
    """Where there are several runs, each title names its folder.

    With `paper` None, the printed figures are shown for the runs that have any.
    """
    folders, runs = find_runs(path), []
    for folder in folders:
        results = read_results(folder)
        try:
            table = make_table(
                results, bool(printed_figures(results.manifest["name"])) if paper is None else paper
            )
        except (LookupError, TypeError, AttributeError, ValueError):
            raise InputError(
                f"The files in {folder} do not fit together; restore them, or run it again."
            ) from None
        place = folder.relative_to(path).as_posix() if len(folders) > 1 else ""
        if place:
            table = replace(table, title=f"{table.title} ({place})")
        slug = (place or folder.resolve().name).replace("-", "--").replace("/", "-")
        runs.append(StoredRun(slug, results, table))
    return runs


def missing_from(runs: list[StoredRun]) -> list[str]:
    """Each dataset that lacks rows in any of the runs, with the reason."""
    missing = []
    for manifest in (run.results.manifest for run in runs):
        missing += [f"{name} (not run in {manifest['name']})" for name in manifest["not_run"]]
        for record in manifest["datasets"].values():
            if "unavailable" in record:
                missing.append(f"{record['title']} (its data could not be had)")
            elif set(record["cells"].values()) != {"done"}:
                missing.append(f"{record['title']} (unfinished in {manifest['name']})")
    return list(dict.fromkeys(missing))
