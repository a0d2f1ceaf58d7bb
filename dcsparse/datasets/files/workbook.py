"""One sheet of an xlsx workbook."""

import warnings
from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import islice
from typing import Any
from zipfile import ZipFile

from dcsparse.datasets.files import limits
from dcsparse.datasets.files.grid import Grid, gather
from dcsparse.datasets.files.source import FORMATS
from dcsparse.datasets.files.words import Index, quote, quoted
from dcsparse.errors import InputError, suggest


def read_workbook(
    content: bytes, name: str | None, wanted: Sequence[str], notes: list[str]
) -> Grid:
    """The named sheet, else the first that holds the most `wanted` names."""
    from openpyxl import load_workbook

    try:
        with ZipFile(BytesIO(content)) as archive, warnings.catch_warnings():
            limits.require_bytes(sum(member.file_size for member in archive.infolist()))
            warnings.simplefilter("ignore")  # about styles and charts
            book = load_workbook(BytesIO(content), read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            return gather(_rows(sheets[_choose(sheets, name, wanted, notes)]))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"It is a zip archive, but not a sound xlsx workbook. Unpack it, or save it as "
            f"{FORMATS}."
        ) from error


def _choose(
    sheets: dict[str, Any], name: str | None, wanted: Sequence[str], notes: list[str]
) -> str:
    titles = list(sheets)
    if name is not None:
        if found := Index(titles).find(name):
            return titles[found[0]]
        raise InputError(f"It has no sheet {quote(name)}; {suggest(name, titles)}")
    if len(titles) == 1:
        return titles[0]

    def promise(title: str) -> tuple[int, bool]:
        head = [cells for _, cells in islice(_rows(sheets[title]), 30)]
        index = Index(cell.strip() for cells in head for cell in cells)
        is_table = sum(len(cells) > 1 for cells in head) > 5
        return sum(bool(index.find(word)) for word in wanted), is_table

    best = max(titles, key=promise)
    others = quoted(title for title in titles if title != best)
    notes.append(f"Read the sheet {quote(best)}, not {others}; --sheet picks another.")
    return best


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # many writers state them wrongly
    seen = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        seen += len(values)
        limits.require_shape(number, len(values), seen)
        if values.count(None) < len(values):
            cells = [_spell(value) for value in values]
            while cells and not cells[-1]:
                cells.pop()
            yield number, cells


def _spell(value: object) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    text = repr(value).removesuffix(".0")
    return f"{text}0" if text[-4:-3] == "." and "e" not in text else text  # 1.234 is no thousand
