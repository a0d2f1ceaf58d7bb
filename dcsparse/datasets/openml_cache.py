"""Keep an OpenML dataset as one file, `openml/ID.npz` in the data folder.

Both formats hold X, the labels as text, and the features' names. Format 2 adds the reader's notes.
Format 1 was encoded in a way that could be wrong, so one that looks affected gets a warning.
"""

from collections import Counter
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.datasets.dataset import Rows, are_numbers, signs
from dcsparse.datasets.readers import damaged
from dcsparse.errors import DataUnavailableError, InputError
from dcsparse.storage import write_atomically

FORMAT = 2


def cache_path(number: int, data_dir: Path) -> Path:
    return data_dir / "openml" / f"{number}.npz"


def write_cache(
    number: int,
    data_dir: Path,
    X: Vector,
    labels: np.ndarray,
    names: Sequence[str],
    notes: Sequence[str],
) -> None:
    path, content = cache_path(number, data_dir), BytesIO()
    np.savez_compressed(
        content,
        format=FORMAT,
        X=X,
        labels=np.asarray(labels, dtype=str),
        names=np.array(names, dtype=str),
        notes=np.array(notes, dtype=str),
    )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content.getvalue())
    except OSError as error:
        raise DataUnavailableError(
            f"{path} cannot be written ({error.strerror}); choose another --data-dir."
        ) from error


def read_cache(number: int, data_dir: Path, numeric: bool | None) -> Rows:
    """Read the labels as numbers if `numeric`, else as classes. With None, their values decide."""
    path = cache_path(number, data_dir)
    remedy = f"Delete it, and run `dcsparse data fetch openml:{number}`."
    try:
        with np.load(path) as file:
            stored = dict(file)
        if (version := int(stored["format"])) <= FORMAT:
            X, labels, names = stored["X"], stored["labels"], tuple(stored["names"].tolist())
    except Exception as error:  # zipfile, zlib and NumPy each have their own
        raise damaged(path) from error
    if version > FORMAT:
        raise DataUnavailableError(f"{path} was written by a newer dcsparse. {remedy}")
    notes = tuple(stored["notes"].tolist()) if "notes" in stored else ()
    if version == 1 and (fault := _possible_fault(X, labels, names)):
        notes = (f"{path} was cached by an earlier dcsparse, and may be wrong: {fault}. {remedy}",)
        if np.unique(labels).size < 2:  # the label coded as 0 was lost with the other zeros
            raise DataUnavailableError(notes[0])
    if not (_are_measurements(labels) if numeric is None else numeric):
        return Rows(X, signs(f"openml:{number}", labels), names, notes=notes)
    if not are_numbers(labels):
        raise InputError(
            f"The target of openml:{number} holds classes, and a regression needs numbers. Use a "
            "loss for classes."
        )
    return Rows(X, labels.astype(float), names, notes=notes, is_regression=True)


def _are_measurements(labels: np.ndarray) -> bool:
    from dcsparse.readers import are_measurements

    return are_measurements(labels.tolist())


def _possible_fault(X: Vector, labels: np.ndarray, names: Sequence[str]) -> str | None:
    """Say which fault of format 1 the content is consistent with. It does not record its source."""
    categories = Counter(name.partition("=")[0] for name in names if "=" in name)
    for column, count in categories.most_common(1):
        if 2 * count > labels.size:
            return f"the column {column!r} looks like an identifier, and became {count} features"
    # A sparse dataset came in single precision, with a number for each label.
    with np.errstate(over="ignore"):
        is_single = np.array_equal(X, X.astype(np.float32), equal_nan=True)
    if categories or not is_single or not all(map(_is_number, np.unique(labels))):
        return None
    if np.isnan(X).any() and not (X == 0).any():
        return "if OpenML stores this dataset as sparse, its zeros became missing values"
    return "if OpenML stores this dataset as sparse, its labels and categories became codes"


def _is_number(label: str) -> bool:
    return label.lstrip("-").replace(".", "", 1).isdecimal()
