"""NumPy's .npz and .npy. Pickles are never loaded, since they could run code."""

from math import prod
from pathlib import PurePosixPath
from typing import IO
from zipfile import ZipFile

import numpy as np
from numpy.lib import format as npy

from dcsparse.errors import InputError
from dcsparse.readers import limits
from dcsparse.readers.cells.grid import Grid, SparseRows
from dcsparse.readers.formats.arrays import is_essential, read_arrays
from dcsparse.readers.messages import quote, quoted, refusing
from dcsparse.readers.options import Request
from dcsparse.readers.source.unpacking import Source

TRUTH = "coef"  # the array in which simulated data bring their true weights


def recognises(source: Source) -> bool:
    return source.head.startswith(npy.MAGIC_PREFIX) or any(
        name.endswith(".npy") for name in source.members
    )


def read(source: Source, request: Request) -> Grid | SparseRows:
    found = {}
    with refusing("This NumPy file is damaged or cut short. Save it again."), source.open() as file:
        if not source.members:
            found["X"] = _array(file)
        for member in source.members:
            path = PurePosixPath(member)
            if path.suffix == ".npy" and not path.name.startswith("."):
                with ZipFile(file) as archive, archive.open(member) as stream:
                    found[path.stem] = _array(stream)
    pickled = [name for name, array in found.items() if array is None]
    for name in pickled:
        if is_essential(name, request) or len(found) <= 2:
            raise InputError(
                f"{quote(name)} holds Python objects, and loading those could run code. Save it as "
                f"numbers or as text, with {name}.astype(float) or {name}.astype(str)."
            )
    if pickled:
        request.notes.append(f"Left out, as Python objects that could run code: {quoted(pickled)}.")
    arrays: dict[str, np.ndarray] = {}
    for name, array in found.items():
        if array is not None:  # an array of records is a table
            fields = array.dtype.names
            arrays |= {field: array[field] for field in fields} if fields else {name: array}
    return read_arrays(arrays, request, TRUTH)


def _array(file: IO[bytes]) -> np.ndarray | None:
    """Read an array unless it is a pickle. NumPy allocates whatever its header states."""
    is_first_version = npy.read_magic(file) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        return None
    limits.require_shape(1, 1, prod(shape))
    limits.require_bytes(prod(shape) * dtype.itemsize)
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
