"""Recognise columns that tell rows apart instead of describing them.

In a file sorted by class they would separate the classes perfectly, and predict nothing.
"""

import re
from collections.abc import Sequence

import numpy as np

from dcsparse.arrays import Mask, Matrix, Vector
from dcsparse.readers.cells.array import Cells
from dcsparse.readers.spelling import name_parts

_SURE = {"id", "uuid", "guid", "identifier", "rowid", "rownum", "rowname", "rownames"}
_LIKELY = {
    *("index", "idx", "row", "line", "no", "nr", "num", "number", "key", "code", "name", "serial"),
    *("record", "case", "obs", "sample", "subject", "patient", "participant", "customer"),
    *("account", "accession", "mrn", "unnamed", "0"),
}
_JOINED = re.compile(rf"({'|'.join(sorted(_LIKELY))}|user|passenger|client|order)id")
_CODES = {"ticket", "code", "zip", "zipcode", "postcode", "invoice", "sku", "barcode", "icd", "ref"}
# A measurement that was typed with a remark, a unit or a range, where a code has neither.
_SLIP = re.compile(
    r"([~≈<>≤≥=]*|about|approx\.?|ca?\.|ca) ?-?[\d.,]+"
    r"( ?[-–/±:] ?[\d.,]+)? ?([a-zµμ°%*?+!(].*| [A-Za-z].*|[HL])?"
)
_FEWEST_ROUNDS, _LONGEST_ROUND = 5, 12
_PAIRS = 32  # of neighbouring rows, by which most columns are cleared at a glance


def named_as_identifier(name: str, all_distinct: bool) -> bool:
    """`patient_id` always is one. `patient` or `row number` is one if no value repeats."""
    parts = name_parts(name)
    if parts and (parts[0] in _SURE or parts[-1] in _SURE or _JOINED.fullmatch(parts[-1])):
        return True
    return all_distinct and (set(parts) <= _LIKELY or name == "level_0")  # as pandas names one


def holds_codes(name: str, cells: Cells) -> bool:
    """Tell codes that are mostly digits, such as 17599 and PC 17601, from numbers with slips."""
    words = cells[cells.text & ~cells.censored].spell()
    codes = [word for word in words if re.search(r"\d", word) and not _SLIP.fullmatch(word)]
    values = cells[cells.number].floats()
    whole = bool((np.floor(values) == values).all())
    if _CODES & set(name_parts(name)):
        return bool(words) and (whole or bool(codes))
    is_common = len(set(codes)) >= 3 and len(codes) >= 0.7 * len(words)
    if whole:  # no measurement has so many digits and then one value with letters before it
        distinct = 0.3 if any(re.match(r"[A-Z][A-Z./]", code) for code in codes) else 0.9
        return is_common or (2 * len(codes) > len(words) and _are_serials(values, 1e4, distinct))
    return is_common and all(code[0].isalpha() for code in codes)  # as in ICD-9: 250.01 and V57


def numbering(X: Matrix, names: Sequence[str]) -> Mask:
    """Find the columns of numbers that are row numbers or identifiers."""
    found = np.zeros(X.shape[1], bool)
    before, after = neighbours(X)
    whole = is_whole(before) & is_whole(after)
    for j in np.flatnonzero(whole).tolist():
        # Sorting is dear, so the name goes first.
        if named_as_identifier(names[j], True) and is_whole(known := X[~np.isnan(X[:, j]), j]):
            found[j] = named_as_identifier(names[j], np.unique(known).size > 0.9 * known.size)
    if len(X) < 6:
        return found
    steps = after - before
    suspects = ((steps == 1).mean(axis=0) > 0.5) | ~(steps <= 0).any(0) | ~(steps >= 0).any(0)
    suspects |= whole & (np.ptp(before, axis=0) < len(X)) & ~(steps == 0).any(axis=0)
    for block in np.array_split(np.flatnonzero(suspects), 1 + suspects.sum() * len(X) // 10**6):
        found[block] |= _counts_rows(X[:, block])
    return found


def neighbours(X: Matrix) -> tuple[Matrix, Matrix]:
    """Take a few rows from all over X, and the row after each."""
    rows = np.unique(np.linspace(0, max(0, len(X) - 2), _PAIRS).astype(int))
    return X[rows], X[np.minimum(rows + 1, len(X) - 1)]


def is_whole(X: Matrix) -> Mask:
    return ((np.floor(X) == X) | np.isnan(X)).all(axis=0)


def _counts_rows(X: Matrix) -> Mask:
    rows, whole, steps = len(X), is_whole(X), np.diff(X, axis=0)
    # A counter may restart or skip here and there.
    found = whole & ((steps == 1).mean(axis=0) > 0.8)
    # Doses or hours that go round many times belong to the design, and tell no rows apart.
    found &= ~(((steps < 0).sum(axis=0) >= _FEWEST_ROUNDS) & (np.ptp(X, axis=0) < _LONGEST_ROUND))
    found |= whole & (steps == -1).all(axis=0)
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


def looks_like_serials(values: Vector) -> bool:
    """Long whole numbers that hardly repeat are identifiers, in a first column with no name."""
    return bool((np.floor(values) == values).all()) and _are_serials(values, 1e5)


def _are_serials(values: Vector, least: float, distinct: float = 0.9) -> bool:
    is_long = values.size >= 12 and np.median(values) >= least
    return bool(is_long and np.unique(values).size > distinct * values.size)
