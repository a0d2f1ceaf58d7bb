"""Apache Parquet."""

import pyarrow as pa

from dcsparse.readers import limits
from dcsparse.readers.cells.grid import Grid
from dcsparse.readers.formats.frames import grid_of_typed
from dcsparse.readers.messages import refusing
from dcsparse.readers.options import Request
from dcsparse.readers.source.unpacking import Source

_BATCH = 1_000_000  # cells


def recognises(source: Source) -> bool:
    return source.head.startswith(b"PAR1\x15")


def read(source: Source, request: Request) -> Grid:
    from pyarrow.parquet import ParquetFile

    with refusing("This Parquet file is damaged or cut short. Save it again."):
        file = ParquetFile(pa.BufferReader(source.read()))
        about = file.metadata
        limits.require_shape(about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        limits.require_bytes(sum(group.total_byte_size for group in groups))
        # A long text that repeats is stored once, so its size shows only as it is read.
        batches, size = [], 0
        rows = min(4096, max(256, _BATCH // max(1, about.num_columns)))
        for batch in file.iter_batches(rows, use_threads=False):
            batches.append(batch)
            size += batch.nbytes
            limits.require_bytes(size)
        table = pa.Table.from_batches(batches, file.schema_arrow)
    return grid_of_typed(zip(table.column_names, table.columns, strict=True), request.notes)
