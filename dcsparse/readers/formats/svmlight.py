"""svmlight (LIBSVM): a label, then index:value for each value that is not 0."""

import re
from array import array

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.errors import InputError
from dcsparse.readers import limits
from dcsparse.readers.cells.grid import SparseRows
from dcsparse.readers.messages import quote
from dcsparse.readers.options import Request
from dcsparse.readers.source.decoding import Text, count_of

_LINE = re.compile(r"^ *(?:[^\s:;#\"]+[ \t]+)?(?:qid:\d+[ \t]+)?\d+:[^\s:,;]+(?:[ \t]|$)", re.M)
_BARE = re.compile(r"[^\s,;]*\s*(#.*)?")


def recognises(text: Text) -> bool:
    """Look for index:value in the first line with more than a label. A table's is a header."""
    size = 0
    for _, line in text.lines():
        size += len(line) + 1
        if line.startswith("#"):
            continue
        if not _BARE.fullmatch(line.strip()):
            return bool(_LINE.match(line))
        if line.strip()[:1].isalpha() and size > 10_000:
            break
    return False


def read(text: Text, request: Request) -> SparseRows:
    limits.require_shape(1, 1, sum(count_of(":", block) for _, block in text.blocks()))
    indices, values, ends = array("i"), array("d"), array("i", [0])
    labels, lines = [], array("q")
    for number, line in text.lines():
        if words := line.partition("#")[0].split(None, limits.COLUMNS + 2):
            limits.require_shape(1, len(words) - 2)
            labelled = ":" not in words[0]
            row = _entries(number, words[labelled:])
            indices.extend(row)
            values.extend(row.values())
            ends.append(len(indices))
            labels.append(words[0] if labelled else "")
            lines.append(number)
    X, names = by_used_index(np.asarray(values), np.asarray(indices), np.asarray(ends))
    return SparseRows(X, names, _without_unlabelled(labels, request), np.asarray(lines))


def by_used_index(
    values: Vector, indices: Indices, ends: Indices
) -> tuple[Matrix, tuple[str, ...]]:
    """Give X a column for each index that occurs. Index 7 is named V7, whether from 0 or 1."""
    from scipy import sparse

    used, rows = np.unique(indices), len(ends) - 1
    limits.require_shape(rows, used.size, len(values))
    columns = np.searchsorted(used, indices).astype(np.int32)
    X = sparse.csr_array((values, columns, ends.astype(np.int32)), (rows, used.size))
    X.sort_indices()
    return X, tuple(f"V{index}" for index in used.tolist())


def _without_unlabelled(labels: list[str], request: Request) -> list[str]:
    """Put ? for the label 0 beside +1 and -1, by which SVMlight marks a row of unknown class."""
    if set(labels) == {"+1", "-1", "0"}:
        return ["?" if label == "0" else label for label in labels]
    if set(labels) == {"1", "-1", "0"} and not request.trained and not request.options.missing:
        request.notes.append("Took 0 for a class; if it marks an unknown label, add --missing 0.")
    return labels


def _entries(number: int, words: list[str]) -> dict[int, float]:
    row: dict[int, float] = {}
    for word in words:
        left, _, right = word.partition(":")
        if left == "qid":
            continue
        try:
            index, value = int(left), float("nan" if right in ("?", "NA") else right)
        except ValueError:
            raise InputError(
                f"Line {number} has {quote(word)} where index:value belongs. Mend it."
            ) from None
        if not 0 <= index <= limits.INDEX:
            raise InputError(
                f"Line {number} has the index {left[:30]}, and the limits are 0 and "
                f"{limits.INDEX:,}. Number the features from 1."
            )
        if index in row or abs(value) > limits.MAGNITUDE:
            fault = "repeats an index" if index in row else "is infinite or too large"
            raise InputError(f"Line {number}: {quote(word)} {fault}. Mend it.")
        row[index] = value
    return row
