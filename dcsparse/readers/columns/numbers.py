"""Read columns of numbers: settle the decimal mark, and refuse what is not a number."""

import re
from dataclasses import dataclass

import numpy as np

from dcsparse.arrays import Indices, Mask, Matrix
from dcsparse.errors import InputError
from dcsparse.readers import limits
from dcsparse.readers.layout.table import Table
from dcsparse.readers.messages import listing, quote
from dcsparse.readers.options import Request
from dcsparse.text import counted

# The median, which --missing would fill in, is far from such a value.
_MAY_BE_CENSORED = re.compile(r"[<>]|^(n\.?d\.?|(not |un|non-?)de(tec|term).*|oor)$", re.I)
_BLOCK = 1 << 18  # cells that are converted at once


@dataclass(frozen=True, eq=False)
class Numbers:
    """Floats with NaN for a missing value, and the decimal mark if it had to be settled."""

    X: Matrix
    decimal: str | None


def read_numbers(table: Table, columns: Indices, request: Request) -> Numbers:
    meanings, decimal = table.cells.meanings, request.options.decimal
    irregular = columns[~table.parsed[columns]]
    _refuse_words(table, irregular)
    commas = np.full(table.cells.width, decimal == "comma")
    if decimal is None:
        commas[columns], decimal = _uses_comma(table, columns, request)
    for mark, readings in ((False, meanings.point), (True, meanings.comma)):
        _refuse(
            table,
            columns[commas[columns]] if mark else irregular[~commas[irregular]],
            np.isnan(readings) & ~meanings.gap,
            f"which is not a number with a decimal {decimal}. Mend the cell, or change --decimal."
            if request.options.decimal
            else "but other cells there have the other decimal mark. Write them all alike.",
        )
    X = _floats(table, columns, commas)
    if X.size and max(np.fmax.reduce(X, None), -np.fmin.reduce(X, None)) > limits.MAGNITUDE:
        _refuse_cells(
            table,
            columns,
            (X > limits.MAGNITUDE) | (X < -limits.MAGNITUDE),
            f"which is beyond the limit of ±{limits.MAGNITUDE:g}. Mend the cell, or give that "
            "text to --missing.",
        )
    _note_censored(table, columns, X, request.notes)
    return Numbers(X, decimal)


def _refuse_words(table: Table, columns: Indices) -> None:
    meanings = table.cells.meanings
    is_word = meanings.text & ~meanings.censored
    columns = columns[table.count(is_word, columns) > 0]
    if not columns.size:
        return
    codes = table.cells.codes[:, columns]
    faults = is_word[codes]
    why = (
        "which is not a number. Mend the cell, or give that text to --missing if it stands for "
        "a missing value, or fit without the column by --drop."
    )
    if _MAY_BE_CENSORED.search(meanings.words[int(codes.flat[faults.argmax()])].as_py()):
        why += " If it lies beyond a detection limit, write that limit instead, as in <0.5 or >40."
    _refuse_cells(table, columns, faults, why)


def _floats(table: Table, columns: Indices, commas: Mask) -> Matrix:
    """Copy the values that were parsed, and convert only the columns that hold anything else."""
    X = np.empty((len(table), len(columns)))
    others = np.flatnonzero((commas | ~table.parsed)[columns])
    step = max(8, _BLOCK // max(1, len(columns)))
    for start in range(0, len(table), step):
        block = table.cells[start : start + step].columns(columns)
        if others.size == len(columns):
            X[start : start + step] = block.floats(commas[columns])
        else:
            X[start : start + step] = block.values
            X[start : start + step, others] = block[:, others].floats(commas[columns[others]])
    return X


def _uses_comma(table: Table, columns: Indices, request: Request) -> tuple[Mask, str | None]:
    """Let a column's own cells decide, as 1,5 does. If they are all like 1,234, the others do."""
    meanings = table.cells.meanings
    point, comma = ~np.isnan(meanings.point), ~np.isnan(meanings.comma)
    doubtful = point & comma & (meanings.point != meanings.comma)
    with_comma = (comma & ~point) | (doubtful & (np.abs(meanings.point) > np.abs(meanings.comma)))
    trained = request.trained and request.trained.decimal
    is_twin = (
        request.trained and trained == "comma" and table.separator == request.trained.separator
    )
    expects_comma = table.separator == ";" or (is_twin and table.separator)
    if not expects_comma and not table.count(with_comma, np.flatnonzero(~table.parsed)).any():
        return np.zeros(len(columns), bool), None  # so 1.234 is what it seems
    numeric = table.count(meanings.text & ~meanings.censored) == 0
    points, commas = table.count(point & ~comma) * numeric, table.count(comma & ~point) * numeric
    uses_comma, undecided = (commas > points)[columns], (points + commas == 0)[columns]
    if not expects_comma and not commas.any():
        doubtful &= with_comma
    if points.any() != commas.any():
        uses_comma |= undecided & commas.any()
    elif trained:
        uses_comma |= undecided & (trained == "comma") & (table.count(doubtful, columns) > 0)
    else:
        _refuse(
            table,
            columns[undecided],
            doubtful,
            "whose mark may set off decimals or thousands. Settle it with --decimal point or "
            "--decimal comma.",
        )
    if table.count(comma & (meanings.comma != meanings.point), columns[uses_comma]).any():
        request.notes.append("Read the comma as the decimal mark; --decimal overrides that.")
        return uses_comma, "comma"
    return uses_comma, "point" if table.count(doubtful, columns).any() else None


def _note_censored(table: Table, columns: Indices, X: Matrix, notes: list[str]) -> None:
    meanings = table.cells.meanings
    places = np.flatnonzero(~table.parsed[columns] & meanings.censored.any())
    codes = table.cells.codes[:, columns[places]]
    undetected = meanings.undetected[codes]
    if undetected.any():
        _refuse_cells(
            table,
            columns[places],
            undetected & (X < 0).any(axis=0)[places],
            "which would be read as 0, but the column has values below that. Write the limit, "
            "as in <0.5.",
        )
    limited = meanings.censored[codes] & ~undetected
    for cells, how in ((limited, "the limit that it states"), (undetected, "0")):
        if (sizes := cells.sum(axis=0)).any():
            row, place = np.unravel_index(cells.argmax(), cells.shape)
            example = table.cells[row : row + 1, columns[places[place]]].spell()[0]
            where = (
                f"{quote(table.names[columns[places[k]]])} ({sizes[k]:,})"
                for k in np.flatnonzero(sizes)
            )
            notes.append(
                f"Read {counted(int(sizes.sum()), 'value')} beyond a detection limit, such as "
                f"{quote(example)}, each as {how}: {listing(where)}."
            )


def _refuse(table: Table, columns: Indices, faulty_codes: Mask, why: str) -> None:
    columns = columns[table.count(faulty_codes, columns) > 0]
    _refuse_cells(table, columns, faulty_codes[table.cells.codes[:, columns]], why)


def _refuse_cells(table: Table, columns: Indices, faults: Mask, why: str) -> None:
    if faults.any():
        row, place = np.unravel_index(faults.argmax(), faults.shape)
        raise InputError(f"{table.cell(int(row), int(columns[place]))}, {why}")
