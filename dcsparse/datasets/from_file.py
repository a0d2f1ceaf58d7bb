"""Make a dataset's rows of what the readers find in its files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Matrix
from dcsparse.datasets.dataset import Rows, signs, stacked
from dcsparse.errors import InputError
from dcsparse.text import counted

if TYPE_CHECKING:
    from dcsparse.readers import Labelled


def rows_of(name: str, table: "Labelled") -> Rows:
    """Put the test rows, if there are any, below the others, and encode two classes as ±1."""
    X, y, n_train = table.X, table.y, None
    if table.X_test is not None and table.y_test is not None:
        X, y, n_train = stacked(X, table.X_test), np.concatenate([y, table.y_test]), y.size
    y = y if table.is_regression else signs(name, y)
    notes = (*table.notes, *table.warnings)
    rows = Rows(X, y, table.feature_names, n_train, notes, table.is_regression)
    if table.truth is not None:
        is_true = [feature.column in table.truth for feature in table.schema.features]
        rows = replace(rows, truth=np.flatnonzero(is_true))
        if lost := len(table.truth - {feature.column for feature in table.schema.features}):
            note = f"support_f1 does not count the {counted(lost, 'true feature')} left out."
            rows = replace(rows, notes=(*rows.notes, note))
    if table.groups is None:
        return replace(rows, subjects=table.subjects)
    return replace(rows, groups=_groups(name, table.groups, table))


def _groups(name: str, groups: np.ndarray, table: "Labelled") -> Indices:
    """Number the groups of all rows, and refuse a given split that parts one."""
    if table.y_test is not None:
        if table.test_groups is None:
            raise InputError(f"The test rows of {name} lack the column that group names; add it.")
        if (shared := np.intersect1d(groups, table.test_groups)).size:
            raise InputError(
                f"The training rows and the test rows of {name} share "
                f"{counted(shared.size, 'group')}, such as {str(shared[0])!r}; put each group on "
                "one side, or give all rows as one file."
            )
        groups = np.concatenate([groups, table.test_groups])
    return np.unique(groups, return_inverse=True)[1]


@dataclass(frozen=True)
class Recipe:
    """How the readers read a published dataset.

    Attributes
    ----------
    data : One file, or the training file and the test file.
    labels : For each of those, the file of its labels.
    options : The other fields of `FileOptions`.
    classes : The negative class and the positive one; other rows are left out. A regression has
        none.
    width : The number of features of sparse files, which do not state it.
    training : The feature that is 1 in the training rows. It is then left out.
    """

    data: Sequence[str]
    labels: Sequence[str] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    classes: Sequence[str] = ()
    width: int | None = None
    training: str | None = None

    def read(self, folder: Path) -> Rows:
        files = zip_longest(self.data, (folder / name for name in self.labels))
        parts = [self._part(folder / name, labels) for name, labels in files]
        if len(parts) == 1:
            return _split_by(self.training, parts[0]) if self.training else parts[0]
        train, test = parts
        X, y = stacked(train.X, test.X), np.concatenate([train.y, test.y])
        return replace(train, X=X, y=y, n_train=train.y.size)

    def _part(self, path: Path, labels: Path | None) -> Rows:
        from dcsparse.readers import FileOptions, read_labelled

        options = FileOptions(labels=labels, **self.options)
        table = read_labelled(path, options, numeric=not self.classes)
        X, names = table.X, table.feature_names
        if self.width:
            X, names = _widened(X, names, self.width)
        if not self.classes:
            return Rows(X, table.y, names, is_regression=True)
        kept = np.isin(table.y, self.classes)
        return Rows(X[kept], np.where(table.y[kept] == self.classes[1], 1.0, -1.0), names)


def _widened(X: Matrix, names: Sequence[str], width: int) -> tuple[Matrix, tuple[str, ...]]:
    """Give every index from 1 to `width` a column, and not only those that a file uses."""
    places = np.array([int(name.removeprefix("V")) - 1 for name in names], X.indices.dtype)
    wide = sparse.csr_array((X.data, places[X.indices], X.indptr), (X.shape[0], width))
    return wide, tuple(f"V{j + 1}" for j in range(width))


def _split_by(feature: str, rows: Rows) -> Rows:
    column = rows.feature_names.index(feature)
    is_test = rows.X[:, column] == 0
    order = np.argsort(is_test, kind="stable")
    X = np.delete(rows.X, column, axis=1)[order]
    names = tuple(name for name in rows.feature_names if name != feature)
    return replace(rows, X=X, y=rows.y[order], feature_names=names, n_train=int((~is_test).sum()))
