"""Rows of data under named columns, with each cell's place in the file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dcsparse.arrays import Indices, Mask
from dcsparse.errors import InputError, suggest
from dcsparse.readers.cells.array import Cells
from dcsparse.readers.cells.grid import Roles
from dcsparse.readers.messages import quote
from dcsparse.readers.spelling import Index, distinct


@dataclass(frozen=True)
class Samples:
    """The file's own columns, when a table was transposed.

    Attributes
    ----------
    names : Those that became rows.
    names_from : The one that named the features.
    annotations : All that describe the features.
    dropped : Those that the user left out.
    """

    names: tuple[str, ...]
    names_from: str | None = None
    annotations: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """One row for each sample.

    Attributes
    ----------
    headings : The columns' names as written; V1, V2, … where the file has none.
    lines : Of each row; in a transposed table, of each column.
    """

    cells: Cells
    headings: tuple[str, ...]
    lines: Indices
    roles: Roles = field(default_factory=Roles)
    separator: str | None = None
    samples: Samples | None = None

    @cached_property
    def names(self) -> tuple[str, ...]:
        return distinct(self.headings)

    @cached_property
    def index(self) -> Index:
        return Index(self.names)

    @property
    def named(self) -> bool:
        return self.roles.placed is None

    @cached_property
    def parsed(self) -> Mask:
        """The columns that hold only plain numbers and gaps, and so need no closer look."""
        return self.count(~self.cells.meanings.parsed) == 0

    @cached_property
    def _code_ranges(self) -> tuple[Indices, Indices]:
        """Each column's least code, and one more than its greatest."""
        codes = self.cells.codes
        high = codes.max(axis=0, initial=0).astype(np.intp)
        return (codes.min(axis=0) if len(codes) else high), high + 1

    def count(self, kind: Mask, columns: Indices | slice = slice(None)) -> Indices:
        """Count, in each of these columns, the cells whose code is of this kind.

        A column's cells are read only if its range of codes holds both this kind and another.
        """
        low, high = (ends[columns] for ends in self._code_ranges)
        marked = np.flatnonzero(kind)
        within = marked.searchsorted(high) - marked.searchsorted(low)
        counts, mixed = len(self) * (within > 0), (within > 0) & (within < high - low)
        codes, places = self.cells.codes, np.arange(self.cells.width)[columns][mixed]
        if 2 * len(places) > self.cells.width:  # picking them would cost more than the rest does
            counts[mixed] = kind[codes].sum(axis=0)[places]
        else:
            counts[mixed] = kind[codes[:, places]].sum(axis=0)
        return counts

    def __len__(self) -> int:
        return len(self.cells)

    def words(self, column: int) -> list[str]:
        return self.cells[:, column].spell()

    def values(self, column: int) -> list[str | None]:
        """Give the column's words, with None for a missing one."""
        missing = self.cells[:, column].missing.tolist()
        return [
            None if gone else word for word, gone in zip(self.words(column), missing, strict=True)
        ]

    def census(self) -> tuple[Indices, Indices]:
        """Count each column's numbers, and its cells of text."""
        numbers = len(self) - np.isnan(self.cells.values).sum(axis=0)
        texts = np.zeros_like(numbers)
        others, meanings = np.flatnonzero(~self.parsed), self.cells.meanings
        numbers[others] = self.count(meanings.number, others)
        texts[others] = self.count(meanings.text, others)
        return numbers, texts

    def find(self, name: str) -> list[int]:
        """Find the columns of this name, else the one of this number."""
        if found := self.index.find(name) or self.index.find(f"#{name}"):
            heading = self.headings[found[0]]
            if len(found) > 1 or heading != self.names[found[0]]:
                return found
            return [j for j, other in enumerate(self.headings) if other == heading]
        if re.fullmatch(r"-?[1-9][0-9]{0,8}", name) and abs(int(name)) <= len(self.names):
            return [int(name) - 1 if int(name) > 0 else len(self.names) + int(name)]
        return []

    def find_all(self, names: Iterable[str]) -> tuple[set[int], list[str]]:
        """Give the columns found, and the names that were not. A name may be a list with commas."""
        columns, unknown = set(), []
        for name in names:
            for part in [name] if self.find(name) else name.split(","):
                if found := self.find(part.strip()):
                    columns.update(found)
                else:
                    unknown.append(part.strip())
        return columns, unknown

    def require_all(self, names: Iterable[str], flag: str) -> set[int]:
        columns, unknown = self.find_all(names)
        if unknown:
            hint = suggest(unknown[0], self.names)
            raise InputError(f"It has no column {quote(unknown[0])} for {flag}; {hint}")
        return columns

    def cell(self, row: int, column: int) -> str:
        """Point to a cell, as in: Line 4, column 'age', holds 'abc'"""
        word = quote(self.cells[row, column : column + 1].spell()[0])
        if self.samples is None:
            return f"Line {self.lines[row]}, column {quote(self.names[column])}, holds {word}"
        return f"Line {self.lines[column]}, column {quote(self.samples.names[row])}, holds {word}"

    def places(self, rows: Mask) -> list[str]:
        if self.samples is None:
            return [f"line {line}" for line in self.lines[rows].tolist()]
        return [f"column {quote(self.samples.names[row])}" for row in np.flatnonzero(rows)]

    def only(self, rows: Mask) -> "Table":
        if rows.all():
            return self
        if self.samples is None:
            return replace(self, cells=self.cells[rows], lines=self.lines[rows])
        names = tuple(self.samples.names[row] for row in np.flatnonzero(rows))
        return replace(self, cells=self.cells[rows], samples=replace(self.samples, names=names))
