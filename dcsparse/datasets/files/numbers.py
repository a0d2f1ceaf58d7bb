"""Columns of numbers: settle the decimal mark, and refuse what is not a number."""

import numpy as np

from dcsparse.arrays import Indices, Mask, Matrix
from dcsparse.datasets.files import limits
from dcsparse.datasets.files.table import Table
from dcsparse.errors import InputError


def read_numbers(table: Table, columns: Indices, decimal: str | None, notes: list[str]) -> Matrix:
    """These columns as floats, with NaN for a missing value."""
    vocabulary, codes = table.vocabulary, table.codes[:, columns]
    _refuse(
        table,
        columns,
        vocabulary.text[codes],
        "which is not a number. Mend the cell, or give that text to --missing if it stands for "
        "a missing value, or fit without the column by --drop.",
    )
    if decimal is None:
        commas = _uses_comma(table, columns)
    else:
        commas = np.full(len(columns), decimal == "comma")
    X = vocabulary.point[codes]
    if commas.any():
        X[:, commas] = vocabulary.comma[codes[:, commas]]
        if decimal is None and (vocabulary.comma != vocabulary.point)[codes[:, commas]].any():
            notes.append("Read the comma as the decimal mark; --decimal overrides that.")
    _refuse(
        table,
        columns,
        np.isnan(X) & vocabulary.number[codes],
        f"which is not a number with a decimal {decimal}. Mend the cell, or change --decimal."
        if decimal
        else "but other cells there have the other decimal mark. Write them all alike.",
    )
    _refuse(
        table,
        columns,
        (X > limits.MAGNITUDE) | (X < -limits.MAGNITUDE),
        f"which is beyond the limit of ±{limits.MAGNITUDE:g}. Mend the cell, or give that text "
        "to --missing.",
    )
    return X


def _uses_comma(table: Table, columns: Indices) -> Mask:
    """A column's own cells decide, as 1,5 does. If they are all like 1,234, the others do."""
    vocabulary = table.vocabulary
    point, comma = ~np.isnan(vocabulary.point), ~np.isnan(vocabulary.comma)
    numeric = ~vocabulary.text[table.codes].any(axis=0)
    points = (point & ~comma)[table.codes].sum(axis=0) * numeric
    commas = (comma & ~point)[table.codes].sum(axis=0) * numeric
    uses_comma = (commas > points)[columns]
    undecided = (points + commas == 0)[columns]
    if points.any() != commas.any():
        return uses_comma | (undecided & commas.any())
    doubtful = point & comma & (vocabulary.point != vocabulary.comma)
    if table.separator != ";" and not commas.any():
        # Nothing here hints at decimal commas, so 1.234 is what it seems.
        doubtful &= np.abs(vocabulary.point) > np.abs(vocabulary.comma)
    _refuse(
        table,
        columns,
        doubtful[table.codes[:, columns]] & undecided,
        "whose mark may set off decimals or thousands. Settle it with --decimal point or "
        "--decimal comma.",
    )
    return uses_comma


def _refuse(table: Table, columns: Indices, faults: Mask, why: str) -> None:
    if faults.any():
        row, place = np.unravel_index(faults.argmax(), faults.shape)
        raise InputError(f"{table.cell(int(row), int(columns[place]))}, {why}")
