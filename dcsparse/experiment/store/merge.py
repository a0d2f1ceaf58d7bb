"""Merge a run's finished cells with what its folder held before, without losing a row."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from dcsparse.errors import InputError
from dcsparse.experiment.failure import Failure
from dcsparse.experiment.load.targets import TARGETS
from dcsparse.experiment.manifest import (
    SEEDING,
    CellRecord,
    CellState,
    DatasetRecord,
    Machine,
    Manifest,
)
from dcsparse.experiment.perform.machine import this_machine
from dcsparse.experiment.plan import Cell, Plan, digest_of
from dcsparse.experiment.results import Repeat, Results, read_manifest, read_tables, read_weights

Repeats = dict[int, Repeat]
Place = tuple[str, str]  # a dataset's name and a column's label


@dataclass(frozen=True)
class Earlier:
    """What a folder held when the run began. Rows are kept even if their manifest is gone."""

    manifest: Manifest | None
    rows: dict[Place, Repeats]


def read_earlier(folder: Path, plan: Plan) -> Earlier:
    """Read a folder, and refuse it if it holds another experiment than the plan's."""
    manifest = read_manifest(folder) if (folder / "manifest.json").exists() else None
    if manifest and manifest.name != plan.experiment.config.name:
        raise InputError(f"{folder} holds the results of {manifest.name!r}; choose another --out.")
    for name, record in manifest.datasets.items() if manifest else ():
        if record.cells and any(one.is_regression != record.is_regression for one in plan.cells):
            raise InputError(
                f"{folder} holds results for {TARGETS[record.is_regression]}, on {name}, and this "
                f"run has {TARGETS[not record.is_regression]}; choose another --out."
            )
    rows: dict[Place, Repeats] = defaultdict(dict)
    tables: Iterable[tuple[str, Any]] = zip(
        ("runs", "cv", "traces", "weights"),
        (*read_tables(folder), read_weights(folder)),
        strict=True,
    )
    for part, table in tables:
        for row in table:
            repeats = rows[row.dataset, row.column]
            if part == "runs" and row.repeat not in repeats:
                repeats[row.repeat] = Repeat([], [], [], [])
            if row.repeat in repeats:  # a choice without its final fits is no result
                getattr(repeats[row.repeat], part).append(row)
    return Earlier(manifest, {place: repeats for place, repeats in rows.items() if repeats})


def merged(
    plan: Plan, finished: Mapping[Cell, Repeats], failures: Mapping[Cell, Failure], earlier: Earlier
) -> Results:
    """Put the plan's cells, as far as they have come, in the place of the earlier ones."""
    experiment, rows = plan.experiment, dict(earlier.rows)
    wanted = {*experiment.listed, *experiment.records, *(name for name, _ in rows)}
    recorded = earlier.manifest.datasets if earlier.manifest else {}
    datasets = {name: record for name, record in recorded.items() if name in wanted}
    cells = {(name, label): one for name in datasets for label, one in datasets[name].cells.items()}
    cells = {p: one for p, one in cells.items() if p in rows or _is_still_wanted(plan, p, one)}
    for name, record in experiment.records.items():
        if not (record.unavailable and any(place[0] == name for place in cells)):
            datasets[name] = record
    for cell in plan.cells:
        place = cell.dataset, cell.label
        cells[place], rows[place] = _merged_cell(
            _record(plan, cell, failures.get(cell)),
            finished[cell],
            cells.get(place),
            rows.get(place, {}),
        )
    before = earlier.manifest.columns if earlier.manifest else ()
    in_use = [label for _, label in rows]
    labels = _ordered(
        [column.label for column in experiment.config.columns],
        [label for label in (*before, *in_use) if label in in_use],
    )
    names = _ordered(experiment.listed, [*datasets, *(name for name, _ in rows)])
    datasets = {n: _with_cells(n, datasets[n], labels, cells) for n in names if n in datasets}
    held = [
        repeat
        for name in names
        for label in labels
        for _, repeat in sorted(rows.get((name, label), {}).items())
    ]
    return Results(
        _manifest(plan, labels, datasets, _machines(held, earlier.manifest), earlier.manifest),
        [row for repeat in held for row in repeat.runs],
        [row for repeat in held for row in repeat.cv],
        [row for repeat in held for row in repeat.traces],
        [row for repeat in held for row in repeat.weights],
    )


