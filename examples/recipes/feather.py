"""A new format, to be saved in dcsparse/readers/formats/. It reads Arrow's Feather files."""

import pyarrow as pa

from dcsparse.readers.cells.grid import Grid
from dcsparse.readers.formats.frames import grid_of_typed
from dcsparse.readers.messages import refusing
from dcsparse.readers.options import Request
from dcsparse.readers.source.unpacking import Source


def recognises(source: Source) -> bool:
    return source.head.startswith(b"ARROW1")


def read(source: Source, request: Request) -> Grid:
    with refusing("This Feather file is damaged or cut short. Save it again."):
        table = pa.ipc.open_file(source.read()).read_all()
    return grid_of_typed(zip(table.column_names, table.columns, strict=True), request.notes)
