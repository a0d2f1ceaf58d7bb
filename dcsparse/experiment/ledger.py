"""Which tasks of an experiment are done, which come next, and what its results are so far."""

from pathlib import Path

from dcsparse.errors import InputError
from dcsparse.experiment.manifest import describe_run
from dcsparse.experiment.plan import Cell, Task
from dcsparse.experiment.prepare import Experiment
from dcsparse.experiment.sources import chosen_sources
from dcsparse.experiment.store import COLUMNS, Results, Row, SavedWork, read_results
from dcsparse.experiment.validation import chosen_point, summarise


class Ledger:
    def __init__(self, experiment: Experiment, folder: Path) -> None:
        self._experiment, self._saved = experiment, SavedWork(folder)
        self._earlier = _earlier_results(folder, experiment.config.name)
        self._validated: dict[Cell, list[Row]] = {}
        self._finished: dict[Cell, list[Row]] = {}
        self.failures: dict[Cell, str] = {}

    def ready(self, cell: Cell) -> list[Task]:
        """The cell's unsaved tasks that can start now: its folds, and then its final fits."""
        tasks, point = cell.validation_tasks(), cell.recipe.grid[0]
        folds = [self._saved.get(task.key) for task in tasks]
        if None in folds:
            return [task for task, rows in zip(tasks, folds, strict=True) if rows is None]
        if tasks:
            self._validated[cell] = summarise(cell.recipe.grid, [rows or [] for rows in folds])
            point = chosen_point(self._validated[cell])
        final = cell.final_task(point)
        if (rows := self._saved.get(final.key)) is None:
            return [final]
        self._finished[cell] = rows
        return []

    def remaining(self, cell: Cell) -> list[Task]:
        """Those too that must wait, with a stand-in for the point that is not yet chosen."""
        tasks = self.ready(cell)
        waits = tasks and tasks[0].fold is not None
        return [*tasks, cell.final_task(cell.recipe.grid[0])] if waits else tasks

    def save(self, task: Task, rows: list[Row]) -> None:
        self._saved.put(task.key, rows)

    def results(self) -> Results:
        """This experiment's rows, and the earlier rows of every dataset that it does not hold."""
        experiment, earlier = self._experiment, self._earlier
        held = {data.name for data in experiment.datasets}
        runs, cv, traces = (
            [row for row in rows if row["dataset"] not in held]
            for rows in (earlier.runs, earlier.cv, earlier.traces)
        )
        records = dict(earlier.manifest["datasets"])
        for name, record in experiment.records.items():
            if name in held or "cells" not in records.get(name, {}):
                records[name] = record | {"cells": {}} if name in held else record
        for cell in experiment.cells:
            place = {"dataset": cell.dataset, "column": cell.label}
            records[cell.dataset]["cells"][cell.label] = self._state(cell)
            cv += [place | row for row in self._validated.get(cell, [])]
            for row in self._finished.get(cell, []):
                runs.append(dict.fromkeys(COLUMNS["runs"].split()) | place | row)
                traces += [
                    place | {"iteration": k, "objective": _short(value), "theta": _short(theta)}
                    for k, (value, theta) in enumerate(row.get("trace", []), start=1)
                ]
        order = list(dict.fromkeys([*chosen_sources(experiment.config), *records]))
        rank = {name: place for place, name in enumerate(order)}
        for rows in (runs, cv, traces):
            rows.sort(key=lambda row: rank.get(row["dataset"], len(rank)))
        manifest = describe_run(experiment.config, {n: records[n] for n in order if n in records})
        manifest["not_run"] = [name for name in order if name not in records]
        return Results(manifest, runs, cv, traces)

    def _state(self, cell: Cell) -> str:
        if cell in self.failures:
            return f"failed: {self.failures[cell]}"
        return "done" if cell in self._finished else "pending"


def _earlier_results(folder: Path, name: str) -> Results:
    if not (folder / "manifest.json").exists():
        return Results({"datasets": {}}, [], [], [])
    results = read_results(folder)
    if results.manifest["name"] != name:
        raise InputError(
            f"{folder} holds the results of {results.manifest['name']!r}; choose another --out."
        )
    return results


def _short(value: float) -> float:
    return float(f"{value:.8g}")
