"""R's .rds and .RData. They are parsed as data: R is not started, and nothing is evaluated."""

import re
import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from dcsparse.errors import InputError
from dcsparse.readers import limits
from dcsparse.readers.cells.grid import Grid, SparseRows
from dcsparse.readers.formats.arrays import read_arrays
from dcsparse.readers.formats.frames import grid_of_frame
from dcsparse.readers.formats.sheets import choose
from dcsparse.readers.messages import quote, quoted, refusing
from dcsparse.readers.options import Request
from dcsparse.readers.source.unpacking import Source
from dcsparse.readers.spelling import Index

_WORKSPACE = re.compile(rb"RD[XAB][23]\n")
_OBJECT = re.compile(
    rb"X\n\x00\x00\x00[\x02\x03]|B\n[\x02\x03]\x00\x00\x00|A\n[23]\n\d{6}\n\d{6}\n"
)
# How a cell of text begins: in ASCII, in UTF-8, and if it is NA.
_TEXT_CELLS = (b"\0\4\0\x09\0\0", b"\0\0\x80\x09\0\0", b"\0\0\0\x09\xff\xff\xff\xff")
_UNSOUND = (
    "This R file is damaged, or holds an object that only R can read. Save a data frame with "
    "saveRDS(as.data.frame(x), ...) or write.csv."
)


def recognises(source: Source) -> bool:
    return bool(_WORKSPACE.match(source.head) or _OBJECT.match(source.head))


def read(source: Source, request: Request) -> Grid | SparseRows:
    """Read a data frame, or else a matrix with a vector of labels."""
    import pandas as pd

    with refusing(_UNSOUND), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes such as tibbles, and undeclared encodings
        objects = dict(_objects("x", _convert(source, request)))
        frames = {name: one for name, one in objects.items() if isinstance(one, pd.DataFrame)}
        if _is_in_a_matrix(objects, frames, request):
            others = {name: one for name, one in objects.items() if name not in frames}
            return _read_matrices(others, request)

    def contents(name: str) -> tuple[Index, bool]:
        return Index(map(str, frames[name].columns)), len(frames[name]) > 5

    frame = frames[choose(list(frames), contents, "data frame", request)]
    beside = objects if request.trained else _columns_beside(frame, frames, request) | objects
    for name in request.wanted:  # the labels may be a vector beside the frame
        if name not in frame and np.shape(beside.get(name, 0)) == (len(frame),):
            frame[name] = np.asarray(beside[name], object)
    return _with_row_names(frame, request)


def _columns_beside(frame: Any, frames: dict[str, Any], request: Request) -> dict[str, Any]:
    """Find the wanted columns that the frame lacks in others with the same rows."""
    found = {}
    for title, other in frames.items():
        for name in request.wanted:
            if name in other and name not in frame and _have_same_rows(frame, other):
                request.notes.append(f"Took {quote(name)} from the data frame {quote(title)}.")
                found[name] = other[name]
    return found


def _have_same_rows(frame: Any, other: Any) -> bool:
    """Tell whether the rows have the same names, or are named in one and just counted in one."""
    ours, theirs = ([str(name) for name in one.index] for one in (frame, other))
    if len(ours) != len(theirs) or all(map(str.isdecimal, ours + theirs)):
        return ours == theirs
    return ours == theirs or [str(row + 1) for row in range(len(ours))] in (ours, theirs)


def _is_in_a_matrix(objects: dict[str, Any], frames: dict[str, Any], request: Request) -> bool:
    """Beside a matrix of data, a data frame may only describe its genes or its samples."""
    matrices = [name for name, one in objects.items() if one.ndim == 2 and name not in frames]
    if not frames or not matrices:
        return not frames
    asked = request.sheet
    if request.options.sheet or asked in objects:
        return asked in matrices
    if any(Index(map(str, one.columns)).find(w) for one in frames.values() for w in request.wanted):
        return False
    return max(objects[name].size for name in matrices) > max(one.size for one in frames.values())


def _convert(source: Source, request: Request) -> Any:
    from rdata import conversion, parser

    expansions, sizes = dict(parser.DEFAULT_ALTREP_MAP), []

    def expand(kind: bytes, state: Any) -> Any:
        # R stores 1:n in a few bytes, however large n is.
        sizes.append(int(state.value[0]))
        limits.require_shape(sizes[-1], 1, sum(sizes))
        return parser.DEFAULT_ALTREP_MAP[kind](state)

    expansions |= {kind: partial(expand, kind) for kind in (b"compact_intseq", b"compact_realseq")}
    content = source.read()
    if sum(map(content.count, _TEXT_CELLS)) > limits.TEXTS:  # each becomes several Python objects
        raise InputError(
            f"It has more than the limit of {limits.TEXTS:,} cells of text. Make factors of "
            "those columns, or save it with write.csv."
        )
    parsed = parser.parse_data(
        content,
        altrep_constructor_dict=expansions,
        extension=".rda" if _WORKSPACE.match(source.head) else ".rds",
    )
    classes: dict[Any, Any] = {
        **conversion.DEFAULT_CLASS_MAP,
        "factor": _factor,
        "ordered": _factor,
        "Date": partial(_dates, "D"),
        "POSIXct": partial(_dates, "s"),
        "data.frame": _frame,
        "haven_labelled": _labelled,
    }
    encoding = request.options.encoding or "utf-8"
    convert = conversion.SimpleConverter(classes, default_encoding=encoding).convert
    if not _WORKSPACE.match(source.head):
        return convert(parsed)
    objects, unread, node = {}, [], parsed.object
    while node.tag is not None:  # a function or a fitted model must not hide the data beside it
        name = convert(node.tag)
        try:
            objects[name] = convert(node.value[0])
        except (InputError, MemoryError):
            raise
        except Exception:
            unread.append(name)
        node = node.value[1]
    if unread:
        request.notes.append(f"Left out, as only R can read them: {quoted(unread)}.")
    return objects


