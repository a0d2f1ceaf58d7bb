"""What a reader gives: a grid of cells, or the rows of a sparse matrix."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dcsparse.arrays import Indices, Mask, Matrix
from dcsparse.readers.cells.array import Cells

COMMENT_MARKS = ("#", "%", "//")


@dataclass(frozen=True)
class Roles:
    """What a format says about its columns.

    Attributes
    ----------
    target : The column of labels, unless the user names another.
    identifier : The column that names the rows.
    nominal : Columns of categories, even if these are written as numbers.
    bookkeeping : Columns that the program which wrote the file keeps for itself.
    transposed : Whether features are rows, to which the names above then refer; None if it is open.
    is_turned : The reader has itself made rows of the file's columns.
    annotations : In a transposed file, the number of columns before the samples.
    placed : The number of leading columns that have no names, and so match by place.
    truth : The positions of the columns that truly make the target, if the file knows them.
    """

    target: str | None = None
    identifier: str | None = None
    nominal: frozenset[str] = frozenset()
    bookkeeping: frozenset[str] = frozenset()
    transposed: bool | None = None
    is_turned: bool = False
    annotations: int | None = None
    placed: int | None = None
    truth: tuple[int, ...] | None = None


@dataclass(frozen=True, eq=False)
class Grid:
    """A file's cells before its layout is known. Blanks pad the short rows.

    Attributes
    ----------
    lines, widths : Each row's line in the file, and its number of cells there.
    names : The columns' names, if the format settles them. The rows are then all data.
    separator : That of a text table.
    row_names : A header that is one name short means that R wrote the rows' names first.
    test : Rows that the file sets apart for testing.
    """

    cells: Cells
    lines: Indices
    widths: Indices
    names: tuple[str, ...] | None = None
    roles: Roles = Roles()
    separator: str | None = None
    row_names: bool = False
    test: "Grid | None" = None

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self, rows: slice | Mask) -> "Grid":
        if not isinstance(rows, slice):
            kept = np.flatnonzero(rows)
            if kept.size and kept[-1] - kept[0] == kept.size - 1:
                rows = slice(kept[0], kept[-1] + 1)  # which copies nothing
        return replace(
            self, cells=self.cells[rows], lines=self.lines[rows], widths=self.widths[rows]
        )

    def words(self, row: int, most: int | None = None) -> list[str]:
        """Give the text of a row, or of its first cells. A row past the end has none."""
        return self.cells[row, : self.widths[row]][:most].spell() if row < len(self) else []

    def with_roles(self, **roles: Any) -> "Grid":
        return replace(self, roles=replace(self.roles, **roles))

    def headed(self, row: int) -> "Grid":
        """Take this row for the columns' names, and all others for data."""
        return replace(self.rows(np.arange(len(self)) != row), names=tuple(self.words(row)))


@dataclass(frozen=True, eq=False)
class SparseRows:
    """Labelled rows that stay sparse. A row without a label has an empty one.

    `is_matrix` says that they were saved as a matrix, and not line by line, and `is_turned` that
    they were its columns. `truth` is as in `Roles`.
    """

    X: Matrix
    names: tuple[str, ...]
    labels: list[str]
    lines: Indices
    is_matrix: bool = False
    is_turned: bool = False
    truth: tuple[int, ...] | None = None
    test: "SparseRows | None" = None
