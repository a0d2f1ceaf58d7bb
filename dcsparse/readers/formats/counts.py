"""Tables of read counts from featureCounts, HTSeq and STAR, in which the genes are rows."""

import re
from dataclasses import replace

import numpy as np

from dcsparse.readers.cells.grid import Grid
from dcsparse.readers.options import Request
from dcsparse.readers.spelling import squeezed

_FEATURECOUNTS = ["Geneid", "Chr", "Start", "End", "Strand", "Length"]
_SUMMARIES = {"__no_feature", "no_feature", "N_noFeature"}  # each tool writes one of these
_GENE_HEADING = re.compile(r"|x|.*(gene|feature|symbol|name|ensembl|sample)s?|.*id")
_MARGIN = 6  # rows at either end in which the summaries stand


def adapt(grid: Grid, request: Request) -> Grid:
    if grid.names is not None or grid.cells.width < 2:
        return grid
    transposed = grid.with_roles(transposed=True)
    if any(grid.words(row, len(_FEATURECOUNTS)) == _FEATURECOUNTS for row in (0, 1)):
        return transposed
    below = grid.cells[1:, 0]  # in a table that was turned already, a summary may head the column
    if not _SUMMARIES & {*below[:_MARGIN].spell(), *below[-_MARGIN:].spell()}:
        return grid
    if request.options.header is not None or _has_header(grid):
        return transposed
    request.notes.append("No line names the samples, so they are V2, V3, …; see --header.")
    names = ("gene", *(f"V{j + 1}" for j in range(1, grid.cells.width)))
    return replace(transposed, names=names)


def _has_header(grid: Grid) -> bool:
    """HTSeq writes none unless it is asked to, and the first gene must not be taken for one."""
    numeric = grid.cells[len(grid) // 2].number
    if grid.widths[0] < np.median(grid.widths) or not grid.cells[0, numeric].number.all():
        return True
    return bool(_GENE_HEADING.fullmatch(squeezed(grid.words(0, 1)[0])))
