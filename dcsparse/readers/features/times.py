"""Read the column that says when each row was taken, as numbers that put the rows in order."""

import re

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.errors import InputError
from dcsparse.readers.columns.numbers import read_numbers
from dcsparse.readers.layout.table import Table
from dcsparse.readers.messages import quote
from dcsparse.readers.options import Request

_YEAR_LAST = re.compile(r"(?<![\d:./-])(\d\d?)([-/.])(\d\d?)\2(\d{2,4})")
_HAS_YEAR = re.compile(r"\d{4}|\d[-/. ]\w+[-/. ]\d\d|^[a-z]+[ -]\d\d,? \d\d$", re.IGNORECASE)
_RUN_TOGETHER = re.compile(r"([01]?\d[.,]|[0-3]?\d[0-3]\d)(19|20)\d\d")  # 06.2020, or 04062020
_REMEDY = "Write the dates as in 2024-01-31, or give --time a column of numbers."


def known_times(table: Table, column: int, request: Request) -> list[str | None]:
    """Give each row's time as a number in Python's spelling, with None for a missing one."""
    cells = table.cells[:, column]
    if cells.text.any():
        times = _seconds(table, column, request.notes)
    else:
        times = read_numbers(table, np.array([column]), request).X[:, 0]
        if cells.number.any() and all(map(_RUN_TOGETHER.fullmatch, cells[cells.number].spell())):
            cell = table.cell(int(cells.number.argmax()), column)
            raise InputError(f"{cell}, which seems to be a date with its year last. {_REMEDY}")
    return [None if np.isnan(time) else repr(time) for time in times.tolist()]


def _seconds(table: Table, column: int, notes: list[str]) -> Vector:
    """Read written dates. Whether the day or the month comes first is settled for all at once."""
    cells, name = table.cells[:, column], quote(table.names[column])
    rows = np.flatnonzero(cells.text | cells.number)
    words, places = np.unique(cells[rows].spell(), return_inverse=True)
    readings = [_parsed(words.tolist(), is_day_first) for is_day_first in _orders(words.tolist())]
    if not readings:
        raise InputError(f"In {name}, no one order of day, month and year is clear. {_REMEDY}")
    faults = np.isnat(readings[0])[places] | cells[rows].number
    if faults.any():
        cell = table.cell(int(rows[faults.argmax()]), column)
        raise InputError(
            f"{cell}, which cannot be read as a date with a year. {_REMEDY} If it stands for an "
            "unknown date, give it to --missing."
        )
    if len({np.argsort(one, kind="stable").tobytes() for one in readings}) > 1:
        raise InputError(f"In {name}, either the day or the month may come first. {_REMEDY}")
    first, last = (quote(str(words[k])) for k in (readings[0].argmin(), readings[0].argmax()))
    notes.append(f"Read {name} as dates, of which {first} is the first and {last} the last.")
    times = np.full(len(table), np.nan)
    times[rows] = readings[0].astype(np.int64)[places] / 1e6
    return times


def _orders(words: list[str]) -> list[bool]:
    """List the answers to "is the day first?" that the words allow. With points, it always is."""
    found = list(filter(None, map(_YEAR_LAST.search, words)))
    firsts, lasts = ({one[k] for one in found} for k in (1, 4))
    may_end_in_days = all(int(one[3]) <= 12 and int(one[4]) <= 31 for one in found)
    if may_end_in_days and len(firsts) < len(lasts):
        return []  # as in 24-01-31, where the year may come first
    may_be_day = all(int(one[3]) <= 12 for one in found)
    may_be_month = all(int(one[1]) <= 12 and not (may_be_day and one[2] == ".") for one in found)
    return [False] * may_be_month + [True] * (may_be_day and bool(found))


def _parsed(words: list[str], is_day_first: bool) -> np.ndarray:
    import pandas as pd

    dates = np.full(len(words), np.datetime64("NaT", "us"))
    # Told that the day is first, pandas would also turn 2024/01/02 into the first of February.
    for turned in (False, True):
        chosen = [
            k
            for k, word in enumerate(words)
            if _HAS_YEAR.search(word) and turned == bool(is_day_first and _YEAR_LAST.search(word))
        ]
        read = pd.to_datetime(
            [words[k] for k in chosen], errors="coerce", dayfirst=turned, utc=True, format="mixed"
        )
        dates[chosen] = read.tz_localize(None).to_numpy("datetime64[us]")
    return dates
