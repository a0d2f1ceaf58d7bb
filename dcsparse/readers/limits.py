"""Sizes past which a file is refused, before it can exhaust the machine."""

from dcsparse.errors import InputError

BYTES = 1_000_000_000  # after unpacking
LINE = 50_000_000  # characters
CELLS = 100_000_000
TEXTS = 15_000_000  # different cells that are not plain numbers
COLUMNS = 2_000_000
ROWS = 10_000_000
INDEX = 1_000_000_000  # of an svmlight feature
CLASSES = 100
LEVELS = 1000  # of a column of categories
MAGNITUDE = 1e150  # beyond it, a square overflows


def require_bytes(size: int) -> None:
    if size > BYTES:
        raise InputError(
            f"It holds or unpacks to more than the limit of {BYTES:,} bytes. "
            "Use fewer rows or columns."
        )


def require_line(characters: int) -> None:
    if characters > LINE:
        raise InputError(
            f"A line is longer than the limit of {LINE:,} characters. Use fewer columns."
        )


def require_texts(size: int) -> None:
    if size > TEXTS:
        raise InputError(
            f"It has more than the limit of {TEXTS:,} different cells of text. Remove the columns "
            "of free text, and write numbers without units or thousands separators."
        )


def require_shape(rows: int, columns: int, cells: int | None = None) -> None:
    cells = rows * columns if cells is None else cells
    sizes = (("rows", rows, ROWS), ("columns", columns, COLUMNS), ("cells", cells, CELLS))
    for what, size, limit in sizes:
        if size > limit:
            raise InputError(
                f"It has at least {size:,} {what}, and the limit is {limit:,}. "
                "Use fewer rows or columns; if most values are 0, save it as svmlight."
            )
