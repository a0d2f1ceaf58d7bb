"""Excel's xlsx workbooks. A formula gives the value that was last saved."""

import warnings
from io import BytesIO

from dcsparse.readers.cells.grid import Grid
from dcsparse.readers.formats.sheets import Values, read_sheet
from dcsparse.readers.messages import FORMATS, refusing
from dcsparse.readers.options import Request
from dcsparse.readers.source.unpacking import Source

_UNSOUND = (
    f"It is a zip archive, but not a sound xlsx workbook. Unpack it, or save it as {FORMATS}."
)


def recognises(source: Source) -> bool:
    return source.head.startswith(b"PK\x03\x04")


def read(source: Source, request: Request) -> Grid:
    from openpyxl import load_workbook

    with refusing(_UNSOUND), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and charts
        book = load_workbook(BytesIO(source.read()), read_only=True, data_only=True)

        def values(title: str) -> Values:
            sheet = book[title]
            sheet.reset_dimensions()  # many writers state them wrongly
            return sheet.iter_rows(values_only=True)

        hidden = {sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"}
        return read_sheet([sheet.title for sheet in book.worksheets], hidden, values, request)
