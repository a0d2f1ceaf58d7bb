"""Keep users' text as text in a terminal and in a spreadsheet."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA = re.compile(r"'*\s*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")


def printable(text: object) -> str:
    """The text, with each control code but the line break spelt out."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(text))


def one_line(text: object) -> str:
    """The printable text, with a space for each line break."""
    return printable(text).replace("\n", " ")


def csv_text(text: str) -> str:
    """The text, after an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def csv_of(rows: Iterable[Iterable[Any]], spelt: Callable[[str], str] = printable) -> str:
    """The rows as CSV. A file that must read back exactly has its text `spelt` by `str`."""
    lines = []
    for row in rows:
        line, cells = io.StringIO(), (csv_text(spelt(c)) if isinstance(c, str) else c for c in row)
        # The default line end makes the writer quote a cell with either kind of line break.
        csv.writer(line).writerow(cells)
        lines.append(line.getvalue()[:-2] + "\n")
    return "".join(lines)


def from_csv_text(cell: str) -> str:
    """The inverse of `csv_text`."""
    return cell[1:] if cell[:1] == "'" and csv_text(cell[1:]) == cell else cell


@contextmanager
def csv_cells_up_to(characters: int) -> Iterator[None]:
    """Set the `csv` module's limit on a cell for a while, since the whole process shares it."""
    before = csv.field_size_limit(characters)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def counted(number: int, noun: str) -> str:
    """Put a number before a noun, as in "1 fit" or "1,200 fits"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"
