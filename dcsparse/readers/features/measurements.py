"""Read a target that is a measurement, and tell one from classes."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from dcsparse.arrays import Vector
from dcsparse.errors import InputError
from dcsparse.readers.cells.collector import grid_of_columns
from dcsparse.readers.cells.grid import Roles
from dcsparse.readers.columns.numbers import read_numbers
from dcsparse.readers.features.labels import are_too_many
from dcsparse.readers.layout.table import Table
from dcsparse.readers.messages import quote
from dcsparse.readers.options import Request

_MOST_GRADES = 20  # as in 1, 1.5, 2, which may still be classes


def are_measurements(labels: Sequence[str]) -> bool:
    """Tell whether the labels are many numbers with fractions, or too many numbers for classes.

    A few words among them do not count, so that the refusal can point to the cell.
    """
    if len(set(labels)) <= 3:
        return False
    cells = grid_of_columns([""], [pa.array(labels, pa.string())], Roles()).cells[:, 0]
    numbers = cells[cells.number]
    values = np.unique(numbers.floats(np.isnan(numbers.floats())))
    if 2 * len(numbers) <= len(labels):
        return False
    has_fractions = bool((values % 1 > 0).any())
    return (values.size > _MOST_GRADES and has_fractions) or are_too_many(values.size, len(labels))


def known_numbers(table: Table, column: int, request: Request) -> list[str | None]:
    """Give the column's numbers in Python's spelling, with None for each that is missing."""
    cells = table.cells[:, column]
    if (words := cells.text & ~cells.censored).any():
        remedy = (
            "Mend the cell, or give that text to --missing if it stands for a missing value."
            if words.sum() < cells.number.sum()
            else "Give --target a column of numbers, or use a loss for classes."
        )
        raise InputError(
            f"{table.cell(int(words.argmax()), column)}, but the target of a regression must be a "
            f"number. {remedy}"
        )
    values = read_numbers(table, np.array([column]), request).X[:, 0]
    return [None if np.isnan(value) else repr(value) for value in values.tolist()]


def measurements(labels: Sequence[str], name: str) -> Vector:
    """Convert what `known_numbers` gave, and refuse a target that does not vary."""
    values = np.array(labels, float)
    if not values.size or not np.ptp(values):
        held = f"only {values[0]:g}" if values.size else "no numbers"
        raise InputError(
            f"The target {quote(name)} holds {held}. Give --target a column whose numbers vary."
        )
    return values
