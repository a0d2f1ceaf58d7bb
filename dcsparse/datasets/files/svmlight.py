"""svmlight (LIBSVM): a label, then index:value for each value that is not 0."""

import re
from array import array
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Matrix
from dcsparse.datasets.files import limits
from dcsparse.datasets.files.words import quote
from dcsparse.errors import InputError

_LINE = re.compile(r"^ *(?:[^\s:;#\"]+[ \t]+)?(?:qid:\d+[ \t]+)?\d+:[^\s:,;]+(?:[ \t]|$)", re.M)
_BARE = re.compile(r"[^\s,;]*\s*(#.*)?")


@dataclass(frozen=True, eq=False)
class SparseRows:
    """X has a column for each index that occurs. Index 7 is named V7, whether from 0 or 1."""

    X: Matrix
    names: tuple[str, ...]
    labels: list[str]
    lines: Indices


def is_svmlight(text: str) -> bool:
    """Its first line with more than a label has index:value. A table's would be a header."""
    for found in re.finditer(r"^[^#\n].*", text, re.M):
        if not _BARE.fullmatch(found[0].strip()):
            return bool(_LINE.match(found[0]))
        if found[0].strip()[:1].isalpha() and found.end() > 10_000:
            break
    return False


def read_svmlight(text: str) -> SparseRows:
    limits.require_shape(1, 1, text.count(":"))
    indices, values, ends = array("q"), array("d"), [0]
    labels, lines = [], []
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.partition("#")[0].split():
            labelled = ":" not in words[0]
            row = _entries(number, words[labelled:])
            indices.extend(row)
            values.extend(row.values())
            ends.append(len(indices))
            labels.append(words[0] if labelled else "")
            lines.append(number)
    used, columns = np.unique(np.asarray(indices), return_inverse=True)
    limits.require_shape(len(lines), used.size, len(values))
    X = sparse.csr_array(
        (np.asarray(values), columns.astype(np.int32), np.array(ends, np.int32)),
        shape=(len(lines), used.size),
    )
    X.sort_indices()
    return SparseRows(X, tuple(f"V{index}" for index in used.tolist()), labels, np.array(lines))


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