def _frame(columns: Any, attributes: Mapping[str, Any]) -> Any:
    """Spread out the columns that are matrices, as scale() and spectra leave them."""
    from rdata.conversion import DEFAULT_CLASS_MAP

    flat: dict[str, Any] = {}
    size = len(attributes.get("names", ())) - len(columns)
    for name, column in columns.items() if isinstance(columns, dict) else ():
        parts = {name: column}
        if getattr(column, "ndim", 1) == 2:
            values = _plain(column)
            coordinates = column.coords.get(column.dims[1]) if hasattr(column, "dims") else None
            heads = range(1, values.shape[1] + 1) if coordinates is None else coordinates.values
            names = [f"{name}.{head}" for head in heads] if len(heads) > 1 else [name]
            parts, size = dict(zip(names, values.T, strict=True)), size + len(names) - 1
        flat |= parts
    if len(flat) < size + len(columns):  # the library keeps one column of each name
        raise InputError(
            "A data frame in it has columns of the same name. Rename them, with "
            "names(x) <- make.unique(names(x))."
        )
    return DEFAULT_CLASS_MAP["data.frame"](flat, attributes)


def _labelled(codes: Any, attributes: Mapping[str, Any]) -> Any:
    """Give the codes that haven read from SPSS or Stata their labels, if all have one."""
    import pandas as pd

    values, labels = pd.Series(_plain(codes)), attributes.get("labels")
    values = values.mask(values.isin(np.ravel(attributes.get("na_values", []))))
    if labels is not None and hasattr(labels, "to_series"):
        words = values.map({code: word for word, code in labels.to_series().items()})
        if words.count() == values.count():
            return pd.Categorical(words)
    return values.to_numpy()


def _factor(codes: Any, attributes: Mapping[str, Any]) -> Any:
    import pandas as pd

    levels = np.array([None, *attributes["levels"]], object)
    return pd.Categorical(levels[np.maximum(np.ma.filled(codes, 0), 0)])


def _dates(unit: str, times: Any, attributes: Mapping[str, Any]) -> np.ndarray:
    since_1970: np.ndarray = np.ma.filled(np.ma.asarray(times, float), np.nan)
    dates = np.nan_to_num(since_1970).astype(np.int64).astype(f"datetime64[{unit}]")
    return np.where(np.isnan(since_1970), "", dates.astype(str))


def _objects(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Walk a workspace and its lists."""
    if isinstance(value, dict):
        for inner, item in value.items():
            yield from _objects(str(inner), item)
    elif isinstance(value, list):
        for place, item in enumerate(value, 1):
            yield from _objects(f"{name}[[{place}]]", item)
    elif hasattr(value, "shape") and not name.startswith("."):  # such as .Random.seed
        yield name, value


def _read_matrices(objects: dict[str, Any], request: Request) -> Grid | SparseRows:
    arrays = {name: _plain(value) for name, value in objects.items()}
    matrices = [value for value in objects.values() if value.ndim == 2]
    if request.sheet in objects:
        matrices = [objects[str(request.sheet)]]
    if len(matrices) == 1 and hasattr(matrices[0], "to_pandas"):  # it has dimnames
        frame = matrices[0].to_pandas()
        if len(arrays) == 1 or request.options.labels:
            return _with_row_names(frame, request)
        # The matrix may yet be turned, so either side may name the features.
        sides = (frame.columns, frame.index)[:: -1 if request.options.transpose else 1]
        for name, side in zip(("colnames", "varnames"), sides, strict=True):
            if side.dtype.kind != "i":
                arrays[name] = np.array(side, object)
    return read_arrays(arrays, request)


def _plain(value: Any) -> np.ndarray:
    if np.ma.isMaskedArray(value):
        return np.ma.filled(value.astype(float), np.nan)
    return np.asarray(value)


def _with_row_names(frame: Any, request: Request) -> Grid:
    if frame.index.dtype.kind != "i":
        frame = frame.reset_index(names="row name", allow_duplicates=True)
    return grid_of_frame(frame, request.notes)
