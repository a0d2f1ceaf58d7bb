"""A series matrix of the Gene Expression Omnibus: lines about the samples, then a row a probe."""

import re
from collections.abc import Iterator
from dataclasses import replace

from dcsparse.errors import InputError
from dcsparse.readers.cells.collector import Row
from dcsparse.readers.cells.grid import Grid, Roles
from dcsparse.readers.formats.delimited import read_table
from dcsparse.readers.formats.dialect import Dialect
from dcsparse.readers.options import Request
from dcsparse.readers.source.decoding import Text
from dcsparse.readers.spelling import key

_CHARACTERISTICS = re.compile(r"characteristics_(ch\d)")
_NEXT_PAIR = re.compile(r";\s*(?=[^;:]+: )(?![^()]*\))")  # a cell may hold several
# A name may explain its codes in brackets, as in "sex (1: male): 1". Older series write name=value.
_PAIR = re.compile(r"(?:((?:\([^()]*\)|[^:])*+):|([^=]+)=)(.*)")

_Field = tuple[str, str]  # its name, and its channel if it is a characteristic


def recognises(text: Text) -> bool:
    return bool(text.head) and bool(re.match(r'"?!(Series|Sample)_|!series_matrix', text.head[0]))


def read(text: Text, request: Request) -> Grid:
    """Make a row of each fact about the samples. Such rows are features only under --keep."""
    fields: dict[_Field, tuple[int, list[str]]] = {}
    for number, line in text.lines():
        tag, *cells = (cell.strip().strip('"') for cell in line.split("\t"))
        if tag == "!series_matrix_table_begin":
            break
        for sample, cell in enumerate(cells if tag.startswith("!Sample_") else ()):
            for field, value in _facts(tag.removeprefix("!Sample_"), cell):
                values = fields.setdefault(field, (number, []))[1]
                values += [""] * (len(cells) - len(values))
                values[sample] = f"{values[sample]}; {value}" if values[sample] else value
    else:
        raise InputError(
            "This GEO file has no line !series_matrix_table_begin. Download the series matrix "
            "again, whole."
        )
    asked = {key(name) for name in (*request.wanted, *request.options.keep, *request.options.drop)}
    asked.add(key(request.options.group or ""))
    rows: list[Row] = [
        (line, [_name(field, fields, asked), *values]) for field, (line, values) in fields.items()
    ]
    grid = read_table(text, Dialect("\t"), number + 1, rows)
    if grid.words(len(grid) - 1, 1) == ["!series_matrix_table_end"]:
        grid = grid.rows(slice(-1))
    else:
        request.notes.append("It lacks the line !series_matrix_table_end, so it may be cut short.")
    if len(grid) == len(rows):
        raise InputError("This GEO file ends where its table begins. Download it again, whole.")
    if len(grid) == len(rows) + 1:
        request.notes.append(
            "This series matrix holds no measurements, as is usual for sequencing. Give the "
            "series' supplementary table as the file, with --transpose, and this one to --labels."
        )
    described = frozenset(cells[0] for _, cells in rows)
    roles = Roles(bookkeeping=described, transposed=True, annotations=1)
    return replace(grid.headed(len(rows)), roles=roles)


def _facts(tag: str, cell: str) -> Iterator[tuple[_Field, str]]:
    """Know a characteristic by the name before its colon, since its line varies with the sample."""
    found = _CHARACTERISTICS.fullmatch(tag)
    for part in _NEXT_PAIR.split(cell) if found else [cell]:
        if found and (pair := _PAIR.fullmatch(part)):
            name = pair[1] if pair[1] is not None else pair[2]
            yield (" ".join(name.lower().split()), found[1]), pair[3].strip()
        elif part:
            yield (tag, ""), part


def _name(field: _Field, fields: dict[_Field, tuple[int, list[str]]], asked: set[str]) -> str:
    """Name a field as the user did, which may be as the file or R's GEOquery does."""
    name, channel = field
    others = [f"{name}:{channel}"] if channel else [f"!Sample_{name}", f"Sample_{name}"]
    shared = channel and ((name, "") in fields or (channel != "ch1" and (name, "ch1") in fields))
    return next((one for one in others if key(one) in asked), others[0] if shared else name)
