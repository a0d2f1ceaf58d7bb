"""Which row names the columns, and where the data begin."""

from collections.abc import Sequence

import numpy as np

from dcsparse.arrays import Indices, Mask
from dcsparse.datasets.files.vocabulary import Vocabulary
from dcsparse.datasets.files.words import key

_DEPTH = 200  # rows in which to look


def find_header(
    codes: Indices, vocabulary: Vocabulary, wanted: Sequence[str], expected: bool
) -> tuple[int | None, int]:
    """The header's row, or None, and the first row of data.

    `wanted` are names that a header should hold. `expected` settles a doubt in its favour.
    """
    filled = (~vocabulary.blank[codes[: 10 * _DEPTH]]).sum(axis=1)
    usual = np.median(filled[len(filled) // 2 :])
    first = int(np.argmax(filled > usual / 2))
    row = _row_holding(codes, vocabulary, wanted, filled > usual / 2)
    if row is None:
        row = _row_of_names(codes, vocabulary, first)
    if row is None and (expected or _heads(codes[first:], vocabulary)):
        row = first
    return (None, first) if row is None else (row, row + 1)


def is_units(codes: Indices, vocabulary: Vocabulary) -> bool:
    """The first row has words above numbers, and nothing that the rows below have."""
    if len(codes) < 4:
        return False
    top, numeric = codes[0], _numeric(codes, vocabulary)
    words = ~vocabulary.missing[top]
    if vocabulary.number[top].any() or (codes[1:, words] == top[words]).any():
        return False
    # One word beside other filled cells is more likely a fault in a row of data.
    return bool(words[numeric].sum() > (1 if words[~numeric].any() or top.size == 1 else 0))


def _numeric(codes: Indices, vocabulary: Vocabulary) -> Mask:
    """The columns that hold numbers, judged well below any title."""
    low = codes[len(codes) // 2 :][:_DEPTH]
    return vocabulary.number[low].sum(axis=0) > vocabulary.text[low].sum(axis=0)


def _row_holding(
    codes: Indices, vocabulary: Vocabulary, wanted: Sequence[str], full: Mask
) -> int | None:
    """The fullest of the top rows that have a wanted name which does not recur below it."""
    keys = {key(name) for name in wanted}
    best, most = None, 0
    for row, cells in enumerate(codes[:_DEPTH] if keys else ()):
        columns = np.flatnonzero(vocabulary.text[cells])
        words = vocabulary.spell(cells[columns])
        hits = [j for j, word in zip(columns, words, strict=True) if key(word) in keys]
        if hits and len(set(words)) > most:
            below = codes[row + 1 :, hits[0]]
            if not below.size or (below == cells[hits[0]]).mean() < 0.1:
                best, most = row, len(set(words))
        elif best is not None and full[row] and vocabulary.number[cells].any():
            break
    return best


def _row_of_names(codes: Indices, vocabulary: Vocabulary, first: int) -> int | None:
    """Of the rows with words above numbers, the one with the most distinct cells."""
    numeric = _numeric(codes, vocabulary)
    best, most = None, 0
    for row, cells in enumerate(codes[first : first + _DEPTH], first):
        words, numbers = (
            kind[cells[numeric]].sum() for kind in (vocabulary.text, vocabulary.number)
        )
        size = np.unique(cells[~vocabulary.blank[cells]]).size
        if words > numbers and size > most:
            best, most = row, size
        elif numbers > numeric.sum() / 2:
            break
    return best


def _heads(codes: Indices, vocabulary: Vocabulary) -> bool:
    """Whether a first row with no words above numbers is a header all the same."""
    top, below, numeric = codes[0], codes[1:], _numeric(codes, vocabulary)
    if not len(below):
        return not vocabulary.number[top].any()
    for column in np.flatnonzero(vocabulary.text[top] & ~numeric)[:_DEPTH]:
        if (below[:, column] == top[column]).any():
            return False
        if np.unique(below[:, column]).size <= len(below) / 4:
            return True  # a word that is none of its column's few categories
    if not numeric.any() or vocabulary.text[top[numeric]].any():
        return True
    # pandas numbers the columns that have no names.
    words = vocabulary.spell(top[vocabulary.number[top]])
    return len(words) > 2 and words == [str(j) for j in range(len(words))]
