"""The features and labels of rows that stay sparse."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from dcsparse.arrays import Matrix
from dcsparse.errors import InputError
from dcsparse.readers.cells.collector import grid_of_columns
from dcsparse.readers.cells.grid import Roles, SparseRows
from dcsparse.readers.columns.identifiers import numbering
from dcsparse.readers.columns.verdict import IDENTIFIERS
from dcsparse.readers.layout.table import Table
from dcsparse.readers.messages import quoted
from dcsparse.readers.options import FileOptions
from dcsparse.readers.results import Feature

LABEL = "label"


def labels_as_table(rows: SparseRows, options: FileOptions) -> Table:
    """Put the labels in a table of their own, so that they are read as any others are."""
    if "" in rows.labels and not options.labels:
        if rows.is_matrix:
            raise InputError("Its sparse matrix has no labels. Name their variable with --target.")
        line = rows.lines[rows.labels.index("")]
        remedy = "Add one." if any(rows.labels) else "Add one, or give --labels a file of labels."
        raise InputError(f"Line {line} does not begin with a label. {remedy}")
    cells = grid_of_columns([LABEL], [pa.array(rows.labels, pa.string())], Roles()).cells
    heading = "" if options.labels else LABEL  # blanks only stand for the rows, and are no labels
    return Table(cells.with_missing(options.missing), (heading,), rows.lines)


def learn_sparse(rows: SparseRows, options: FileOptions, notes: list[str]) -> tuple[Feature, ...]:
    dropped, kept = _named(rows, options.drop), _named(rows, options.keep)
    if dropped:
        notes.append(f"Left out as asked: {quoted(sorted(dropped))}.")
    # Row numbers leave at most one zero.
    sizes = np.bincount(rows.X.indices, minlength=len(rows.names))
    full = np.flatnonzero(sizes >= max(1, len(rows.labels) - 1))
    names = [rows.names[j] for j in full]
    flags = numbering(rows.X[:, full].toarray(), names)
    if counting := {names[k] for k in np.flatnonzero(flags)} - kept - dropped:
        notes.append(
            f"Left out as {IDENTIFIERS}: {quoted(sorted(counting))}; --keep overrides that."
        )
    return tuple(
        Feature(name) for name in rows.names if name not in dropped and name not in counting
    )


def extract_sparse(rows: SparseRows, features: Sequence[Feature]) -> Matrix:
    """Select these features. An index that the file never uses is 0 throughout."""
    if strange := [f.name for f in features if f.name[:1] != "V" or not f.name[1:].isdecimal()]:
        raise InputError(
            f"An svmlight file has no names, and the model needs {quoted(strange)}. Give a table."
        )
    if tuple(feature.column for feature in features) == rows.names:
        return rows.X
    from scipy import sparse

    places = {name: j for j, name in enumerate(rows.names)}
    shape = (len(rows.labels), len(places) + 1)
    padded = sparse.csr_array((rows.X.data, rows.X.indices, rows.X.indptr), shape=shape)
    return padded[:, [places.get(feature.column, len(places)) for feature in features]]


def _named(rows: SparseRows, words: Sequence[str]) -> set[str]:
    names = {f"V{part.strip().lstrip('Vv')}" for word in words for part in word.split(",")}
    if unknown := names - set(rows.names):
        raise InputError(f"It has no feature {quoted(sorted(unknown))}. Name indices that it uses.")
    return names
