"""Columns that tell rows apart instead of describing them.

In a file sorted by class they would separate the classes perfectly, and predict nothing.
"""

import re

import numpy as np

from dcsparse.arrays import Mask, Matrix

_SURE = {"id", "uuid", "guid", "identifier", "rowid", "rownum", "rowname", "rownames"}
_LIKELY = {
    *("index", "idx", "row", "line", "no", "nr", "num", "number", "key", "code", "name", "serial"),
    *("record", "case", "obs", "sample", "subject", "patient", "participant", "customer"),
    *("account", "accession", "mrn", "unnamed", "level", "0"),
}
_JOINED = re.compile(rf"({'|'.join(sorted(_LIKELY))}|user|passenger|client|order)id")
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    rf"(\d{{4}}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d\d(\d\d)?"
    rf"|\d\d?[ -]{_MONTH}[ -]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})([ T].*)?",
    re.IGNORECASE,
)


def is_date(word: str) -> bool:
    return bool(_DATE.fullmatch(word))


def named_as_identifier(name: str, all_distinct: bool) -> bool:
    """`patient_id` always is one. `patient` or `row number` is one if no value repeats."""
    parts = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if parts and (parts[0] in _SURE or parts[-1] in _SURE or _JOINED.fullmatch(parts[-1])):
        return True
    return all_distinct and set(parts) <= _LIKELY


def numbering(X: Matrix, names: list[str]) -> Mask:
    """Which columns of numbers are row numbers or identifiers."""
    rows = len(X)
    found = np.zeros(X.shape[1], bool)
    whole = ((np.floor(X) == X) | np.isnan(X)).all(axis=0)
    for j in np.flatnonzero(whole):
        # Sorting is dear, so the name goes first.
        if named_as_identifier(names[j], True):
            known = X[~np.isnan(X[:, j]), j]
            found[j] = named_as_identifier(names[j], np.unique(known).size > 0.9 * known.size)
    if rows < 6:
        return found
    steps = np.diff(X, axis=0)
    # A counter may restart or skip here and there.
    found |= whole & (((steps == 1).mean(axis=0) > 0.8) | (steps == -1).all(axis=0))
    if rows < 12:  # among thousands of columns, some are in order by chance
        return found
    known = (~np.isnan(steps)).sum(axis=0)
    ordered = (known >= 11) & (
        np.maximum((steps > 0).sum(axis=0), (steps < 0).sum(axis=0)) == known
    )
    for j in np.flatnonzero(ordered):
        found[j] |= whole[j] or np.allclose(steps[:, j], steps[0, j], rtol=1e-3, atol=0)
    for j in np.flatnonzero(whole & (np.ptp(X, axis=0) == rows - 1)):
        found[j] |= np.unique(X[:, j]).size == rows  # row numbers, shuffled
    return found


def looks_like_serials(values: Matrix) -> bool:
    """Long whole numbers that hardly repeat. In a first column with no name, they are ids."""
    long = (np.floor(values) == values).all() and np.median(values) >= 1e5
    return bool(long and values.size >= 12 and np.unique(values).size > 0.9 * values.size)
