"""Swamped columns: those in which a few huge values hide the differences between the rest.

A code for "missing", such as 1e20, sets a column's standard deviation, and its other values then
look equal once it is standardised. A gap between two neighbouring values counts as fine if it is a
tiny share of spread / (number of gaps), the gap that evenly spaced values would have.
"""

from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Mask, Vector
from dcsparse.losses.standardise import ROUNDING, standardise
from dcsparse.losses.training_set import TrainingSet

HIDDEN = 1e-7  # a method that sees standardised columns may overlook gaps of this share
STRAINED = 1e-4  # gaps of this share need weights that strain the usual solvers' tolerances
FINE_SHARE = 1 / 8  # of a column's gaps must be fine for it to be swamped
FINE_COUNT = 3  # and this many, or half of them in a column of few values

Rows = TypeVar("Rows", bound=TrainingSet)


class SwampedColumnWarning(UserWarning):
    """A column is swamped. The one argument is the column's index, or its name."""

    def __str__(self) -> str:
        return (
            f"In column {self.args[0]!r}, a few huge values hide the differences between the rest, "
            "so it may be overlooked; mark them as missing, or take logarithms."
        )


def swamped_columns(problem: TrainingSet, fineness: float = HIDDEN) -> Indices:
    """Find the columns with many gaps that are less than `fineness` times an even gap."""
    count = _count_sparse if sparse.issparse(problem.original.X) else _count_dense
    gaps, fine = count(problem, fineness * problem.spread)
    needed = np.maximum(np.minimum(gaps / 2, FINE_COUNT), FINE_SHARE * gaps)
    return np.flatnonzero((fine > 0) & (fine >= needed))


def with_clipped_columns(problem: Rows, swamped: Indices) -> Rows:
    """Clip these columns and standardise them anew. The original values are kept."""
    columns = map(_clipped, problem.values(swamped).T, problem.spread[swamped])
    centre, spread, share = problem.centre.copy(), problem.spread.copy(), problem.counts
    A, centre[swamped], spread[swamped] = standardise(
        np.column_stack(list(columns)), share / share.sum(), is_sparse=False
    )
    A *= problem.labels[:, None]
    places = np.arange(problem.n_features)
    places[swamped] = problem.n_features + np.arange(swamped.size)
    if problem.is_sparse:
        Z = sparse.hstack([problem.Z, sparse.csc_array(A)], format="csc")[:, places]
    else:
        Z = np.asfortranarray(np.hstack([problem.Z, A])[:, places])
    return replace(problem, Z=Z, centre=centre, spread=spread)


def _clipped(column: Vector, spread: float) -> Vector:
    """Move a swamped column's huge values to just beyond the finely spaced ones."""
    values = np.unique(column)
    gaps = _gaps(values)
    fine = np.flatnonzero(_are_fine(gaps, STRAINED * spread / np.count_nonzero(gaps)))
    low, high = values[fine[0]], values[fine[-1] + 1]
    return column.clip(low - (high - low), high + (high - low))


def _count_dense(problem: TrainingSet, widths: Vector) -> tuple[Indices, Indices]:
    """Count each column's fine gaps, and all its gaps if it may have fine ones."""
    values = np.asarray(problem.original.X.T[problem.original.features], float, order="C")
    values.sort()
    with np.errstate(over="ignore"):  # most columns have no gap that is even nearly fine
        doubtful = _are_fine(np.diff(values), widths[:, None]).any(axis=1)
    gaps, (counts, fine) = _gaps(values[doubtful].T), np.zeros((2, widths.size), dtype=np.intp)
    counts[doubtful] = np.count_nonzero(gaps, axis=0)
    fine[doubtful] = _are_fine(gaps, (widths / np.maximum(counts, 1))[doubtful]).sum(axis=0)
    return counts, fine


def _count_sparse(problem: TrainingSet, widths: Vector) -> tuple[Indices, Indices]:
    original, size = problem.original, problem.n_features
    A = sparse.coo_array(original.X[original.rows][:, original.features])
    A.sum_duplicates()
    with_zero = np.flatnonzero(np.bincount(A.col, minlength=size) < problem.n_rows)
    values, owners = np.append(A.data, 0.0 * with_zero), np.append(A.col, with_zero)
    order = np.lexsort((values, owners))
    gaps = np.where(np.diff(owners[order]) == 0, _gaps(values[order]), 0.0)
    owners = owners[order[1:]]
    counts = np.bincount(owners[gaps > 0], minlength=size)
    is_fine = _are_fine(gaps, (widths / np.maximum(counts, 1))[owners])
    return counts, np.bincount(owners[is_fine], minlength=size)


def _gaps(values: Vector) -> Vector:
    """Take the differences between sorted values, with 0 for those that are mere rounding."""
    with np.errstate(over="ignore"):
        gaps = np.diff(values, axis=0)
    gaps[gaps <= ROUNDING * np.abs(values[1:])] = 0.0
    return gaps


def _are_fine(gaps: Vector, limit: Vector | float) -> Mask:
    return (gaps > 0) & (gaps < limit)
