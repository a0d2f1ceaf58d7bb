"""Take a file through the first three stages, to a table with one row for each sample."""

from collections import Counter
from dataclasses import dataclass, replace

from dcsparse.errors import InputError
from dcsparse.readers.cells.grid import SparseRows
from dcsparse.readers.formats import read_cells
from dcsparse.readers.layout.body import lay_out
from dcsparse.readers.layout.table import Table
from dcsparse.readers.layout.transpose import transposed
from dcsparse.readers.messages import quoted
from dcsparse.readers.options import FileOptions, Request
from dcsparse.readers.results import Schema
from dcsparse.text import counted


@dataclass(frozen=True, eq=False)
class Opened:
    """A file's rows, the options left to apply to them, and its own test rows if it has any."""

    rows: Table | SparseRows
    options: FileOptions
    test: Table | SparseRows | None = None


def open_file(request: Request) -> Opened:
    options, grid = request.options, read_cells(request)
    if isinstance(grid, SparseRows):
        cannot_turn = options.transpose and not (grid.is_matrix or request.trained)
        if (options.labels and any(grid.labels)) or options.group or options.time or cannot_turn:
            raise InputError(
                "A sparse file has a sample and its label on each line. Leave out --transpose, "
                "--labels, --group and --time."
            )
        width = request.trained.width if request.trained and grid.is_matrix else None
        if width not in (None, len(grid.names)):
            raise InputError(
                f"Its matrix has {counted(len(grid.names), 'column')}, and the training file had "
                f"{width}. Give the same columns."
            )
        return Opened(grid, options, grid.test)
    turns = options.transpose if grid.roles.transposed is None else grid.roles.transposed
    table = lay_out(grid, request, turns)
    if options.target is None and options.labels is None:
        options = replace(options, target=grid.roles.target)
    if turns:
        # --drop and --keep may name the file's columns as well as its rows.
        keep = tuple(name for name in options.keep if not table.index.find(name))
        table, drop = transposed(table, request)
        keep += tuple(name for name in options.keep if table.index.find(name))
        options = replace(options, drop=tuple(drop), keep=keep, transpose=True)
    if table.names != table.headings:
        repeated = [name for name, times in Counter(table.headings).items() if times > 1]
        request.notes.append(
            f"Numbered the repeats of these names, as in 'x (2)': {quoted(repeated)}."
        )
    if request.trained:
        table = in_trained_places(table, request.trained)
    return Opened(table, options, None if grid.test is None else lay_out(grid.test, request))


def in_trained_places(table: Table, trained: Schema) -> Table:
    """Without names, only the target can be absent: any other gap would shift the columns."""
    placed = table.roles.placed
    if placed is None or trained.width in (None, placed):
        return table
    names = (f"V{j + 1}" for j in range(trained.width or 0))
    headings = tuple(name for name in names if name != trained.target)
    if len(headings) != placed:
        wanted = dict.fromkeys(feature.column for feature in trained.features)
        raise InputError(
            f"It has {counted(placed, 'column')} and no header, and the training file had "
            f"{trained.width}. Give the same columns, or add a header that names {quoted(wanted)}."
        )
    return replace(table, headings=(*headings, *table.headings[placed:]))
