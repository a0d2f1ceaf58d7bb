"""An array of cells, which is indexed as a NumPy array is."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any
from unicodedata import normalize

import numpy as np

from dcsparse.arrays import Indices, Mask, Matrix
from dcsparse.readers.cells.meanings import Meanings, numbers_among
from dcsparse.readers.cells.numerals import (
    BLANK,
    DECLARED_MISSING,
    STYLES,
    THOUSANDS_COMMA,
    THOUSANDS_POINT,
)


@dataclass(frozen=True, eq=False)
class Cells:
    """Each cell is a code, which has its entry in `meanings`, and a value.

    The value is NaN unless the code is the style of a plain number.
    """

    meanings: Meanings
    codes: np.ndarray
    values: Matrix

    def __getitem__(self, where: Any) -> "Cells":
        return Cells(self.meanings, self.codes[where], self.values[where])

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    @property
    def number(self) -> Mask:
        return self.meanings.number[self.codes]

    @property
    def text(self) -> Mask:
        return self.meanings.text[self.codes]

    @property
    def blank(self) -> Mask:
        return self.meanings.blank[self.codes]

    @property
    def missing(self) -> Mask:
        return self.meanings.missing[self.codes]

    @property
    def censored(self) -> Mask:
        return self.meanings.censored[self.codes]

    def columns(self, columns: Sequence[int] | Indices) -> "Cells":
        """Select columns, without a copy if they are neighbours."""
        if len(columns) and (np.diff(columns) == 1).all():
            return self[:, columns[0] : columns[-1] + 1]
        return self[:, np.asarray(columns, np.intp)]

    def transposed(self) -> "Cells":
        return Cells(self.meanings, self.codes.T, self.values.T)

    def widened(self, width: int) -> "Cells":
        """Cut the rows, or pad them with blanks, to this many cells."""
        if width <= self.width:
            return self[:, :width]
        more = ((0, 0), (0, width - self.width))
        values = np.pad(self.values, more, constant_values=np.nan)
        return Cells(self.meanings, np.pad(self.codes, more, constant_values=BLANK), values)

    def same_as(self, other: "Cells") -> Mask:
        """Compare how the cells are written, with NumPy's broadcasting."""
        words = np.isnan(self.values)
        return (self.codes == other.codes) & (words | (self.values == other.values))

    def distinct(self) -> int:
        """Count the different cells."""
        words = np.isnan(self.values)
        return np.unique(self.codes[words]).size + np.unique(self.values[~words]).size

    def spell(self) -> list[str]:
        """Give the text of a row or a column of cells."""
        if not self.codes.size or self.codes.min() >= len(STYLES):
            codes, places = np.unique(self.codes, return_inverse=True)
            values = np.zeros(len(codes))
        else:
            pairs = self.codes.astype(complex)  # so that one sort finds the different cells
            pairs.imag = np.where(np.isnan(self.values), 0, self.values)
            different, places = np.unique(pairs, return_inverse=True)
            codes, values = different.real.astype(np.intp), different.imag
        words = self.meanings.words.take(codes).to_pylist()
        for k in np.flatnonzero((codes > BLANK) & (codes < len(STYLES))).tolist():
            words[k] = STYLES[codes[k]].spell(float(values[k]))
        words = [word if word.isascii() else normalize("NFC", word) for word in words]
        return np.array(words, object)[places].tolist()

    def floats(self, comma: bool | Mask = False) -> Matrix:
        """Read the cells as numbers, with a decimal comma where `comma` holds; NaN for others."""
        meanings = self.meanings
        readings = meanings.point[self.codes]
        if np.any(comma):
            readings = np.where(comma, meanings.comma[self.codes], readings)
        values = np.where(self.codes < len(STYLES), self.values * readings, readings)
        grouped = ((self.codes == THOUSANDS_POINT) | (self.codes == THOUSANDS_COMMA)) & (
            readings > 1
        )
        return np.rint(values, out=values, where=grouped)

    def with_missing(self, spellings: Sequence[str]) -> "Cells":
        """Take these spellings for missing values too."""
        if not spellings:
            return self
        cells = replace(self, meanings=self.meanings.with_missing(spellings))
        numbers = numbers_among(spellings)
        return cells.declared_missing(np.isin(self.values, numbers)) if numbers.size else cells

    def with_categories(self, declared: Mapping[int, Container[str] | None]) -> "Cells":
        """Take a word such as NA for a value in the columns that declare it. None declares all."""
        gaps = np.flatnonzero(self.meanings.gap & ~self.meanings.blank)
        gaps, size = gaps[gaps >= len(STYLES)], len(self.meanings.words)
        words, codes = self.meanings.words.take(gaps).to_pylist(), self.codes
        for column, values in declared.items():
            if own := [k for k, word in enumerate(words) if values is None or word in values]:
                if codes is self.codes:
                    codes = codes.astype(np.min_scalar_type(size + len(gaps)))
                rows = np.isin(codes[:, column], gaps[own])
                codes[rows, column] = size + gaps.searchsorted(codes[rows, column])
        if codes is self.codes:
            return self
        return Cells(self.meanings.with_words(gaps), codes, self.values)

    def declared_missing(self, where: Mask) -> "Cells":
        """Take these plain numbers for missing values."""
        return replace(self, codes=np.where(where, DECLARED_MISSING, self.codes))
