"""Rows of data under named columns, with each cell's place in the file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dcsparse.arrays import Indices, Mask
from dcsparse.datasets.files.vocabulary import Vocabulary
from dcsparse.datasets.files.words import Index, distinct, quote


@dataclass(frozen=True, eq=False)
class Table:
    """
    Attributes
    ----------
    codes : Each cell's entry in the vocabulary.
    headings : The columns' names as written; V1, V2, … where the file has none.
    named : The file has a header.
    lines : Of each row; in a transposed table, of each column.
    samples : In a transposed table, each row's heading in the file.
    """

    vocabulary: Vocabulary
    codes: Indices
    headings: tuple[str, ...]
    lines: Indices
    named: bool = True
    nominal: frozenset[str] = frozenset()
    separator: str | None = None
    samples: tuple[str, ...] | None = None

    @cached_property
    def names(self) -> tuple[str, ...]:
        return distinct(self.headings)

    @cached_property
    def index(self) -> Index:
        return Index(self.names)

    def __len__(self) -> int:
        return len(self.codes)

    def words(self, column: int) -> list[str]:
        return self.vocabulary.spell(self.codes[:, column])

    def values(self, column: int) -> list[str | None]:
        """The column's words, with None for a missing one."""
        missing = self.vocabulary.missing[self.codes[:, column]].tolist()
        return [
            None if gone else word for word, gone in zip(self.words(column), missing, strict=True)
        ]

    def find(self, name: str) -> list[int]:
        """The columns of this name, else the one of this number."""
        if found := self.index.find(name):
            heading = self.headings[found[0]]
            if len(found) > 1 or heading != self.names[found[0]]:
                return found
            return [j for j, other in enumerate(self.headings) if other == heading]
        if re.fullmatch(r"-?[1-9][0-9]{0,8}", name) and abs(int(name)) <= len(self.names):
            return [int(name) - 1 if int(name) > 0 else len(self.names) + int(name)]
        return []

    def find_all(self, names: Iterable[str]) -> tuple[set[int], list[str]]:
        """The columns found, and the names that were not. One name may be a list with commas."""
        columns, unknown = set(), []
        for name in names:
            for part in [name] if self.find(name) else name.split(","):
                if found := self.find(part.strip()):
                    columns.update(found)
                else:
                    unknown.append(part.strip())
        return columns, unknown

    def cell(self, row: int, column: int) -> str:
        """Such as: Line 4, column 'age', holds 'abc'"""
        word = quote(self.vocabulary.spell(self.codes[row, column : column + 1])[0])
        if self.samples is None:
            return f"Line {self.lines[row]}, column {quote(self.names[column])}, holds {word}"
        return f"Line {self.lines[column]}, column {quote(self.samples[row])}, holds {word}"

    def places(self, rows: Mask) -> list[str]:
        if self.samples is None:
            return [f"line {line}" for line in self.lines[rows].tolist()]
        return [f"column {quote(self.samples[row])}" for row in np.flatnonzero(rows)]

    def only(self, rows: Mask) -> "Table":
        if rows.all():
            return self
        if self.samples is None:
            return replace(self, codes=self.codes[rows], lines=self.lines[rows])
        samples = tuple(self.samples[row] for row in np.flatnonzero(rows))
        return replace(self, codes=self.codes[rows], samples=samples)
