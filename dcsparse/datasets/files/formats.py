"""Opens a file by what it holds, whatever its name."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from dcsparse.datasets.files import limits
from dcsparse.datasets.files.arff import is_arff, read_arff
from dcsparse.datasets.files.delimited import read_delimited
from dcsparse.datasets.files.grid import Grid
from dcsparse.datasets.files.layout import lay_out, note_repeats
from dcsparse.datasets.files.options import FileOptions
from dcsparse.datasets.files.parquet import read_parquet
from dcsparse.datasets.files.source import FORMATS, decode, read_bytes
from dcsparse.datasets.files.svmlight import SparseRows, is_svmlight, read_svmlight
from dcsparse.datasets.files.table import Table
from dcsparse.datasets.files.transpose import transposed
from dcsparse.datasets.files.words import quoted
from dcsparse.datasets.files.workbook import read_workbook
from dcsparse.errors import InputError

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"\xfd7zXZ": "packed with xz",
    b"BZh91AY": "packed with bzip2",
    b"\x28\xb5\x2f\xfd": "packed with zstd",
    b"%PDF": "a PDF",
}


class _PlacedError(InputError):
    """Its message names the file already."""


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Puts the file's name before any complaint."""
    try:
        yield
    except _PlacedError:
        raise
    except InputError as error:
        raise _PlacedError(f"{path}: {error}") from None


def open_file(
    path: Path, options: FileOptions, wanted: Sequence[str], notes: list[str], named: bool = False
) -> tuple[Table | SparseRows, FileOptions]:
    """The file's rows, and the options that are left to apply to them."""
    grid = _cells(read_bytes(path), options, wanted, notes)
    if isinstance(grid, SparseRows):
        if options.transpose or options.labels:
            raise InputError(
                "An svmlight file has a sample and its label on each line. Leave out --transpose "
                "and --labels."
            )
        return grid, options
    table = lay_out(grid, options, wanted, named, notes)
    if grid.target_last and options.target is None and options.labels is None:
        options = replace(options, target="-1")
    if options.transpose:
        # --drop may name the file's columns as well as its rows.
        dropped, unknown = table.find_all(options.drop)
        if dropped:
            names = dict.fromkeys(table.headings[j] for j in sorted(dropped))
            notes.append(f"Left out as asked: {quoted(names)}.")
        table = transposed(table, dropped, wanted, notes)
        options = replace(options, drop=tuple(unknown))
    note_repeats(table, notes)
    return table, options


def _cells(
    content: bytes, options: FileOptions, wanted: Sequence[str], notes: list[str]
) -> Grid | SparseRows:
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, options.sheet, wanted, notes)
    if content.startswith(b"PAR1\x15"):
        return read_parquet(content, notes)
    for magic, what in _UNREAD.items():
        if content.startswith(magic):
            raise InputError(f"It is {what}. Save it as {FORMATS}.")
    text = decode(content, options.encoding, options.target, notes)
    limits.require_lines(text)
    if is_arff(text):
        return read_arff(text)
    return read_svmlight(text) if is_svmlight(text) else read_delimited(text)
