"""GenePattern's GCT, versions 1.2 and 1.3: a line of sizes, then a row for each gene."""

import re
from dataclasses import replace

from dcsparse.errors import InputError
from dcsparse.readers.cells.grid import Grid, Roles
from dcsparse.readers.formats.delimited import read_table
from dcsparse.readers.formats.dialect import Dialect
from dcsparse.readers.options import Request
from dcsparse.readers.source.decoding import Text

_SIZES = re.compile(r"(\d{1,9})\s+(\d{1,9})(?:\s+(\d{1,9})\s+(\d{1,9}))?")


def recognises(text: Text) -> bool:
    head = [line.strip() for line in text.head]
    return len(head) > 2 and head[0] in ("#1.2", "#1.3") and bool(_SIZES.fullmatch(head[1]))


def read(text: Text, request: Request) -> Grid:
    """Version 1.3 also counts the columns about genes, and the rows about samples."""
    number, sizes = next(
        (n, s) for n, line in text.lines() if (s := _SIZES.fullmatch(line.strip()))
    )
    genes, samples = int(sizes[1]), int(sizes[2])
    annotations, described = 1 + int(sizes[3] or 1), int(sizes[4] or 0)
    grid = read_table(text, Dialect("\t"), number + 1).headed(0)
    names = list(grid.names or ())
    while len(names) > annotations + samples and not names[-1]:
        names.pop()
    if (len(grid) - described, len(names) - annotations) != (genes, samples):
        raise InputError(
            f"Line {number} promises {genes:,} rows and {samples:,} samples, but the table has "
            f"{len(grid) - described:,} and {len(names) - annotations:,}. Copy the file again if "
            "it was cut short, or else correct that line."
        )
    bookkeeping = frozenset(grid.cells[:described, 0].spell())
    roles = Roles(bookkeeping=bookkeeping, transposed=True, annotations=annotations)
    return replace(grid, names=tuple(names), roles=roles)
