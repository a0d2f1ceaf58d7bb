"""Make a grid of columns that have types: those of Arrow, NumPy or pandas."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dcsparse.readers.cells.collector import ColumnValues, grid_of_columns
from dcsparse.readers.cells.grid import Grid, Roles
from dcsparse.readers.messages import quoted

_EXACT = 2**53  # a larger whole number loses digits as a float


def grid_of_frame(frame: Any, notes: list[str]) -> Grid:
    """Read a pandas DataFrame's columns. Its index is not one of them."""
    return grid_of_typed(((str(name), _of_pandas(one)) for name, one in frame.items()), notes)


def grid_of_typed(columns: Iterable[tuple[str, Any]], notes: list[str]) -> Grid:
    """Read named columns. Arrow's dictionaries are categories, even one spelt NA."""
    names, read, nominal, unread = [], [], set(), []
    for name, values in columns:
        try:
            read.append(as_column(values))
        except pa.ArrowException:
            unread.append(name)
            continue
        names.append(name)
        if isinstance(getattr(values, "type", None), pa.DictionaryType):
            nominal.add(name)
    if unread:
        notes.append(f"Left out, as neither numbers nor text: {quoted(unread)}.")
    grid = grid_of_columns(names, read, Roles(nominal=frozenset(nominal)))
    declared = {j: None for j, name in enumerate(names) if name in nominal}
    return replace(grid, cells=grid.cells.with_categories(declared))


def as_column(values: Any) -> ColumnValues:
    """Give numbers as they are, and everything else as text. Lists and records raise."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return values
    column = values if isinstance(values, pa.Array | pa.ChunkedArray) else _arrow(values)
    if pa.types.is_float64(column.type) or pa.types.is_integer(column.type):
        numbers = column.to_numpy(zero_copy_only=False)
        if pa.types.is_float64(column.type) or not (np.abs(numbers) > _EXACT).any():
            return numbers
    if pa.types.is_float32(column.type):  # by its shortest digits, so that 0.1 stays 0.1
        return pc.cast(pc.cast(column, pa.string()), pa.float64()).to_numpy(zero_copy_only=False)
    return pc.cast(column, pa.large_string())


def _of_pandas(series: Any) -> Any:
    if hasattr(series.dtype, "fill_value"):
        return series.sparse.to_dense().to_numpy()
    return _arrow(series) if series.dtype.name == "category" else series.array


def _arrow(values: Any) -> pa.Array:
    if isinstance(values, np.ndarray) and not values.dtype.isnative:
        values = values.astype(values.dtype.newbyteorder("="))
    try:
        return pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # objects of several types
        return pa.array([None if value is None else str(value) for value in values], pa.string())
