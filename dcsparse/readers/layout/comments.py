"""Tell comment lines from a header, or rows of data, that merely begin with #."""

from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from dcsparse.arrays import Indices, Mask
from dcsparse.readers.cells.array import Cells
from dcsparse.readers.cells.grid import COMMENT_MARKS, Grid
from dcsparse.readers.layout.header import find_header, holding
from dcsparse.readers.layout.likeness import DEPTH, likeness, numeric_columns
from dcsparse.readers.spelling import key, pattern


def find_comments(grid: Grid, wanted: Sequence[str], transposed: bool) -> tuple[Mask, int | None]:
    """Give the rows that are comments, and the row of a header that is written as one."""
    marked = _marked(grid)
    if not marked.any():
        return marked, None
    rows, others = np.flatnonzero(marked), np.flatnonzero(~marked)
    plain = grid.rows(np.isin(np.arange(len(grid)), others[: 2 * DEPTH])) if others.size else grid
    full, like_data = _likeness(grid, rows, plain if others.size > 1 else grid)
    comments = marked.copy()
    if like_data.sum() > max(1, others.size) and rows[like_data][-1] > others.max(initial=0):
        # The rows' own names begin with the mark, so only prose is a comment.
        comments[rows] = ~full & [" " in word for word in _firsts(grid, rows)]
        return comments, None
    filled = (~plain.cells.blank).sum(axis=1)
    begin = others[np.argmax(filled > np.median(filled) / 2)] if others.size else len(grid)
    above = rows < begin
    header = _header(grid, rows[above][-DEPTH:], full[above][-DEPTH:], plain, wanted, transposed)
    within = full & (rows > (begin if header is None else header))
    comments[rows[within]] = _struck_out(grid, rows[within], like_data[within], plain, wanted)
    if header is not None:
        comments[header] = False
    return comments, header


def _marked(grid: Grid) -> Mask:
    meanings = grid.cells.meanings
    marks = pc.match_substring_regex(meanings.words, f"^({'|'.join(COMMENT_MARKS)})")
    return (marks.to_numpy(zero_copy_only=False) & ~meanings.missing)[grid.cells.codes[:, 0]]


def _firsts(grid: Grid, rows: Indices) -> list[str]:
    return grid.cells[rows, 0].spell()


def _likeness(grid: Grid, rows: Indices, plain: Grid) -> tuple[Mask, Mask]:
    """Tell which rows are as wide as the table, and which of those have numbers where it has."""
    codes, meanings = grid.cells.codes[rows], grid.cells.meanings
    low = plain.rows(slice(len(plain) // 2, None))
    full = (~meanings.blank[codes]).sum(axis=1) > np.median((~low.cells.blank).sum(axis=1)) / 2
    if grid.separator:  # a header may lack a name for R's row names, or a final separator
        width = np.median(low.widths)
        full &= np.abs(grid.widths[rows] - width) <= (width > 2)
    numeric = numeric_columns(plain.cells)
    numeric[0] = False
    if not numeric.any():
        one_word = np.array([" " not in word for word in _firsts(grid, rows)])
        return full, full & (one_word | (meanings.number[codes].mean(axis=1) >= 0.5))
    return full, full & (meanings.text[codes[:, numeric]].mean(axis=1) < 0.5)


def _header(
    grid: Grid, rows: Indices, full: Mask, plain: Grid, wanted: Sequence[str], transposed: bool
) -> int | None:
    """Choose among the marked rows above the table, if the table has no header of its own."""
    names = () if transposed else wanted
    own = None if _marked(plain).all() else find_header(plain.cells, names, False)[0]
    numeric = numeric_columns(plain.cells)
    holds = own is not None and bool(holding(plain.cells[own], wanted))
    if holds and transposed:
        own = None  # it is the row of labels
    if own is not None and not transposed:
        if holds:  # a row of data holds the name too, if a label is spelt like it
            is_header = not own and sum(likeness(plain.cells, own, numeric)) < 0
        else:  # as under cBioPortal's four lines
            is_header = bool(plain.cells[own].text.all() and (numeric.any() or full.sum() > 2))
        if is_header:
            return None
    wide = grid.widths[rows] >= np.median(plain.widths) - (grid.cells.width > 2)
    for row in rows[wide][::-1].tolist():
        if holding(grid.cells[row], names):
            return row
    if not full.any() or (own is not None and _is_own_header(plain.cells[own], transposed)):
        return None
    last = int(rows[full][-1])
    rest = grid.cells[last, min(1, grid.cells.width - 1) :]
    is_numbered = transposed and full.sum() == 1  # samples may have numbers for names
    return last if is_numbered or rest.text.sum() >= rest.number.sum() else None


def _is_own_header(row: Cells, transposed: bool) -> bool:
    """In a transposed file a row of words may also be a row of categories, which repeat."""
    filled = row[~row.blank]
    return not transposed or (filled.distinct() > len(filled) / 2 and not filled.number.any())


def _struck_out(
    grid: Grid, rows: Indices, like_data: Mask, plain: Grid, wanted: Sequence[str]
) -> list[bool]:
    """Tell which full rows among the data are comments: prose, or a row with # put before it.

    A row of data that is named `% neutrophils` or `# of visits` stays.
    """
    firsts = plain.cells[len(plain) // 2 :, 0].spell()
    known, forms = set(firsts), {form for form in map(pattern, firsts) if "0" in form}
    is_numeric, keys = numeric_columns(plain.cells)[0], set(map(key, wanted))

    def is_comment(word: str, has_numbers: bool) -> bool:
        rest = word.lstrip("#%/ ")
        if key(word) in keys or key(rest) in keys:
            return False
        return not has_numbers or is_numeric or rest in known or pattern(rest) in forms

    return list(map(is_comment, _firsts(grid, rows), like_data.tolist()))
