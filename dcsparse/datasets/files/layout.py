"""From a grid to a table: leave out titles, units, totals and empty rows, and name the columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dcsparse.arrays import Indices, Mask
from dcsparse.datasets.files.grid import Grid
from dcsparse.datasets.files.header import find_header, is_units
from dcsparse.datasets.files.options import FileOptions
from dcsparse.datasets.files.table import Table
from dcsparse.datasets.files.vocabulary import Vocabulary, understand
from dcsparse.datasets.files.words import count, listing, quote, quoted
from dcsparse.errors import InputError

_TOTAL = re.compile(
    r"((grand )?totals?|totale|sum|summe|gesamt|mean|average|итого|合计|合計):?", re.I
)


def lay_out(
    grid: Grid, options: FileOptions, wanted: Sequence[str], named: bool, notes: list[str]
) -> Table:
    """`wanted` are names that help to find the header, and `named` says to expect one."""
    vocabulary = understand(grid.words, options.missing)
    if grid.names is not None:
        names = [" ".join(name.split()) for name in grid.names]
        return _table(grid, vocabulary, names)
    empty = grid.lines[_extents(grid, vocabulary) == 0]
    if empty.size == grid.lines.size:
        raise InputError("It holds no rows. Export or save the table again.")
    if grid.codes.shape[1] > 1 and empty.size:  # in a lone column, "" is a missing value
        grid = _rows(grid, ~np.isin(grid.lines, empty))
    header, start = _header_and_start(grid, vocabulary, options, wanted, named)
    if skipped := (start if header is None else header):
        notes.append(f"Skipped {count(skipped, 'line')} above the table; --header overrides that.")
    if header is None:
        notes.append("No line names the columns, so they are V1, V2, …; --header overrides that.")
    elif not options.transpose and is_units(grid.codes[start:], vocabulary):
        notes.append(f"Skipped line {grid.lines[start]}, which looks like units.")
        start += 1
    body = _rows(grid, slice(start, None))
    body = _rows(body, slice(_end(body, vocabulary, options.transpose, notes)))
    if not len(body.codes):
        raise InputError(
            "It has a header but no rows of data. Export it again; if that line is data, "
            "add --header 0."
        )
    inner = np.setdiff1d(empty[(body.lines[0] < empty) & (empty < body.lines[-1])], body.lines)
    if inner.size:
        notes.append(f"Skipped empty rows: {listing(f'line {line}' for line in inner)}.")
    if header is None:
        width = _usual_width(body, vocabulary)
        names, needed = [""] * width, width
    else:
        names = vocabulary.spell(grid.codes[header, : grid.widths[header]])
        names = _aligned([" ".join(name.split()) for name in names], body, vocabulary)
        needed = max((j + 1 for j, name in enumerate(names) if name), default=0)
    if grid.separator:
        _require_even_rows(body, vocabulary, needed, len(names))
    else:
        names += [""] * (grid.codes.shape[1] - len(names))
    # Empty columns at the end would spoil "the last column".
    while len(names) > 1 and not names[-1] and _is_blank(body, vocabulary, len(names) - 1):
        names.pop()
    return replace(_table(body, vocabulary, names), named=header is not None)


def _table(grid: Grid, vocabulary: Vocabulary, names: list[str]) -> Table:
    headings = tuple(name or f"V{j + 1}" for j, name in enumerate(names))
    codes = grid.codes[:, : len(names)]
    if codes.shape[1] < len(names):
        codes = np.pad(codes, ((0, 0), (0, len(names) - codes.shape[1])))
    return Table(vocabulary, codes, headings, grid.lines, True, grid.nominal, grid.separator)


def note_repeats(table: Table, notes: list[str]) -> None:
    if repeated := [name for name, times in Counter(table.headings).items() if times > 1]:
        notes.append(f"Numbered the repeats of these names, as in 'x (2)': {quoted(repeated)}.")


def _rows(grid: Grid, rows: slice | Mask) -> Grid:
    return replace(grid, codes=grid.codes[rows], lines=grid.lines[rows], widths=grid.widths[rows])


def _is_blank(grid: Grid, vocabulary: Vocabulary, column: int) -> bool:
    return bool(vocabulary.blank[grid.codes[:, column : column + 1]].all())


def _header_and_start(
    grid: Grid, vocabulary: Vocabulary, options: FileOptions, wanted: Sequence[str], named: bool
) -> tuple[int | None, int]:
    if options.header is None:
        wanted = () if options.transpose else wanted
        return find_header(grid.codes, vocabulary, wanted, named or options.transpose)
    if options.header == 0:
        return None, 0
    if not (found := np.flatnonzero(grid.lines == options.header)).size:
        raise InputError(
            f"Line {options.header} is empty or past the end. Give --header the line that names "
            "the columns, counting from 1."
        )
    return int(found[0]), int(found[0]) + 1


def _end(body: Grid, vocabulary: Vocabulary, transposed: bool, notes: list[str]) -> int:
    """Where the data end, and totals or footnotes begin."""
    end = len(body.codes)
    wide = end > 1 and np.median(body.widths) > 1
    while wide and end > 1:
        cells = body.codes[end - 1]
        filled = np.flatnonzero(~vocabulary.blank[cells])
        first = cells[filled[0]]
        word = vocabulary.spell(cells[filled[:1]])[0]
        apart = bool(body.separator) or (np.diff(body.lines[max(0, end - 6) : end]) > 1).any()
        footnote = body.widths[end - 1] == 1 and vocabulary.text[first] and apart
        total = not transposed and _TOTAL.fullmatch(word)
        if not (footnote or total) or (body.codes[: end - 1, filled[0]] == first).any():
            break
        notes.append(f"Skipped line {body.lines[end - 1]}, {quote(word)}, below the table.")
        end -= 1
    return end


def _extents(body: Grid, vocabulary: Vocabulary) -> Indices:
    """Each row's number of cells, up to its last filled one."""
    filled = ~vocabulary.blank[body.codes]
    return np.where(filled.any(axis=1), filled.shape[1] - filled[:, ::-1].argmax(axis=1), 0)


def _usual_width(body: Grid, vocabulary: Vocabulary) -> int:
    usual = int(np.bincount(body.widths).argmax())
    return min(usual, int(_extents(body, vocabulary).max()))


def _aligned(names: list[str], body: Grid, vocabulary: Vocabulary) -> list[str]:
    """R leaves out the heading of its row names."""
    if (
        body.row_names
        and (body.widths == len(names) + 1).mean() > 0.5
        and not _is_blank(body, vocabulary, len(names))
        and np.unique(body.codes[:, 0]).size == len(body.codes)
    ):
        names = ["", *names]
    if not names[0] and any(names) and not _is_blank(body, vocabulary, 0):
        distinct = np.unique(body.codes[:, 0]).size == len(body.codes)
        names[0] = "row name" if distinct else ""
    return names


def _require_even_rows(body: Grid, vocabulary: Vocabulary, least: int, most: int) -> None:
    uneven = (body.widths < least) | (_extents(body, vocabulary) > most)
    if uneven.any():
        row = int(uneven.argmax())
        remedy = (
            "Quote any value that holds the separator, such as a number with a comma"
            if body.widths[row] > most
            else "Complete it, with NA for a missing value, or remove it"
        )
        raise InputError(
            f"Line {body.lines[row]} has {count(body.widths[row], 'cell')}, but the table has "
            f"{count(most, 'column')}. {remedy}. If the table begins on another line, give "
            "that line to --header."
        )
