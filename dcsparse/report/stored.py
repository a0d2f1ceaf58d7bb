"""Find the stored runs below a folder, and arrange each one's rows as a grid of cells."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from os.path import commonpath, relpath
from pathlib import Path
from typing import TypeVar

from dcsparse.errors import InputError
from dcsparse.experiment.manifest import (
    CellRecord,
    CellSettings,
    CellState,
    DatasetRecord,
    Manifest,
)
from dcsparse.experiment.records import FinalFit, GridScore, Iteration, Weights
from dcsparse.experiment.results import Results, find_runs, read_results
from dcsparse.report.cells import Cell, Data, Lack, Run, Setup, SplitKey, grouped

Record = TypeVar("Record", FinalFit, GridScore, Iteration, Weights)
# What the manifest calls a difference between cells, where that is not a config's key.
DIFFERENCES = {"code": "the user's code", "algorithms": "the version of the solvers"}
STATES = {
    CellState.FAILED: Lack.FAILED,
    CellState.PENDING: Lack.UNFINISHED,
    CellState.DONE: Lack.ROWS_LOST,
}


def common_folder(*paths: Path) -> Path:
    """Find the innermost folder that holds all these folders and files."""
    folders = [path if path.is_dir() else path.parent for path in paths]
    if len(folders) == 1:
        return folders[0]
    try:
        common, here = Path(commonpath([folder.resolve() for folder in folders])), Path.cwd()
    except ValueError:
        raise InputError("These runs are on different drives; copy them to one.") from None
    return common.relative_to(here) if common.is_relative_to(here) else common


def stored_runs(*paths: Path, with_weights: bool = False, with_traces: bool = False) -> list[Run]:
    """Read every run in or below the folders. Runs of one title get their folders added."""
    folders = {folder.resolve(): folder for path in paths for folder in find_runs(path)}
    top, runs = common_folder(*paths), []
    for folder in folders.values():
        place = Path(relpath(folder, top)).as_posix() if len(folders) > 1 else ""
        runs.append(arranged(read_results(folder, with_weights, with_traces), folder, place))
    titles = [run.title for run in runs]
    return [
        replace(run, title=f"{run.title} ({run.place})") if titles.count(run.title) > 1 else run
        for run in runs
    ]


def arranged(results: Results, folder: Path, place: str = "") -> Run:
    """Sort a run's stored rows into a cell for each dataset and column."""
    manifest = results.manifest
    datasets = tuple(_datasets(manifest.datasets))
    records = [cell for one in manifest.datasets.values() for cell in one.cells.values()]
    asked = [cell.repeats for cell in records] + [fit.repeat + 1 for fit in results.runs]
    repeats = max(asked, default=1)
    fits, scores, traces = _by_cell(results.runs), _by_cell(results.cv), _by_cell(results.traces)
    models, cells = _by_cell(results.weights), {}
    for data in datasets:
        for label in manifest.columns:
            key, record = (data.name, label), manifest.datasets[data.name].cells.get(label)
            cell = _cell(data, label, record, fits.pop(key, []), repeats)
            cells[key] = replace(
                cell,
                scores=scores.get(key, []),
                trace=traces.get(key, []),
                models=models.get(key, []),
            )
    has_sizes = all(
        data.unavailable or min(data.features, data.train, data.test) for data in datasets
    )
    if fits or not has_sizes or not manifest.columns:
        raise InputError(
            f"The files in {folder} do not fit together; restore them, or run it again."
        )
    return Run(
        name=manifest.name,
        title=manifest.title,
        slug=(place or folder.resolve().name).replace("/", "--"),
        place=place,
        repeats=repeats,
        labels=manifest.columns,
        tex=manifest.tex,
        datasets=datasets,
        cells=cells,
        unlike={
            label: tuple(DIFFERENCES.get(name, name) for name in names)
            for label in manifest.columns
            if (names := manifest.differences(label))
        },
        not_run=manifest.not_run,
        machines=_machines(manifest),
    )


def _datasets(records: Mapping[str, DatasetRecord]) -> Iterator[Data]:
    distinct: list[DatasetRecord] = []
    for name, one in records.items():
        same_as = next((other.title for other in distinct if _is_same_data(one, other)), None)
        if same_as is None and one.unavailable is None:
            distinct.append(one)
        yield Data(
            name=name,
            title=one.title,
            features=one.features,
            train=one.train,
            test=one.test,
            catalogued=one.catalogue,
            unavailable=one.unavailable,
            is_regression=one.is_regression,
            same_as=same_as,
            subjects=one.subjects,
            copied=one.copied,
            group=one.group,
            simulate=one.simulate,
        )


def _is_same_data(one: DatasetRecord, other: DatasetRecord) -> bool:
    """Compare by the fingerprints, or by the digests if a record is too old to have one."""
    if one.fingerprint and other.fingerprint:
        return one.fingerprint == other.fingerprint
    return bool(one.sha256) and one.sha256 == other.sha256


def _by_cell(records: Iterable[Record]) -> dict[tuple[str, str], list[Record]]:
    return grouped(records, lambda record: (record.dataset, record.column))


def _cell(
    data: Data, label: str, record: CellRecord | None, fits: list[FinalFit], repeats: int
) -> Cell:
    if record is None:
        absent = range(repeats if data.unavailable is None else 0)
        return Cell(data, label, lacks=dict.fromkeys(absent, Lack.NOT_RUN))
    by_repeat, lacks = grouped(fits, lambda fit: fit.repeat), {}
    for repeat in range(repeats):
        if repeat not in by_repeat:
            lacks[repeat] = STATES[record.state] if repeat < record.repeats else Lack.NOT_RUN
        elif all(fit.powc_test is None and fit.rmse is None for fit in by_repeat[repeat]):
            lacks[repeat] = Lack.NO_MODEL
    # The digest is that of the first split. The later ones are drawn from it and the seed.
    splits = {
        SplitKey(repeat, record.sha256 + f"/{record.settings.seed}" * (repeat > 0)): own
        for repeat, own in sorted(by_repeat.items())
    }
    failure = (record.cause or "no cause was stored") if record.state is CellState.FAILED else ""
    setup = _setup(record.settings)
    return Cell(data, label, setup, splits, [], [], lacks, failure, record.outdated)


def _setup(settings: CellSettings) -> Setup:
    lam = () if settings.estimator else settings.lam  # an estimator's only scores its objective
    axes = {"lam": lam, "theta": settings.theta, "a": settings.a} | settings.grid
    fixed = {name: (value,) for name, value in settings.params.items()}
    return Setup(
        name=settings.method or settings.estimator or "",
        is_estimator=settings.estimator is not None,
        loss=settings.loss,
        scoring=settings.scoring,
        penalty=settings.penalty,
        grid=fixed | {name: tuple(values) for name, values in axes.items() if values},
        takes_last_theta=settings.updated_theta,
        folds=settings.folds,
        starts=settings.starts,
        seed=settings.seed,
        is_scaled=settings.scale,
        time_limit=settings.options.get("time_limit"),
    )


def _machines(manifest: Manifest) -> tuple[tuple[str, Mapping[str, str]], ...]:
    machines = [(manifest.hardware, manifest.versions)]
    machines += [(one.hardware, one.versions) for one in manifest.other_machines]
    return tuple(
        (", ".join(str(hardware[k]) for k in ("processor", "system") if hardware.get(k)), versions)
        for hardware, versions in machines
    )
