"""The xls workbooks of Excel 2003 and before."""

from io import StringIO
from itertools import compress
from typing import Any

from dcsparse.readers.cells.grid import Grid
from dcsparse.readers.formats.sheets import Values, read_sheet
from dcsparse.readers.messages import FORMATS, refusing
from dcsparse.readers.options import Request
from dcsparse.readers.source.unpacking import Source

_UNSOUND = f"It is a damaged or password-protected Excel workbook, or none. Save it as {FORMATS}."


def recognises(source: Source) -> bool:
    return source.head.startswith(b"\xd0\xcf\x11\xe0")


def read(source: Source, request: Request) -> Grid:
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return None if cell.value == "" else cell.value

    def values(title: str) -> Values:
        sheet = book.sheet_by_name(title)
        book.unload_sheet(title)
        return (list(map(value, row)) for row in sheet.get_rows())

    with refusing(_UNSOUND):
        book = xlrd.open_workbook(
            file_contents=source.read(), logfile=StringIO(), on_demand=True, ragged_rows=True
        )
        titles = book.sheet_names()
        hidden = set(compress(titles, book._sheet_visibility))  # a sheet tells only once it is read
        return read_sheet(titles, hidden, values, request)
