"""Runs with made-up figures, for tests of what the tables make of them."""

from dataclasses import replace
from pathlib import Path

from dcsparse.experiment.manifest import (
    CellRecord,
    CellSettings,
    CellState,
    DatasetRecord,
    Manifest,
)
from dcsparse.experiment.records import FinalFit
from dcsparse.experiment.results import Results
from dcsparse.report.figures.canvas import styles_of
from dcsparse.report.stored import arranged

SETTINGS = CellSettings(
    method="dca1",
    penalty="capped_l1",
    lam=(0.1,),
    theta=(5.0,),
    scale=False,
    seed=0,
    folds=10,
    starts=10,
    algorithms=1,
)
FIGURES = {"lam": 0.1, "powc_train": 90.0, "powc_test": 80.0, "sf": 5, "objective": 1.0}


def fit(dataset, column, **figures):
    usual = FIGURES | {"method": "dca1", "cpu_s": 1.0, "status": "converged"}
    return FinalFit(dataset=dataset, column=column, **usual | figures)


def fits_of(key, table, **figures):
    """From {dataset: {column: a value, or one for each repeat}}."""
    return [
        fit(dataset, column, repeat=repeat, **{key: value}, **figures)
        for dataset, row in table.items()
        for column, values in row.items()
        for repeat, value in enumerate(values if isinstance(values, list) else [values])
    ]


def run_of(
    fits, cells=None, cv=(), catalogue=None, is_regression=False, data=None, weights=(), **settings
):
    """`cells` changes or adds records, by dataset and column. Keys of `SETTINGS` go there.

    `data` changes the datasets' records, by name.
    """
    repeats, cells = max(one.repeat for one in fits) + 1, cells or {}
    places = dict.fromkeys([*((one.dataset, one.column) for one in fits), *cells])
    datasets = {}
    for dataset, column in places:
        changes = settings | cells.get((dataset, column), {})
        own = {key: changes.pop(key) for key in list(changes) if hasattr(SETTINGS, key)}
        record = CellRecord(
            state=CellState.DONE, settings=replace(SETTINGS, **own), sha256="0", repeats=repeats
        )
        sizes = {"features": 30, "train": 200, "test": 100, "is_regression": is_regression}
        sizes |= (data or {}).get(dataset, {})
        datasets.setdefault(dataset, DatasetRecord(title=dataset, catalogue=catalogue, **sizes))
        datasets[dataset].cells[column] = replace(record, **changes)
    manifest = Manifest(
        name="trial",
        title="Trial",
        config={},
        seeds={},
        versions={"dcsparse": "0.1.0"},
        hardware={},
        columns=tuple(dict.fromkeys(column for _, column in places)),
        datasets=datasets,
    )
    return arranged(Results(manifest, list(fits), list(cv), [], list(weights)), Path("trial"))


def plates(kind, run):
    return list(kind(run, styles_of(run.labels)))


def entries(sheet, label, block=0):
    return next(line.entries for line in sheet.blocks[block].lines if line.label == label)
