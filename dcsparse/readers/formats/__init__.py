"""Stage 2: one reader for each format. The content decides the format, whatever the file's name.

A new format is one module here, and its name in one of the three lists below.
"""

from dataclasses import replace
from importlib import import_module
from typing import Any, Protocol, TypeVar

from dcsparse.errors import InputError
from dcsparse.readers.cells.grid import Grid, SparseRows
from dcsparse.readers.messages import FORMATS
from dcsparse.readers.options import Request
from dcsparse.readers.source.decoding import Text, open_text
from dcsparse.readers.source.unpacking import Source, open_source

Content = TypeVar("Content", contravariant=True)


class Format(Protocol[Content]):
    """A module that knows its own files, and reads them."""

    def recognises(self, content: Content, /) -> bool: ...

    def read(self, content: Content, request: Request, /) -> Grid | SparseRows: ...


class Export(Protocol):
    """A module that knows the tables of one program, in whatever format they were saved."""

    def adapt(self, grid: Grid, request: Request, /) -> Grid:
        """Give any other table back as it is."""


def _modules(names: str) -> list[Any]:
    return [import_module(f"{__name__}.{name}") for name in names.split()]


# The first that recognises a file reads it.
BINARY_FORMATS: list[Format[Source]] = _modules("npz xlsx xls parquet spss_stata r_data matlab")
TEXT_FORMATS: list[Format[Text]] = _modules("arff geo gct cls svmlight indices delimited")
EXPORTS: list[Export] = _modules("counts plink qualtrics surveymonkey")

_UNREAD = {
    (0, b"\x28\xb5\x2f\xfd"): "packed with zstd",
    (0, b"7z\xbc\xaf"): "packed with 7-Zip",
    (257, b"ustar\x00"): "a tar archive",
    (257, b"ustar  \x00"): "a tar archive",
    (0, b"%PDF"): "a PDF",
    **{(0, start): "JSON" for start in (b'{"', b'[{"', b"{\n ", b"[\n ")},
    **{(0, start): "HTML or XML" for start in (b"<table", b"<html", b"<!DOCTYPE", b"<?xml")},
    (0, b"\x80\x04\x95"): "a Python pickle, which could run code when it is read",
    (0, b"\x80\x05\x95"): "a Python pickle, which could run code when it is read",
}


def read_cells(request: Request) -> Grid | SparseRows:
    source = open_source(request)
    if source.member and f"/{source.member}".endswith(f"/{request.options.sheet}"):
        request = replace(request, options=replace(request.options, sheet=None))  # it is used up
    rows = _read(source, request)
    if isinstance(rows, Grid):
        for export in EXPORTS:
            rows = export.adapt(rows, request)
    return rows


def _read(source: Source, request: Request) -> Grid | SparseRows:
    for binary in BINARY_FORMATS:
        if binary.recognises(source):
            return binary.read(source, request)
    for (place, magic), what in _UNREAD.items():
        if source.head.startswith(magic, place):
            raise InputError(f"It is {what}. Save it as {FORMATS}.")
    text = open_text(source, request)
    return next(one for one in TEXT_FORMATS if one.recognises(text)).read(text, request)
