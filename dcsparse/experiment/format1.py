"""Read a manifest of format 1, which held one config for each dataset and a text for each cell."""

from typing import Any

from dcsparse.experiment.config import Config
from dcsparse.experiment.manifest import CellRecord, CellState, DatasetRecord, Manifest
from dcsparse.experiment.settings import cell_settings
from dcsparse.methods import method_named


def upgraded(stored: dict[str, Any]) -> Manifest:
    """Describe the same run in today's records. Format 1 kept no hash of code and no CPU totals."""
    datasets = {name: _dataset(name, record) for name, record in stored["datasets"].items()}
    labels = [column["label"] for column in stored["config"]["columns"]]
    labels += [label for record in datasets.values() for label in record.cells]
    kept = ("format", "name", "title", "config", "seeds", "versions", "hardware")
    return Manifest(
        **{key: stored[key] for key in kept},
        columns=tuple(dict.fromkeys(labels)),
        datasets=datasets,
        not_run=tuple(stored["not_run"]),
    )


def _dataset(name: str, record: dict[str, Any]) -> DatasetRecord:
    # Only the catalogue's datasets were given a title other than their name.
    catalogue = name if record["title"] != name else None
    if "unavailable" in record:
        return DatasetRecord(
            title=record["title"], catalogue=catalogue, unavailable=record["unavailable"]
        )
    config = Config.model_validate(record["settings"] | {"name": "stored", "datasets": [name]})
    cells = {}
    for column in config.columns:
        state, _, cause = record["cells"][column.label].partition(": ")
        method, is_papers = method_named(column.method or ""), catalogue is not None
        settings, shared = cell_settings(
            config, column, method, name, record["features"], is_papers, record["algorithms"]
        )
        cells[column.label] = CellRecord(
            state=CellState(state),
            cause=cause or None,
            settings=settings,
            shared=shared,
            sha256=record["sha256"],
        )
    kept = {key: record[key] for key in ("title", "features", "train", "test", "sha256")}
    return DatasetRecord(**kept, catalogue=catalogue, notes=tuple(record["notes"]), cells=cells)
