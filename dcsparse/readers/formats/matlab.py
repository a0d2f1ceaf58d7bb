"""MATLAB's .mat: versions 5 to 7 through SciPy, and version 7.3, which is HDF5, through h5py."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from io import BytesIO
from math import prod
from typing import Any

import numpy as np

from dcsparse.readers import limits
from dcsparse.readers.cells.grid import Grid, SparseRows
from dcsparse.readers.formats.arrays import read_arrays
from dcsparse.readers.messages import refusing
from dcsparse.readers.options import Request
from dcsparse.readers.source.unpacking import Source

_HEADER = 128  # bytes, which end with the version and the byte order
_COMPRESSED = 15  # the type of an element that zlib packed
_PIECE = 1 << 14  # packed bytes, which unpack to at most 17 MB

_Variables = Iterator[tuple[str, Any]]


def recognises(source: Source) -> bool:
    return source.head.startswith(b"MATLAB ") and source.head[126:_HEADER] in (b"IM", b"MI")


def read(source: Source, request: Request) -> Grid | SparseRows:
    variables = _version_73 if source.head.startswith(b"MATLAB 7.3") else _version_5
    unsound = "This MATLAB file is damaged or cut short. Save it again, with -v7."
    with refusing(unsound), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        arrays = dict(variables(source.read()))
    return read_arrays(arrays, request)


def _version_5(content: bytes) -> _Variables:
    from scipy.io import loadmat, whosmat

    _require_small_when_unpacked(content)
    for _, shape, kind in whosmat(BytesIO(content)):
        limits.require_shape(1, 1, 1 if kind == "sparse" else prod(shape))
    for name, value in loadmat(BytesIO(content)).items():
        if not name.startswith("__"):
            yield from _unwrapped(name, value)


def _require_small_when_unpacked(content: bytes) -> None:
    tag = struct.Struct("<II" if content[126:_HEADER] == b"IM" else ">II")
    place, total = _HEADER, 0
    while place + tag.size <= len(content):
        kind, size = tag.unpack_from(content, place)
        element = memoryview(content)[place + tag.size : place + tag.size + size]
        place += tag.size + size
        unpacker = zlib.decompressobj()
        for start in range(0, len(element), _PIECE):
            piece = element[start : start + _PIECE]
            total += len(unpacker.decompress(piece) if kind == _COMPRESSED else piece)
            limits.require_bytes(total)


def _unwrapped(name: str, value: Any) -> _Variables:
    """Give a struct's fields by their own names, and a cell array of single values as one array."""
    if type(value).__name__.startswith("Matlab") or not hasattr(value, "dtype"):
        return  # an object of a class, such as a table, which only MATLAB can read
    if hasattr(value, "check_format"):
        value.check_format(full_check=True)
    if value.dtype.names:
        for field in value.dtype.names if value.size == 1 else ():
            yield from _unwrapped(field, value.flat[0][field])
    elif not value.dtype.hasobject:
        yield name, value
    elif all(np.size(cell) <= 1 for cell in value.flat):
        words = [str(cell.item()).removesuffix(".0") if cell.size else "" for cell in value.flat]
        yield name, np.array(words, object).reshape(value.shape)


def _version_73(content: bytes) -> _Variables:
    import h5py

    total = 0

    def load(dataset: Any) -> np.ndarray:
        nonlocal total
        total += dataset.nbytes
        limits.require_shape(1, 1, dataset.size)
        limits.require_bytes(total)
        if dataset.external or dataset.is_virtual:
            raise ValueError("The values are in another file.")
        return dataset[()].T  # MATLAB stores columns first

    def text(codes: np.ndarray) -> str:
        return "".join(map(chr, codes.ravel())).strip("\0")

    def members(group: Any) -> dict[str, Any]:
        own = (n for n in group if isinstance(group.get(n, getlink=True), h5py.HardLink))
        return {name: group[name] for name in own if not name.startswith("#")}

    def variables(group: Any, depth: int) -> _Variables:
        for name, item in members(group).items():
            kind = item.attrs.get("MATLAB_class", b"double")
            if "MATLAB_sparse" in item.attrs:
                parts = {part: load(one) for part, one in members(item).items()}
                yield name, _sparse(parts, int(item.attrs["MATLAB_sparse"]))
            elif isinstance(item, h5py.Group):
                yield from variables(item, depth + 1) if depth < 2 else ()
            elif kind == b"cell":
                cells = [file[reference] for reference in load(item).ravel()]
                if all(cell.attrs.get("MATLAB_class") == b"char" for cell in cells):
                    yield name, np.array([text(load(cell)) for cell in cells], object)
            elif kind == b"char":
                yield name, np.array([text(row) for row in load(item)], object)
            elif not {"MATLAB_object_decode", "MATLAB_empty"} & set(item.attrs):
                yield name, load(item)

    with h5py.File(BytesIO(content), "r") as file:
        yield from variables(file, 0)


def _sparse(parts: dict[str, np.ndarray], rows: int) -> Any:
    from scipy.sparse import csc_array

    starts, places = (parts[name].astype(np.int64) for name in ("jc", "ir"))
    matrix = csc_array((parts["data"], places, starts), shape=(rows, len(starts) - 1))
    matrix.check_format(full_check=True)
    return matrix
