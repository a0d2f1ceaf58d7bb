"""Apply a model to a file."""

from dataclasses import dataclass
from pathlib import Path

from dcsparse.datasets.files import FileOptions, read_unlabelled
from dcsparse.selection.model import Model
from dcsparse.selection.summary import filling
from dcsparse.text import csv_of, printable


@dataclass(frozen=True)
class Predictions:
    """One label a row, in the file's order."""

    labels: list[str]
    identifiers: tuple[str, list[str]] | None
    notes: tuple[str, ...]

    def as_csv(self) -> str:
        columns = [["prediction", *self.labels]]
        if self.identifiers:
            name, cells = self.identifiers
            columns.insert(0, ["id" if name == "prediction" else name, *cells])
        return csv_of(map(printable, row) for row in zip(*columns, strict=True))


def predict_file(model: Model, path: Path, options: FileOptions) -> Predictions:
    data = read_unlabelled(path, model.schema, options)
    notes = (*data.notes, *filling(data.X, model.schema.features))
    return Predictions(model.rule.predict(data.X).tolist(), data.identifiers, notes)
