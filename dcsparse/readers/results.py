"""What reading a file gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from dcsparse.arrays import Matrix, Vector


@dataclass(frozen=True, slots=True)
class Feature:
    """A column's number, or else 1 where the column holds `level`, one of its `levels`."""

    column: str
    level: str | None = None
    levels: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.column if self.level is None else f"{self.column}={self.level}"


@dataclass(frozen=True)
class Schema:
    """All that is needed to read the same features from another file.

    Attributes
    ----------
    identifier : A column that tells the rows apart.
    width : The number of columns, if no header named them: they then match by place.
    annotations : The columns of a transposed file that were not samples.
    names_from : The one of them that named the features.
    header, decimal, encoding, sheet : As in training. They settle what a new file leaves open.
    separator : That of the training file. A file with another may have another decimal mark.
    """

    features: tuple[Feature, ...]
    target: str
    identifier: str | None = None
    width: int | None = None
    transpose: bool = False
    missing: tuple[str, ...] = ()
    annotations: tuple[str, ...] = ()
    names_from: str | None = None
    header: int | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    separator: str | None = None


@dataclass(frozen=True, eq=False)
class Labelled:
    """A file's features and labels.

    Attributes
    ----------
    X : Dense with NaN for a missing value, or CSR.
    y : The classes as text, or a regression's target as floats.
    notes : What was skipped, left out or merged.
    groups, test_groups : Each row's group, as text, if the options name a group column.
    subjects : The other columns that look like a subject who has several rows.
    doubts : For each kept column that may be bookkeeping, the warning to give if it is selected.
    truth : The columns that truly make the target, if the file knows them.
    times : A number for each row that rises with its time, if the options name a time column.
    dates : The columns that were left out as dates.
    warnings : What is doubtful about the table, whichever columns are selected.
    """

    X: Matrix
    y: np.ndarray
    schema: Schema
    notes: tuple[str, ...]
    X_test: Matrix | None = None
    y_test: np.ndarray | None = None
    groups: np.ndarray | None = None
    subjects: tuple[str, ...] = ()
    doubts: Mapping[str, str] = field(default_factory=dict)
    truth: frozenset[str] | None = None
    test_groups: np.ndarray | None = None
    times: Vector | None = None
    dates: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def is_regression(self) -> bool:
        return self.y.dtype.kind == "f"

    @property
    def feature_names(self) -> tuple[str, ...]:
        return tuple(feature.name for feature in self.schema.features)


@dataclass(frozen=True, eq=False)
class Unlabelled:
    """A file's features, with the name and the cells of the column that identifies its rows."""

    X: Matrix
    identifiers: tuple[str, list[str]] | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
