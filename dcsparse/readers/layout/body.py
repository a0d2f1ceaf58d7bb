"""Make a table of a grid: skip titles, comments, units, totals and empty rows; name the columns."""

import re
from dataclasses import replace

import numpy as np

from dcsparse.arrays import Indices, Mask
from dcsparse.errors import InputError
from dcsparse.readers.cells.array import Cells
from dcsparse.readers.cells.grid import Grid
from dcsparse.readers.layout.comments import find_comments
from dcsparse.readers.layout.header import FEWEST_ROWS, describes_columns, find_header
from dcsparse.readers.layout.likeness import DEPTH
from dcsparse.readers.layout.table import Table
from dcsparse.readers.messages import NO_ROWS, listing, quote
from dcsparse.readers.options import Request
from dcsparse.readers.spelling import Index
from dcsparse.text import counted

TOTAL = re.compile(
    r"((grand )?totals?|totale|sum|summe|gesamt|mean|average|итого|合计|合計):?", re.I
)
_MOST_DESCRIPTIONS = 4  # rows of units, questions or types under a header
_NO_DATA = (
    "It has a header but no rows of data. Export it again; if that line is data, add --header 0."
)


def lay_out(grid: Grid, request: Request, transposed: bool = False) -> Table:
    grid = replace(grid, cells=grid.cells.with_missing(request.options.missing))
    if grid.names is not None and not grid.separator:
        return _table(grid, list(grid.names))
    empty = _empty(grid)
    if empty.all() and grid.names is None:
        raise InputError(NO_ROWS)
    empty &= grid.cells.width > 1  # in a lone column, "" is a missing value
    empty_lines = grid.lines[empty]
    grid = grid.rows(~empty) if empty.any() else grid
    names, body = (list(grid.names), grid) if grid.names else _split(grid, request, transposed)
    body = body.rows(slice(_end(body, transposed, request.notes)))
    if not len(body):
        raise InputError(_NO_DATA)
    _note_skipped("empty rows", empty_lines[empty_lines < body.lines[-1]], body, request.notes)
    if names is None:
        needed = min(int(np.bincount(body.widths).argmax()), int(_extents(body).max()))
        headings = [""] * needed
    else:
        headings = names if grid.names else _aligned(names, body)
        needed = max((j + 1 for j, name in enumerate(headings) if name), default=0)
    if grid.separator:
        _require_even_rows(body, needed, len(headings))
    else:
        headings += [""] * (grid.cells.width - len(headings))
    # Empty columns at the end would spoil "the last column".
    while len(headings) > 1 and not headings[-1] and _is_blank(body, len(headings) - 1):
        headings.pop()
    if names is None:
        body = body.with_roles(placed=len(headings))
    return _table(body, headings)


def _table(grid: Grid, names: list[str]) -> Table:
    if not len(grid):
        raise InputError(_NO_DATA)
    headings = tuple(" ".join(name.split()) or f"V{j + 1}" for j, name in enumerate(names))
    return Table(grid.cells.widened(len(names)), headings, grid.lines, grid.roles, grid.separator)


def _split(grid: Grid, request: Request, transposed: bool) -> tuple[list[str] | None, Grid]:
    """Give the header's cells, if there is one, and the rows below it."""
    notes, lines = request.notes, grid.lines
    comments, header = find_comments(grid, request.wanted, transposed)
    line = _given_line(grid, request, transposed)
    if line is None and header is not None:
        line = int(lines[header])
    comments &= lines != line
    if comments.all():
        raise InputError("It holds only comments. Export or save the table again.")
    grid = grid.rows(~comments) if comments.any() else grid
    if line is None:
        expected = transposed or (request.trained is not None and request.trained.width is None)
        header, start = find_header(grid.cells, () if transposed else request.wanted, expected)
        if header is not None and not expected and not grid.cells[header].text.any():
            notes.append(
                f"Took the numbers in line {grid.lines[header]} for the columns' names; if they "
                "are data, add --header 0."
            )
    elif line:
        header = int(np.searchsorted(grid.lines, line))
        start = header + 1
    else:
        header, start = None, 0
    if skipped := int((lines < grid.lines[start if header is None else header]).sum()):
        notes.append(
            f"Skipped {counted(skipped, 'line')} above the table; --header overrides that."
        )
    _note_skipped("comments", lines[comments], grid.rows(slice(header or 0, None)), notes)
    if header is None:
        notes.append("No line names the columns, so they are V1, V2, …; --header overrides that.")
        return None, grid.rows(slice(start, None))
    for found in range(0 if transposed else _MOST_DESCRIPTIONS):
        # A file to predict may have a single row under the same headings as its training file.
        if not describes_columns(
            grid.cells[start:], 1 if request.trained else FEWEST_ROWS, found > 0
        ):
            break
        notes.append(f"Skipped line {grid.lines[start]}, which looks like units.")
        start += 1
    names = grid.words(header)
    if names[0].startswith("# ") and grid.separator:  # NumPy writes its header as a comment
        names[0] = names[0][2:]
    return names, _without_repeats(grid.cells[header], grid.rows(slice(start, None)), notes)


