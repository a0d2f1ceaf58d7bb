"""One reader for each layout in which the paper's datasets are published."""

import csv
import warnings
from pathlib import Path
from typing import BinaryIO

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.datasets.dataset import Rows
from dcsparse.errors import DataUnavailableError

NUCLEUS = (
    *("radius", "texture", "perimeter", "area", "smoothness", "compactness", "concavity"),
    *("concave points", "symmetry", "fractal dimension"),
)
NUCLEUS_FEATURES = tuple(
    pattern.format(name) for pattern in ("mean {}", "{} error", "worst {}") for name in NUCLEUS
)


def read_ionosphere(folder: Path) -> Rows:
    cells = _cells(folder / "ionosphere.data")
    names = tuple(f"pulse {k} {part}" for k in range(1, 18) for part in ("real", "imaginary"))
    return Rows(_numbers(cells[:, :-1]), _signs(cells[:, -1] == "g"), names)


def read_wpbc(folder: Path, months: int) -> Rows:
    """Label patients by a recurrence within `months`, and leave out those seen for less time."""
    cells = _cells(folder / "wpbc.data")
    cells = cells[(cells != "?").all(axis=1)]
    early = _numbers(cells[:, 2]) <= months
    kept = ~early | (cells[:, 1] == "R")
    names = (*NUCLEUS_FEATURES, "tumour size", "lymph nodes")
    return Rows(_numbers(cells[kept, 3:]), _signs(early[kept]), names)


def read_wdbc(folder: Path) -> Rows:
    """Take WDBC from scikit-learn, which codes a malignant tumour as 0."""
    from sklearn.datasets import load_breast_cancer

    X, target = load_breast_cancer(return_X_y=True)
    return Rows(X, _signs(target == 0), NUCLEUS_FEATURES)


def read_diabetes(folder: Path) -> Rows:
    """Take the diabetes data from scikit-learn, in their own units."""
    from sklearn.datasets import load_diabetes

    data = load_diabetes(scaled=False)
    return Rows(data.data, data.target, tuple(data.feature_names), is_regression=True)


def read_leukemia(folder: Path) -> Rows:
    """Read Golub's tables, where genes are rows and a column of calls follows each patient."""
    diagnoses = dict(_cells(folder / "actual.csv").tolist())
    parts, labels = [], []
    for part in ("train", "independent"):
        cells = _cells(folder / f"data_set_ALL_AML_{part}.csv")
        patients = np.flatnonzero(np.char.isdigit(cells[0]))
        parts.append(_numbers(cells[1:, patients]).T)
        labels += [diagnoses[patient] == "AML" for patient in cells[0, patients]]
    return Rows(np.vstack(parts), _signs(labels), tuple(cells[1:, 1].tolist()), len(parts[0]))


def read_challenge(folder: Path, expected: dict[str, tuple[int, int]]) -> Rows:
    """Read Arcene or Gisette, whose validation part is the test set.

    `expected` has each file's count of values and their sum.
    """
    tables = []
    for name, totals in expected.items():
        if (table := checked_table(folder / name, *totals)) is None:
            raise damaged(folder / name)
        tables.append(table)
    X, y = np.vstack(tables[::2]), np.concatenate(tables[1::2])
    return Rows(X, y, tuple(f"V{j + 1}" for j in range(X.shape[1])), len(tables[0]))


def read_breast(folder: Path) -> Rows:
    """Read the Kent Ridge files, where values lie in [−2, 2] and 100 marks a missing one."""
    train, test = (_cells(folder / f"breastCancer_{part}.data") for part in ("train", "test"))
    cells = np.vstack([train, test])
    X = _numbers(cells[:, :-1])
    X[X == 100] = np.nan
    names = _c45_names(folder / "breastCancer.names")
    return Rows(X, _signs(cells[:, -1] == "relapse"), names, len(train))


def read_prostate(folder: Path) -> Rows:
    """Read the R files of the SIS package, whose last column is 0 for a tumour."""
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # these old files declare no text encoding
        train, test = (
            rdata.read_rda(folder / f"prostate.{part}.rda")[f"prostate.{part}"]
            for part in ("train", "test")
        )
    values = np.vstack([train.to_numpy(float), test.to_numpy(float)])
    names = tuple(map(str, train.columns[:-1]))
    return Rows(values[:, :-1], _signs(values[:, -1] == 0), names, len(train))


def read_adv(folder: Path) -> Rows:
    text = (folder / "ad.data").read_text("latin-1").replace("?", "nan")
    values = np.loadtxt(
        text.replace("nonad.", "-1").replace("ad.", "1").splitlines(), delimiter=","
    )
    return Rows(values[:, :-1], values[:, -1], _c45_names(folder / "ad.names"))


def _cells(path: Path) -> np.ndarray:
    lines = filter(None, map(str.strip, path.read_text("latin-1").splitlines()))
    rows = list(csv.reader(lines))
    # A fixed-width array would give every cell the room of the longest.
    return np.array(rows, dtype=np.dtypes.StringDType())


def _numbers(cells: np.ndarray) -> Vector:
    return cells.astype(float)


def _signs(is_positive: object) -> Vector:
    return np.where(np.asarray(is_positive), 1.0, -1.0)


def _c45_names(path: Path) -> tuple[str, ...]:
    lines = (line.split("|")[0] for line in path.read_text("latin-1").splitlines())
    return tuple(line.rsplit(":", 1)[0].strip() for line in lines if ":" in line)


def checked_table(source: Path | BinaryIO, size: int, total: int) -> Vector | None:
    """Read a table of numbers, or give None unless it has `size` values that add up to `total`."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an empty file fails the check below
            table = np.loadtxt(source, encoding="latin-1")
    except ValueError:
        return None
    return table if (table.size, table.sum()) == (size, total) else None


def damaged(path: Path) -> DataUnavailableError:
    return DataUnavailableError(
        f"{path} is damaged: it does not hold the published values. Delete it, and fetch it again."
    )
