"""A new format, to be saved in dcsparse/readers/formats/. It reads Arrow's Feather files."""

import pyarrow as pa

from dcsparse.readers import limits
from dcsparse.readers.cells.grid import Grid
from dcsparse.readers.formats.frames import grid_of_typed
from dcsparse.readers.messages import refusing
from dcsparse.readers.options import Request
from dcsparse.readers.source.unpacking import Source


def recognises(source: Source) -> bool:
    return source.head.startswith(b"ARROW1")


def read(source: Source, request: Request) -> Grid:
    with refusing("This Feather file is damaged or cut short. Save it again."):
        file, batches, size = pa.ipc.open_file(source.read()), [], 0
        for number in range(file.num_record_batches):
            batches.append(file.get_batch(number))
            size += batches[-1].nbytes
            limits.require_bytes(size)  # the file may be compressed
        table = pa.Table.from_batches(batches, file.schema)
    limits.require_shape(*table.shape)
    return grid_of_typed(zip(table.column_names, table.columns, strict=True), request.notes)