def _without_repeats(header: Cells, body: Grid, notes: list[str]) -> Grid:
    """Skip the header where it comes again, as it does in files that were joined end to end."""
    named = ~header.blank
    if named.sum() < 2:
        return body
    column = int((header.text if header.text.any() else named).argmax())
    again = body.cells[:, column].same_as(header[column])
    if again.any():
        again[again] = body.cells[again].same_as(header).all(axis=1)
    if not again.any() or _are_data(header, body.cells, again):
        return body
    lines = listing(f"line {line}" for line in body.lines[again])
    notes.append(f"Skipped repeats of the header: {lines}.")
    return body.rows(~again)


def _are_data(header: Cells, cells: Cells, copies: Mask) -> bool:
    """Tell whether rows equal the header by chance, as where a ticked box holds its own name."""
    if (copies[1:] & copies[:-1]).any() and not cells[~copies][:DEPTH].number.any():
        return True
    named = np.flatnonzero(~header.blank)
    return all(cells[:, j].same_as(header[j])[~copies].any() for j in named)


def _given_line(grid: Grid, request: Request, transposed: bool) -> int | None:
    """Give the header's line, or 0 for none, if the user said so now or when training."""
    if (line := request.options.header) is not None:
        if line and line not in grid.lines:
            raise InputError(
                f"Line {line} is empty or past the end. Give --header the line that names "
                "the columns, counting from 1."
            )
        return line
    trained = request.trained
    if trained is None or trained.header is None:
        return None
    if trained.header == 0:
        first = Index(grid.words(0))
        return None if not transposed and all(map(first.find, request.wanted)) else 0
    if trained.header not in grid.lines:
        return None
    there = Index(grid.words(int(np.searchsorted(grid.lines, trained.header))))
    needed = [trained.names_from or ""] if transposed else request.wanted
    return trained.header if all(map(there.find, needed)) else None


def _note_skipped(what: str, lines: Indices, body: Grid, notes: list[str]) -> None:
    if (inner := lines[lines > body.lines[0]]).size:
        notes.append(f"Skipped {what}: {listing(f'line {line}' for line in inner)}.")


def _empty(grid: Grid) -> Mask:
    empty = grid.cells[:, 0].blank
    empty[empty] = grid.cells.meanings.blank[grid.cells.codes[empty]].all(axis=1)
    return empty


def _is_blank(grid: Grid, column: int) -> bool:
    return bool(grid.cells[:, column : column + 1].blank.all())


def _end(body: Grid, transposed: bool, notes: list[str]) -> int:
    """Find where the data end, and totals or footnotes begin."""
    end = len(body)
    wide = end > 1 and np.median(body.widths) > 1
    while wide and end > 1:
        column = int(np.argmax(~body.cells[end - 1].blank))
        first = body.cells[end - 1 : end, column]
        word = first.spell()[0]
        apart = bool(body.separator) or (np.diff(body.lines[max(0, end - 6) : end]) > 1).any()
        footnote = body.widths[end - 1] == 1 and first.text[0] and apart
        total = not transposed and TOTAL.fullmatch(word)
        if not (footnote or total) or (body.cells.codes[: end - 1, column] == first.codes).any():
            break
        notes.append(f"Skipped line {body.lines[end - 1]}, {quote(word)}, below the table.")
        end -= 1
    return end


def _extents(body: Grid) -> Indices:
    """Count each row's cells, up to its last filled one."""
    filled = ~body.cells.blank
    return np.where(filled.any(axis=1), filled.shape[1] - filled[:, ::-1].argmax(axis=1), 0)


def _aligned(names: list[str], body: Grid) -> list[str]:
    """Give a heading to the column of row names, which R and pandas leave without one."""
    if (
        body.row_names
        and (body.widths == len(names) + 1).mean() > 0.5
        and not _is_blank(body, len(names))
        and body.cells[:, 0].distinct() == len(body)
    ):
        names = ["", *names]
    if not names[0] and any(names) and not _is_blank(body, 0):
        names[0] = "row name" if body.cells[:, 0].distinct() == len(body) else ""
    return names


def _require_even_rows(body: Grid, least: int, most: int) -> None:
    uneven = (body.widths < least) | ~body.cells[:, most:].blank.all(axis=1)
    if uneven.any():
        row = int(uneven.argmax())
        remedy = (
            "Quote any value that holds the separator, such as a number with a comma"
            if body.widths[row] > most
            else "Complete it, with NA for a missing value, or remove it"
        )
        raise InputError(
            f"Line {body.lines[row]} has {counted(int(body.widths[row]), 'cell')}, but the table "
            f"has {counted(most, 'column')}. {remedy}. If the table begins on another line, give "
            "that line to --header."
        )