def _is_still_wanted(plan: Plan, place: Place, record: CellRecord) -> bool:
    """Say whether a cell without rows should stay on record, as unfinished or failed."""
    labels = [column.label for column in plan.experiment.config.columns]
    return record.state != CellState.DONE and place[1] in labels


def _record(plan: Plan, cell: Cell, failure: Failure | None) -> CellRecord:
    return CellRecord(
        state=CellState.FAILED if failure else CellState.PENDING,
        cause=failure.cause if failure else None,
        settings=cell.settings,
        shared=cell.shared,
        sha256=cell.sha256,
        repeats=len(plan.repeats),
    )


def _merged_cell(
    new: CellRecord, new_rows: Repeats, old: CellRecord | None, old_rows: Repeats
) -> tuple[CellRecord, Repeats]:
    """Keep a cell's old rows until their replacement exists, and never mix two settings.

    With the same settings and data, that goes repeat by repeat. Otherwise the cell changes whole.
    """
    seconds = {repeat: rows.cpu_s for repeat, rows in new_rows.items() if rows.cpu_s is not None}
    if old and _identity(old) == _identity(new):
        new_rows, seconds = old_rows | new_rows, old.cpu_s | seconds
    elif old_rows and len(new_rows) < new.repeats:
        kept = old or replace(new, sha256="")  # their manifest is gone, so nothing vouches for them
        return replace(kept, state=new.state, cause=new.cause, outdated=True), old_rows
    repeats = max(new.repeats, max(new_rows, default=0) + 1)
    is_done = new.state != CellState.FAILED and len(new_rows) == repeats
    cpu_s = {repeat: seconds[repeat] for repeat in sorted(new_rows) if repeat in seconds}
    state = CellState.DONE if is_done else new.state
    return replace(new, state=state, repeats=repeats, cpu_s=cpu_s), new_rows


def _identity(record: CellRecord) -> str:
    return digest_of([record.sha256, asdict(record.settings)])


def _ordered(ours: Sequence[str], earlier: Iterable[str]) -> list[str]:
    """Follow the config's order, and leave the folder's other names where they are."""
    own = iter(ours)
    return [*(next(own) if name in ours else name for name in dict.fromkeys(earlier)), *own]


def _with_cells(
    name: str, record: DatasetRecord, labels: list[str], cells: dict[Place, CellRecord]
) -> DatasetRecord:
    own = {label: cells[name, label] for label in labels if (name, label) in cells}
    for label, cell in own.items():
        if cell.sha256 != record.sha256:
            own[label] = replace(cell, outdated=True)
        elif cell.state == CellState.DONE:
            own[label] = replace(cell, outdated=False)
    return replace(record, cells=own)


def _machines(held: list[Repeat], earlier: Manifest | None) -> list[Machine]:
    """List the computers that made these rows, each once."""
    machines = [machine for repeat in held for machine in repeat.machines]
    if earlier and not all(repeat.machines for repeat in held):
        machines += [Machine(earlier.versions, earlier.hardware), *earlier.other_machines]
    return list({repr(machine): machine for machine in machines}.values()) or [this_machine()]


def _manifest(
    plan: Plan,
    labels: list[str],
    datasets: dict[str, DatasetRecord],
    machines: list[Machine],
    earlier: Manifest | None,
) -> Manifest:
    config = plan.experiment.config
    stated = config.model_dump(exclude_none=True)
    stated["columns"] = [column.model_dump(exclude_defaults=True) for column in config.columns]
    tex = {**(earlier.tex if earlier else {}), **{one.label: one.tex for one in config.columns}}
    return Manifest(
        name=config.name,
        title=config.title or config.name,
        config=stated,
        seeds={"seed": config.seed, "rule": SEEDING},
        versions=machines[0].versions,
        hardware=machines[0].hardware,
        other_machines=tuple(machines[1:]),
        columns=tuple(labels),
        tex={label: heading for label in labels if (heading := tex.get(label))},
        datasets=datasets,
        not_run=tuple(name for name in plan.experiment.listed if name not in datasets),
    )
