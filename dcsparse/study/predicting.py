"""Apply a model to a file."""

from pathlib import Path

from dcsparse.arrays import Matrix
from dcsparse.readers import FileOptions, read_unlabelled
from dcsparse.study.doubts import far_values
from dcsparse.study.model import SavedModel, missing_value_notes
from dcsparse.text import csv_of

UNCALIBRATED = (
    "There are no probabilities, because this model file holds no calibration: an older dcsparse "
    "wrote it, or some class had no row to hold out. Fit the model again to get them."
)


def predict_file(
    model: SavedModel, path: Path, options: FileOptions, with_scores: bool
) -> tuple[str, list[str]]:
    """Give each row's prediction as CSV, if asked with scores and probabilities, and the notes."""
    data, rule = read_unlabelled(path, model.schema, options), model.rule
    notes = [*data.notes, *missing_value_notes(data.X, model.schema.features)]
    notes += (f"Warning: {one}" for one in (*data.warnings, *far_values(data.X, model)))
    predicted = rule.predict(data.X).tolist()
    columns = {"prediction": predicted if rule.classes else [f"{y + 0:.15g}" for y in predicted]}
    if with_scores and not rule.classes:
        notes.append("A regression's score is its prediction, so --scores adds nothing.")
    elif with_scores:
        scores = rule.scores(data.X)
        columns |= _named("score", scores, rule.classes)
        if rule.calibration:
            columns |= _named("probability", rule.calibration.probabilities(scores), rule.classes)
        else:
            notes.append(UNCALIBRATED)
    if data.identifiers:
        name, cells = data.identifiers
        columns = {"id" if name in columns else name: cells} | columns
    rows = [columns, *zip(*columns.values(), strict=True)]
    return csv_of(rows), notes


def _named(kind: str, values: Matrix, classes: tuple[str, ...]) -> dict[str, list[str]]:
    """Name a column for each class. Of two classes, only the second has one."""
    names = [kind] if len(classes) == 2 else [f"{kind}_{label}" for label in classes]
    return {
        name: [f"{value + 0:.10g}" for value in column]
        for name, column in zip(names, values.T[-len(names) :].tolist(), strict=True)
    }
