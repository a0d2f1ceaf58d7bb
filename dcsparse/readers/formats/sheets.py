"""Choose among the tables of a file that holds several, and read a sheet's rows."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import islice

from dcsparse.errors import InputError, suggest
from dcsparse.readers import limits
from dcsparse.readers.cells.collector import Row, grid_of_rows
from dcsparse.readers.cells.grid import Grid
from dcsparse.readers.messages import NO_ROWS, listing, quote
from dcsparse.readers.options import Request
from dcsparse.readers.spelling import Index

Values = Iterable[Sequence[object]]  # a sheet's rows, with None for an empty cell
_HEAD = 30  # rows by which a sheet is judged


def choose(
    titles: Sequence[str],
    contents: Callable[[str], tuple[Index, bool]],
    what: str,
    request: Request,
    hidden: Collection[str] = (),
) -> str:
    """Take the table that was named, else the first that holds the most wanted names.

    `contents` gives the names in a table, and whether it is large enough to be data. A table that
    is `hidden` is taken only if no other will do.
    """
    if (name := request.options.sheet) is not None:
        if found := Index(titles).find(name):
            return titles[found[0]]
        raise InputError(f"It has no {what} {quote(name)}; {suggest(name, titles)}")
    if not titles:
        raise InputError(NO_ROWS)
    if len(titles) == 1:
        return titles[0]
    trained = Index([request.sheet] if request.sheet else [])

    def promise(title: str) -> tuple[int, bool, bool, bool]:
        names, is_table = contents(title)
        held = sum(bool(names.find(word)) for word in request.wanted)
        will_do = title not in hidden and (held > 0 or is_table)
        return held, bool(trained.find(title)), will_do, is_table

    def described(title: str) -> str:
        return f"{quote(title)} (hidden)" if title in hidden else quote(title)

    best = max(sorted(titles, key=hidden.__contains__), key=promise)
    others = listing(described(title) for title in titles if title != best)
    request.notes.append(f"Read the {what} {described(best)}, not {others}; --sheet picks another.")
    return best


def read_sheet(
    titles: Sequence[str],
    hidden: Collection[str],
    values: Callable[[str], Values],
    request: Request,
) -> Grid:
    def contents(title: str) -> tuple[Index, bool]:
        head = [cells for _, cells in islice(_rows(values(title)), _HEAD)]
        names = Index(cell.strip() for cells in head for cell in cells)
        return names, sum(len(cells) > 1 for cells in head) > 5

    return grid_of_rows(_rows(values(choose(titles, contents, "sheet", request, hidden))))


def _rows(sheet: Values) -> Iterator[Row]:
    seen = 0
    for number, values in enumerate(sheet, 1):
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
