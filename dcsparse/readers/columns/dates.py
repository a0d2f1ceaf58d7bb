"""Recognise dates, whether they are written out or saved as numbers.

When the classes were sampled at different times, a date separates them and predicts nothing.
"""

import re
from collections.abc import Sequence

import numpy as np

from dcsparse.arrays import Mask, Matrix, Vector
from dcsparse.readers.columns.verdict import DATES, Verdict
from dcsparse.readers.spelling import name_parts

_EARLIEST = 1000  # no date in any of the forms below is a smaller number

_MONTH = (
    r"(jan(uary?)?|feb(ruary?)?|mar(ch)?|apr(il)?|ma[iy]|jun[ei]?|jul[iy]?|aug(ust)?"
    r"|(sept?|nov|de[cz])(ember)?|o[ck]t(ober)?)\.?"
)
_WRITTEN = re.compile(
    r"((mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |\d\d?:[\d:]+ )?"
    r"(\d{4}(?P<a>[-/.])\d\d?(?P=a)\d\d?|\d\d?(?P<b>[-/.])\d\d?(?P=b)\d\d(\d\d)?"
    r"|(19|20)\d\d[-/](0[1-9]|1[0-2])|(0?[1-9]|1[0-2])[-/](19|20)\d\d"
    rf"|\d\d?\.?[ -]?{_MONTH}([ -]?\d{{2,4}})?|{_MONTH}[ -]\d{{1,4}})(,?[ T].*)?",
    re.IGNORECASE,
)
_NAMES_A_DATE = re.compile(
    r"dates?|datetime|timestamp|dob|dod|birthday|fecha|дата|.*(日期|日付)|.*datum"
    r"|(birth|death|start|end|visit|sample|exam|scan|test|index|order|entry|event|admit|run)date"
    r"|.*(tion|sion|sis|ment|ing)date|date(of.*|\d+)"
)
_HINTS_AT_A_DATE = re.compile(r"dat|do[bd]|stamp|birth|fecha|дата|日", re.IGNORECASE)
_NAMES_A_MOMENT = {
    *("day", "dt", "when", "collected", "sampled", "drawn", "enrolled", "admitted", "discharged"),
    *("diagnosed", "created", "updated", "recorded", "received", "born", "visit", "update"),
    *("admission", "discharge", "enrolment", "enrollment", "collection", "sampling"),
    *("seen", "joined", "registered", "signup", "visited", "tested", "measured", "scanned", "draw"),
}
# As in days_since_index_date, or weight_at_start_date.
_RELATIVE = {"days", "since", "until", "from", "to", "at", "per", "after", "before"}
_NAMES_AN_AMOUNT = {
    *("days", "age", "duration", "count", "counts", "total", "sum"),
    *("amount", "income", "salary", "wage", "pay", "price", "cost", "revenue", "sales", "value"),
    *("balance", "weight", "mass", "area", "volume", "distance", "mileage", "steps", "platelets"),
    *("platelet", "cells", "reads", "population", "intensity", "level", "load", "rate", "hz"),
    *("usd", "eur", "mg", "ml", "ul", "kg", "km"),
}
# From 1995 to 2040, in each program's own count.
_EXCEL_DAYS = (34_700, 51_200)
_OTHER_COUNTS = (
    (7.9e8, 2.2e9),  # Unix, in seconds
    (7.9e11, 2.2e12),  # Unix, in milliseconds
    (728_600, 745_200),  # MATLAB and Python, in days
)
_SMALL_DAYS = (9_100, 29_300)  # R, SAS and Stata; too many measurements lie here to doubt them
_CALENDAR_DIGITS = (1900_01_01, 2100_12_31)


def are_dates(name: str, words: Sequence[str]) -> bool:
    """Tell whether nearly all are dates. Under a date's name, a date may be in any form."""
    is_named = _names_a_date(name_parts(name))
    dates = sum(
        bool(_WRITTEN.fullmatch(word)) or (is_named and sum(map(str.isdigit, word)) >= 4)
        for word in words
    )
    return dates >= 0.8 * len(words) > 0


def may_be_dates(sample: Matrix, names: Sequence[str]) -> Mask:
    """Clear most columns of numbers by a few of their rows, which is quick in a wide table."""
    found, known = np.zeros(len(names), bool), (sample > 0).sum(axis=0)
    large = np.flatnonzero(((sample > 0) & (sample < _EARLIEST)).sum(axis=0) <= 0.1 * known)
    sample, known = sample[:, large], known[large]
    for first, last in (_EXCEL_DAYS, *_OTHER_COUNTS, _SMALL_DAYS, _CALENDAR_DIGITS):
        found[large] |= ((first <= sample) & (sample <= last)).sum(axis=0) >= 0.8 * known
    found[[j for j in large.tolist() if _HINTS_AT_A_DATE.search(names[j])]] = True
    return found


def judge_as_dates(name: str, values: Vector) -> Verdict | None:
    """Leave out numbers that name and range both show to be dates. If only one does, doubt them."""
    dates = np.sort(values[values > 0])  # 0 or -99 may stand for an unknown date
    parts = name_parts(name)
    if dates.size <= values.size / 2 or _RELATIVE & set(parts[:-1]):
        return None
    low, high = dates[round(0.05 * (dates.size - 1))], dates[round(0.95 * (dates.size - 1))]
    if low < _EARLIEST or low == high:
        return None
    if _names_a_date(parts) or (low >= _CALENDAR_DIGITS[0] and _are_calendar_digits(dates)):
        return Verdict(left_out=DATES)
    if _NAMES_AN_AMOUNT & set(parts):
        return None

    def within(*spans: tuple[float, float]) -> bool:
        return any(first <= low and high <= last for first, last in spans)

    last = next((part for part in parts[::-1] if part not in ("at", "on")), "")  # as in created_at
    if last in _NAMES_A_MOMENT and within(_EXCEL_DAYS, _SMALL_DAYS, *_OTHER_COUNTS):
        return Verdict(left_out=DATES)
    if "time" in parts and within(*_OTHER_COUNTS):
        return Verdict(left_out=DATES)
    if within(_EXCEL_DAYS, *_OTHER_COUNTS) and ("time" in parts or (dates % 1 == 0).all()):
        return Verdict(doubt="may hold dates that were saved as numbers")
    return None


def _names_a_date(parts: list[str]) -> bool:
    return any(map(_NAMES_A_DATE.fullmatch, parts)) and not _RELATIVE & set(parts[:-1])


def _are_calendar_digits(values: Vector) -> bool:
    """Recognise 20240131, which few other numbers of eight digits would be, twelve times over."""
    year, month, day = values // 10_000, values // 100 % 100, values % 100
    valid = (
        (year >= 1900) & (year <= 2100) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    )
    return values.size >= 12 and bool((valid & (np.floor(values) == values)).all())
