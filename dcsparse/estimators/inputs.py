"""Checks of what the estimators are given, beyond scikit-learn's own."""

import warnings
from collections.abc import Iterable
from contextlib import suppress
from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.utils import check_array

from dcsparse.arrays import Mask, Vector
from dcsparse.errors import InputError, suggest


def row_weights(sample_weight: Any, rows: int) -> Vector:
    """Give each row's weight, which is 1 by default."""
    if sample_weight is None:
        return np.ones(rows)
    given = np.full(rows, sample_weight) if np.isscalar(sample_weight) else sample_weight
    weights = check_array(given, ensure_2d=False, dtype=float, input_name="sample_weight")
    if weights.shape != (rows,) or weights.min() < 0:
        raise InputError("sample_weight must give each row one weight of 0 or more.")
    if not weights.any():
        raise InputError("Every sample weight is zero; give some rows a weight above 0.")
    return weights


def numeric_target(y: np.ndarray) -> Vector:
    """Give a regression's target as finite floats."""
    try:
        numbers = np.asarray(y, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            "y must hold numbers; for classes, use SparseLogisticRegression or SparseSVC."
        ) from None
    if not np.isfinite(numbers).all():
        raise InputError("y has a missing or infinite value; leave those rows out.")
    return numbers


def positions(include: Any, names: np.ndarray | None, width: int) -> tuple[int, ...]:
    """Find the columns that `include` gives by name or by position."""
    if include is None:
        return ()
    is_several = isinstance(include, Iterable) and not isinstance(include, str)
    columns = include if is_several else [include]
    return tuple(sorted({_position(column, names, width) for column in columns}))


def check_categories(X: Any) -> None:
    """Refuse a data frame's categories that are words, and warn of those coded as numbers."""
    if (frame := _as_pandas(X)) is None:
        return
    for name, dtype in frame.dtypes.items():
        if (categories := getattr(dtype, "categories", None)) is None:
            continue
        remedy = "encode it first, as with pandas.get_dummies"
        if not all(map(_is_number, categories)):
            raise InputError(f"Column {name!r} holds categories, not numbers; {remedy}.")
        if len(categories) > 2:  # the codes of two are as good as an indicator
            warnings.warn(
                f"Column {name!r} holds categories, whose codes are taken as amounts; {remedy}.",
                stacklevel=4,
            )


def without_unused_gaps(X: Any, selected: Mask) -> Any:
    """Put 0 in the columns that have missing values and are not selected. X is left alone.

    scikit-learn requires an error for a stray NaN in an array, so there a column must be missing
    as a whole. A data frame's may have any gaps.
    """
    if getattr(X, "shape", ())[1:] != selected.shape:
        return X
    if (frame := _as_pandas(X)) is not None:
        gaps = np.flatnonzero(frame.isna().to_numpy().any(axis=0) & ~selected)
        X = frame.copy() if gaps.size else X
        for column in gaps.tolist():
            X.isetitem(column, np.zeros(len(X)))
    elif isinstance(X, np.ndarray) and X.dtype.kind == "f" and np.isnan(X[:1]).any():
        return np.where(np.isnan(X).all(axis=0) & ~selected, 0, X)
    return X


def _position(column: Any, names: np.ndarray | None, width: int) -> int:
    if isinstance(column, str):
        if names is None:
            raise InputError(
                f"include names {column!r}, but X has no column names; give positions, or a frame."
            )
        if column not in names:
            raise InputError(f"include names {column!r}, which X lacks; {suggest(column, names)}")
        return names.tolist().index(column)
    if isinstance(column, bool) or not isinstance(column, Integral) or not 0 <= int(column) < width:
        raise InputError(
            f"include takes column names, or positions from 0 to {width - 1}, not {column!r}."
        )
    return int(column)


def _as_pandas(X: Any) -> Any:
    """Give a data frame of pandas, polars or pyarrow as one of pandas, and else None."""
    if len(getattr(X, "shape", ())) != 2:
        return None
    if hasattr(X, "iloc"):
        return X
    if hasattr(X, "schema") and hasattr(X, "to_pandas"):
        with suppress(ValueError):  # Arrow lacks some types of polars, such as Int128
            return X.to_pandas(ignore_metadata=True)  # which could turn a column into the index
    return None


def _is_number(category: Any) -> bool:
    if isinstance(category, Real):
        return True
    try:
        float(category)
    except (TypeError, ValueError):
        return False
    return True
