"""A file past a limit is refused before it can exhaust the memory."""

import gzip
import struct
import subprocess
import sys
import zlib

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.lib import format as npy
from scipy.io import savemat

from dcsparse.errors import InputError
from dcsparse.readers import FileOptions, limits, read_labelled
from tests.readers.samples import assert_clean, frame, read, saved, text, write, zipped

MEGABYTE = 10**6
HEADROOM = 600 * MEGABYTE  # less than any of the files below would take if it were read

UNDER_A_CAP = f"""
import re, resource, sys
from pathlib import Path
import pandas, pyarrow.parquet, scipy.io
from dcsparse.readers import FileOptions, read_labelled

used = 1024 * int(re.search(r"VmData:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
resource.setrlimit(resource.RLIMIT_DATA, (used + {HEADROOM},) * 2)
for path in sys.argv[1:]:
    try:
        read_labelled(Path(path), FileOptions("y"))
    except ValueError as error:
        print(error)
"""


def repeated(head, piece, times):
    """Members of a gzip file may follow each other, so a huge one takes no time to make."""
    return gzip.compress(head) + gzip.compress(piece) * times


def matlab_of_zeros(megabytes):
    packer = zlib.compressobj()
    first, more = (
        packer.compress(bytes(MEGABYTE)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2)
    )
    element = first + more * megabytes
    return saved(savemat, {})[:128] + struct.pack("<II", 15, len(element)) + element


def zip_that_declares(size):
    content = bytearray(zipped({"t.csv": text()}))
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, size)
    return bytes(content)


def npz_that_declares(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return zipped({"X.npy": saved(npy.write_array_header_1_0, header)})


def parquet_of_nulls(rows):
    return saved(lambda file: pq.write_table(pa.table({"y": pa.nulls(rows)}), file))


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap.")
def test_the_real_limits_under_a_memory_cap(tmp_path):
    wide_line = b"1," * 499_999 + b"1\n"
    files = {
        "gzip": (repeated(b"a,y\n", b"7" * MEGABYTE, 1001), "1,000,000,000 bytes"),
        "zip": (zip_that_declares(2 * limits.BYTES), "1,000,000,000 bytes"),
        "mat": (matlab_of_zeros(1001), "1,000,000,000 bytes"),
        "line": (repeated(b"a,y\n", b"7" * MEGABYTE, 51), "50,000,000 characters"),
        "rows": (repeated(b"a,y\n", b"1,a\n" * MEGABYTE, 11), "rows, and the limit is 10,000,000"),
        "columns": (repeated(b"a", b",1" * MEGABYTE, 3), "columns, and the limit is 2,000,000"),
        "cells": (repeated(b"", wide_line, 202), "cells, and the limit is 100,000,000"),
        "ragged": (repeated(wide_line, b"1,a\n" * 999, 1), "cells, and the limit is 100,000,000"),
        "npz": (npz_that_declares((10**6, 10**6)), "cells, and the limit is 100,000,000"),
        "parquet": (parquet_of_nulls(limits.ROWS + 1), "rows, and the limit is 10,000,000"),
    }
    paths = [write(tmp_path, content, name) for name, (content, _) in files.items()]
    command = [sys.executable, "-c", UNDER_A_CAP, *map(str, paths)]
    refusals = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    for refusal, (_, limit) in zip(refusals.splitlines(), files.values(), strict=True):
        assert limit in refusal


@pytest.mark.parametrize(("limit", "size"), [("BYTES", 300), ("CELLS", 40), ("ROWS", 9)])
def test_every_format_keeps_to_the_limits(tmp_path, monkeypatch, limit, size):
    import pyreadstat
    import rdata

    table = frame()[["income", "outcome"]].astype({"outcome": "category"})
    arrays = {"X": np.tile(table[["income"]], 2), "outcome": np.arange(len(table)) % 2}
    pyreadstat.write_sav(table, str(tmp_path / "t.sav"), compress=True)
    rdata.write_rds(tmp_path / "t.rds", table)
    contents = [
        gzip.compress(text().encode()),
        zipped({"t.csv": text()}),
        frame().to_parquet(),
        saved(frame().to_excel),
        saved(table.to_stata),
        saved(np.savez_compressed, **arrays),
        saved(savemat, arrays, do_compression=True),
        *((tmp_path / name).read_bytes() for name in ("t.sav", "t.rds")),
    ]
    monkeypatch.setattr(limits, limit, size)
    for content in contents:
        with pytest.raises(InputError, match=f"limit .* {size}"):
            read(tmp_path, content)


@pytest.mark.parametrize(
    ("limit", "more", "message"),
    [("LINE", "0 " * 21, "line is longer"), ("TEXTS", "a,b,c,d\n", "different cells of text")],
)
def test_just_past_a_limit(tmp_path, monkeypatch, limit, more, message):
    monkeypatch.setattr(limits, limit, {"LINE": 40, "TEXTS": 9}[limit])
    assert_clean(read(tmp_path, text()))
    with pytest.raises(InputError, match=message):
        read(tmp_path, text() + more)


def test_an_archive_inside_archives_comes_to_an_end(tmp_path):
    content = text().encode()
    for _ in range(4):
        content = gzip.compress(content)
    with pytest.raises(InputError, match="packed more than 3 times"):
        read(tmp_path, content)


def test_a_quoted_cell_may_be_as_long_as_its_line(tmp_path):
    notes = ["a, b" * 40_000, *(f"note {k}, more" for k in range(9))]
    rows = (f'{k % 7}.5,"{note}",{"ab"[k % 2]}\n' for k, note in enumerate(notes))
    (path := tmp_path / "long.csv").write_text("x,note,y\n" + "".join(rows))
    assert read_labelled(path, FileOptions("y")).X.shape == (10, 1)
