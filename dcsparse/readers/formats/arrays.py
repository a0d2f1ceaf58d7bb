"""Find the data among named arrays, as NumPy, MATLAB and R save them.

The usual form is a matrix X with its labels y, or X_train and y_train with X_test and y_test.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dcsparse.errors import InputError, suggest
from dcsparse.readers import limits
from dcsparse.readers.cells.collector import grid_of_columns
from dcsparse.readers.cells.grid import Grid, Roles, SparseRows
from dcsparse.readers.formats.frames import as_column, grid_of_typed
from dcsparse.readers.messages import quote, quoted
from dcsparse.readers.options import Request
from dcsparse.readers.spelling import Index, squeezed

_MATRICES = ("x", "xtrain", "trainx", "data", "fea", "features")
_LABELS = ("y", "ytrain", "trainy", "labels", "label", "target", "gnd", "class", "classes")
_NAMES = ("featurenames", "names", "columns", "colnames", "varnames", "genes", "genenames")

Arrays = Mapping[str, Any]  # NumPy's arrays, or SciPy's sparse ones


def read_arrays(arrays: Arrays, request: Request, truth: str = "") -> Grid | SparseRows:
    """Find the rows and their labels. `truth` names an array that may hold the true weights."""
    matrix = _matrix(arrays, request)
    if matrix is None:
        return _vectors(arrays, request)
    coef = None
    if truth in arrays and not is_essential(truth, request) and truth != matrix:
        coef, arrays = arrays[truth], {name: arrays[name] for name in arrays if name != truth}
    target = _target(arrays, matrix, request)
    rows = _part(arrays, matrix, target, request, coef)
    test, test_target = _for_testing(matrix), _for_testing(target or "")
    if test == matrix or test not in arrays or not target or request.trained:
        return rows
    if test_target == target or test_target not in arrays:
        raise InputError(f"It has {quote(test)} but no labels for it. Add them, or remove it.")
    others = {**arrays, target: arrays[test_target]}
    if group := request.options.group:  # the training rows' groups are not those of the test rows
        name = _for_testing(group) if _for_testing(group) != group else f"{group}_test"
        others[group] = arrays.get(name, np.empty(0))
    held_out = _part(others, test, target, request)
    if type(held_out) is not type(rows):
        raise InputError(f"Only one of {quoted([matrix, test])} is sparse. Save both alike.")
    return replace(rows, test=held_out)  # type: ignore[arg-type]


def is_essential(name: str, request: Request) -> bool:
    """Tell by its name whether an array may hold the features or the labels."""
    usual = squeezed(name).replace("test", "train") in _MATRICES + _LABELS
    return usual or name in (request.options.target, request.options.sheet, request.options.group)


def _for_testing(name: str) -> str:
    return name.replace("train", "test").replace("Train", "Test")


def _named(arrays: Arrays, choices: tuple[str, ...]) -> list[str]:
    return [name for choice in choices for name in arrays if squeezed(name) == choice]


def _is_vector(array: Any) -> bool:
    return array.ndim == 1 or (array.ndim == 2 and 1 in array.shape)


def _matrix(arrays: Arrays, request: Request) -> str | None:
    """Name the matrix of features. There is none if each column was saved by itself."""
    numeric = {n: a for n, a in arrays.items() if a.ndim == 2 and a.dtype.kind in "biuf"}
    asked = request.sheet
    if asked in numeric:
        return asked
    if request.options.sheet:
        raise InputError(f"It has no matrix {quote(str(asked))}; {suggest(asked, numeric)}")
    matrices = [name for name, array in numeric.items() if not _is_vector(array)]
    usual = _named(numeric, _MATRICES)
    if found := [name for name in usual if name in matrices] or matrices:
        if len(found) > 1 and not usual:
            raise InputError(f"It has the matrices {quoted(found)}. Give --sheet the one to read.")
        return found[0]
    return usual[0] if usual and len(numeric) <= 2 else None


def _target(arrays: Arrays, matrix: str, request: Request) -> str | None:
    """Name the array of labels. There is none if they are in the matrix, or in another file."""
    options, others = request.options, {n: a for n, a in arrays.items() if n != matrix}
    if options.labels:
        return None
    if options.target:
        for name in (options.target, f"{options.target}_train"):
            if found := Index(others).find(name):
                return list(others)[found[0]]
        if re.fullmatch(r"[-V]?\d+", options.target) or _named(others, _NAMES):
            return None
        hint = suggest(options.target, others) if others else "give --labels a file of labels."
        raise InputError(f"It has no array {quote(options.target)}; {hint}")
    fitting = [
        name
        for name, array in others.items()
        if _is_vector(array) and array.size in arrays[matrix].shape and squeezed(name) not in _NAMES
    ]
    only = fitting if len(fitting) == 1 and not request.trained else []
    return next(iter(_named(others, _LABELS) or only), None)


def _part(
    arrays: Arrays, matrix: str, target: str | None, request: Request, coef: Any = None
) -> Grid | SparseRows:
    is_turned = _has_samples_as_columns(arrays, matrix, target, request)
    X = arrays[matrix].T if is_turned else arrays[matrix]
    rows, width = X.shape
    group = request.options.group
    vectors = {name: _flat(arrays[name]) for name in (target, group) if name and name in arrays}
    vectors = {name: vector for name, vector in vectors.items() if len(vector) == rows}
    given = (arrays[name] for name in _named(arrays, _NAMES) if arrays[name].dtype.kind in "USO")
    names = next(([_word(one) for one in a.ravel()] for a in given if a.size == width), None)
    numbered = [f"V{j + 1}" for j in range(width)]
    truth = None if coef is None else _truth(coef, width, request.notes)
    if hasattr(X, "tocsr"):
        limits.require_shape(rows, width, X.nnz)
        labels = list(map(_word, vectors[target])) if target else [""] * rows
        X = X.tocsr().astype(float)
        return SparseRows(
            X, tuple(numbered), labels, np.arange(1, rows + 1), True, is_turned, truth
        )
    roles = Roles(
        target=target,
        transposed=False,
        is_turned=is_turned,
        placed=None if names else width,
        truth=truth,
    )
    columns = [X, *map(as_column, vectors.values())]
    return grid_of_columns([*(names or numbered), *vectors], columns, roles)


def _truth(coef: np.ndarray, width: int, notes: list[str]) -> tuple[int, ...] | None:
    is_numeric = coef.dtype.kind in "biuf" and np.isfinite(coef).all()
    if is_numeric and _is_vector(coef) and coef.size == width:
        return tuple(np.flatnonzero(coef).tolist())
    notes.append(f"Left out 'coef': as true weights it needs {width:,} numbers, one a column.")
    return None


def _has_samples_as_columns(
    arrays: Arrays, matrix: str, target: str | None, request: Request
) -> bool:
    """Go by the side that alone matches the labels or the model, and else by --transpose."""
    shape, trained, asked = arrays[matrix].shape, request.trained, request.options.transpose
    if trained and trained.width in shape and shape[0] != shape[1]:
        return shape[0] == trained.width
    if target is None:
        return asked
    labels = arrays[target]
    if not _is_vector(labels) or max(labels.shape) not in shape:
        raise InputError(
            f"{quote(matrix)} has the shape {shape}, and {quote(target)} {labels.shape}. Save "
            "one label for each row."
        )
    if max(labels.shape) == shape[asked]:
        return asked
    side = "rows" if asked else "columns"
    request.notes.append(f"Took the {side} of {quote(matrix)} as samples, one for each label.")
    return not asked


def _vectors(arrays: Arrays, request: Request) -> Grid:
    """Make a table of the vectors that have the commonest length."""
    vectors = {name: _flat(array) for name, array in arrays.items() if _is_vector(array)}
    sizes = [len(vector) for vector in vectors.values()]
    if not sizes or "indptr" in arrays:
        raise InputError(
            f"It holds no matrix of numbers with labels, but {quoted(arrays) or 'nothing readable'}"
            ". Save a matrix X with one row for each sample, and its labels as y."
        )
    size = max(sizes, key=lambda one: (one > 1, sizes.count(one), one))
    if unused := [name for name in arrays if len(vectors.get(name, ())) != size]:
        request.notes.append(f"Left out, as they do not have {size:,} values: {quoted(unused)}.")
    grid = grid_of_typed(((n, v) for n, v in vectors.items() if len(v) == size), request.notes)
    return grid.with_roles(target=next(iter(_named(vectors, _LABELS)), None))


def _flat(vector: Any) -> np.ndarray:
    return np.ravel(vector.toarray() if hasattr(vector, "toarray") else vector)


def _word(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return str(value).removesuffix(".0") if isinstance(value, float | np.floating) else str(value)
